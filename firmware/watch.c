#include "watch.h"

#include <stdlib.h>

#include "config.h"
#include "drive.h"
#include "sensor.h"

/* Every count below is one of 1024, however wide the sensor's own counts are. */
#define WATCHED_BITS 10
#define SWING_SAMPLES 3
/* The resting level follows the sensor with a time constant of 2^11 ms. */
#define REST_SHIFT 11
/* A half wave begins this far from rest, clear of the noise. */
#define CREST_COUNTS 16
/* In a smaller or shorter one, the converter's own steps look flat. */
#define LEAST_FLAT_COUNTS 96
#define FEWEST_SAMPLES 8
/* A sine spends at most 2 eighths of a half wave within 1/32 of the last one's top. */
#define FLAT_BAND_DIVISOR 32
#define FLAT_EIGHTHS 3
/* A knock may flatten one or two. */
#define FLAT_CRESTS 3

/* The half waves on one side of the resting level. */
typedef struct {
    int16_t top, earlier_top, height, band;
    uint16_t samples, flat_samples;
    uint8_t flat_in_a_row;
} crests_t;

/* A sensor that saturates inside the converter's range hides the swing from MAX_SWING. */
static void watch_crests(crests_t *side, int16_t value, int16_t swing)
{
    if (swing > CREST_COUNTS) {
        if (!side->samples || value > side->top) {
            side->top = value;
            side->height = swing;
        }
        side->samples++;
        side->flat_samples += abs(value - side->earlier_top) <= side->band;
    } else if (swing < 0 && side->samples) {
        if (side->height < LEAST_FLAT_COUNTS || side->samples < FEWEST_SAMPLES ||
            8UL * side->flat_samples <= (uint32_t)FLAT_EIGHTHS * side->samples)
            side->flat_in_a_row = 0;
        else if (side->flat_in_a_row < FLAT_CRESTS - 1)
            side->flat_in_a_row++;
        else
            drive_on_fault(CLIPPED);
        side->earlier_top = side->top;
        side->band = side->height / FLAT_BAND_DIVISOR;
        side->samples = side->flat_samples = 0;
    }
}

static void watch_life(uint8_t channel, uint16_t value)
{
    static uint16_t last[2];
    static uint16_t unchanged_ms[2];
    if (value != last[channel] || !drive_is_turning())
        unchanged_ms[channel] = 0;
    else if (DEAD_SENSOR_MS && ++unchanged_ms[channel] == DEAD_SENSOR_MS)
        drive_on_fault(SENSOR);
    last[channel] = value;
}

static void watch_swing(uint8_t channel, int16_t value)
{
    static int32_t rest[2];
    static uint8_t beyond[2];
    static crests_t upper[2], lower[2];
    if (!rest[channel])
        rest[channel] = (int32_t)value << 16;
    int16_t swing = value - (int16_t)(rest[channel] >> 16);
    rest[channel] += (int32_t)swing * (1 << (16 - REST_SHIFT));
    /* At either rail the sensor has saturated or lost a wire, and the swing is unknown. */
    if (abs(swing) <= MAX_SWING && value > 1 && value < 1022)
        beyond[channel] = 0;
    else if (beyond[channel] < SWING_SAMPLES - 1)
        beyond[channel]++;
    else
        drive_on_fault(SWING);
    watch_crests(&upper[channel], value, swing);
    watch_crests(&lower[channel], -value, -swing);
}

void watch_sample(uint8_t channel, uint16_t count)
{
    watch_swing(channel, count >> (SENSOR_BITS - WATCHED_BITS));
    watch_life(channel, count);
}
