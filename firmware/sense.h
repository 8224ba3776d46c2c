/* The samples and the tachometer's edges, which wait here to be sent. Both go by the board's tick. */
#ifndef SENSE_H
#define SENSE_H

#include <stdbool.h>
#include <stdint.h>

/* How many of the latest samples are still at hand. An AVR has little RAM, but its serial line never
 * pauses as USB may. */
#ifdef __AVR__
#define KEPT_SAMPLES 64
#else
#define KEPT_SAMPLES 512
#endif

/* The count of a sample that the sensor did not give. */
#define NO_SAMPLE UINT16_MAX

/* Why a tick has no sample. drive.h has a fault for each, in this order. */
enum { GAP_NONE, GAP_BUS, GAP_NO_SENSOR, GAP_NO_SECOND_SENSOR, GAP_OTHER_CHIP, GAP_BUSY };

typedef struct {
    uint32_t number, sample;
    uint16_t after_us;
} edge_t;

void sense_start(uint8_t channels);
/* Whether the first sample has come, or the sensor has had all the time that it can need. */
bool sense_has_begun(void);
/* Why there has been no sample for too long to guard a rotor, or GAP_NONE. */
uint8_t sense_blindness(void);
/* How many samples are complete, the missing ones included. */
uint32_t sense_count(void);
uint16_t sense_sample(uint32_t number, uint8_t channel);
bool sense_take_edge(edge_t *edge);
/* Forget the waiting edges, and number the next one 0. */
void sense_restart_edges(void);

/* From interrupts only. */
void sense_on_millisecond(void);
void sense_on_sample(uint8_t channel, uint16_t count);
void sense_on_gap(uint8_t why);
/* `after_us` counts from the latest tick. `tick_waits` says that its interrupt has not yet run. */
void sense_on_edge(bool tick_waits, uint16_t after_us);

#endif
