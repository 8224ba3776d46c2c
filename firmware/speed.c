#include "speed.h"

#include <math.h>
#include <string.h>

#include "ceiling.h"
#include "config.h"

/* Until a speed is known, the duty starts from what the flyback diode takes. It reaches what the
 * steepest motor needs in this time, and never rises faster than this. A faster stand gives more
 * speed for each share, so above this top speed it rises more slowly. */
#define DIODE_DUTY 0.04f
#define BLIND_RISE_S 2.2f
#define BLIND_SHARE_PER_S 0.16f
#define BLIND_TOP_RPM 1500.0f
/* An ESC does nothing in up to a fifth of its range. The throttle crosses that at this rate, in
 * shares of the full one, and has risen only a little more by the time that the motor has started. */
#define ESC_RISE_PER_S 0.06f
/* Any ESC has started by this share. A brushless motor may be many times as fast as MAX_RPM, so
 * until its cap has been set, it gets no more while no speed is known. */
#define ESC_BLIND_DUTY 0.27f
/* A rotor that still turned at the start begins with this much of a linear motor's duty. */
#define FLYING_SHARE 0.5f

/* Turns are averaged into steps. A greater gain magnifies the jitter, and so needs a longer step. */
#define LEAST_STEP_S 0.09f
#define STEP_S_PER_GAIN 0.03f
#define LONGEST_STEP_S 0.3f
/* The ramp is slow enough for the host to follow the vibration. */
#define RAMP_RPM_S 80.0f
#define RAMP_SHARE_PER_S 0.25f
/* The speed closes on its demand with this time constant, or with so many steps if that is longer. */
#define CLOSING_S 1.2f
#define CLOSING_STEPS 6
/* A step raises the duty no faster than this, and lowers it by no more than this share. */
#define RISE_SHARE_PER_S 0.3f
#define MOST_FALL 0.2f

/* The first gain suits a rotor with hardly any inertia, and the greatest suits a flywheel. */
#define FIRST_GAIN 0.6f
#define LEAST_GAIN 0.05f
#define MOST_GAIN 150.0f
/* The gain grows while the miss has kept its sign for so many steps, and most of its size. */
#define GAIN_UP 1.4f
#define SLUGGISH_STEPS 2
#define SLUGGISH_SHARE 0.7f
/* It shrinks when the miss turns round within so many steps, having moved this share of the duty. */
#define GAIN_DOWN 0.5f
#define HUNTING_STEPS 8
#define HUNTING_SHARE 0.02f

/* A change of speed counts from this share on, and from so many times the jitter. The jitter is the
 * part of the miss that changes its sign at every step, averaged over so many steps. */
#define CLEAR_SHARE 0.003f
#define CLEAR_JITTERS 12
#define JITTER_STEPS 10
/* One gain of speed may be jitter after all, so it lowers the proven duty only to this share. */
#define PROOF_KEPT 0.9f
/* A rotor that has slowed for this long is asked: its duty rises, gently at first. */
#define ASK_AFTER_S 0.5f
#define ASK_SHARE_PER_S2 0.15f
/* The turns show a change of the duty so many steps late. */
#define STALE_STEPS 2
/* The drive is lost after this long with enough duty, and this long of slowing. */
#define ANSWER_S 0.8f
#define LOST_S 2.0f
/* If the duty could not rise by this share of the cap, the rotor must have lost this share. */
#define CLEAR_RISE 0.02f
#define UNASKED_LOSS_SHARE 0.02f
/* An ESC that gets its supply back under a high throttle may take that for its calibration. So its
 * drive is lost as soon as the rotor has slowed for this long, and by this share since the first step
 * with more duty. What it lost before that may be its answer to a fall of the duty. */
#define ESC_LOST_S 0.3f
#define ESC_LOSS_SHARE 0.1f
/* A crawling rotor's next pulse may never come. Once it is this late, the turn is a slower one. */
#define OVERDUE_TURNS 1.1f

static float demand_rpm, limit_rpm;
static bool esc;

static struct {
    float share, first_share, rpm, gain, jitter_rpm;
    float turns_s, step_s, waited_s;
    uint8_t turns, stale_steps;
    /* Since the miss last changed its sign. */
    float miss_rpm, moved_share;
    uint8_t steps;
    bool limited, lost, pulsed, was_asked;
    /* The last gain of speed, and what has happened since. */
    float proven_share, proven_rpm;
    float best_rpm, best_share, lowest_rpm, most_share;
    float losing_s, asking_s, enough_s, enough_from_rpm, asked_at_rpm;
} loop;

