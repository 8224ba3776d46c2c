#include "sense.h"

#include <avr/interrupt.h>
#include <stdlib.h>
#include <util/atomic.h>

#include "config.h"
#include "drive.h"
#include "pins.h"

#define TICKS_PER_MS (F_CPU / 8 / 1000)
/* A contact or a slow comparator chatters for about this long. */
#define HOLD_OFF_US 2000
#define KEPT_EDGES 8
#define SWING_SAMPLES 3
/* The resting level follows the sensor with a time constant of 2^11 ms. */
#define REST_SHIFT 11

_Static_assert(TICKS_PER_MS == 2000, "the edge times assume a 16 MHz clock");

static volatile uint16_t samples[KEPT_SAMPLES][2];
static volatile uint32_t now_ms = UINT32_MAX, complete;
static volatile edge_t edges[KEPT_EDGES];
static volatile uint8_t edges_in, edges_out;
static volatile uint32_t edge_number;
static uint8_t last_channel;

void sense_start(uint8_t channels, bool has_tach)
{
    last_channel = channels - 1;
    DIDR0 = _BV(ADC0D) | _BV(ADC1D);
    /* 125 kHz: a conversion takes 104 us. */
    ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
    OCR1A = TICKS_PER_MS - 1;
    TCCR1B = _BV(ICNC1) | (TACH_RISING ? _BV(ICES1) : 0) | _BV(WGM12) | _BV(CS11);
    TIFR1 = _BV(ICF1);
    TIMSK1 = _BV(OCIE1A) | (has_tach ? _BV(ICIE1) : 0);
}

static void convert(uint8_t channel)
{
    ADMUX = _BV(REFS0) | channel;
    ADCSRA |= _BV(ADSC);
}

ISR(TIMER1_COMPA_vect)
{
    convert(0);
    now_ms++;
    drive_on_millisecond();
}

static void watch_swing(uint8_t channel, int16_t value)
{
    static int32_t rest[2];
    static uint8_t beyond[2];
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
        drive_on_swing();
}

ISR(ADC_vect)
{
    uint8_t channel = ADMUX & 1;
    uint16_t value = ADC;
    samples[now_ms % KEPT_SAMPLES][channel] = value;
    if (channel < last_channel)
        convert(channel + 1);
    else
        complete = now_ms + 1;
    watch_swing(channel, value);
}

ISR(TIMER1_CAPT_vect)
{
    static uint32_t last_us;
    uint16_t ticks = ICR1;
    uint32_t sample = now_ms;
    /* This interrupt outranks the wrap's, which may be waiting with the millisecond uncounted. */
    if ((TIFR1 & _BV(OCF1A)) && ticks < TICKS_PER_MS / 2)
        sample++;
    uint32_t time_us = sample * 1000 + ticks / 2, period_us = time_us - last_us;
    if (period_us < HOLD_OFF_US)
        return;
    last_us = time_us;
    drive_on_edge(period_us > INT32_MAX ? INT32_MAX : period_us);
    if ((uint8_t)(edges_in - edges_out) < KEPT_EDGES)
        edges[edges_in++ % KEPT_EDGES] = (edge_t){edge_number, sample, ticks / 2};
    edge_number++;
}

uint32_t sense_count(void)
{
    uint32_t count;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) count = complete;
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
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        edges_out = edges_in;
        edge_number = 0;
    }
}
