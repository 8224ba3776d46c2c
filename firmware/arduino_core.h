/* The core, as the files in C++ see it. They never include drive.h, whose short names such as RESET
 * are taken on some boards. */
#ifndef ARDUINO_CORE_H
#define ARDUINO_CORE_H

#include <Arduino.h>

#ifndef _Static_assert
#define _Static_assert static_assert
#endif

extern "C" {
#include "board.h"
#include "config.h"
#include "link.h"
#include "sense.h"
#include "sensor.h"
#include "stand.h"
}

#include "config_pins.h"

/* The sensor's own work between two ticks. It may wait for a millisecond or two. */
void sensor_serve();

#endif
