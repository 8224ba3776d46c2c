/* An Arduino, stepped from board.py: voltages and pulses in, pins and bytes out. */

#include <stdlib.h>

#include "chip.h"

#define PULSE_US 400
#define PORTD 0x2B
#define TIMSK1 0x6F

typedef struct {
    chip_t *chip;
    avr_cycle_count_t start;
    const double *millivolts;
    int ms, tach_on_d2;
    uint8_t grounded, port_b;
} board_t;

static double millivolts_at(void *bench, int channel, double time_s)
{
    board_t *board = bench;
    double at = 1000 * time_s - (double)board->start / CYCLES_PER_MS;
    int row = at < board->ms ? (int)at : board->ms - 1;
    const double *level = board->millivolts + 2 * row + channel;
    return level[0] + (at - row) * (level[2] - level[0]);
}

/* D8 is bit 0 of port B, and D9 is bit 1. */
static void set_port_b(board_t *board, int bit, int level)
{
    board->port_b = (board->port_b & ~(1 << bit)) | level << bit;
    chip_hold(board->chip, 'B', 3, board->port_b);
}

/* A pin of port D that is let go rises only if the firmware pulls it up. */
void board_wire(board_t *board, int grounded, int supply_on)
{
    uint8_t freed = board->grounded & ~grounded;
    chip_hold(board->chip, 'D', freed, chip_avr(board->chip)->data[PORTD] & freed);
    chip_hold(board->chip, 'D', board->grounded = grounded, 0);
    set_port_b(board, 1, !supply_on);
}

void board_tach_on_d2(board_t *board)
{
    board->tach_on_d2 = 1;
}

static void set_tach(board_t *board, int level)
{
    if (board->tach_on_d2)
        chip_hold(board->chip, 'D', board->grounded, level << 2);
    else
        set_port_b(board, 0, level);
}

static avr_cycle_count_t fall(avr_t *avr, avr_cycle_count_t when, void *param)
{
    set_tach(param, 0);
    return 0;
}

static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *param)
{
    return 0;
}

static avr_cycle_count_t rise(avr_t *avr, avr_cycle_count_t when, void *param)
{
    set_tach(param, 1);
    avr_cycle_timer_register_usec(avr, PULSE_US, fall, param);
    return 0;
}

board_t *board_open(const char *image)
{
    board_t *board = calloc(1, sizeof *board);
    board->chip = chip_open(image, millivolts_at, board);
    set_port_b(board, 0, 0);
    return board;
}

chip_t *board_chip(board_t *board)
{
    return board->chip;
}

bus_t *board_bus(board_t *board)
{
    return chip_bus(board->chip);
}

void board_close(board_t *board)
{
    chip_close(board->chip);
    free(board);
}

/* Like a latch-up: the timer whose interrupt guards the drive stands still. */
void board_stop_timer(board_t *board)
{
    chip_avr(board->chip)->data[TIMSK1] = 0;
}

void board_reset(board_t *board)
{
    avr_reset(chip_avr(board->chip));
}

static void run_until(board_t *board, avr_cycle_count_t end, avr_cycle_timer_t then)
{
    avr_t *avr = chip_avr(board->chip);
    if (end > avr->cycle)
        avr_cycle_timer_register(avr, end - avr->cycle, then, board);
    else
        then(avr, end, board);
    chip_run_until(board->chip, end);
}

/* Run `ms` milliseconds and return the mean duty. `millivolts` has a pair for each, and one more. */
double board_run(board_t *board, int ms, const double *millivolts, const double *edges_ms,
                 int edges, const uint8_t *input, int input_length)
{
    double duty = 0;
    board->millivolts = millivolts;
    board->ms = ms;
    for (int now = 0; now < ms; now++) {
        for (int byte = 0; byte < 10 && input_length; byte++, input_length--)
            chip_receive(board->chip, *input++);
        for (; edges && *edges_ms < now + 1; edges--)
            run_until(board, board->start + *edges_ms++ * CYCLES_PER_MS, rise);
        run_until(board, board->start + (now + 1) * CYCLES_PER_MS, wake);
        duty += (chip_duty(board->chip) + chip_esc(board->chip)->throttle) / ms;
    }
    board->start += ms * CYCLES_PER_MS;
    return duty;
}
