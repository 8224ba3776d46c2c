/* The MPU-6050, and the related chips that are sold under its name. */

#include "i2c_chip.h"

#define SMPLRT_DIV 0x19
#define CONFIG 0x1A
#define ACCEL_CONFIG 0x1C
#define ACCEL_CONFIG_2 0x1D
#define FIFO_EN 0x23
#define USER_CTRL 0x6A
#define PWR_MGMT_1 0x6B
#define PWR_MGMT_2 0x6C
#define FIFO_COUNT_H 0x72
#define FIFO_R_W 0x74
#define WHO_AM_I 0x75

/* The gyroscope's clock is five times as accurate as the chip's own oscillator. */
#define AWAKE_ON_GYRO_CLOCK 0x01
/* With no filter the chip would queue each sample eight times. */
#define FILTER_184_HZ 0x01
#define QUEUE_ACCELERATION 0x08
#define QUEUE_ON 0x40
#define QUEUE_RESET 0x04

const chip_t CHIP = {
    .rate_hz = 1000,
    .filter_delay_ms = 2,
    .first_address = 0x68,
    .second_address = 0x69,
    .identity_register = WHO_AM_I,
    .power_register = PWR_MGMT_1,
    .awake = AWAKE_ON_GYRO_CLOCK,
    .count_register = FIFO_COUNT_H,
    .count_bytes = 2,
    .queue_register = FIFO_R_W,
    .frames_per_read = 3,
};

const char CHIP_SETUP[] IN_FLASH = {
    PWR_MGMT_1, AWAKE_ON_GYRO_CLOCK,
    PWR_MGMT_2, 0,
    SMPLRT_DIV, 0,
    CONFIG, FILTER_184_HZ,
    ACCEL_CONFIG, RANGE_CODE << 3,
    /* The MPU-6500 family sets its filter here. The MPU-6050 has an unused threshold here. */
    ACCEL_CONFIG_2, FILTER_184_HZ,
    FIFO_EN, QUEUE_ACCELERATION,
    0,
};

/* The reset works only while the queue is off. */
const char CHIP_EMPTY_QUEUE[] IN_FLASH = {USER_CTRL, 0, USER_CTRL, QUEUE_RESET, USER_CTRL, QUEUE_ON, 0};

bool chip_is_known(uint8_t identity)
{
    /* The MPU-6050 itself, the MPU-6500 and MPU-9250 with their copies, and the ICM-20689. */
    return identity == 0x68 || (identity >= 0x70 && identity <= 0x75) || identity == 0x98;
}

uint8_t chip_waiting(const uint8_t *count)
{
    /* The count is in bytes. From 256 on it is far more than the reader can use. */
    return count[0] ? UINT8_MAX : count[1] / FRAME_BYTES;
}

int16_t chip_value(const uint8_t *bytes)
{
    return (int16_t)((uint16_t)bytes[0] << 8 | bytes[1]) >> 3;
}
