/* A DC motor behind one MOSFET, on timer 2 of an ATmega328P. The safe level of both pins is low. */

#include <avr/io.h>

#include "motor.h"

#define D_PWM _BV(PD3) /* OC2B */
#define D_ENGAGE _BV(PD4)
#define FAST_PWM (_BV(WGM21) | _BV(WGM20))

const bool MOTOR_IS_ESC = false;

void motor_start(void)
{
    motor_off();
    DDRD |= D_PWM | D_ENGAGE;
    /* 7.8 kHz. */
    TCCR2B = _BV(CS21);
}

void motor_on_millisecond(void) {}

void motor_engage(void)
{
    PORTD |= D_ENGAGE;
}

void motor_set(uint16_t duty)
{
    /* The timer takes the upper 8 bits, and the lower 8 are spread over time. */
    static uint8_t carried;
    uint16_t level = duty + carried;
    carried = level;
    level >>= 8;
    /* Even with 0 in OCR2B the timer gives a short pulse, so no duty means no timer on the pin. */
    if (level)
        OCR2B = level == 255 ? 255 : level - 1;
    TCCR2A = level ? FAST_PWM | _BV(COM2B1) : FAST_PWM;
}

void motor_off(void)
{
    TCCR2A = FAST_PWM;
    PORTD &= ~(D_PWM | D_ENGAGE);
}
