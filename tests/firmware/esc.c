/* The rules are those that SimonK, BLHeli_S and AM32 share:
 * - It arms only after it has heard a low throttle for a time. A lost signal disarms it.
 * - More than half throttle before that starts its calibration.
 * - With no signal it keeps its last throttle for a time.
 * - It ignores a pulse that is far too short or too long.
 * - It does not start under a least throttle. It then takes a moment to find a standing motor, and
 *   it keeps a running one going down to somewhat less. */

#include "esc.h"

#include <math.h>

#define SHORTEST_US 750
#define LONGEST_US 2250
#define BOOT_S 0.5
#define KEEPS_RUNNING 0.7
#define STANDING_SPEED 0.01

void esc_hear(esc_t *esc, int level, double time_s)
{
    if (level && !esc->level) {
        esc->rose_s = time_s;
    } else if (esc->level && !level) {
        double pulse_us = 1e6 * (time_s - esc->rose_s);
        if (pulse_us < SHORTEST_US || pulse_us > LONGEST_US) {
            esc->odd_pulses++;
        } else {
            esc->pulse_us = pulse_us;
            esc->longest_us = fmax(esc->longest_us, pulse_us);
            esc->heard_s = time_s;
            esc->pulses++;
        }
    }
    esc->level = level;
}

void esc_pass(esc_t *esc, double time_s)
{
    if (!esc->full_us)
        return;
    double asked = fmin(1, (esc->pulse_us - esc->zero_us) / (esc->full_us - esc->zero_us));
    if (!esc->supplied)
        esc->supplied_since_s = time_s;
    int hears = time_s - esc->supplied_since_s > BOOT_S && esc->supplied && esc->pulses && time_s - esc->heard_s < esc->run_on_s;
    if (!hears || asked > 0)
        esc->low_since_s = time_s;
    esc->armed = hears && (esc->armed || time_s - esc->low_since_s >= esc->arm_s);
    esc->recalibrated += hears && !esc->armed && asked > 0.5;
    int wanted = esc->armed && asked >= esc->least_throttle * (esc->throttle ? KEEPS_RUNNING : 1);
    if (!wanted)
        esc->asked_since_s = time_s;
    int found = esc->speed > STANDING_SPEED || time_s - esc->asked_since_s >= esc->start_s;
    esc->throttle = wanted && found ? asked : 0;
    esc->braking = esc->brakes && esc->armed && !esc->throttle;
}
