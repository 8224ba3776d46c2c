#include "sense.h"

#include "board.h"
#include "drive.h"
#include "motor.h"
#include "sensor.h"
#include "turns.h"
#include "watch.h"

/* A contact or a slow comparator chatters for about this long. */
#define HOLD_OFF_US 2000
#define KEPT_EDGES 8
/* A sensor's queue that has overflowed is running again in a third of this time. */
#define BLIND_MS 80
#define LONGEST_START_MS 300

static volatile uint16_t samples[KEPT_SAMPLES][2];
static volatile uint32_t now_ms = UINT32_MAX, complete;
static volatile edge_t edges[KEPT_EDGES];
static volatile uint8_t edges_in, edges_out;
static volatile uint32_t edge_number;
static volatile uint8_t blindness;
static volatile bool begun;
static uint8_t last_channel, gap_ms;

void sense_start(uint8_t channels)
{
    last_channel = channels - 1;
    sensor_start(channels);
}

void sense_on_millisecond(void)
{
    motor_on_millisecond();
    now_ms++;
    sensor_poll();
    drive_on_millisecond();
}

void sense_on_sample(uint8_t channel, uint16_t count)
{
    samples[now_ms % KEPT_SAMPLES][channel] = count;
    if (channel == last_channel) {
        complete = now_ms + 1;
        gap_ms = 0;
        blindness = GAP_NONE;
        begun = true;
    }
    watch_sample(channel, count);
}

void sense_on_gap(uint8_t why)
{
    samples[now_ms % KEPT_SAMPLES][0] = NO_SAMPLE;
    complete = now_ms + 1;
    begun |= complete > LONGEST_START_MS;
    if (gap_ms < BLIND_MS)
        gap_ms++;
    else
        blindness = why;
}

bool sense_has_begun(void)
{
    return begun;
}

uint8_t sense_blindness(void)
{
    return blindness;
}

void sense_on_edge(bool tick_waits, uint16_t after_us)
{
    static uint32_t last_us;
    uint32_t sample = now_ms + tick_waits, time_us = sample * 1000 + after_us;
    if (time_us - last_us < HOLD_OFF_US)
        return;
    last_us = time_us;
    /* The drive goes by whole turns. The host gets every edge, and can tell what they were. */
    uint32_t period_us = turns_period_us(time_us);
    if (period_us)
        drive_on_turn(period_us);
    if ((uint8_t)(edges_in - edges_out) < KEPT_EDGES)
        edges[edges_in++ % KEPT_EDGES] = (edge_t){edge_number, sample + sensor_delay_ms(), after_us};
    edge_number++;
}

uint32_t sense_count(void)
{
    uint32_t count;
    UNINTERRUPTED count = complete;
    return count;
}

uint16_t sense_sample(uint32_t number, uint8_t channel)
{
    return samples[number % KEPT_SAMPLES][channel];
}

bool sense_take_edge(edge_t *edge)
{
    if (edges_in == edges_out)
        return false;
    *edge = edges[edges_out % KEPT_EDGES];
    edges_out++;
    return true;
}

void sense_restart_edges(void)
{
    UNINTERRUPTED
    {
        edges_out = edges_in;
        edge_number = 0;
    }
}