void speed_begin(bool is_esc)
{
    esc = is_esc;
    memset(&loop, 0, sizeof loop);
    loop.share = esc ? 0 : DIODE_DUTY / (DUTY_CAP_PERCENT / 100.0f);
    loop.gain = FIRST_GAIN;
    /* A rotor that still coasts has proved nothing, and may need all that any motor would. */
    loop.proven_share = 1;
}

void speed_aim(uint16_t demand, uint16_t limit)
{
    demand_rpm = demand;
    limit_rpm = limit;
}

bool speed_is_lost(void)
{
    return loop.lost;
}

static float ceiling(void)
{
    if (loop.rpm > 0)
        return ceiling_proven(demand_rpm, limit_rpm, loop.proven_share, loop.proven_rpm);
    float most = ceiling_blind(demand_rpm, limit_rpm);
    return esc && DUTY_CAP_PERCENT == 100 ? fminf(most, ESC_BLIND_DUTY) : most;
}

static bool is_asked(void)
{
    return loop.share > loop.best_share + CLEAR_RISE;
}

static void judge(float rpm, float losing_s)
{
    bool asked = is_asked();
    bool slowed = asked || rpm < (1 - UNASKED_LOSS_SHARE) * loop.best_rpm;
    bool still_slows = rpm < loop.enough_from_rpm - CLEAR_JITTERS * loop.jitter_rpm;
    bool had_time = loop.enough_s >= fmaxf(ANSWER_S, loop.step_s) && losing_s >= LOST_S;
    loop.lost |= had_time && slowed && still_slows;
    if (esc && losing_s >= ESC_LOST_S && asked)
        loop.lost |= rpm < (1 - ESC_LOSS_SHARE) * loop.asked_at_rpm;
}

float speed_share(float elapsed_s)
{
    if (loop.rpm == 0) {
        float rise = ceiling_steepest_share(demand_rpm) / BLIND_RISE_S;
        float fastest = BLIND_SHARE_PER_S * sqrtf(fminf(BLIND_TOP_RPM / MAX_RPM, 1));
        loop.share += elapsed_s * (esc ? ESC_RISE_PER_S * 100 / DUTY_CAP_PERCENT : fminf(rise, fastest));
    } else if (loop.losing_s >= ASK_AFTER_S) {
        loop.asking_s += elapsed_s;
        loop.share += elapsed_s * ASK_SHARE_PER_S2 * loop.asking_s;
    }
    /* An ESC stops its motor at a little less throttle than started it. */
    if (esc && loop.rpm < demand_rpm)
        loop.share = fmaxf(loop.share, loop.first_share);
    float most = ceiling();
    loop.share = fminf(loop.share, most);
    if (loop.share >= fminf(most, ceiling_sluggish_share(loop.rpm))) {
        loop.enough_s += elapsed_s;
    } else {
        loop.enough_s = 0;
        loop.enough_from_rpm = loop.rpm;
    }
    /* The time up to a pulse belongs to the turn that it ended. */
    loop.waited_s = loop.pulsed ? 0 : loop.waited_s + elapsed_s;
    loop.pulsed = false;
    if (loop.losing_s > 0 && loop.waited_s * loop.rpm > 60 * OVERDUE_TURNS)
        judge(60 / loop.waited_s, loop.losing_s + loop.waited_s);
    return loop.share;
}

static void start_watching(void)
{
    loop.best_rpm = loop.lowest_rpm = loop.enough_from_rpm = loop.asked_at_rpm = loop.rpm;
    loop.best_share = loop.most_share = loop.share;
    loop.losing_s = loop.asking_s = loop.enough_s = 0;
    loop.was_asked = false;
}

