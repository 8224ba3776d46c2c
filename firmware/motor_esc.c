/* A brushless motor behind a hobby ESC, on D10 of an ATmega328P.
 *
 * The ESC gets a pulse every 20 ms, from reset on. Its safe level is the stop pulse, because an ESC
 * that hears nothing runs on for up to a second.
 *
 * Timer 1 makes both edges, so no interrupt can change a pulse's length. That timer wraps every
 * millisecond. A pulse therefore rises in one millisecond, and falls at the end of the next.
 *
 * The DC motor has another pin, so that neither image can start the other's motor. */

#include <avr/io.h>

#include "config_esc.h"
#include "motor.h"

#define B_PULSE _BV(PB2) /* OC1B */
#define D_PWM _BV(PD3)
#define D_ENGAGE _BV(PD4)
#define SET_ON_MATCH (_BV(COM1B1) | _BV(COM1B0))
#define CLEAR_ON_MATCH _BV(COM1B1)

#define FRAME_MS 20
#define TICKS_PER_US 2
#define STOP_US 1000
/* The longest pulse rises 240 us after the tick, which leaves time for a late interrupt. If the
 * interrupt is later still, there is no pulse. */
#define FULL_US 1750
#define FALL_US 990

const bool MOTOR_IS_ESC = true;

static volatile uint16_t pulse_ticks;

void motor_start(void)
{
    motor_off();
    TCCR1A = CLEAR_ON_MATCH;
    DDRB |= B_PULSE;
    DDRD |= D_PWM | D_ENGAGE;
}

void motor_on_millisecond(void)
{
    static uint8_t frame_ms;
    if (frame_ms == 0) {
        OCR1B = (1000 + FALL_US) * TICKS_PER_US - pulse_ticks;
        TCCR1A = SET_ON_MATCH;
    } else if (frame_ms == 1) {
        OCR1B = FALL_US * TICKS_PER_US;
        TCCR1A = CLEAR_ON_MATCH;
    }
    if (++frame_ms == FRAME_MS)
        frame_ms = 0;
}

void motor_engage(void)
{
    PORTD |= D_ENGAGE;
}

void motor_set(uint16_t duty)
{
    uint16_t above_zero = (uint32_t)duty * ((FULL_US - ESC_ZERO_US) * TICKS_PER_US) >> 16;
    pulse_ticks = duty ? ESC_ZERO_US * TICKS_PER_US + above_zero : STOP_US * TICKS_PER_US;
}

/* The throttle steps straight to the stop, because many ESCs brake while it falls. */
void motor_off(void)
{
    motor_set(0);
    PORTD &= ~(D_PWM | D_ENGAGE);
}
