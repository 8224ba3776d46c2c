/* One or two sensors with an analogue output, on A0 and A1 of an ATmega328P. */

#include <avr/interrupt.h>
#include <util/delay.h>

#include "board.h"
#include "config.h"
#include "sense.h"
#include "sensor.h"

/* The converter's clock is 125 kHz, so that a conversion takes 104 us. */
#define ADC_ON (_BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0))
/* The board has a capacitor on AREF, which must charge to the new reference. */
#define REFERENCE_SETTLES_MS 5

const uint8_t SENSOR_BITS = 10;

static uint8_t converting, last_channel;

uint8_t sensor_delay_ms(void)
{
    return 0;
}

const char *sensor_description(uint8_t channel)
{
    return channel ? TEXT(SENSOR_2) : TEXT(SENSOR_1);
}

void sensor_start(uint8_t channels)
{
    last_channel = channels - 1;
    DIDR0 = _BV(ADC0D) | _BV(ADC1D);
    /* The first result after a change of the reference may be wrong. It is thrown away, since the
     * resting level would start from it. */
    ADMUX = _BV(REFS0);
    ADCSRA = ADC_ON | _BV(ADSC);
    _delay_ms(REFERENCE_SETTLES_MS);
    /* Writing a one clears the flag. */
    ADCSRA = ADC_ON | _BV(ADIF);
}

/* The chip latches ADMUX when a conversion starts, so the channel is chosen first. ADCSRA is
 * written whole, because writing back what was read would clear a waiting interrupt. */
static void convert(uint8_t channel)
{
    converting = channel;
    ADMUX = _BV(REFS0) | channel;
    ADCSRA = ADC_ON | _BV(ADIE) | _BV(ADSC);
}

void sensor_poll(void)
{
    convert(0);
}

ISR(ADC_vect)
{
    uint8_t channel = converting;
    uint16_t count = ADC;
    if (channel < last_channel)
        convert(channel + 1);
    sense_on_sample(channel, count);
}
