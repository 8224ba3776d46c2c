/* What the core needs of a kind of sensor. One file, sensor_*.c, gives all of it. */
#ifndef SENSOR_H
#define SENSOR_H

#include <stdint.h>

/* The width of a count, from 10 to 16. The limits in config.h are shares of this range. */
extern const uint8_t SENSOR_BITS;

void sensor_start(uint8_t channels);
/* Called from the tick, once a millisecond, and never waits. Each channel's count then goes to
 * sense_on_sample, in order, from an interrupt and before the next tick. */
void sensor_poll(void);

#endif
