/* The reference stand for the ATmega328P: the commands and the stream of docs/protocol.md. */

#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <string.h>
#include <util/delay.h>

#include "config.h"
#include "drive.h"
#include "link.h"
#include "pins.h"
#include "sense.h"

#define BLOCK_SAMPLES 16
#define BLOCK_BYTES (6 * BLOCK_SAMPLES + 19)
#define SHORT_LINE_BYTES 40

static const char *const STATES[] = {
    [IDLE] = "idle",   [DRIVING] = "drive",       [COASTING] = "coast",
    [RESET] = "reset", [KEEPALIVE] = "keepalive", [OVERSPEED] = "overspeed",
    [SWING] = "swing", [TACH] = "tach",           [GUARD] = "guard",
    [SUPPLY] = "supply", [CLIPPED] = "clipped",   [SENSOR] = "sensor",
};

static bool has_tach, has_drive, streaming;
static uint8_t channels;
static uint32_t origin, next_sample;

static void say(const char *first, const char *second)
{
    link_put(first);
    link_put(second);
    link_end();
}

static void confirm(const char *command)
{
    state_t state = drive_state();
    link_put("OK ");
    link_put(command);
    say(IS_FAULT(state) ? " fault:" : " ", STATES[state]);
}

static void greet(void)
{
    link_put("ROTORBAL 1 id=" STAND_NAME " rate=1000 bits=10 max_rpm=");
    link_put_number(MAX_RPM);
    link_put(has_tach ? " tach=1" : " tach=0");
    link_put(has_drive ? " drive=1" : " drive=0");
    say(" ch1=" SENSOR_1, channels == 2 ? " ch2=" SENSOR_2 : "");
}

static void spin(const char *digits)
{
    uint32_t rpm = 0;
    if (!*digits || digits[strspn(digits, "0123456789")]) {
        say("ERR SPIN ", "syntax");
        return;
    }
    while (*digits && rpm <= MAX_RPM)
        rpm = 10 * rpm + (*digits++ - '0');
    state_t state;
    if (!has_drive)
        say("ERR SPIN ", "nodrive");
    else if (rpm == 0 || rpm > MAX_RPM)
        say("ERR SPIN ", "limit");
    else if ((state = drive_spin(rpm)) != DRIVING)
        say("ERR SPIN ", STATES[state]);
    else
        confirm("SPIN");
}

static void stream(bool on)
{
    if (on && !streaming) {
        origin = next_sample = sense_count();
        sense_restart_edges();
    }
    streaming = on;
    confirm("STREAM");
}

/* What may be typed without a checksum. None of it can drive the motor. */
static bool obey_harmless(const char *text)
{
    if (!strcmp(text, "STOP")) {
        drive_stop();
        confirm(text);
    } else if (!strcmp(text, "RELEASE")) {
        drive_release();
        confirm(text);
    } else if (!strcmp(text, "STREAM 0") || !strcmp(text, "STREAM 1")) {
        stream(text[7] == '1');
    } else if (!strcmp(text, "HELLO")) {
        greet();
    } else {
        return false;
    }
    return true;
}

static void refuse(const char *text)
{
    static const char *const KNOWN[] = {
        "HELLO", "PING", "STOP", "RELEASE", "GUARD", "DUTY", "STREAM", "SPIN",
    };
    size_t length = strcspn(text, " ");
    for (uint8_t index = 0; index < sizeof KNOWN / sizeof *KNOWN; index++) {
        if (strlen(KNOWN[index]) == length && !strncmp(text, KNOWN[index], length)) {
            link_put("ERR ");
            say(KNOWN[index], " syntax");
            return;
        }
    }
    say("ERR ? ", "unknown");
}

static void obey(line_t kind, const char *text)
{
    if (kind != BAD_LINE && obey_harmless(text))
        return;
    if (kind != SOUND_LINE) {
        /* Noise must not fill the line, or keep a STOP waiting. */
        if (link_room() > BLOCK_BYTES + SHORT_LINE_BYTES)
            say("ERR ? ", "checksum");
    } else if (!strcmp(text, "PING")) {
        drive_permit();
        confirm(text);
    } else if (!strcmp(text, "GUARD")) {
        say("OK GUARD ", drive_guard_open() ? "open" : "closed");
    } else if (!strcmp(text, "DUTY")) {
        link_put("OK DUTY ");
        link_put_number(drive_duty());
        link_end();
    } else if (!strncmp(text, "SPIN ", 5)) {
        spin(text + 5);
    } else {
        refuse(text);
    }
}

static void send_block(uint32_t count)
{
    /* Blocks that are about to be overwritten are dropped, and still counted. */
    while (count - next_sample > KEPT_SAMPLES - BLOCK_SAMPLES)
        next_sample += BLOCK_SAMPLES;
    if (count - next_sample < BLOCK_SAMPLES || link_room() < BLOCK_BYTES)
        return;
    link_put("D ");
    link_put_number(next_sample - origin);
    link_put(" ");
    for (uint8_t index = 0; index < BLOCK_SAMPLES; index++, next_sample++)
        for (uint8_t channel = 0; channel < channels; channel++)
            link_put_sample(sense_sample(next_sample, channel));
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
    link_put("T ");
    link_put_number(edge.number);
    link_put(" ");
    link_put_number(edge.sample - origin);
    link_put(" ");
    link_put_number(edge.after_us);
    link_end();
}

static void start(void)
{
    /* After its own reset the watchdog runs on, at its shortest. */
    MCUSR = 0;
    wdt_enable(WDTO_120MS);
    PORTD = D_GUARD | D_NO_TACH | D_NO_DRIVE | D_TWO_SENSORS;
    PORTB = B_TACH;
    _delay_us(100);
    has_tach = PIND & D_NO_TACH;
    has_drive = PIND & D_NO_DRIVE;
    channels = PIND & D_TWO_SENSORS ? 1 : 2;
    drive_start(has_tach);
    sense_start(channels, has_tach);
    link_start();
    sei();
    say("BOOT", "");
}

int main(void)
{
    start();
    for (uint32_t seen = 0;;) {
        state_t fault = drive_news();
        if (fault != IDLE)
            say("FAULT ", STATES[fault]);
        const char *text;
        line_t kind = link_receive(&text);
        if (kind != NO_LINE)
            obey(kind, text);
        uint32_t count = sense_count();
        if (count != seen) {
            /* Only while both this loop and the interrupts that guard the drive are alive. */
            wdt_reset();
            seen = count;
            drive_regulate();
            if (streaming) {
                send_block(count);
                send_edge(count);
            }
        } else if (kind == NO_LINE) {
            sleep_mode();
        }
    }
}
