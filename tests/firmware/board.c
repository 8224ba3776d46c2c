/* An Arduino in simavr, stepped from board.py: voltages and pulses in, pins and bytes out. */

#include <avr_adc.h>
#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdlib.h>
#include <string.h>

#define CYCLES_PER_US 16
#define CYCLES_PER_MS 16000
#define PULSE_US 400
#define TIMSK1 0x6F
#define TCCR2A 0xB0
#define OCR2B 0xB4

typedef struct {
    avr_t *avr;
    avr_io_t wiring;
    avr_cycle_count_t start;
    const double *millivolts;
    int ms;
    uint8_t grounded;
    uint8_t output[4096];
    int output_length;
} board_t;

static avr_irq_t *irq(board_t *board, uint32_t unit, int line)
{
    return avr_io_getirq(board->avr, unit, line);
}

static void on_byte(avr_irq_t *line, uint32_t byte, void *param)
{
    board_t *board = param;
    if (board->output_length < (int)sizeof board->output)
        board->output[board->output_length++] = byte;
}

static void on_conversion(avr_irq_t *line, uint32_t mux, void *param)
{
    board_t *board = param;
    double at = (double)(board->avr->cycle - board->start) / CYCLES_PER_MS;
    int row = at < board->ms ? (int)at : board->ms - 1;
    for (int channel = 0; channel < 2; channel++) {
        const double *level = board->millivolts + 2 * row + channel;
        double now = level[0] + (at - row) * (level[2] - level[0]);
        avr_raise_irq(irq(board, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + channel), now > 0 ? now : 0);
    }
}

/* What is wired to a pin outweighs its pull-up. */
static void hold(board_t *board, char port, uint8_t mask, uint8_t levels)
{
    avr_ioport_external_t wired = {.name = port, .mask = mask, .value = levels};
    avr_ioctl(board->avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &wired);
    for (int pin = 0; pin < 8; pin++)
        if (mask >> pin & 1)
            avr_raise_irq(irq(board, AVR_IOCTL_IOPORT_GETIRQ(port), pin), levels >> pin & 1);
}

static avr_ioport_state_t port_d(board_t *board)
{
    avr_ioport_state_t state;
    avr_ioctl(board->avr, AVR_IOCTL_IOPORT_GETSTATE('D'), &state);
    return state;
}

/* A pin of port D that is let go rises only if the firmware pulls it up. */
void board_ground(board_t *board, int pins)
{
    uint8_t freed = board->grounded & ~pins;
    hold(board, 'D', freed, port_d(board).port & freed);
    hold(board, 'D', board->grounded = pins, 0);
}

static avr_cycle_count_t fall(avr_t *avr, avr_cycle_count_t when, void *param)
{
    hold(param, 'B', 1, 0);
    return 0;
}

static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *param)
{
    return 0;
}

static avr_cycle_count_t rise(avr_t *avr, avr_cycle_count_t when, void *param)
{
    hold(param, 'B', 1, 1);
    avr_cycle_timer_register_usec(avr, PULSE_US, fall, param);
    return 0;
}

static void never_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static void quiet(avr_t *avr, const int level, const char *format, va_list values) {}

/* Runs last in every reset, the watchdog's too. */
static void on_reset(avr_io_t *unit)
{
    uint32_t flags = 0;
    avr_ioctl(unit->avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    /* Or simavr polls D2 and D3 in every cycle while they are low, for interrupts not in use. */
    avr_extint_set_strict_lvl_trig(unit->avr, 0, 0);
    avr_extint_set_strict_lvl_trig(unit->avr, 1, 0);
    /* It clears the input register, but would not report a level that it has reported before. */
    for (int pin = 0; pin < 8; pin++)
        avr_io_getirq(unit->avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin)->value = 0;
}

board_t *board_open(const char *image)
{
    avr_global_logger_set(quiet);
    elf_firmware_t firmware = {0};
    if (elf_read_firmware(image, &firmware))
        return NULL;
    board_t *board = calloc(1, sizeof *board);
    avr_t *avr = board->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = 1000 * CYCLES_PER_MS;
    avr->vcc = avr->avcc = 5000;
    avr->sleep = never_sleep;
    avr_irq_register_notify(irq(board, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, board);
    avr_irq_register_notify(irq(board, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, board);
    board->wiring = (avr_io_t){.avr = avr, .kind = "wiring", .reset = on_reset};
    avr_io_t *last = avr->io_port;
    while (last->next)
        last = last->next;
    last->next = &board->wiring;
    on_reset(&board->wiring);
    hold(board, 'B', 1, 0);
    return board;
}

void board_close(board_t *board)
{
    avr_terminate(board->avr);
    free(board);
}

/* Like a latch-up: the timer whose interrupt guards the drive stands still. */
void board_stop_timer(board_t *board)
{
    board->avr->data[TIMSK1] = 0;
}

void board_reset(board_t *board)
{
    avr_reset(board->avr);
}

static void run_until(board_t *board, avr_cycle_count_t end, avr_cycle_timer_t then)
{
    avr_t *avr = board->avr;
    if (end > avr->cycle)
        avr_cycle_timer_register(avr, end - avr->cycle, then, board);
    else
        then(avr, end, board);
    while (avr->cycle < end)
        if (avr_run(avr) >= cpu_Done)
            abort();
}

int board_engaged(board_t *board)
{
    avr_ioport_state_t d = port_d(board);
    return (d.ddr & d.port) >> 4 & 1;
}

/* The duty on D3. It is read from timer 2's registers, as the data sheet defines them. */
double board_duty(board_t *board)
{
    avr_ioport_state_t d = port_d(board);
    uint8_t mode = board->avr->data[TCCR2A], clock = board->avr->data[TCCR2A + 1];
    if (!(d.ddr & 8))
        return 0;
    if (!(mode & 0x30))
        return d.port >> 3 & 1;
    /* Anything but running, non-inverting fast PWM counts as the worst. */
    if ((mode & 0x33) != 0x23 || !(clock & 7) || clock & 8)
        return 1;
    return (board->avr->data[OCR2B] + 1) / 256.0;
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
            avr_raise_irq(irq(board, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), *input++);
        for (; edges && *edges_ms < now + 1; edges--)
            run_until(board, board->start + *edges_ms++ * CYCLES_PER_MS, rise);
        run_until(board, board->start + (now + 1) * CYCLES_PER_MS, wake);
        duty += board_duty(board) / ms;
    }
    board->start += ms * CYCLES_PER_MS;
    return duty;
}

int board_take(board_t *board, uint8_t *output)
{
    int length = board->output_length;
    memcpy(output, board->output, length);
    board->output_length = 0;
    return length;
}
