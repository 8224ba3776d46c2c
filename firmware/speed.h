/* The speed regulator, from one start of the motor until its cut. It owns the ramp, so a host only
 * names the speed. rig/simulator/governor.py is its twin, and explains how it learns. */
#ifndef SPEED_H
#define SPEED_H

#include <stdbool.h>
#include <stdint.h>

void speed_begin(bool is_esc);
/* The speed that is wanted, and the highest that the rotor can bear. */
void speed_aim(uint16_t demand_rpm, uint16_t limit_rpm);
/* Lets time pass, and returns the duty as a share of the cap. It is never over the ceiling. */
float speed_share(float elapsed_s);
/* Takes a turn, and whether turns_believe has believed it. */
void speed_on_turn(float period_s, bool believed);
/* Whether the rotor has gone on slowing although its duty was raised to what any sound drive needs. */
bool speed_is_lost(void);

#endif
