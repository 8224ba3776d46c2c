/* What is wired to a board that is used through the Arduino API. */
#ifndef CONFIG_PINS_H
#define CONFIG_PINS_H

/* How many vibration sensors there are. */
#ifndef SENSORS
#define SENSORS 1
#endif

/* 0 if there is no tachometer. */
#ifndef TACHOMETER
#define TACHOMETER 1
#endif

/* The tachometer's pin, as a sketch would name it. It must have an interrupt. */
#ifndef TACH_PIN
#define TACH_PIN 2
#endif

/* The pin of a sensor with an analogue output, as a sketch would name it. */
#ifndef SENSOR_1_PIN
#define SENSOR_1_PIN A0
#endif
/* The same for the second sensor. */
#ifndef SENSOR_2_PIN
#define SENSOR_2_PIN A1
#endif

static_assert(SENSORS >= 1 && SENSORS <= 2, "SENSORS must be 1 or 2");
static_assert(TACHOMETER >= 0 && TACHOMETER <= 1, "TACHOMETER must be 0 or 1");

#endif
