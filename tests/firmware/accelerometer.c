/* MPU-6050, by its register map:
 * - It starts asleep, and for 30 ms after it wakes its values are not true.
 * - It queues at 8 kHz with the filter off, and at 1 kHz with it on, divided by SMPLRT_DIV + 1.
 * - The filter of 184 Hz delays by 2 ms. The MPU-6500 family has that setting in register 0x1D.
 * - The queue is 1024 bytes, or 512 in that family. It drops its oldest bytes, and not whole frames.
 * - FIFO_RESET works only while FIFO_EN is 0. Reading FIFO_COUNT_H latches both bytes of the count.
 * ADXL345, by its data sheet:
 * - It starts in standby, at 100 Hz. Its queue has 32 entries, and bypass mode empties it.
 * - An entry is gone after any read of the data registers, however short.
 * - With FULL_RES a count is 1/256 g, and without it the range has 10 bits. */

#include "accelerometer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define G_PER_MV (1 / 625.0)
#define UPRIGHT_AXIS 2

accelerometer_t *bus_chip(bus_t *bus, int index)
{
    return &bus->chips[index];
}

static void enqueue(accelerometer_t *chip, const uint8_t *frame, int room)
{
    chip->overflowed += chip->queued + 6 > room;
    for (int index = 0; index < 6; index++) {
        if (chip->queued == room) {
            chip->oldest = (chip->oldest + 1) % sizeof chip->queue;
            chip->queued--;
        }
        chip->queue[(chip->oldest + chip->queued++) % sizeof chip->queue] = frame[index];
    }
}

static void dequeue(accelerometer_t *chip, int bytes)
{
    if (chip->queued >= bytes) {
        chip->oldest = (chip->oldest + bytes) % sizeof chip->queue;
        chip->queued -= bytes;
    }
}

static int counts(double value, int full)
{
    return fmax(-full, fmin(full - 1, round(value)));
}

static void sample_mpu(accelerometer_t *chip, const double *g)
{
    uint8_t *registers = chip->registers, frame[6];
    int filtered = (registers[chip->identity == 0x68 ? 0x1A : 0x1D] & 7) == 1;
    for (int axis = 0; axis < 3; axis++) {
        double felt = chip->next_s < chip->awake_s + 0.03 ? -9 : filtered ? chip->delayed_g[1][axis] : g[axis];
        int value = counts(felt * (16384 >> (registers[0x1C] >> 3 & 3)), 32768);
        frame[2 * axis] = value >> 8;
        frame[2 * axis + 1] = value;
        chip->delayed_g[1][axis] = chip->delayed_g[0][axis];
        chip->delayed_g[0][axis] = g[axis];
    }
    if (registers[0x6A] & 0x40 && registers[0x23] & 0x08)
        enqueue(chip, frame, chip->identity == 0x68 ? 1024 : 512);
}

static void sample_adxl(accelerometer_t *chip, const double *g)
{
    uint8_t format = chip->registers[0x31], frame[6];
    int range = format & 3, full = format & 8 ? 512 << range : 512;
    for (int axis = 0; axis < 3; axis++) {
        int value = counts(g[axis] * full / (2 << range), full);
        frame[2 * axis] = value;
        frame[2 * axis + 1] = value >> 8;
    }
    if (chip->registers[0x38] >> 6 == 2)
        enqueue(chip, frame, 32 * 6);
}

/* 0 while it sleeps. */
static double nominal_hz(const accelerometer_t *chip)
{
    const uint8_t *registers = chip->registers;
    if (chip->kind == ADXL345)
        return registers[0x2D] & 8 ? 3200.0 / (1 << (15 - (registers[0x2C] & 15))) : 0;
    int filter = registers[0x1A] & 7;
    return registers[0x6B] & 0x40 ? 0 : (filter && filter < 7 ? 1000.0 : 8000.0) / (1 + registers[0x19]);
}

static void power_up(accelerometer_t *chip)
{
    memset(chip->registers, 0, sizeof chip->registers);
    chip->queued = 0;
    chip->registers[chip->kind == MPU6050 ? 0x75 : 0x00] = chip->identity;
    if (chip->kind == MPU6050)
        chip->registers[0x6B] = 0x40;
    else
        chip->registers[0x2C] = 0x0A;
}

