/* An I2C bus with up to two accelerometers on it. Each follows its data sheet and its own clock. */
#ifndef ACCELEROMETER_H
#define ACCELEROMETER_H

#include <stdint.h>

/* The voltage on an analogue pin at this time. An accelerometer feels 1 g for each 625 mV. */
typedef double (*millivolts_t)(void *bench, int channel, double time_s);

enum { NO_CHIP, MPU6050, ADXL345 };

typedef struct {
    /* Set by the test, as in parts.py. `clock` is the true rate over the nominal one. */
    double kind, address, identity, axis, clock, noise_g, powered;
    /* How many samples its queue has lost. */
    double overflowed;
    /* A test sets this to 0 for a dip of the supply that is too short for the bus to notice. */
    double was_powered;

    int oldest, queued, pointer, frame_read;
    double next_s, awake_s, delayed_g[2][3];
    uint8_t registers[128], queue[1024];
} accelerometer_t;

typedef struct {
    /* While this is 1, something holds the clock line low. */
    double hung;
    /* A sensor holds the data line low until it has had so many clocks. */
    double owed_clocks;
    accelerometer_t chips[2];

    millivolts_t millivolts;
    void *bench;
    accelerometer_t *chosen;
    int reading, has_pointer;
    unsigned short random[3];
} bus_t;

/* Lets the sensors make their samples up to this time. */
void bus_pass(bus_t *bus, double time_s);
/* These return whether the byte was acknowledged. */
int bus_address(bus_t *bus, uint8_t address_and_read);
int bus_put(bus_t *bus, uint8_t byte);
uint8_t bus_get(bus_t *bus);
void bus_stop(bus_t *bus);
/* A pulse on the clock line, outside any transfer. */
void bus_clock(bus_t *bus);
/* A master that lets go in the middle of a read leaves the sensor in the middle of a byte. */
void bus_abandon(bus_t *bus);

accelerometer_t *bus_chip(bus_t *bus, int index);

#endif
