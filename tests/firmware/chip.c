/* Each rule names its section of the data sheet.
 *
 * 1. Idle Mode. Going to sleep starts a conversion if the ADC is on.
 * 2. Changing Channel or Reference Selection. The channel is latched when a conversion starts,
 *    and the result appears when it ends. simavr looks at both when the result is read.
 * 3. ADC Voltage Reference. The first result after a change of the reference may be wrong.
 * 4. ADCSRA. Writing a one to ADIF, as a read-modify-write does, drops a waiting interrupt.
 * 5. Receiver Error Flags. The UART holds two bytes, and simavr's holds 64.
 * 6. Fast PWM Mode. A compare value of 0 still gives a pulse, and an input pin drives nothing.
 * 7. SRAM holds anything at power-up, and simavr's holds zeros.
 * 8. Compare Match Output Unit. OC1B changes when the count passes OCR1B, which is not buffered in
 *    CTC mode, and it reaches the pin only if that is an output.
 * twi.c has the rules of the two-wire interface. */

#include "chip.h"

#include <avr_adc.h>
#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_timer.h>
#include <avr_uart.h>
#include <sim_elf.h>
#include <stdlib.h>
#include <string.h>

#include "twi.h"

#define DDRB 0x24
#define DDRD 0x2A
#define PORTD 0x2B
#define GPIOR0 0x3E
#define SMCR 0x53
#define ADCSRA 0x7A
#define ADMUX 0x7C
#define TCCR1A 0x80
#define OCR1BL 0x8A
#define OCR1BH 0x8B
#define TCCR2A 0xB0
#define TCCR2B 0xB1
#define OCR2B 0xB4
#define ADEN 0x80
#define ADSC 0x40
#define ADIF 0x10
#define RAM_START 0x100
#define RAM_BYTES 2048
#define UNTOUCHED 0xA5

#define SLEEP 0x9588
/* "Skip the next instruction if bit 0 of GPIOR0 is set", and "go back to that". */
#define SKIP_IF_TICKED 0x9BF0
#define JUMP_BACK 0xCFFE
#define TWO_BYTES_CYCLES (2 * 10 * 136)
/* Between two interrupts that both wait, the chip runs one instruction. */
#define BREATH_CYCLES 12
#define RX_VECTOR 18
#define VECTOR_TABLE_BYTES 104

struct chip {
    avr_io_t wiring;
    avr_adc_t *adc;
    avr_timer_t *timer_1;
    twi_t twi;
    bus_t bus;
    esc_t esc;
    int oc1b, unpowered;
    millivolts_t millivolts;
    void *bench;
    double held_millivolts;
    int reference, static_bytes, losses, started, was_hearing, output_length;
    avr_cycle_count_t deaf_since, last_deaf;
    uint8_t output[1 << 16];
};

avr_t *chip_avr(chip_t *chip)
{
    return chip->wiring.avr;
}

static avr_irq_t *irq(chip_t *chip, uint32_t unit, int line)
{
    return avr_io_getirq(chip_avr(chip), unit, line);
}

static double seconds(avr_cycle_count_t cycle)
{
    return cycle / (1000.0 * CYCLES_PER_MS);
}

static void on_byte(avr_irq_t *line, uint32_t byte, void *param)
{
    chip_t *chip = param;
    if (chip->output_length < (int)sizeof chip->output)
        chip->output[chip->output_length++] = byte;
}

static avr_cycle_count_t end_conversion(avr_t *avr, avr_cycle_count_t when, void *param)
{
    chip_t *chip = param;
    for (int channel = 0; channel < 8; channel++)
        chip->adc->adc_values[channel] = chip->held_millivolts;
    return 0;
}

static void on_conversion(avr_irq_t *line, uint32_t mux, void *param)
{
    chip_t *chip = param;
    avr_t *avr = chip_avr(chip);
    int reference = avr->data[ADMUX] >> 6, divisor = 1 << (avr->data[ADCSRA] & 7);
    double millivolts = chip->millivolts(chip->bench, avr->data[ADMUX] & 1, seconds(avr->cycle));
    chip->held_millivolts = reference != chip->reference ? 5000 : millivolts > 0 ? millivolts : 0;
    chip->reference = reference;
    avr_cycle_timer_register(avr, 12 * divisor, end_conversion, chip);
}

static void on_adc_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *param)
{
    chip_t *chip = param;
    chip->losses += (value & ADIF) && chip->adc->adc.pending;
}

