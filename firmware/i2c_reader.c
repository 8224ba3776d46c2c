/* One or two digital accelerometers. This finds them, sets them up and keeps their queues empty.
 *
 * There is one answer to every trouble: start again from freeing the bus. The ticks that get no
 * sample meanwhile are a gap, and sense.c cuts the motor if a gap is long. */

#include "i2c_bus.h"
#include "i2c_chip.h"
#include "i2c_resample.h"
#include "sense.h"
#include "sensor.h"

/* The longest transfer takes under a millisecond. */
#define HUNG_MS 4
/* The MPU-6050 needs 30 ms for its clock, and its first values are not yet true. */
#define WAKING_MS 100
#define MOST_FRAMES 3

#if RANGE_G == 2
#define G_PER_COUNT "0.0009765625"
#elif RANGE_G == 4
#define G_PER_COUNT "0.001953125"
#elif RANGE_G == 8
#define G_PER_COUNT "0.00390625"
#else
#define G_PER_COUNT "0.0078125"
#endif

/* The first three wait for a pause. In each of the others, a transfer is under way. */
enum { FREEING, WAKING, RESTING, IDENTIFYING, ASKING_POWER, SETTING_UP, EMPTYING, COUNTING, FETCHING };

const uint8_t SENSOR_BITS = 12;

static uint8_t stage, channel, last_channel, transfer_ms, waking_ms, waiting, asked_frames;
static uint8_t bytes[MOST_FRAMES * FRAME_BYTES];
static const char *next_write;
/* A lone sensor may have either address. Once it has answered, it keeps that one. */
static bool other_address, has_answered, has_woken;
static uint8_t why_silent = GAP_BUS;

uint8_t sensor_delay_ms(void)
{
    return RESAMPLE_DELAY_MS + CHIP.filter_delay_ms;
}

const char *sensor_description(uint8_t any_channel)
{
    (void)any_channel;
    return TEXT("acceleration,g," G_PER_COUNT);
}

void sensor_start(uint8_t channels)
{
    last_channel = channels - 1;
    bus_start();
}

static uint8_t address(void)
{
    return channel || other_address ? CHIP.second_address : CHIP.first_address;
}

static void read(uint8_t next_stage, uint8_t register_, uint8_t length)
{
    stage = next_stage;
    bus_read(address(), register_, bytes, length);
}

/* Returns false at the end of the list. */
static bool write_next(void)
{
    uint8_t register_ = flash_char(next_write);
    if (register_) {
        bus_write(address(), register_, flash_char(next_write + 1));
        next_write += 2;
    }
    return register_;
}

static void write_list(uint8_t next_stage, const char *list)
{
    stage = next_stage;
    next_write = list;
    write_next();
}

/* Returns false after the last channel, and is then back at the first. */
static bool next_channel(void)
{
    channel = channel < last_channel ? channel + 1 : 0;
    return channel;
}

static void start_again(uint8_t why)
{
    /* While both addresses are being tried, the one that is silent must not hide the other. */
    if (why != GAP_NO_SENSOR || why_silent != GAP_OTHER_CHIP)
        why_silent = why;
    if (stage == IDENTIFYING && !last_channel && !has_answered)
        other_address = !other_address;
    stage = FREEING;
    channel = 0;
    resample_break(0);
    resample_break(1);
}

static void fetch(void)
{
    asked_frames = waiting < CHIP.frames_per_read ? waiting : CHIP.frames_per_read;
    waiting -= asked_frames;
    if (asked_frames) {
        read(FETCHING, CHIP.queue_register, asked_frames * FRAME_BYTES);
    } else {
        stage = RESTING;
        next_channel();
    }
}

void reader_on_pause(void)
{
    if (stage == RESTING) {
        read(COUNTING, CHIP.count_register, CHIP.count_bytes);
    } else if (stage == WAKING && !waking_ms) {
        has_woken = true;
        write_list(EMPTYING, CHIP_EMPTY_QUEUE);
    } else if (stage == FREEING) {
        if (bus_free())
            read(IDENTIFYING, CHIP.identity_register, 1);
        else
            why_silent = GAP_BUS;
    }
}

void reader_on_asking(void)
{
    if (stage == COUNTING)
        resample_look(channel, board_after_tick_us());
}

static void on_answer(void)
{
    switch (stage) {
    case IDENTIFYING:
        if (chip_is_known(bytes[0]))
            read(ASKING_POWER, CHIP.power_register, 1);
        else
            start_again(GAP_OTHER_CHIP);
        break;
    case ASKING_POWER:
        has_answered = true;
        if (bytes[0] != CHIP.awake || !has_woken) {
            waking_ms = WAKING_MS;
            resample_begin(channel);
        }
        write_list(SETTING_UP, CHIP_SETUP);
        break;
    case SETTING_UP:
        if (write_next())
            break;
        if (next_channel()) {
            read(IDENTIFYING, CHIP.identity_register, 1);
        } else {
            stage = WAKING;
            why_silent = GAP_BUS;
        }
        break;
    case EMPTYING:
        if (write_next())
            break;
        if (next_channel())
            write_list(EMPTYING, CHIP_EMPTY_QUEUE);
        else
            stage = RESTING;
        break;
    case COUNTING:
        waiting = chip_waiting(bytes);
        if (resample_fit(channel, waiting))
            fetch();
        else
            start_again(GAP_BUS);
        break;
    case FETCHING:
        for (uint8_t frame = 0, axis = channel ? AXIS_2 : AXIS; frame < asked_frames; frame++)
            resample_add(channel, chip_value(bytes + frame * FRAME_BYTES + 2 * axis));
        fetch();
    }
}

void reader_on_done(bool answered)
{
    transfer_ms = 0;
    if (answered)
        on_answer();
    else if (stage != FREEING)
        start_again(channel ? GAP_NO_SECOND_SENSOR : GAP_NO_SENSOR);
}

void sensor_poll(void)
{
    waking_ms -= waking_ms > 0;
    transfer_ms = stage > RESTING ? transfer_ms + 1 : 0;
    if (transfer_ms > HUNG_MS)
        start_again(GAP_BUS);
    uint16_t counts[2];
    bool whole = true;
    for (uint8_t each = 0; each <= last_channel; each++)
        whole &= resample_tick(each, &counts[each]);
    if (!whole) {
        sense_on_gap(why_silent);
        return;
    }
    for (uint8_t each = 0; each <= last_channel; each++)
        sense_on_sample(each, counts[each]);
}
