/* The I2C bus of any board that has the Arduino API, on its usual SDA and SCL pins.
 *
 * Wire waits for each transfer. So a transfer is only noted here, and sensor_serve carries it out. */

#include <Wire.h>

#include "arduino_core.h"

extern "C" {
#include "i2c_bus.h"
}

#ifdef PIN_WIRE_SDA
#define SDA_PIN PIN_WIRE_SDA
#define SCL_PIN PIN_WIRE_SCL
#else
#define SDA_PIN SDA
#define SCL_PIN SCL
#endif

#define CLOCK_HZ 400000
#define CLOCK_LOW_US 5
#define LEAST_PAUSE_US 250
#define TIMEOUT_US 5000

static struct {
    bool wanted;
    uint8_t address, register_, value, length;
    /* NULL for a write. */
    uint8_t *bytes;
} transfer;
static bool begun;

void bus_start(void) {}

bool bus_free(void)
{
    if (begun)
        Wire.end();
    pinMode(SDA_PIN, INPUT);
    pinMode(SCL_PIN, INPUT);
    delayMicroseconds(CLOCK_LOW_US);
    begun = digitalRead(SDA_PIN) && digitalRead(SCL_PIN);
    if (begun) {
        Wire.begin();
        Wire.setClock(CLOCK_HZ);
#ifdef __AVR__
        /* The other boards have a time limit of their own. */
        Wire.setWireTimeout(TIMEOUT_US, true);
#endif
    } else {
        /* The level comes first, so that the pin never drives the line high. */
        digitalWrite(SCL_PIN, LOW);
        pinMode(SCL_PIN, OUTPUT);
        digitalWrite(SCL_PIN, LOW);
        delayMicroseconds(CLOCK_LOW_US);
        pinMode(SCL_PIN, INPUT);
    }
    return begun;
}

void bus_write(uint8_t address, uint8_t register_, uint8_t value)
{
    transfer = {true, address, register_, value, 0, NULL};
}

void bus_read(uint8_t address, uint8_t register_, uint8_t *bytes, uint8_t length)
{
    transfer = {true, address, register_, 0, length, bytes};
}

static bool carry_out()
{
    Wire.beginTransmission(transfer.address);
    Wire.write(transfer.register_);
    if (!transfer.bytes) {
        Wire.write(transfer.value);
        return Wire.endTransmission() == 0;
    }
    if (Wire.endTransmission(false) != 0)
        return false;
    reader_on_asking();
    if (Wire.requestFrom(transfer.address, transfer.length) != transfer.length)
        return false;
    for (uint8_t index = 0; index < transfer.length; index++)
        transfer.bytes[index] = Wire.read();
    return true;
}

void sensor_serve()
{
    static uint32_t since_us, pause_us;
    if ((uint32_t)micros() - since_us < pause_us)
        return;
    reader_on_pause();
    while (transfer.wanted) {
        transfer.wanted = false;
        reader_on_done(carry_out());
    }
    since_us = micros();
    pause_us = LEAST_PAUSE_US + 2 * bus_random();
}
