/* What the core needs of a kind of motor. One file, motor_*.c, gives all of it.
 * All but motor_start are called while no interrupt can run, and none of them waits. */
#ifndef MOTOR_H
#define MOTOR_H

#include <stdbool.h>
#include <stdint.h>

#define FULL_DUTY 0xFF00UL

/* An ESC must be armed, starts its motor by itself, and does nothing at a low throttle. */
extern const bool MOTOR_IS_ESC;

/* Takes hold of the outputs, and leaves them at their safe level. */
void motor_start(void);
/* Called first in every tick, whether the motor runs or not. */
void motor_on_millisecond(void);
/* Couples the motor to the rotor, still with no duty. */
void motor_engage(void);
/* Called once a millisecond while the motor is engaged, with a duty from 0 to FULL_DUTY. */
void motor_set(uint16_t duty);
/* Puts every output at its safe level at once, so that the rotor coasts. */
void motor_off(void);

#endif
