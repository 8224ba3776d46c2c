/* The I2C bus, as i2c_reader.c uses it. i2c_twi.c gives it on an ATmega328P, and i2c_wire.cpp on
 * any Arduino. No call waits for the bus, and there is one transfer at a time. */
#ifndef I2C_BUS_H
#define I2C_BUS_H

#include <stdbool.h>
#include <stdint.h>

void bus_start(void);
/* Gives up any transfer, and returns whether both lines are high. If they are not, it gives one
 * clock. A sensor that was cut off in the middle of a byte lets go after nine at most. */
bool bus_free(void);
void bus_write(uint8_t address, uint8_t register_, uint8_t value);
void bus_read(uint8_t address, uint8_t register_, uint8_t *bytes, uint8_t length);

/* The bus calls these as it would from an interrupt. */

/* No transfer has ended for a while. The pauses are random, from a quarter to three quarters of a
 * millisecond, so that the reads can never keep in step with the sensor's clock. */
void reader_on_pause(void);
/* The sensor is about to be asked for its bytes. */
void reader_on_asking(void);
/* A transfer has ended. The next one may be started from here. */
void reader_on_done(bool answered);

/* The next of 255 numbers that follow no pattern, by a shift register with feedback. */
static inline uint8_t bus_random(void)
{
    static uint8_t state = 1;
    return state = state >> 1 ^ (state & 1 ? 0xB8 : 0);
}

#endif
