#include "drive.h"

#include <util/atomic.h>

#include "config.h"
#include "pins.h"
#include "speed.h"

#define KEEP_ALIVE_MS 400
#define GUARD_MS 3
#define FIRST_EDGE_MS 3000
#define NEXT_EDGE_MS 2000
#define LEAST_SILENCE_MS 400
#define OVERSPEED_US ((uint32_t)(60e6 / 1.1 / MAX_RPM))
/* One false pulse makes two short periods. */
#define OVERSPEED_EDGES 3
#define REGULATE_MS 100
/* The push that breaks the rotor away is short, since nothing can tell its speed yet. */
#define START_HOLD_MS 100
/* Time for a rotor that did break away to bring its mark round. */
#define START_AGAIN_MS 1200

/* Duty has 16 bits, of which the timer takes the upper 8. */
#define DUTY_CAP (0xFF00UL * DUTY_CAP_PERCENT / 100)
#define START_DUTY \
    (START_DUTY_PERCENT < DUTY_CAP_PERCENT ? 0xFF00UL * START_DUTY_PERCENT / 100 : DUTY_CAP)
/* From nothing to the cap in about a second. */
#define DUTY_PER_MS (DUTY_CAP / 1000 + 1)

static volatile uint8_t state = RESET, news = IDLE;
static volatile uint16_t permit_ms, tach_ms, wanted_duty;
static volatile uint32_t periods_us[3];
static volatile uint16_t since_regulated_ms, silent_ms;
static volatile uint8_t edges, fast_edges, push_ms;
static volatile bool fresh_edge;
static uint16_t duty, demand_rpm;
static bool tach;

/* Interrupts must be off. */
static void cut(state_t next)
{
    TCCR2A &= ~_BV(COM2B1);
    PORTD &= ~(D_PWM | D_ENGAGE);
    PORTB &= ~B_LED;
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

void drive_start(bool has_tach)
{
    tach = has_tach;
    DDRD |= D_PWM | D_ENGAGE;
    DDRB |= B_LED;
    /* Fast PWM at 7.8 kHz, not yet connected to its pin. */
    TCCR2A = _BV(WGM21) | _BV(WGM20);
    TCCR2B = _BV(CS21);
}

state_t drive_state(void)
{
    return state;
}

/* The contact holds the pin low, so a broken wire counts as an open guard. */
bool drive_guard_open(void)
{
    return PIND & D_GUARD;
}

uint16_t drive_duty(void)
{
    uint16_t now;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) now = duty;
    return (1000UL * now + 0xFF00 / 2) / 0xFF00;
}

static void aim(float rpm)
{
    uint16_t next = rpm >= MAX_RPM ? DUTY_CAP : (uint16_t)(rpm * ((float)DUTY_CAP / MAX_RPM));
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) wanted_duty = next;
}

state_t drive_spin(uint16_t rpm)
{
    demand_rpm = rpm;
    if (!tach) {
        aim(rpm);
    } else if (state != DRIVING) {
        speed_begin(rpm);
        aim(speed_regulate(rpm, 0, 0));
    }
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if (IS_FAULT(state))
            return state;
        if (drive_guard_open())
            return GUARD;
        if (state != DRIVING) {
            tach_ms = FIRST_EDGE_MS;
            edges = fast_edges = 0;
            since_regulated_ms = silent_ms = 0;
            push_ms = START_HOLD_MS;
        }
        permit_ms = KEEP_ALIVE_MS;
        state = DRIVING;
        PORTD |= D_ENGAGE;
        PORTB |= B_LED;
    }
    return DRIVING;
}

void drive_permit(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) permit_ms = KEEP_ALIVE_MS;
}

void drive_release(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) cut(IS_FAULT(state) ? state : COASTING);
}

void drive_stop(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) cut(IDLE);
}

state_t drive_news(void)
{
    state_t fault;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        fault = news;
        news = IDLE;
    }
    return fault;
}

static int32_t within(int32_t value, int32_t least, int32_t most)
{
    return value < least ? least : value > most ? most : value;
}

/* From the median of three periods, which one missing pulse does not move. 0 is unknown. */
static float measured_rpm(void)
{
    int32_t a, b, c;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if (edges < 2)
            return 0;
        a = b = c = periods_us[0];
        if (edges >= 4)
            b = periods_us[1], c = periods_us[2];
    }
    return 60e6f / (a < b ? within(c, a, b) : within(c, b, a));
}

void drive_regulate(void)
{
    uint16_t elapsed_ms;
    bool waiting;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        elapsed_ms = since_regulated_ms;
        if (!tach || state != DRIVING || elapsed_ms < REGULATE_MS)
            return;
        waiting = edges >= 2 && !fresh_edge;
        if (!waiting)
            since_regulated_ms = 0;
        fresh_edge = false;
    }
    if (!waiting)
        aim(speed_regulate(demand_rpm, measured_rpm(), elapsed_ms));
    if (speed_is_lost(waiting ? elapsed_ms : 0))
        ATOMIC_BLOCK(ATOMIC_RESTORESTATE) trip(SUPPLY);
}

/* The duty that is wanted, or the starting push if that is more. */
static uint16_t with_push(void)
{
    if (tach && edges < 2 && ++silent_ms >= START_AGAIN_MS) {
        push_ms = START_HOLD_MS;
        silent_ms = 0;
    }
    if (!push_ms)
        return wanted_duty;
    if (duty + 1UL > START_DUTY) {
        push_ms--;
        silent_ms = 0;
    }
    return wanted_duty > START_DUTY ? wanted_duty : START_DUTY;
}

static void modulate(void)
{
    static uint8_t carried;
    uint16_t wanted = with_push();
    duty = wanted > duty + DUTY_PER_MS ? duty + DUTY_PER_MS : wanted;
    /* The lower 8 bits are spread over time. */
    uint16_t level = duty + carried;
    carried = level;
    level >>= 8;
    /* The timer's shortest pulse is not nothing. */
    if (level) {
        OCR2B = level == 255 ? 255 : level - 1;
        TCCR2A |= _BV(COM2B1);
    } else {
        TCCR2A &= ~_BV(COM2B1);
    }
}

void drive_on_millisecond(void)
{
    static uint8_t open_ms;
    if (since_regulated_ms < FIRST_EDGE_MS)
        since_regulated_ms++;
    if (state != DRIVING)
        return;
    open_ms = drive_guard_open() ? open_ms + 1 : 0;
    if (open_ms >= GUARD_MS)
        trip(GUARD);
    else if (--permit_ms == 0)
        trip(KEEPALIVE);
    else if (tach && --tach_ms == 0)
        trip(TACH);
    else
        modulate();
}

void drive_on_edge(uint32_t period_us)
{
    periods_us[2] = periods_us[1];
    periods_us[1] = periods_us[0];
    periods_us[0] = period_us;
    if (edges < 4)
        edges++;
    if (edges >= 2)
        push_ms = 0;
    fresh_edge = true;
    silent_ms = 0;
    /* Once the rotor turns, the time of the last three turns is long enough to wait. */
    uint32_t wait_ms = (periods_us[0] >> 10) + (periods_us[1] >> 10) + (periods_us[2] >> 10);
    tach_ms = edges < 4 ? NEXT_EDGE_MS : within(wait_ms, LEAST_SILENCE_MS, NEXT_EDGE_MS);
    fast_edges = period_us < OVERSPEED_US ? fast_edges + 1 : 0;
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
