/* The reference stand: the commands and the stream of docs/protocol.md.
 *
 * The core has no registers in it, and compiles for any chip:
 *   stand    the commands and the stream      link     lines and their checksums
 *   sense    samples and edges                watch    the cuts for a sensor
 *   drive    the other cuts, and the duty     turns    which pulses to believe
 *   speed    the regulator                    ceiling  the most duty that it may give
 * One file of each kind joins it to the hardware: board_*.c, sensor_*.c and motor_*.c.
 * The files i2c_* serve the digital accelerometers. */

#include "stand.h"

#include <string.h>

#include "board.h"
#include "config.h"
#include "drive.h"
#include "link.h"
#include "motor.h"
#include "sense.h"
#include "sensor.h"

#define BLOCK_SAMPLES 16
#define SAMPLE_DIGITS ((SENSOR_BITS + 3) / 4)
#define BLOCK_BYTES (2 * SAMPLE_DIGITS * BLOCK_SAMPLES + 19)
#define SHORT_LINE_BYTES 40

static const char STATES[][sizeof "keepalive"] IN_FLASH = {
    [IDLE] = "idle",     [DRIVING] = "drive",       [COASTING] = "coast",
    [RESET] = "reset",   [KEEPALIVE] = "keepalive", [OVERSPEED] = "overspeed",
    [SWING] = "swing",   [TACH] = "tach",           [GUARD] = "guard",
    [SUPPLY] = "supply", [CLIPPED] = "clipped",     [SENSOR] = "sensor",
    [PULSES] = "pulses", [POWER] = "power",         [NO_TACH] = "notach",
    [BUS] = "bus",       [NO_SENSOR] = "nosensor",  [NO_SECOND_SENSOR] = "nosensor2",
    [BUSY] = "busy",     [OTHER_CHIP] = "otherchip",
};

/* Those up to STREAM may be typed without a checksum. None of them can drive the motor. */
enum { HELLO, STOP, RELEASE, STREAM, PING, ASK_GUARD, ASK_DUTY, LIMIT, SPIN, UNKNOWN };
static const char COMMANDS[][sizeof "RELEASE"] IN_FLASH = {
    "HELLO", "STOP", "RELEASE", "STREAM", "PING", "GUARD", "DUTY", "LIMIT", "SPIN", "?",
};

static wiring_t wiring;
static bool booted, streaming, blindness_told;
static uint32_t origin, next_sample;

static void say(const char *text)
{
    link_put(text);
    link_end();
}

static void begin_answer(bool accepted, uint8_t command)
{
    link_put(accepted ? TEXT("OK ") : TEXT("ERR "));
    link_put(COMMANDS[command]);
    link_put(TEXT(" "));
}

static void confirm(uint8_t command)
{
    state_t state = drive_state();
    begin_answer(true, command);
    if (IS_FAULT(state))
        link_put(TEXT("fault:"));
    say(STATES[state]);
}

static void refuse(uint8_t command, const char *reason)
{
    begin_answer(false, command);
    say(reason);
}

static void put_field(const char *key, uint16_t value)
{
    link_put(key);
    link_put_number(value);
}

static void greet(void)
{
    put_field(TEXT("ROTORBAL 1 id=" STAND_NAME " rate=1000 bits="), SENSOR_BITS);
    put_field(TEXT(" max_rpm="), MAX_RPM);
    put_field(TEXT(" tach="), wiring.has_tach);
    put_field(TEXT(" drive="), wiring.has_drive);
    put_field(TEXT(" limit=1 cap="), DUTY_CAP_PERCENT);
    if (MOTOR_IS_ESC)
        link_put(TEXT(" motor=esc"));
    for (uint8_t channel = 0; channel < wiring.channels; channel++) {
        link_put(channel ? TEXT(" ch2=") : TEXT(" ch1="));
        link_put(sensor_description(channel));
    }
    link_end();
}

/* SPIN and LIMIT, which both take a speed. `rest` follows the command's name. */
static void obey_speed(uint8_t command, const char *rest)
{
    uint32_t rpm = 0;
    const char *at = *rest ? rest + 1 : rest, *first = at;
    for (; *at >= '0' && *at <= '9'; at++)
        if (rpm <= MAX_RPM)
            rpm = 10 * rpm + (*at - '0');
    state_t state = DRIVING;
    if (*at || at == first) {
        refuse(command, TEXT("syntax"));
    } else if (!wiring.has_drive) {
        refuse(command, TEXT("nodrive"));
    } else if (rpm == 0 || rpm > (command == SPIN ? drive_limit_rpm() : MAX_RPM)) {
        refuse(command, TEXT("limit"));
    } else if (command == SPIN && (state = drive_spin(rpm)) != DRIVING) {
        refuse(command, STATES[state]);
    } else {
        if (command == LIMIT)
            drive_set_limit(rpm);
        confirm(command);
    }
}

static void stream(bool on)
{
    if (on && !streaming) {
        origin = next_sample = sense_count();
        sense_restart_edges();
        blindness_told = false;
    }
    streaming = on;
}

