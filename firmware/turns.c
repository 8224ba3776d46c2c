#include "turns.h"

/* A slow comparator fires again at the mark's far edge. No rotor gets four times as fast in a turn. */
#define HOLD_OFF_DIVISOR 4
/* After a standstill the last turn says nothing about the next. */
#define LONGEST_HOLD_OFF_US 200000UL

/* From one turn to the next, a driven rotor changes its speed by no more than this share, and by
 * what these rates add in the time of a turn. A missed pulse halves the speed that is read. */
#define JUMP_SHARE 0.25f
#define FASTEST_GAIN_RPM_S 500.0f
#define FASTEST_LOSS_RPM_S 150.0f
/* A turn that jumps adds this much doubt, and one that does not takes away 1. So four such turns
 * in a row are too many, and so is one in three for long. A rare missed pulse is forgiven. */
#define DOUBT_PER_JUMP 2
#define MOST_DOUBT 8
/* Until so many turns have agreed, the earlier of two turns is as likely to be the wrong one. */
#define SETTLED_TURNS 3

static float believed_rpm;
static uint8_t doubt, agreed;

uint32_t turns_period_us(uint32_t edge_us)
{
    /* As if the rotor had long stood still. */
    static uint32_t last_us = INT32_MAX, hold_off_us;
    uint32_t period_us = edge_us - last_us;
    if (period_us <= hold_off_us)
        return 0;
    last_us = edge_us;
    hold_off_us = period_us / HOLD_OFF_DIVISOR;
    if (hold_off_us > LONGEST_HOLD_OFF_US)
        hold_off_us = LONGEST_HOLD_OFF_US;
    return period_us;
}

void turns_begin(void)
{
    believed_rpm = doubt = agreed = 0;
}

bool turns_believe(float rpm)
{
    if (turns_disputed())
        return false;
    if (believed_rpm > 0) {
        float per_rpm_s = 60 / (believed_rpm * believed_rpm);
        float fastest = believed_rpm * (1 + JUMP_SHARE + FASTEST_GAIN_RPM_S * per_rpm_s);
        float slowest = believed_rpm / (1 + JUMP_SHARE + FASTEST_LOSS_RPM_S * per_rpm_s);
        if (rpm < slowest || rpm > fastest) {
            doubt += DOUBT_PER_JUMP;
            if (agreed < SETTLED_TURNS)
                believed_rpm = rpm;
            return false;
        }
        agreed += agreed < SETTLED_TURNS;
    }
    believed_rpm = rpm;
    doubt -= doubt > 0;
    return true;
}

bool turns_disputed(void)
{
    return doubt >= MOST_DOUBT;
}
