/* The wiring of docs/hardware.md. A0 and A1 are the sensors. */
#ifndef PINS_H
#define PINS_H

#include <avr/io.h>

#define D_GUARD _BV(PD2)
#define D_PWM _BV(PD3) /* OC2B */
#define D_ENGAGE _BV(PD4)
#define D_NO_TACH _BV(PD5)
#define D_NO_DRIVE _BV(PD6)
#define D_TWO_SENSORS _BV(PD7)
#define B_TACH _BV(PB0) /* ICP1 */
#define B_LED _BV(PB5)

#endif
