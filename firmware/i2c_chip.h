/* What i2c_reader.c needs to know of an accelerometer. One file, sensor_*.c, gives all of it.
 * The chip must queue its samples, in frames of three axes with two bytes each. */
#ifndef I2C_CHIP_H
#define I2C_CHIP_H

#include <stdbool.h>
#include <stdint.h>

#include "board.h"
#include "config_i2c.h"

#define FRAME_BYTES 6
/* A value of this size is the end of the range. */
#define FULL_VALUE 4096
/* Both chips number their ranges from 0 for 2 g to 3 for 16 g. */
#define RANGE_CODE (RANGE_G == 2 ? 0 : RANGE_G == 4 ? 1 : RANGE_G == 8 ? 2 : 3)

typedef struct {
    uint16_t rate_hz;
    uint8_t filter_delay_ms;
    uint8_t first_address, second_address;
    uint8_t identity_register;
    /* The set-up leaves `awake` in this register. A chip that has lost its power has another value. */
    uint8_t power_register, awake;
    uint8_t count_register, count_bytes;
    uint8_t queue_register, frames_per_read;
} chip_t;

extern const chip_t CHIP;
/* Pairs of a register and its value, in flash. A zero ends each list. */
extern const char CHIP_SETUP[] IN_FLASH;
extern const char CHIP_EMPTY_QUEUE[] IN_FLASH;

bool chip_is_known(uint8_t identity);
/* How many whole frames wait in the queue, by the bytes from `count_register`. */
uint8_t chip_waiting(const uint8_t *count);
/* One axis, from its two bytes of a frame. */
int16_t chip_value(const uint8_t *bytes);

#endif
