#include "i2c_resample.h"

#include "i2c_chip.h"

/* Numbers of samples have 24 bits of fraction, and wrap at 256. */
#define ONE_SAMPLE (1L << 24)
#define KEPT 16
/* At first the rate moves by 1/32 of each correction in a millisecond, which finds it quickly. That
 * halves after every so many looks, down to 1/1024, which still follows a sensor that warms up. */
#define FIRST_SHIFT 5
#define LAST_SHIFT 10
#define LOOKS_PER_SHIFT 64
/* After a break, so many looks only find the place again, and leave the rate alone. */
#define PLACING_LOOKS 32
/* No clock jumps this far. The queue has overflowed, or the sensor has stopped. */
#define MOST_MISS (ONE_SAMPLE / 2 * 3)
/* Every sensor makes a sample in this many ticks. The fit must not follow one that has stopped. */
#define LONGEST_IDLE_MS 3
/* No clock is off by this share, so a rate that is has been misled. */
#define WORST_CLOCK_DIVISOR 5
/* The ADXL345 has steps of 8 in its narrowest range. */
#define CLIPPED_VALUE (FULL_VALUE - 8)
#define HIGHEST_COUNT 4095

typedef struct {
    /* How many samples the sensor had made at the latest tick, and how many it makes in a tick. */
    uint32_t made, per_tick;
    /* How many have been fetched, and how many of the latest are at hand. */
    uint8_t fetched, at_hand;
    uint8_t looks, idle_ms;
    uint16_t learnt_looks;
    int16_t values[KEPT];
} stream_t;

static stream_t streams[2];
static uint32_t made_at_look;

static uint32_t nominal_per_tick(void)
{
    return ONE_SAMPLE / 1000 * CHIP.rate_hz;
}

void resample_begin(uint8_t channel)
{
    streams[channel].per_tick = nominal_per_tick();
    streams[channel].learnt_looks = 0;
}

void resample_break(uint8_t channel)
{
    stream_t *stream = &streams[channel];
    uint32_t worst = nominal_per_tick() / WORST_CLOCK_DIVISOR;
    if (stream->per_tick - (nominal_per_tick() - worst) > 2 * worst)
        resample_begin(channel);
    stream->at_hand = stream->looks = 0;
}

void resample_look(uint8_t channel, uint16_t after_us)
{
    stream_t *stream = &streams[channel];
    /* 1/1024 and 3/128 of that make 1/1000, with no slow division. */
    uint16_t per_us = stream->per_tick >> 10;
    per_us += (per_us >> 7) * 3;
    made_at_look = stream->made + (uint32_t)per_us * after_us;
}

bool resample_fit(uint8_t channel, uint8_t waiting)
{
    stream_t *stream = &streams[channel];
    if (waiting || stream->looks == 0)
        stream->idle_ms = 0;
    if (waiting > KEPT || stream->idle_ms >= LONGEST_IDLE_MS)
        return false;
    if (stream->looks == 0)
        stream->fetched = (uint8_t)(made_at_look >> 24) - waiting;
    /* The fit agrees with the count if this is from 0 to 1. */
    int32_t beyond = made_at_look - ((uint32_t)(uint8_t)(stream->fetched + waiting) << 24);
    int32_t miss = beyond < 0 ? beyond : beyond > ONE_SAMPLE ? beyond - ONE_SAMPLE : 0;
    if (miss < -MOST_MISS || miss > MOST_MISS)
        return false;
    stream->made -= miss;
    if (stream->looks < PLACING_LOOKS) {
        stream->looks++;
    } else {
        uint8_t shift = FIRST_SHIFT + stream->learnt_looks / LOOKS_PER_SHIFT;
        stream->learnt_looks += shift < LAST_SHIFT;
        if (miss)
            stream->per_tick -= miss >> shift;
    }
    return true;
}

void resample_add(uint8_t channel, int16_t value)
{
    stream_t *stream = &streams[channel];
    stream->values[stream->fetched++ % KEPT] = value;
    stream->at_hand += stream->at_hand < KEPT;
}

/* A quadratic B-spline through three samples, at `part` 256ths from half a sample before the middle
 * one. A straight line would damp a fast wave more between two samples than at one, so the gain
 * would wander with the two clocks. This damps it alike everywhere. */
static uint16_t count_between(int16_t before, int16_t middle, int16_t after, uint8_t part)
{
    /* The spline must not round off a peak that has been cut. */
    if (middle >= CLIPPED_VALUE || middle <= -CLIPPED_VALUE)
        return middle > 0 ? HIGHEST_COUNT : 0;
    int16_t bend = (int32_t)(int16_t)(before - 2 * middle + after) * part >> 8;
    int16_t twice_slope = 2 * (middle - before) + bend;
    int16_t twice_value = before + middle + (int16_t)((int32_t)twice_slope * part >> 8);
    return (uint16_t)(twice_value + 2 * FULL_VALUE + 2) >> 2;
}

bool resample_tick(uint8_t channel, uint16_t *count)
{
    stream_t *stream = &streams[channel];
    stream->made += stream->per_tick;
    stream->idle_ms += stream->idle_ms < UINT8_MAX;
    /* A sample is numbered from 0, so the one with the number n comes when n + 1 have been made. */
    /* It has 8 bits of fraction, which is enough here and quick on an AVR. */
    uint16_t behind = (uint16_t)(stream->per_tick >> 12) * RESAMPLE_DELAY_MS >> 4;
    uint16_t place = (uint16_t)(stream->made >> 16) - behind - 128;
    uint8_t middle = place >> 8, newer = stream->fetched - middle - 1;
    if (newer < 1 || newer + 2 > stream->at_hand)
        return false;
    const int16_t *values = stream->values;
    *count = count_between(values[(uint8_t)(middle - 1) % KEPT], values[middle % KEPT],
                           values[(uint8_t)(middle + 1) % KEPT], place);
    return true;
}