/* Returns the command that the line begins with, and moves `line` to the end of its name. */
static uint8_t command_of(const char **line)
{
    for (uint8_t command = 0; command < UNKNOWN; command++) {
        const char *name = COMMANDS[command], *at = *line;
        for (; flash_char(name) && flash_char(name) == *at; name++)
            at++;
        if (!flash_char(name) && (!*at || *at == ' ')) {
            *line = at;
            return command;
        }
    }
    return UNKNOWN;
}

static void obey(line_t kind, const char *rest)
{
    uint8_t command = command_of(&rest);
    bool well_formed =
        command == STREAM ? strlen(rest) == 2 && (rest[1] == '0' || rest[1] == '1') : !*rest;
    if (kind == BAD_LINE || (kind == BARE_LINE && !(command <= STREAM && well_formed))) {
        /* Noise must not fill the line, or keep a STOP waiting. */
        if (link_room() > BLOCK_BYTES + SHORT_LINE_BYTES)
            refuse(UNKNOWN, TEXT("checksum"));
    } else if (command == UNKNOWN) {
        refuse(command, TEXT("unknown"));
    } else if (command == SPIN || command == LIMIT) {
        obey_speed(command, rest);
    } else if (!well_formed) {
        refuse(command, TEXT("syntax"));
    } else if (command == HELLO) {
        greet();
    } else if (command == ASK_GUARD) {
        begin_answer(true, command);
        say(board_guard_open() ? TEXT("open") : TEXT("closed"));
    } else if (command == ASK_DUTY) {
        begin_answer(true, command);
        link_put_number(drive_duty());
        link_end();
    } else {
        if (command == STOP)
            drive_stop();
        else if (command == RELEASE)
            drive_release();
        else if (command == STREAM)
            stream(rest[1] == '1');
        else
            drive_permit();
        confirm(command);
    }
}

static void send_block(uint32_t count)
{
    /* Blocks that are about to be overwritten are dropped, and still counted. */
    while (count - next_sample > KEPT_SAMPLES - BLOCK_SAMPLES)
        next_sample += BLOCK_SAMPLES;
    /* So are samples that the sensor did not give. A block ends before the next of those. */
    while (next_sample != count && sense_sample(next_sample, 0) == NO_SAMPLE)
        next_sample++;
    if (count - next_sample < BLOCK_SAMPLES || link_room() < BLOCK_BYTES)
        return;
    link_put(TEXT("D "));
    link_put_number(next_sample - origin);
    link_put(TEXT(" "));
    for (uint8_t left = BLOCK_SAMPLES; left && sense_sample(next_sample, 0) != NO_SAMPLE; left--, next_sample++)
        for (uint8_t channel = 0; channel < wiring.channels; channel++)
            link_put_hex(sense_sample(next_sample, channel), SAMPLE_DIGITS);
    link_end();
}

static void send_edge(uint32_t count)
{
    edge_t edge;
    /* Samples go first: a chattering tachometer must not crowd them out. */
    if (count - next_sample > 2 * BLOCK_SAMPLES || link_room() < SHORT_LINE_BYTES)
        return;
    /* One edge may date from just before sample 0. */
    if (!sense_take_edge(&edge) || edge.sample + 1 == origin)
        return;
    link_put(TEXT("T "));
    link_put_number(edge.number);
    link_put(TEXT(" "));
    link_put_number(edge.sample - origin);
    link_put(TEXT(" "));
    link_put_number(edge.after_us);
    link_end();
}

/* Returns the fault that the host has not yet been told of, or IDLE. */
static state_t news(void)
{
    state_t fault = drive_news();
    uint8_t why = sense_blindness();
    /* A host that waits for samples is told why none come, even with the motor off. */
    if (fault == IDLE && why && streaming && !blindness_told)
        fault = FAULT_OF_GAP(why);
    blindness_told = why && (blindness_told || fault >= BUS);
    return fault;
}

void stand_start(void)
{
    wiring = board_start();
    drive_start(wiring.has_tach);
    sense_start(wiring.channels);
    board_run(wiring.has_tach);
}

/* Returns whether a line has come. */
static bool talk(void)
{
    if (!booted)
        say(TEXT("BOOT"));
    booted = true;
    state_t fault = news();
    if (fault != IDLE) {
        link_put(TEXT("FAULT "));
        say(STATES[fault]);
    }
    const char *text;
    line_t kind = link_receive(&text);
    if (kind != NO_LINE)
        obey(kind, text);
    return kind != NO_LINE;
}

void stand_step(void)
{
    static uint32_t seen;
    /* A sensor that is still waking up must not be reported as missing. */
    bool heard = sense_has_begun() && talk();
    uint32_t count = sense_count();
    if (count != seen) {
        /* Only while both this loop and the interrupts that guard the drive are alive. */
        board_alive();
        seen = count;
        drive_regulate();
        if (streaming) {
            send_block(count);
            send_edge(count);
        }
    } else if (!heard) {
        board_wait();
    }
}
