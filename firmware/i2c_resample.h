/* Turns the samples that a sensor makes by its own clock into one for each tick of the board.
 *
 * The tachometer is timed by the board. A sensor's clock is some percent off, and 0.1% would turn
 * the phase by 90 degrees in ten seconds at 1500 rpm. So the sensor's clock is fitted to the board's.
 *
 * Each look at the sensor's queue tells how many samples it has made. The fit says how many it
 * should have made by then. If the two differ, the fit moves just far enough to agree, and its rate
 * moves a little too. The looks come at random times, so they soon pin the fit to a few hundredths
 * of a sample. */
#ifndef I2C_RESAMPLE_H
#define I2C_RESAMPLE_H

#include <stdbool.h>
#include <stdint.h>

/* A tick's sample is that of this long ago, which leaves time to fetch it. */
#define RESAMPLE_DELAY_MS 10

/* A sensor has woken up, so its clock must be found again. */
void resample_begin(uint8_t channel);
/* Its samples are void, and its queue will be emptied before the next look. */
void resample_break(uint8_t channel);
/* Its queue is being counted, this long after the latest tick. */
void resample_look(uint8_t channel, uint16_t after_us);
/* Takes that count. Returns false if samples have been lost, or if they have stopped coming. */
bool resample_fit(uint8_t channel, uint8_t waiting);
void resample_add(uint8_t channel, int16_t value);
/* Call it at every tick. Returns whether there is a sample, which is then in `count`, of 12 bits. */
bool resample_tick(uint8_t channel, uint16_t *count);

#endif
