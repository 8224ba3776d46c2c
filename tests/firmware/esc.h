/* A hobby ESC, as it hears its signal wire. */
#ifndef ESC_H
#define ESC_H

typedef struct {
    /* Set by the test, which parts.py explains. With a `full_us` of 0 there is no ESC. */
    double zero_us, full_us, least_throttle, start_s, arm_s, run_on_s, brakes, supplied;
    /* The motor's speed, as a share of the one with no load. */
    double speed;
    /* What it does. */
    double throttle, braking, armed, recalibrated, pulse_us, longest_us, pulses, odd_pulses;

    int level;
    double rose_s, heard_s, supplied_since_s, low_since_s, asked_since_s;
} esc_t;

void esc_hear(esc_t *esc, int level, double time_s);
void esc_pass(esc_t *esc, double time_s);

#endif
