/* The ATmega328P's two-wire interface as a master, in place of simavr's. */
#ifndef TWI_H
#define TWI_H

#include <avr_twi.h>

#include "accelerometer.h"

typedef struct {
    avr_twi_t *unit;
    bus_t *bus;
    /* What the unit is doing, and the byte that it is fetching. */
    int action, owns_bus, clock_low;
    uint8_t byte;
} twi_t;

void twi_replace(twi_t *twi, avr_twi_t *unit, bus_t *bus);
void twi_reset(twi_t *twi);

#endif
