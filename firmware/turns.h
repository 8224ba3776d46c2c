/* Which of a tachometer's pulses are turns, and whether a rotor could turn like that.
 * rig/turns.py has the same two rules. */
#ifndef TURNS_H
#define TURNS_H

#include <stdbool.h>
#include <stdint.h>

/* Returns the time since the last turn began, or 0 if this edge is only chatter. */
uint32_t turns_period_us(uint32_t edge_us);

/* The rotor's inertia is a witness of the tachometer, because a speed cannot jump. */
void turns_begin(void);
/* Returns whether the rotor can have made its next turn at this speed. */
bool turns_believe(float rpm);
/* Whether so many turns have jumped that the tachometer can no longer guard the rotor. */
bool turns_disputed(void);

#endif
