/* The most duty that a rotor with a tachometer may get. All duties are shares of the cap.
 * rig/run/duty_ceiling.py has the same rules, and explains the curves. */
#ifndef CEILING_H
#define CEILING_H

/* The share at which the steepest motor allowed for makes this speed. */
float ceiling_steepest_share(float rpm);
/* The share at which the most sluggish one does. A rotor that needs more has a slipping belt, or a
 * tachometer that reads low. */
float ceiling_sluggish_share(float rpm);
/* While no speed is known: even the steepest motor keeps to the limit. */
float ceiling_blind(float demand_rpm, float limit_rpm);
/* Once it is known: the share at which the rotor last gained speed, and what a linear motor would
 * need from that speed up to the limit. */
float ceiling_proven(float demand_rpm, float limit_rpm, float proven_share, float proven_rpm);

#endif
