/* The I2C bus of an ATmega328P, on A4 and A5. Timer 0 times the pauses.
 *
 * The chip's own pull-ups stay off, because they would put 5 V on a sensor that takes 3.3 V. */

#include <avr/interrupt.h>
#include <util/delay.h>
#include <util/twi.h>

#include "i2c_bus.h"

#define C_SDA _BV(PC4)
#define C_SCL _BV(PC5)
#define GO_ON (_BV(TWINT) | _BV(TWEN) | _BV(TWIE))
/* 381 kHz. At 400 kHz the clock would be low for a little less than the sensors ask for. */
#define BIT_RATE 13
#define CLOCK_LOW_US 5
/* Timer 0 counts in steps of 4 us. */
#define LEAST_PAUSE_STEPS 62

static struct {
    uint8_t address, register_, value, left;
    /* NULL for a write. */
    uint8_t *bytes;
} transfer;
static bool ending, another;

static void pause(void)
{
    TCNT0 = -(LEAST_PAUSE_STEPS + bus_random() / 2);
    TIFR0 = _BV(TOV0);
}

void bus_start(void)
{
    TWBR = BIT_RATE;
    TCCR0B = _BV(CS01) | _BV(CS00);
    TIMSK0 = _BV(TOIE0);
}

bool bus_free(void)
{
    /* This gives both pins back to the port, and clears the unit's flag. */
    TWCR = _BV(TWINT);
    _delay_us(CLOCK_LOW_US);
    if ((PINC & (C_SDA | C_SCL)) == (C_SDA | C_SCL))
        return true;
    DDRC |= C_SCL;
    _delay_us(CLOCK_LOW_US);
    DDRC &= ~C_SCL;
    return false;
}

static void begin(uint8_t address, uint8_t register_, uint8_t *bytes, uint8_t length)
{
    transfer.address = address << 1;
    transfer.register_ = register_;
    transfer.bytes = bytes;
    transfer.left = length;
    another = true;
    if (!ending)
        TWCR = GO_ON | _BV(TWSTA);
}

void bus_write(uint8_t address, uint8_t register_, uint8_t value)
{
    transfer.value = value;
    begin(address, register_, 0, 1);
}

void bus_read(uint8_t address, uint8_t register_, uint8_t *bytes, uint8_t length)
{
    begin(address, register_, bytes, length);
}

static void send(uint8_t byte)
{
    TWDR = byte;
    TWCR = GO_ON;
}

static void end(bool answered)
{
    ending = true;
    another = false;
    reader_on_done(answered);
    ending = false;
    /* With both bits, the unit sends a stop and then a start. */
    TWCR = GO_ON | _BV(TWSTO) | (another ? _BV(TWSTA) : 0);
    pause();
}

ISR(TWI_vect)
{
    switch (TW_STATUS) {
    case TW_START:
        send(transfer.address | TW_WRITE);
        break;
    case TW_MT_SLA_ACK:
        send(transfer.register_);
        break;
    case TW_MT_DATA_ACK:
        if (transfer.bytes)
            TWCR = GO_ON | _BV(TWSTA);
        else if (transfer.left--)
            send(transfer.value);
        else
            end(true);
        break;
    case TW_REP_START:
        send(transfer.address | TW_READ);
        reader_on_asking();
        break;
    case TW_MR_DATA_ACK:
        *transfer.bytes++ = TWDR;
        /* Falls through. */
    case TW_MR_SLA_ACK:
        /* The last byte gets no acknowledgement, which tells the sensor to stop. */
        TWCR = --transfer.left ? GO_ON | _BV(TWEA) : GO_ON;
        break;
    case TW_MR_DATA_NACK:
        *transfer.bytes = TWDR;
        end(true);
        break;
    default:
        end(false);
    }
}

ISR(TIMER0_OVF_vect)
{
    pause();
    reader_on_pause();
}
