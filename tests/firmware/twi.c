/* simavr's unit has other status codes than the chip's, and takes no time. These are the data
 * sheet's rules, from "Using the TWI" and "Transmission Modes":
 * - Writing a one to TWINT clears it and starts the next action. The flag is set when that is done.
 * - A byte takes nine clocks of 16 + 2 TWBR cycles. A stop sets no flag, and TWSTO clears itself.
 * - A start waits for a free bus, and nothing goes on while the clock line is held low.
 * - TWDR can be written only while TWINT is set. Otherwise the unit sets TWWC.
 * - Clearing TWEN ends any transfer, and gives both pins back to port C. */

#include "twi.h"

#include <avr_ioport.h>
#include <sim_avr.h>
#include <stddef.h>

#define PINC 0x26
#define TWBR 0xB8
#define TWSR 0xB9
#define TWDR 0xBB
#define TWCR 0xBC
#define TWINT 0x80
#define TWEA 0x40
#define TWSTA 0x20
#define TWSTO 0x10
#define TWWC 0x08
#define TWEN 0x04
#define SDA 0x10
#define SCL 0x20
#define CYCLES_PER_S 16e6

enum { NOTHING, STOPPING, STARTING, ADDRESSING, SENDING, FETCHING };

static int clock_cycles(avr_t *avr)
{
    return 16 + 2 * avr->data[TWBR] * (1 << 2 * (avr->data[TWSR] & 3));
}

static avr_cycle_count_t finish(avr_t *avr, avr_cycle_count_t when, void *param)
{
    twi_t *twi = param;
    bus_t *bus = twi->bus;
    if (bus->hung || (bus->owed_clocks && twi->action == STARTING))
        return when + 9 * clock_cycles(avr);
    bus_pass(bus, when / CYCLES_PER_S);
    uint8_t status, byte = avr->data[TWDR];
    if (twi->action == STOPPING) {
        bus_stop(bus);
        twi->owns_bus = 0;
        avr->data[TWCR] &= ~TWSTO;
        avr->data[TWSR] |= 0xF8;
        twi->action = avr->data[TWCR] & TWSTA ? STARTING : NOTHING;
        return twi->action ? when + clock_cycles(avr) : 0;
    } else if (twi->action == STARTING) {
        status = twi->owns_bus ? 0x10 : 0x08;
        twi->owns_bus = 1;
    } else if (twi->action == ADDRESSING) {
        status = (byte & 1 ? 0x40 : 0x18) + (bus_address(bus, byte) ? 0 : 8);
        /* The sensor has its first byte ready as it acknowledges. */
        if (status == 0x40)
            twi->byte = bus_get(bus);
    } else if (twi->action == SENDING) {
        status = bus_put(bus, byte) ? 0x28 : 0x30;
    } else {
        avr->data[TWDR] = twi->byte;
        status = avr->data[TWCR] & TWEA ? 0x50 : 0x58;
        if (status == 0x50)
            twi->byte = bus_get(bus);
        else
            bus->reading = 0;
    }
    twi->action = NOTHING;
    avr->data[TWSR] = (avr->data[TWSR] & 3) | status;
    avr_raise_interrupt(avr, &twi->unit->twi);
    return 0;
}

static int action_after(uint8_t status, uint8_t control)
{
    if (control & (TWSTO | TWSTA))
        return control & TWSTO ? STOPPING : STARTING;
    return status == 0x08 || status == 0x10   ? ADDRESSING
           : status == 0x18 || status == 0x28 ? SENDING
           : status == 0x40 || status == 0x50 ? FETCHING
                                              : NOTHING;
}

static void on_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *param)
{
    twi_t *twi = param;
    uint8_t flag = value & TWINT ? 0 : avr->data[TWCR] & TWINT;
    if (!flag && twi->unit->twi.pending)
        avr_clear_interrupt(avr, &twi->unit->twi);
    avr->data[TWCR] = (value & ~TWINT) | flag;
    if (!(value & TWEN)) {
        twi_reset(twi);
    } else if (value & TWINT && !twi->action) {
        twi->action = action_after(avr->data[TWSR] & 0xF8, value);
        if (twi->action)
            avr_cycle_timer_register(avr, (twi->action > STARTING ? 9 : 1) * clock_cycles(avr), finish, twi);
    }
}

static void on_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *param)
{
    int is_ready = avr->data[TWCR] & TWINT;
    avr->data[TWCR] = (avr->data[TWCR] & ~TWWC) | (is_ready ? 0 : TWWC);
    if (is_ready)
        avr->data[TWDR] = value;
}

static void on_direction(avr_irq_t *line, uint32_t direction, void *param)
{
    twi_t *twi = param;
    int low = direction & SCL && !(twi->unit->io.avr->data[TWCR] & TWEN);
    if (twi->clock_low && !low)
        bus_clock(twi->bus);
    twi->clock_low = low;
}

/* The modules have pull-ups of their own. */
static uint8_t levels(avr_t *avr, avr_io_addr_t address, void *param)
{
    twi_t *twi = param;
    return (twi->bus->hung || twi->clock_low ? 0 : SCL) | (twi->bus->owed_clocks ? 0 : SDA);
}

void twi_reset(twi_t *twi)
{
    avr_t *avr = twi->unit->io.avr;
    avr_cycle_timer_cancel(avr, finish, twi);
    avr->data[TWSR] |= 0xF8;
    twi->action = twi->owns_bus = 0;
    bus_abandon(twi->bus);
}

void twi_replace(twi_t *twi, avr_twi_t *unit, bus_t *bus)
{
    avr_t *avr = unit->io.avr;
    *twi = (twi_t){.unit = unit, .bus = bus};
    avr->io[AVR_DATA_TO_IO(TWCR)].w.c = on_control;
    avr->io[AVR_DATA_TO_IO(TWCR)].w.param = twi;
    avr->io[AVR_DATA_TO_IO(TWDR)].w.c = on_data;
    avr->io[AVR_DATA_TO_IO(TWDR)].r.c = NULL;
    avr->io[AVR_DATA_TO_IO(PINC)].r.c = levels;
    avr->io[AVR_DATA_TO_IO(PINC)].r.param = twi;
    avr_irq_t *direction = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('C'), IOPORT_IRQ_DIRECTION_ALL);
    avr_irq_register_notify(direction, on_direction, twi);
}
