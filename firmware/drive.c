#include "drive.h"

#include "board.h"
#include "config.h"
#include "motor.h"
#include "sense.h"
#include "speed.h"
#include "turns.h"

#define KEEP_ALIVE_MS 400
#define GUARD_MS 3
/* Longer than the gaps in a supply that is rectified and not smoothed. */
#define SUPPLY_OFF_MS 15
/* The waits for a pulse. A host that states the rotor's limit has a lower ceiling at the start,
 * so its rotor gets longer for the first two. A longer START_WAIT_MS stretches all the waits. */
#define FIRST_EDGE_MS 3000
#define SECOND_EDGE_MS (START_WAIT_MS / 5 * 3)
#define NEXT_EDGE_MS (START_WAIT_MS / 5 * 2)
#define LEAST_SILENCE_MS 400
/* A turn that is shorter than this over the limit in rpm is more than a tenth too fast. */
#define OVERSPEED_US_RPM ((uint32_t)(60e6 / 1.1))
/* From this much over the limit, one turn takes the duty away until the next. */
#define OVER_US_RPM ((uint32_t)(60e6 / 1.04))
/* One false pulse makes two short periods. */
#define OVERSPEED_EDGES 3
#define REGULATE_MS 20
#define KEPT_TURNS 4
/* An ESC arms after a second of the stop pulse, once it has played its tune. It may have got its
 * supply only just now, so every start waits this long. */
#define ARMING_MS 3000
/* The first pulse may take this much longer, while the throttle crosses the range that does nothing. */
#define IDLE_THROTTLE_MS 3000

/* A push gathers the duty of PUSH_MS, and comes this often until the speed is known. With no
 * tachometer it never is, and the pushes end after a time. */
#define PUSH_MS 100
#define PUSH_EVERY_MS 400
#define PUSHING_MS 3200

#define DUTY_CAP (FULL_DUTY * DUTY_CAP_PERCENT / 100)
#define START_DUTY \
    (START_DUTY_PERCENT < DUTY_CAP_PERCENT ? FULL_DUTY * START_DUTY_PERCENT / 100 : DUTY_CAP)
/* From nothing to the cap in about a second. */
#define DUTY_PER_MS (DUTY_CAP / 1000 + 1)

static volatile uint8_t state = RESET, news = IDLE;
static volatile uint16_t permit_ms, tach_ms, wanted_duty, duty, driven_ms, push_in_ms, arming_ms;
static volatile uint32_t periods_us[KEPT_TURNS], overspeed_us, over_us;
static volatile uint8_t turns_in, turns_out, edges, fast_edges, unregulated_ms;
static volatile bool limit_stated, over, armed;
static uint16_t demand_rpm, limit_rpm;
static bool tach;

/* No interrupt may run. */
static void cut(state_t next)
{
    motor_off();
    board_light(false);
    duty = 0;
    state = next;
}

static void trip(state_t fault)
{
    if (state == DRIVING) {
        cut(fault);
        news = fault;
    }
}

static void set_limit(uint16_t rpm, bool stated)
{
    uint32_t shortest_us = OVERSPEED_US_RPM / rpm, short_us = OVER_US_RPM / rpm;
    UNINTERRUPTED
    {
        overspeed_us = shortest_us;
        over_us = short_us;
    }
    limit_rpm = rpm;
    limit_stated = stated;
    if (demand_rpm > rpm)
        demand_rpm = rpm;
}

void drive_start(bool has_tach)
{
    tach = has_tach;
    set_limit(MAX_RPM, false);
    motor_start();
}

state_t drive_state(void)
{
    return state;
}

uint16_t drive_duty(void)
{
    uint16_t now;
    UNINTERRUPTED now = duty;
    return (1000UL * now + FULL_DUTY / 2) / FULL_DUTY;
}

void drive_set_limit(uint16_t rpm)
{
    set_limit(rpm, true);
}

uint16_t drive_limit_rpm(void)
{
    return limit_rpm;
}

static void engage(void)
{
    tach_ms = (limit_stated ? START_WAIT_MS : FIRST_EDGE_MS) + (MOTOR_IS_ESC ? IDLE_THROTTLE_MS : 0);
    wanted_duty = driven_ms = unregulated_ms = edges = fast_edges = over = 0;
    turns_out = turns_in;
    push_in_ms = PUSH_EVERY_MS;
    arming_ms = ARMING_MS;
    armed = !MOTOR_IS_ESC;
    state = DRIVING;
    motor_engage();
    board_light(true);
}

state_t drive_spin(uint16_t rpm)
{
    state_t answer;
    if (state != DRIVING) {
        turns_begin();
        speed_begin(MOTOR_IS_ESC);
    }
    UNINTERRUPTED
    {
        answer = IS_FAULT(state)         ? state
                 : MOTOR_IS_ESC && !tach ? NO_TACH
                 : sense_blindness()     ? FAULT_OF_GAP(sense_blindness())
                 : board_guard_open()    ? GUARD
                 : board_supply_off()    ? POWER
                                         : DRIVING;
        if (answer == DRIVING) {
            if (state != DRIVING)
                engage();
            permit_ms = KEEP_ALIVE_MS;
            demand_rpm = rpm;
        }
    }
    return answer;
}

