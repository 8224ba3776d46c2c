/* Any board that has the Arduino API. It measures, and it drives no motor.
 *
 * That API has no timer interrupt. So loop() makes the ticks by micros(), and catches up after a
 * pause. The only true interrupt notes the time of the tachometer's edge. */

#include "arduino_core.h"

/* An ESP32 wants an interrupt's code in RAM. */
#ifndef IRAM_ATTR
#define IRAM_ATTR
#endif

#define TICK_US 1000
#define KEPT_EDGES 8
/* So many bytes are handed to Serial in well under a tick, even on an Uno. */
#define MOST_BYTES 8
/* A contact's chatter must not fill the list of edges. sense.c has the full rule. */
#define CHATTER_US 1000

static uint32_t tick_us;
static volatile uint32_t edges_us[KEPT_EDGES];
static volatile uint8_t edges_in, edges_out;

static void IRAM_ATTR on_edge()
{
    static uint32_t last_us;
    uint32_t now_us = micros();
    uint8_t in = edges_in;
    if (now_us - last_us < CHATTER_US || (uint8_t)(in - edges_out) == KEPT_EDGES)
        return;
    edges_us[in % KEPT_EDGES] = last_us = now_us;
    edges_in = in + 1;
}

/* Hands the ticks and the edges to the core, in the order in which they came. */
static void catch_up()
{
    for (;;) {
        /* The time is read first, so that no edge before it can still be missing from the list. */
        bool tick_is_due = (uint32_t)micros() - tick_us >= TICK_US;
        uint8_t out = edges_out;
        uint32_t after_us = out != edges_in ? edges_us[out % KEPT_EDGES] - tick_us : TICK_US;
        if ((int32_t)after_us < TICK_US) {
            sense_on_edge(false, (int32_t)after_us < 0 ? 0 : after_us);
            edges_out = out + 1;
        } else if (tick_is_due) {
            tick_us += TICK_US;
            sense_on_millisecond();
        } else {
            return;
        }
    }
}

static void send_some()
{
    /* Some boards always report no room. There, one byte at a time keeps the wait short. */
    int room = Serial.availableForWrite();
    room = room < 1 ? 1 : room > MOST_BYTES ? MOST_BYTES : room;
    char bytes[MOST_BYTES];
    int length = 0;
    while (length < room && link_take_byte(&bytes[length]))
        length++;
    if (length)
        Serial.write((const uint8_t *)bytes, length);
}

wiring_t board_start(void)
{
    Serial.begin(115200);
    wiring_t wiring = {TACHOMETER, false, SENSORS};
    return wiring;
}

void board_run(bool has_tach)
{
    tick_us = micros();
    if (has_tach) {
        pinMode(TACH_PIN, INPUT_PULLUP);
        attachInterrupt(digitalPinToInterrupt(TACH_PIN), on_edge, TACH_RISING ? RISING : FALLING);
    }
}

uint16_t board_after_tick_us(void)
{
    uint32_t after_us = (uint32_t)micros() - tick_us;
    return after_us < UINT16_MAX ? after_us : UINT16_MAX;
}

/* This comes with every byte of a line, so that a long line makes no tick late. */
void board_send(void)
{
    catch_up();
    if (!link_room())
        send_some();
}

/* With no motor there is nothing to guard, and with no interrupt in the core nothing to lock. */
void board_wait(void) {}
void board_alive(void) {}
void board_light(bool) {}
void board_unlock(uint8_t) {}

uint8_t board_lock(void)
{
    return 0;
}

bool board_guard_open(void)
{
    return true;
}

bool board_supply_off(void)
{
    return true;
}

void setup()
{
    stand_start();
}

void loop()
{
    catch_up();
    sensor_serve();
    if (Serial.available() > 0)
        link_on_byte(Serial.read());
    send_some();
    catch_up();
    stand_step();
}
