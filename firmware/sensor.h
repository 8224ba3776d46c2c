/* What the core needs of a kind of sensor. One file, sensor_*.c, gives all of it. An accelerometer
 * on the I2C bus leaves that to i2c_reader.c, and gives what i2c_chip.h asks for. */
#ifndef SENSOR_H
#define SENSOR_H

#include <stdint.h>

/* The width of a count, from 10 to 15. The limits in config.h are shares of this range. */
extern const uint8_t SENSOR_BITS;

/* How old each sample is when the core gets it. The tachometer's edges are put off as long. */
uint8_t sensor_delay_ms(void);
/* KIND,UNIT,SCALE for the greeting, in flash. */
const char *sensor_description(uint8_t channel);

void sensor_start(uint8_t channels);
/* Called from the tick, once a millisecond, and never waits. Before the next tick, either each
 * channel's count goes to sense_on_sample, in order, or sense_on_gap is called. */
void sensor_poll(void);

#endif