static void watch_answer(float elapsed_s)
{
    loop.most_share = fmaxf(loop.most_share, loop.share);
    loop.lowest_rpm = fminf(loop.lowest_rpm, loop.rpm);
    if (!loop.was_asked)
        loop.asked_at_rpm = loop.rpm;
    loop.was_asked = is_asked();
    float clear_rpm = fmaxf(CLEAR_SHARE * loop.rpm, CLEAR_JITTERS * loop.jitter_rpm);
    bool gains = loop.rpm > loop.lowest_rpm + clear_rpm;
    if (gains && loop.rpm < demand_rpm) {
        loop.proven_share = fmaxf(loop.most_share, PROOF_KEPT * loop.proven_share);
        loop.proven_rpm = loop.rpm;
    }
    if (gains || loop.rpm >= demand_rpm) {
        if (loop.asking_s > 0) {
            /* The duty goes back to the one that caused the answer. */
            float then_s = fmaxf(loop.asking_s - STALE_STEPS * elapsed_s, 0);
            float since_share =
                ASK_SHARE_PER_S2 * (loop.asking_s * loop.asking_s - then_s * then_s) / 2;
            loop.share = fmaxf(loop.share - since_share, fminf(loop.share, loop.best_share));
            loop.stale_steps = STALE_STEPS;
        }
        start_watching();
    } else if (loop.rpm < loop.best_rpm - clear_rpm) {
        loop.losing_s += elapsed_s;
        judge(loop.rpm, loop.losing_s);
    }
}

static void learn(float miss_rpm)
{
    bool swung = miss_rpm * loop.miss_rpm < 0;
    bool stays = fabsf(miss_rpm) > SLUGGISH_SHARE * fabsf(loop.miss_rpm);
    float jitter_rpm = swung ? fminf(fabsf(miss_rpm), fabsf(loop.miss_rpm)) : 0;
    loop.jitter_rpm += (jitter_rpm - loop.jitter_rpm) / JITTER_STEPS;
    if (swung) {
        if (loop.steps <= HUNTING_STEPS && loop.moved_share > HUNTING_SHARE * loop.share)
            loop.gain = fmaxf(loop.gain * GAIN_DOWN, LEAST_GAIN);
        loop.moved_share = loop.steps = 0;
    } else if (stays && loop.steps >= SLUGGISH_STEPS && !loop.limited) {
        loop.gain = fminf(loop.gain * GAIN_UP, MOST_GAIN);
    }
    loop.steps += loop.steps < UINT8_MAX;
    loop.miss_rpm = miss_rpm;
}

static void regulate(float gained_rpm, float elapsed_s)
{
    float closing_rpm_s = (demand_rpm - loop.rpm) / fmaxf(CLOSING_S, CLOSING_STEPS * elapsed_s);
    float ramp_rpm_s = fmaxf(RAMP_RPM_S, RAMP_SHARE_PER_S * loop.rpm);
    learn(fminf(closing_rpm_s, ramp_rpm_s) * elapsed_s - gained_rpm);

    float wanted = loop.share + loop.gain * loop.miss_rpm / MAX_RPM;
    /* While the question is being asked, the duty does not fall. */
    float least = loop.share * (loop.asking_s > 0 ? 1 : 1 - MOST_FALL);
    float most = loop.share + RISE_SHARE_PER_S * fminf(elapsed_s, LONGEST_STEP_S);
    float next = fminf(fminf(fmaxf(wanted, least), most), ceiling());
    loop.limited = next != wanted;
    loop.moved_share += fabsf(next - loop.share);
    loop.share = next;
}

void speed_on_turn(float period_s, bool believed)
{
    loop.pulsed = true;
    if (!believed) {
        /* A turn that is in doubt may take duty away, in case it is true, but never adds any. */
        if (loop.rpm * period_s < 60)
            loop.share *= 1 - MOST_FALL;
        return;
    }
    loop.turns++;
    loop.turns_s += period_s;
    if (loop.turns_s < fminf(fmaxf(LEAST_STEP_S, STEP_S_PER_GAIN * loop.gain), LONGEST_STEP_S))
        return;
    /* Each speed is that of the middle of its step. */
    float earlier_rpm = loop.rpm, elapsed_s = (loop.step_s + loop.turns_s) / 2;
    loop.rpm = 60.0f * loop.turns / loop.turns_s;
    loop.step_s = loop.turns_s;
    loop.turns_s = loop.turns = 0;
    if (earlier_rpm == 0) {
        loop.first_share = loop.share;
        loop.share = fmaxf(loop.share, FLYING_SHARE * fminf(loop.rpm, demand_rpm) / MAX_RPM);
        start_watching();
        return;
    }
    watch_answer(elapsed_s);
    if (loop.stale_steps)
        loop.stale_steps--;
    else
        regulate(loop.rpm - earlier_rpm, elapsed_s);
}
