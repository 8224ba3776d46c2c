/* The sensors and the tachometer, on one clock: timer 1, which wraps every millisecond. */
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

void sense_start(uint8_t channels, bool has_tach);
/* How many samples are complete. */
uint32_t sense_count(void);
uint16_t sense_sample(uint32_t number, uint8_t channel);
bool sense_take_edge(edge_t *edge);
/* Forget the waiting edges, and number the next one 0. */
void sense_restart_edges(void);

#endif
