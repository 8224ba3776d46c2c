/* A stand-in for the Arduino API on a 32-bit board. It has only what the language reference lists. */
#ifndef ARDUINO_H
#define ARDUINO_H

#include <stddef.h>
#include <stdint.h>

enum { LOW, HIGH };
enum { INPUT, OUTPUT, INPUT_PULLUP };
enum { FALLING = 2, RISING };
/* An STM32's own headers take these names. */
typedef enum { RESET, SET } FlagStatus;
static const uint8_t A0 = 14, A1 = 15, SDA = 18, SCL = 19;

unsigned long micros();
void delayMicroseconds(unsigned us);
void pinMode(int pin, int mode);
void digitalWrite(int pin, int level);
int digitalRead(int pin);
int analogRead(int pin);
void analogReadResolution(int bits);
int digitalPinToInterrupt(int pin);
void attachInterrupt(int interrupt, void (*handler)(), int edge);

struct SerialPort {
    void begin(unsigned long baud);
    int available();
    int read();
    int availableForWrite();
    size_t write(const uint8_t *bytes, size_t length);
};
extern SerialPort Serial;

void setup();
void loop();

#endif
