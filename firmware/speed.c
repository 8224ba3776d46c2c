#include "speed.h"

#include "config.h"

/* Until the speed is known the duty starts low and creeps up, in shares of the cap. */
#define FIRST_SHARE 0.1f
#define CREEP_PER_S 0.04f
/* A rotor that coasts this far under its demand gets no torque yet: the duty must rise fast. */
#define RESCUE_BELOW 0.98f
#define RESCUE_PER_S 0.25f
/* Under half its demand it has not overcome friction, which takes a share of the cap. */
#define STALL_RESCUE_PER_S 0.1f
/* So must a rotor that still coasted at the start, or it would pass for one without supply. */
#define CATCH_PER_S 0.2f
#define CATCH_MS 3000
/* Of a linear motor's duty: what the steepest one needs for the same speed. */
#define FLYING_SHARE 0.55f
/* Stable for a motor up to 2.5 times as steep as a linear one. */
#define INTEGRAL_PER_S 0.9f
#define PROPORTIONAL 0.8f
/* Below this speed the pulses come so late that the gains must shrink with it. */
#define FULL_GAIN_RPM 500.0f
#define LEAST_GAIN 0.25f
/* The drive cannot brake, so this far over the demand it gives nothing. */
#define CUT_OFF 1.05f
/* Any slower, the pulses come so late that switching off and on would hunt. */
#define LEAST_CUT_OFF_RPM 250.0f
/* A rotor that slows by this share a second already coasts, and less duty would not help. */
#define COASTING_PER_S 0.01f
/* A sound drive turns a loss round well within this time; bearings alone take this share in it. */
#define LOSS_CHECK_MS 500
#define LOSS_MS 2500
#define LOSS_SHARE 0.02f

static float effort_rpm, earlier_rpm, checked_rpm, checked_effort_rpm, best_rpm;
static uint16_t unchecked_ms, losing_ms, begun_ms;

static float least(float a, float b)
{
    return a < b ? a : b;
}

static float most(float a, float b)
{
    return a > b ? a : b;
}

void speed_begin(uint16_t demand_rpm)
{
    effort_rpm = least(demand_rpm, FIRST_SHARE * MAX_RPM);
    earlier_rpm = checked_rpm = checked_effort_rpm = best_rpm = 0;
    unchecked_ms = losing_ms = begun_ms = 0;
}

static void watch_loss(uint16_t demand_rpm, float rpm, uint16_t elapsed_ms)
{
    unchecked_ms += elapsed_ms;
    /* The first speed is never skipped: at a crawl the next one is a second away. */
    if (unchecked_ms < LOSS_CHECK_MS && checked_rpm > 0)
        return;
    if (rpm < demand_rpm && rpm <= checked_rpm && effort_rpm >= checked_effort_rpm) {
        losing_ms = least((float)losing_ms + unchecked_ms, LOSS_MS);
    } else {
        losing_ms = 0;
        best_rpm = rpm;
    }
    checked_rpm = rpm;
    checked_effort_rpm = effort_rpm;
    unchecked_ms = 0;
}

bool speed_is_lost(uint16_t waited_ms)
{
    /* A crawling rotor's next pulse may never come. Once it is late, this turn is slower too. */
    bool late = losing_ms > 0 && waited_ms * checked_rpm > 60000.0f;
    return losing_ms + (late ? waited_ms : 0) >= LOSS_MS &&
           checked_rpm < (1 - LOSS_SHARE) * best_rpm;
}

float speed_regulate(uint16_t demand_rpm, float rpm, uint16_t elapsed_ms)
{
    float elapsed_s = elapsed_ms * 0.001f, step = CREEP_PER_S * MAX_RPM * elapsed_s;
    if (begun_ms < CATCH_MS)
        begun_ms += elapsed_ms;
    if (rpm > 0) {
        /* A rotor that still turned at the start needs about the duty of its speed. */
        if (earlier_rpm == 0)
            effort_rpm = most(effort_rpm, least(rpm, demand_rpm) * FLYING_SHARE);
        float gained = earlier_rpm > 0 ? rpm - earlier_rpm : 0;
        /* A rotor far below its demand must not wind the duty up. */
        float error = least(demand_rpm - rpm, rpm / 2 + MAX_RPM / 20.0f);
        step = most(LEAST_GAIN, least(1, rpm / FULL_GAIN_RPM)) *
               (INTEGRAL_PER_S * error * elapsed_s - PROPORTIONAL * gained);
        if (gained < -COASTING_PER_S * rpm * elapsed_s) {
            float rescue_rpm_s = rpm < demand_rpm / 2.0f            ? STALL_RESCUE_PER_S * MAX_RPM
                                 : rpm < RESCUE_BELOW * demand_rpm ? RESCUE_PER_S * demand_rpm
                                                                   : 0;
            if (rescue_rpm_s > 0 && begun_ms < CATCH_MS)
                rescue_rpm_s = most(rescue_rpm_s, CATCH_PER_S * MAX_RPM);
            step = most(step, rescue_rpm_s * elapsed_s);
        }
        earlier_rpm = rpm;
    }
    /* A tachometer that misses pulses reads low. This bounds what it can add. */
    float spare_rpm = most(demand_rpm / 4.0f + MAX_RPM / 20.0f, MAX_RPM * 0.15f);
    effort_rpm = most(0, least(effort_rpm + step, least(demand_rpm + spare_rpm, MAX_RPM)));
    watch_loss(demand_rpm, rpm, elapsed_ms);
    return rpm > most(CUT_OFF * demand_rpm, LEAST_CUT_OFF_RPM) ? 0 : effort_rpm;
}