void drive_permit(void)
{
    UNINTERRUPTED permit_ms = KEEP_ALIVE_MS;
}

void drive_release(void)
{
    UNINTERRUPTED cut(IS_FAULT(state) ? state : COASTING);
}

void drive_stop(void)
{
    UNINTERRUPTED cut(IDLE);
    set_limit(MAX_RPM, false);
}

state_t drive_news(void)
{
    state_t fault;
    UNINTERRUPTED
    {
        fault = news;
        news = IDLE;
    }
    return fault;
}

static void take_turns(void)
{
    while (turns_out != turns_in) {
        uint32_t period_us;
        UNINTERRUPTED period_us = periods_us[turns_out++ % KEPT_TURNS];
        speed_on_turn(period_us * 1e-6f, turns_believe(60e6f / period_us));
    }
}

void drive_regulate(void)
{
    if (state != DRIVING || !armed || (turns_out == turns_in && unregulated_ms < REGULATE_MS))
        return;
    uint8_t elapsed_ms;
    UNINTERRUPTED
    {
        elapsed_ms = unregulated_ms;
        unregulated_ms = 0;
    }
    speed_aim(demand_rpm, limit_rpm);
    take_turns();
    /* With no tachometer only the host can see the speed, so its demand is the ceiling. */
    float share = tach ? speed_share(elapsed_ms * 0.001f) : (float)demand_rpm / MAX_RPM;
    uint16_t next = share * DUTY_CAP;
    state_t fault = turns_disputed() ? PULSES : speed_is_lost() ? SUPPLY : IDLE;
    UNINTERRUPTED
    {
        wanted_duty = next;
        if (fault != IDLE)
            trip(fault);
    }
}

/* Returns what the motor gets in this millisecond. A push gives no duty of its own: it spends the
 * duty of a tenth of a second at once, which breaks a rotor away and leaves the mean as it was. */
static uint16_t with_push(void)
{
    static uint32_t unspent;
    if (--push_in_ms == 0)
        push_in_ms = PUSH_EVERY_MS;
    bool standing = tach ? edges < 2 : driven_ms < PUSHING_MS;
    if (push_in_ms == PUSH_MS)
        unspent = standing && duty < START_DUTY ? (uint32_t)PUSH_MS * duty : UINT32_MAX;
    if (push_in_ms > PUSH_MS || unspent == UINT32_MAX)
        return duty;
    uint16_t given = unspent < START_DUTY ? unspent : START_DUTY;
    unspent -= given;
    return given;
}

void drive_on_millisecond(void)
{
    static uint8_t open_ms, off_ms;
    if (state != DRIVING) {
        open_ms = off_ms = 0;
        return;
    }
    unregulated_ms += unregulated_ms < UINT8_MAX;
    driven_ms += driven_ms < UINT16_MAX;
    open_ms = board_guard_open() ? open_ms + 1 : 0;
    off_ms = board_supply_off() ? off_ms + 1 : 0;
    if (open_ms >= GUARD_MS) {
        trip(GUARD);
    } else if (off_ms >= SUPPLY_OFF_MS) {
        trip(POWER);
    } else if (--permit_ms == 0) {
        trip(KEEPALIVE);
    } else if (sense_blindness()) {
        trip(FAULT_OF_GAP(sense_blindness()));
    } else if (!armed) {
        armed = --arming_ms == 0;
        unregulated_ms = 0;
    } else if (tach && --tach_ms == 0) {
        trip(TACH);
    } else {
        duty = wanted_duty > duty + DUTY_PER_MS ? duty + DUTY_PER_MS : wanted_duty;
        /* An ESC has a start of its own, which a push would upset. */
        uint16_t given = MOTOR_IS_ESC ? duty : with_push();
        motor_set(over ? 0 : given);
    }
}

/* Returns how long to wait for the next pulse. */
static uint16_t patience_ms(void)
{
    /* A mark that stood just before the sensor must not shorten a heavy rotor's start. */
    if (limit_stated && edges == 1)
        return tach_ms > SECOND_EDGE_MS ? tach_ms : SECOND_EDGE_MS;
    if (edges < 4)
        return NEXT_EDGE_MS;
    /* Once the rotor turns, the time of the last three turns is long enough to wait. */
    uint32_t wait_ms = 0;
    for (uint8_t back = 1; back <= 3; back++)
        wait_ms += periods_us[(uint8_t)(turns_in - back) % KEPT_TURNS] >> 10;
    return wait_ms < LEAST_SILENCE_MS ? LEAST_SILENCE_MS
           : wait_ms > NEXT_EDGE_MS   ? NEXT_EDGE_MS
                                      : wait_ms;
}

void drive_on_turn(uint32_t period_us)
{
    if (state != DRIVING || !armed)
        return;
    edges += edges < 4;
    /* The first pulse ends no whole turn under power. */
    if (edges >= 2)
        periods_us[turns_in++ % KEPT_TURNS] = period_us;
    tach_ms = patience_ms();
    over = period_us < over_us;
    fast_edges = period_us < overspeed_us ? fast_edges + 1 : 0;
    if (fast_edges >= OVERSPEED_EDGES)
        trip(OVERSPEED);
}

void drive_on_fault(state_t fault)
{
    trip(fault);
}

bool drive_is_turning(void)
{
    return state == DRIVING && (!tach || edges >= 2);
}
