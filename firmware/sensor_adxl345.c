/* The ADXL345. The ADXL343 and the ADXL346 have the same registers. */

#include "i2c_chip.h"

#define DEVID 0x00
#define BW_RATE 0x2C
#define POWER_CTL 0x2D
#define DATA_FORMAT 0x31
#define DATAX0 0x32
#define FIFO_CTL 0x38
#define FIFO_STATUS 0x39

/* The highest rate that the data sheet allows on this bus. */
#define RATE_800_HZ 0x0D
#define MEASURING 0x08
/* A count is then 1/256 g in every range. */
#define FULL_RESOLUTION 0x08
#define COUNTS_PER_G 256
#define QUEUE_BYPASSED 0x00
#define QUEUE_STREAMING 0x80
#define ENTRIES_MASK 0x3F

const chip_t CHIP = {
    .rate_hz = 800,
    /* The data sheet states none. A constant delay does not change a balancing result. */
    .filter_delay_ms = 0,
    .first_address = 0x53,
    .second_address = 0x1D,
    .identity_register = DEVID,
    .power_register = POWER_CTL,
    .awake = MEASURING,
    .count_register = FIFO_STATUS,
    .count_bytes = 1,
    .queue_register = DATAX0,
    /* A longer read would go on into the next registers. */
    .frames_per_read = 1,
};

const char CHIP_SETUP[] IN_FLASH = {
    BW_RATE, RATE_800_HZ, DATA_FORMAT, FULL_RESOLUTION | RANGE_CODE, POWER_CTL, MEASURING, 0,
};

const char CHIP_EMPTY_QUEUE[] IN_FLASH = {FIFO_CTL, QUEUE_BYPASSED, FIFO_CTL, (char)QUEUE_STREAMING, 0};

bool chip_is_known(uint8_t identity)
{
    return identity == 0xE5 || identity == 0xE6;
}

uint8_t chip_waiting(const uint8_t *count)
{
    return count[0] & ENTRIES_MASK;
}

int16_t chip_value(const uint8_t *bytes)
{
    return (int16_t)((uint16_t)bytes[1] << 8 | bytes[0]) * (FULL_VALUE / COUNTS_PER_G / RANGE_G);
}