void bus_pass(bus_t *bus, double time_s)
{
    for (int channel = 0; channel < 2; channel++) {
        accelerometer_t *chip = &bus->chips[channel];
        if (chip->powered && !chip->was_powered)
            power_up(chip);
        chip->was_powered = chip->powered;
        double hz = chip->powered ? nominal_hz(chip) * chip->clock : 0;
        if (!hz)
            chip->next_s = chip->awake_s = time_s;
        for (; hz && chip->next_s <= time_s; chip->next_s += 1 / hz) {
            double g[3] = {0};
            g[UPRIGHT_AXIS] = 1;
            g[(int)chip->axis] += G_PER_MV * (bus->millivolts(bus->bench, channel, chip->next_s) - 2500);
            for (int axis = 0; axis < 3; axis++)
                g[axis] += chip->noise_g * sqrt(6) * (erand48(bus->random) - erand48(bus->random));
            (chip->kind == MPU6050 ? sample_mpu : sample_adxl)(chip, g);
        }
    }
}

static void end_read(bus_t *bus)
{
    if (bus->chosen && bus->chosen->frame_read) {
        dequeue(bus->chosen, 6);
        bus->chosen->frame_read = 0;
    }
}

void bus_stop(bus_t *bus)
{
    end_read(bus);
    bus->chosen = NULL;
}

int bus_address(bus_t *bus, uint8_t address_and_read)
{
    bus_stop(bus);
    for (accelerometer_t *chip = bus->chips; chip < bus->chips + 2; chip++)
        if (chip->powered && chip->address == address_and_read >> 1)
            bus->chosen = chip;
    bus->reading = address_and_read & 1;
    bus->has_pointer = 0;
    return bus->chosen != NULL;
}

int bus_put(bus_t *bus, uint8_t byte)
{
    accelerometer_t *chip = bus->chosen;
    if (!chip || !chip->powered)
        return 0;
    if (!bus->has_pointer) {
        chip->pointer = byte & 127;
        return bus->has_pointer = 1;
    }
    if (chip->kind == MPU6050 && chip->pointer == 0x6A && byte & 4) {
        if (!((byte | chip->registers[0x6A]) & 0x40))
            chip->queued = 0;
        byte &= ~4;
    }
    if (chip->kind == ADXL345 && chip->pointer == 0x38 && byte >> 6 == 0)
        chip->queued = 0;
    chip->registers[chip->pointer] = byte;
    chip->pointer = (chip->pointer + 1) & 127;
    return 1;
}

static uint8_t get_mpu(accelerometer_t *chip)
{
    if (chip->pointer == 0x74) {
        uint8_t byte = chip->queue[chip->oldest];
        dequeue(chip, 1);
        return byte;
    }
    if (chip->pointer == 0x72) {
        chip->registers[0x72] = chip->queued >> 8;
        chip->registers[0x73] = chip->queued;
    }
    return chip->registers[chip->pointer++];
}

static uint8_t get_adxl(bus_t *bus, accelerometer_t *chip)
{
    int pointer = chip->pointer++;
    if (pointer >= 0x32 && pointer <= 0x37) {
        chip->frame_read = 1;
        return chip->queue[(chip->oldest + pointer - 0x32) % sizeof chip->queue];
    }
    end_read(bus);
    return pointer == 0x39 ? chip->queued / 6 : chip->registers[pointer];
}

uint8_t bus_get(bus_t *bus)
{
    accelerometer_t *chip = bus->chosen;
    if (!chip || !chip->powered)
        return 0xFF;
    chip->pointer &= 127;
    return chip->kind == MPU6050 ? get_mpu(chip) : get_adxl(bus, chip);
}

void bus_clock(bus_t *bus)
{
    bus->owed_clocks -= bus->owed_clocks > 0 && !bus->hung;
}

void bus_abandon(bus_t *bus)
{
    if (bus->chosen && bus->reading)
        bus->owed_clocks = 9;
    bus_stop(bus);
}