static avr_cycle_count_t on_match(avr_t *avr, avr_cycle_count_t when, void *param)
{
    chip_t *chip = param;
    int mode = avr->data[TCCR1A] >> 4 & 3;
    chip->oc1b = mode == 1 ? !chip->oc1b : mode ? mode & 1 : chip->oc1b;
    esc_hear(&chip->esc, mode && chip->oc1b && avr->data[DDRB] & 4, seconds(when));
    return when + chip->timer_1->tov_cycles;
}

/* The low byte is written last. The timer has a prescaler of 8. */
static void on_compare_value(avr_t *avr, avr_io_addr_t address, uint8_t low, void *param)
{
    chip_t *chip = param;
    avr_timer_t *timer = chip->timer_1;
    avr->data[OCR1BL] = low;
    avr_cycle_count_t offset = 8 * ((avr->data[OCR1BH] << 8 | low) + 1), due = timer->tov_base + offset;
    avr_cycle_timer_cancel(avr, on_match, chip);
    if (offset <= timer->tov_cycles)
        avr_cycle_timer_register(avr, due - avr->cycle + (due > avr->cycle ? 0 : timer->tov_cycles), on_match, chip);
}

static void never_wait(avr_t *avr, avr_cycle_count_t cycles) {}

static void quiet(avr_t *avr, const int level, const char *format, va_list values) {}

