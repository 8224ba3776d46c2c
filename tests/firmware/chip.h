/* An ATmega328P in simavr, with the rules of its data sheet that simavr lacks. */
#ifndef CHIP_H
#define CHIP_H

#include <sim_avr.h>

#include "accelerometer.h"
#include "esc.h"

#define CYCLES_PER_MS 16000

typedef struct chip chip_t;

chip_t *chip_open(const char *image, millivolts_t millivolts, void *bench);
void chip_close(chip_t *chip);
avr_t *chip_avr(chip_t *chip);
void chip_run_until(chip_t *chip, avr_cycle_count_t end);

/* What hangs on A4 and A5, and on D10. Both outlive a reset of the chip. */
bus_t *chip_bus(chip_t *chip);
esc_t *chip_esc(chip_t *chip);
/* A chip with no power stands still, and all its pins are low. */
void chip_power(chip_t *chip, int on);

/* What is wired to a pin outweighs its pull-up. */
void chip_hold(chip_t *chip, char port, uint8_t mask, uint8_t levels);
void chip_receive(chip_t *chip, uint8_t byte);
/* Moves what the UART has sent to `output`, which has room for 65536 bytes. Returns its length. */
int chip_take(chip_t *chip, uint8_t *output);
/* The duty on D3, and the level of D4. */
double chip_duty(chip_t *chip);
int chip_engaged(chip_t *chip);

/* The most RAM that variables and the stack have taken. */
int chip_ram_bytes(chip_t *chip);
/* How often the UART would have lost a byte, or the ADC an interrupt. */
int chip_losses(chip_t *chip);

#endif
