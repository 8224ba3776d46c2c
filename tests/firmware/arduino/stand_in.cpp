/* Runs the sketch for any board on this computer. Time passes only inside the API's calls, each of
 * which takes about as long as on an ESP32. micros() wraps at 32 bits, a second after the start. */

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

#include "Wire.h"

extern "C" {
#include "../accelerometer.h"
}

#define CALL_US 2
#define CONVERSION_US 60
#define BYTE_US (1e7 / 115200)
#define WIRE_CALL_US 40
#define WIRE_TIMEOUT_US 5000
/* The sketch stays this far behind the machine, so that no call outlasts what is known of it. */
#define BEHIND_US 8000
#define WIRE_BUFFER 32
#define TACH_PIN 2
#define FIRST_MICROS (4294967296.0 - 1e6)

/* Set by the test, which portable.py explains. */
static struct {
    double serial_buffer, pause_us, pause_every_us, driven_pins;
} habits;

static double now_us, start_us, next_pause_us, sent_until_us, clock_hz;
static std::vector<double> millivolts;
static int bits = 10, modes[64], levels[64];
static std::deque<double> edges_us;
static std::deque<uint8_t> received, fetched;
static std::vector<uint8_t> output, unsent;
static void (*on_edge)();
static bool in_interrupt, serial_begun;
static uint8_t chosen;

static double millivolts_at(void *, int channel, double time_s)
{
    int row = 1000 * time_s;
    const double *level = &millivolts.at(2 * row + 2 + channel) - 2;
    return level[0] + (1000 * time_s - row) * (level[2] - level[0]);
}

static bus_t bus;

static void pass(double us)
{
    if (in_interrupt)
        return;
    double end_us = now_us + us;
    if (habits.pause_us && end_us > next_pause_us + habits.pause_every_us) {
        next_pause_us = end_us += habits.pause_us;
    }
    for (; !edges_us.empty() && edges_us.front() <= end_us; edges_us.pop_front()) {
        now_us = std::max(now_us, edges_us.front());
        in_interrupt = true;
        if (on_edge)
            on_edge();
        in_interrupt = false;
    }
    now_us = end_us;
}

unsigned long micros()
{
    /* An interrupt may come after the counter has been read. */
    uint32_t count = (uint64_t)(FIRST_MICROS + now_us);
    pass(CALL_US);
    return count;
}

void delayMicroseconds(unsigned us)
{
    pass(us);
}

void pinMode(int pin, int mode)
{
    if (pin == SCL && modes[pin] == OUTPUT && mode != OUTPUT)
        bus_clock(&bus);
    modes[pin] = mode;
    habits.driven_pins += mode == OUTPUT && (pin != SCL || levels[pin]);
}

void digitalWrite(int pin, int level)
{
    levels[pin] = level;
    habits.driven_pins += level;
}

int digitalRead(int pin)
{
    return pin == SCL ? !bus.hung : !bus.owed_clocks;
}

int analogRead(int pin)
{
    double share = millivolts_at(NULL, pin - A0, now_us * 1e-6) / 5000;
    pass(CONVERSION_US);
    return std::min<int>(share * (1 << bits), (1 << bits) - 1);
}

void analogReadResolution(int wanted)
{
    bits = wanted;
}

int digitalPinToInterrupt(int pin)
{
    return 100 + pin;
}

void attachInterrupt(int interrupt, void (*handler)(), int edge)
{
    if (interrupt == digitalPinToInterrupt(TACH_PIN) && edge == RISING)
        on_edge = handler;
}

SerialPort Serial;

void SerialPort::begin(unsigned long baud)
{
    serial_begun = baud == 115200;
}

int SerialPort::available()
{
    pass(CALL_US);
    return received.size();
}

int SerialPort::read()
{
    int byte = received.front();
    received.pop_front();
    return byte;
}

int SerialPort::availableForWrite()
{
    pass(CALL_US);
    return std::max(0.0, habits.serial_buffer - std::ceil(std::max(0.0, sent_until_us - now_us) / BYTE_US));
}

size_t SerialPort::write(const uint8_t *bytes, size_t length)
{
    sent_until_us = std::max(sent_until_us, now_us) + length * BYTE_US;
    pass(std::max<double>(CALL_US, sent_until_us - now_us - habits.serial_buffer * BYTE_US));
    if (serial_begun)
        output.insert(output.end(), bytes, bytes + length);
    return length;
}

TwoWire Wire;

void TwoWire::begin()
{
    clock_hz = 100000;
}

void TwoWire::end()
{
    clock_hz = 0;
}

void TwoWire::setClock(uint32_t hz)
{
    clock_hz = clock_hz ? hz : 0;
}

static void clock_a_byte()
{
    pass(9e6 / clock_hz);
    bus_pass(&bus, now_us * 1e-6);
}

static bool address(uint8_t byte)
{
    bool stuck = !clock_hz || bus.hung || bus.owed_clocks;
    pass(stuck ? WIRE_TIMEOUT_US : WIRE_CALL_US);
    if (stuck)
        return false;
    clock_a_byte();
    return bus_address(&bus, byte);
}

void TwoWire::beginTransmission(uint8_t to)
{
    chosen = to;
    unsent.clear();
}

size_t TwoWire::write(uint8_t byte)
{
    unsent.push_back(byte);
    return 1;
}

uint8_t TwoWire::endTransmission(bool stop)
{
    bool answered = address(chosen << 1);
    for (size_t index = 0; answered && index < unsent.size(); index++) {
        clock_a_byte();
        answered = bus_put(&bus, unsent[index]);
    }
    if (stop || !answered)
        bus_stop(&bus);
    return answered ? 0 : 2;
}

size_t TwoWire::requestFrom(uint8_t from, size_t length)
{
    fetched.clear();
    if (address(from << 1 | 1))
        while (fetched.size() < std::min<size_t>(length, WIRE_BUFFER)) {
            fetched.push_back(bus_get(&bus));
            clock_a_byte();
        }
    bus_stop(&bus);
    return fetched.size();
}

int TwoWire::read()
{
    int byte = fetched.front();
    fetched.pop_front();
    return byte;
}

extern "C" {

void *stand_in_habits()
{
    return &habits;
}

bus_t *stand_in_bus()
{
    bus.millivolts = millivolts_at;
    return &bus;
}

/* As board_run in board.c. Returns how many bytes the sketch has sent to `sent`. */
int stand_in_run(int ms, const double *levels_mv, const double *edges_ms, int edges,
                 const uint8_t *input, int input_length, uint8_t *sent)
{
    millivolts.insert(millivolts.end(), levels_mv + (start_us ? 2 : 0), levels_mv + 2 * ms + 2);
    for (int index = 0; index < edges; index++)
        edges_us.push_back(start_us + 1000 * edges_ms[index]);
    received.insert(received.end(), input, input + input_length);
    if (!start_us)
        setup();
    while (now_us < start_us + 1000 * ms - BEHIND_US)
        loop();
    bus_pass(&bus, 1e-6 * now_us);
    start_us += 1000 * ms;
    int length = output.size();
    std::copy(output.begin(), output.end(), sent);
    output.clear();
    return length;
}
}