/* Runs last in every reset, the watchdog's too. */
static void on_reset(avr_io_t *unit)
{
    chip_t *chip = (chip_t *)unit;
    uint32_t flags = 0;
    avr_ioctl(unit->avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    /* Or simavr polls D2 and D3 in every cycle while they are low, for interrupts not in use. */
    avr_extint_set_strict_lvl_trig(unit->avr, 0, 0);
    avr_extint_set_strict_lvl_trig(unit->avr, 1, 0);
    /* It clears the input register, but would not report a level that it has reported before. */
    for (int pin = 0; pin < 8; pin++)
        irq(chip, AVR_IOCTL_IOPORT_GETIRQ('D'), pin)->value = 0;
    chip->reference = chip->started = chip->oc1b = 0;
    esc_hear(&chip->esc, 0, seconds(unit->avr->cycle));
    twi_reset(&chip->twi);
}

chip_t *chip_open(const char *image, millivolts_t millivolts, void *bench)
{
    avr_global_logger_set(quiet);
    elf_firmware_t firmware = {0};
    if (elf_read_firmware(image, &firmware))
        return NULL;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = 1000 * CYCLES_PER_MS;
    avr->vcc = avr->avcc = 5000;
    avr->sleep = never_wait;
    memset(avr->data + RAM_START, UNTOUCHED, RAM_BYTES);

    chip_t *chip = calloc(1, sizeof *chip);
    chip->wiring = (avr_io_t){.avr = avr, .kind = "wiring", .reset = on_reset};
    chip->millivolts = millivolts;
    chip->bench = bench;
    chip->static_bytes = firmware.datasize + firmware.bsssize;
    avr_io_t **unit = &avr->io_port;
    chip->bus = (bus_t){.millivolts = millivolts, .bench = bench};
    for (; *unit; unit = &(*unit)->next) {
        if (!strcmp((*unit)->kind, "adc"))
            chip->adc = (avr_adc_t *)*unit;
        if (!strcmp((*unit)->kind, "timer") && ((avr_timer_t *)*unit)->name == '1')
            chip->timer_1 = (avr_timer_t *)*unit;
        if (!strcmp((*unit)->kind, "twi"))
            twi_replace(&chip->twi, (avr_twi_t *)*unit, &chip->bus);
    }
    avr->io[AVR_DATA_TO_IO(OCR1BL)].w.c = on_compare_value;
    avr->io[AVR_DATA_TO_IO(OCR1BL)].w.param = chip;
    *unit = &chip->wiring;
    avr_irq_register_notify(irq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, chip);
    avr_irq_register_notify(irq(chip, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, chip);
    avr_register_io_write(avr, ADCSRA, on_adc_control, chip);
    on_reset(&chip->wiring);
    return chip;
}

bus_t *chip_bus(chip_t *chip)
{
    return &chip->bus;
}

esc_t *chip_esc(chip_t *chip)
{
    return &chip->esc;
}

void chip_power(chip_t *chip, int on)
{
    if (chip->unpowered == on)
        avr_reset(chip_avr(chip));
    chip->unpowered = !on;
}

void chip_close(chip_t *chip)
{
    avr_terminate(chip_avr(chip));
    free(chip);
}

static int opcode(avr_t *avr, int ahead)
{
    return avr->flash[avr->pc + 2 * ahead] | avr->flash[avr->pc + 2 * ahead + 1] << 8;
}

static void watch_deafness(chip_t *chip, avr_t *avr)
{
    if (avr->sreg[S_I]) {
        chip->started = 1;
    } else if (chip->started) {
        /* A waiting byte is served before any interrupt that has a higher vector. */
        const avr_int_table_t *table = &avr->interrupts;
        int outranked = table->running_ptr && table->running[table->running_ptr - 1]->vector > RX_VECTOR;
        if (avr->cycle > chip->last_deaf + BREATH_CYCLES || (outranked && chip->was_hearing))
            chip->deaf_since = avr->cycle;
        chip->last_deaf = avr->cycle;
        if (avr->cycle > chip->deaf_since + TWO_BYTES_CYCLES) {
            chip->losses++;
            chip->deaf_since = avr->cycle;
        }
    }
    chip->was_hearing = avr->sreg[S_I] || avr->pc < VECTOR_TABLE_BYTES;
}

void chip_run_until(chip_t *chip, avr_cycle_count_t end)
{
    avr_t *avr = chip_avr(chip);
    if (chip->unpowered && avr->cycle < end)
        avr->cycle = end;
    while (avr->cycle < end) {
        int next = avr->state == cpu_Running ? opcode(avr, 0) : 0;
        if (next == SLEEP && (avr->data[SMCR] & 1) && (avr->data[ADCSRA] & (ADEN | ADSC)) == ADEN) {
            int io = AVR_DATA_TO_IO(ADCSRA);
            avr->io[io].w.c(avr, ADCSRA, (avr->data[ADCSRA] & ~ADIF) | ADSC, avr->io[io].w.param);
        } else if (next == SKIP_IF_TICKED && opcode(avr, 1) == JUMP_BACK &&
                   !(avr->data[GPIOR0] & 1) && !avr->interrupt_state && avr->cycle_timers.timer) {
            /* Nothing can happen in this loop until a timer is due, so the time is skipped. */
            avr_cycle_count_t due = avr->cycle_timers.timer->when;
            due = due < end ? due : end;
            if (due > avr->cycle)
                avr->cycle = due - 1;
        }
        if (avr_run(avr) >= cpu_Done)
            abort();
        watch_deafness(chip, avr);
    }
    bus_pass(&chip->bus, seconds(avr->cycle));
    esc_pass(&chip->esc, seconds(avr->cycle));
}

void chip_hold(chip_t *chip, char port, uint8_t mask, uint8_t levels)
{
    avr_ioport_external_t wired = {.name = port, .mask = mask, .value = levels};
    avr_ioctl(chip_avr(chip), AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &wired);
    for (int pin = 0; pin < 8; pin++)
        if (mask >> pin & 1)
            avr_raise_irq(irq(chip, AVR_IOCTL_IOPORT_GETIRQ(port), pin), levels >> pin & 1);
}

void chip_receive(chip_t *chip, uint8_t byte)
{
    avr_raise_irq(irq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
}

int chip_take(chip_t *chip, uint8_t *output)
{
    int length = chip->output_length;
    memcpy(output, chip->output, length);
    chip->output_length = 0;
    return length;
}

int chip_engaged(chip_t *chip)
{
    uint8_t *registers = chip_avr(chip)->data;
    return (registers[DDRD] & registers[PORTD]) >> 4 & 1;
}

double chip_duty(chip_t *chip)
{
    uint8_t *registers = chip_avr(chip)->data, mode = registers[TCCR2A], clock = registers[TCCR2B];
    if (!(registers[DDRD] & 8))
        return 0;
    if (!(mode & 0x30))
        return registers[PORTD] >> 3 & 1;
    /* Anything but running, non-inverting fast PWM counts as the worst. */
    if ((mode & 0x33) != 0x23 || !(clock & 7) || clock & 8)
        return 1;
    return (registers[OCR2B] + 1) / 256.0;
}

int chip_ram_bytes(chip_t *chip)
{
    int untouched = 0;
    const uint8_t *heap = chip_avr(chip)->data + RAM_START + chip->static_bytes;
    while (heap[untouched] == UNTOUCHED)
        untouched++;
    return RAM_BYTES - untouched;
}

int chip_losses(chip_t *chip)
{
    return chip->losses;
}
