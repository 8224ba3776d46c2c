/* One or two sensors with an analogue output, on any board that has the Arduino API. */

#include "arduino_core.h"

/* A sample that is later than this is left out. It would be 3 degrees late at 1500 rpm. */
#define LATEST_US 330

const uint8_t SENSOR_BITS = 12;

uint8_t sensor_delay_ms(void)
{
    return 0;
}

const char *sensor_description(uint8_t channel)
{
    return channel ? TEXT(SENSOR_2) : TEXT(SENSOR_1);
}

void sensor_start(uint8_t)
{
#ifndef __AVR__
    analogReadResolution(SENSOR_BITS);
#endif
}

static uint16_t count_at(int pin)
{
    uint16_t count = analogRead(pin);
#ifdef __AVR__
    /* Ten bits are stretched to twelve, so that both ends of the range stay its ends. */
    count = count << 2 | count >> 8;
#endif
    return count;
}

void sensor_poll(void)
{
    if (board_after_tick_us() > LATEST_US) {
        sense_on_gap(GAP_BUSY);
        return;
    }
    uint16_t first = count_at(SENSOR_1_PIN);
#if SENSORS == 2
    uint16_t second = count_at(SENSOR_2_PIN);
    sense_on_sample(0, first);
    sense_on_sample(1, second);
#else
    sense_on_sample(0, first);
#endif
}

void sensor_serve() {}
