/* An Arduino Uno or Nano, wired as in docs/hardware.md.
 *
 * Timer 1 wraps every millisecond and also captures the tachometer's edges, so that samples and
 * edges share one clock. */

#include <avr/interrupt.h>
#include <avr/wdt.h>
#include <util/delay.h>

#include "board.h"
#include "config.h"
#include "link.h"
#include "sense.h"
#include "stand.h"

#define D_GUARD _BV(PD2)
#define D_NO_TACH _BV(PD5)
#define D_NO_DRIVE _BV(PD6)
#define D_TWO_SENSORS _BV(PD7)
#define B_TACH _BV(PB0) /* ICP1 */
#define B_SUPPLY _BV(PB1)
#define B_LED _BV(PB5)

#define TICKS_PER_MS (F_CPU / 8 / 1000)
/* A bit of the spare register GPIOR0, which one instruction can set, clear or test. */
#define TICKED _BV(0)

_Static_assert(TICKS_PER_MS == 2000, "the edge times assume a 16 MHz clock");

wiring_t board_start(void)
{
    /* After its own reset the watchdog runs on, at its shortest. */
    MCUSR = 0;
    wdt_enable(WDTO_120MS);
    PORTD = D_GUARD | D_NO_TACH | D_NO_DRIVE | D_TWO_SENSORS;
    PORTB = B_TACH | B_SUPPLY;
    DDRB = B_LED;
    /* The pull-ups need a moment to charge the wires. */
    _delay_us(100);
    return (wiring_t){PIND & D_NO_TACH, PIND & D_NO_DRIVE, PIND & D_TWO_SENSORS ? 1 : 2};
}

void board_run(bool has_tach)
{
    OCR1A = TICKS_PER_MS - 1;
    TCCR1B = _BV(ICNC1) | (TACH_RISING ? _BV(ICES1) : 0) | _BV(WGM12) | _BV(CS11);
    /* Choosing the edge may itself set the capture flag. */
    TIFR1 = _BV(ICF1);
    TIMSK1 = _BV(OCIE1A) | (has_tach ? _BV(ICIE1) : 0);
    /* 117,647 baud, the nearest to 115,200 and what an Uno's own USB chip runs at. */
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = (F_CPU / 8 + 115200 / 2) / 115200 - 1;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
    sei();
}

/* Whether the timer had wrapped at this count, with its interrupt still to come. */
static bool tick_waits(uint16_t ticks)
{
    return (TIFR1 & _BV(OCF1A)) && ticks < TICKS_PER_MS / 2;
}

uint16_t board_after_tick_us(void)
{
    uint16_t ticks = TCNT1;
    return ticks / 2 + (tick_waits(ticks) ? 1000 : 0);
}

/* This must not sleep. Entering Idle mode starts a conversion if the ADC is on, and the result
 * of that conversion would be taken for the next sample. */
void board_wait(void)
{
    while (!(GPIOR0 & TICKED))
        continue;
    GPIOR0 &= ~TICKED;
}

void board_alive(void)
{
    wdt_reset();
}

void board_send(void)
{
    if (!(UCSR0B & _BV(UDRIE0)))
        UNINTERRUPTED UCSR0B |= _BV(UDRIE0);
}

bool board_guard_open(void)
{
    return PIND & D_GUARD;
}

bool board_supply_off(void)
{
    return SUPPLY_SENSE && (PINB & B_SUPPLY);
}

void board_light(bool on)
{
    if (on)
        PORTB |= B_LED;
    else
        PORTB &= ~B_LED;
}

uint8_t board_lock(void)
{
    uint8_t before = SREG;
    cli();
    return before;
}

void board_unlock(uint8_t before)
{
    /* The compiler must not move a write to after this point. */
    __asm__ volatile("" ::: "memory");
    SREG = before;
}

ISR(TIMER1_COMPA_vect)
{
    sense_on_millisecond();
    GPIOR0 |= TICKED;
}

ISR(TIMER1_CAPT_vect)
{
    uint16_t ticks = ICR1;
    /* This interrupt outranks the wrap's, which may be waiting with the millisecond uncounted. */
    sense_on_edge(tick_waits(ticks), ticks / 2);
}

ISR(USART_RX_vect)
{
    link_on_byte(UDR0);
}

ISR(USART_UDRE_vect)
{
    char byte;
    if (link_take_byte(&byte))
        UDR0 = byte;
    else
        UCSR0B &= ~_BV(UDRIE0);
}

int main(void)
{
    stand_start();
    for (;;)
        stand_step();
}
