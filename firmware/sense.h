/* The samples and the tachometer's edges, which wait here to be sent. Both go by the board's tick. */
#ifndef SENSE_H
#define SENSE_H

#include <stdbool.h>
#include <stdint.h>

/* How many of the latest samples are still at hand. */
#define KEPT_SAMPLES 128

typedef struct {
    uint32_t number, sample;
    uint16_t after_us;
} edge_t;

void sense_start(uint8_t channels);
/* How many samples are complete. */
uint32_t sense_count(void);
uint16_t sense_sample(uint32_t number, uint8_t channel);
bool sense_take_edge(edge_t *edge);
/* Forget the waiting edges, and number the next one 0. */
void sense_restart_edges(void);

/* From interrupts only. */
void sense_on_millisecond(void);
void sense_on_sample(uint8_t channel, uint16_t count);
/* `after_us` counts from the latest tick. `tick_waits` says that its interrupt has not yet run. */
void sense_on_edge(bool tick_waits, uint16_t after_us);

#endif
