/* Cuts the drive when a sensor swings too far, goes flat or shows no life. */
#ifndef WATCH_H
#define WATCH_H

#include <stdint.h>

/* From interrupts only. */
void watch_sample(uint8_t channel, uint16_t count);

#endif
