/* What differs from stand to stand. Edit it, or: make firmware CONFIG='-DMAX_RPM=3000' */
#ifndef CONFIG_H
#define CONFIG_H

/* No spaces. */
#ifndef STAND_NAME
#define STAND_NAME "reference"
#endif

/* The highest speed that SPIN accepts. The drive is cut at 10% over it. */
#ifndef MAX_RPM
#define MAX_RPM 1500
#endif

/* The duty at which the unloaded motor makes MAX_RPM. The drive never gets more. */
#ifndef DUTY_CAP_PERCENT
#define DUTY_CAP_PERCENT 100
#endif

/* The duty of the short pushes that break a standing rotor away. They do not raise the mean duty,
   and the cap still holds. 0 gives no push. */
#ifndef START_DUTY_PERCENT
#define START_DUTY_PERCENT 45
#endif

/* The drive is cut when the tachometer's first pulse has not come after this long. Raise it for
   a very heavy rotor on a small motor. */
#ifndef START_WAIT_MS
#define START_WAIT_MS 5000
#endif

/* 1 if D9 senses the motor's supply. The drive is then cut as soon as the supply fails. */
#ifndef SUPPLY_SENSE
#define SUPPLY_SENSE 0
#endif

/* The drive is cut when a sensor's count has not changed for this long. 0 never cuts it. */
#ifndef DEAD_SENSOR_MS
#define DEAD_SENSOR_MS 2000
#endif

/* The drive is cut when a sensor lies this many counts, of 1024, from its resting level. */
#ifndef MAX_SWING
#define MAX_SWING 460
#endif

/* KIND,UNIT,SCALE, as in docs/protocol.md. A count is 5 V / 1024. */
#ifndef SENSOR_1
#define SENSOR_1 "unknown,V,0.0048828"
#endif
#ifndef SENSOR_2
#define SENSOR_2 SENSOR_1
#endif

/* 0 takes the falling edge. */
#ifndef TACH_RISING
#define TACH_RISING 1
#endif

_Static_assert(MAX_RPM >= 200 && MAX_RPM <= 20000, "MAX_RPM must be from 200 to 20000");
_Static_assert(DUTY_CAP_PERCENT >= 1 && DUTY_CAP_PERCENT <= 100, "the cap must be from 1 to 100");
_Static_assert(START_DUTY_PERCENT >= 0 && START_DUTY_PERCENT <= 100, "the start must be from 0 to 100");
_Static_assert(START_WAIT_MS >= 3000 && START_WAIT_MS <= 20000, "the wait must be from 3000 to 20000");
_Static_assert(SUPPLY_SENSE >= 0 && SUPPLY_SENSE <= 1, "SUPPLY_SENSE must be 0 or 1");
_Static_assert(DEAD_SENSOR_MS >= 0 && DEAD_SENSOR_MS <= 60000, "DEAD_SENSOR_MS must be from 0 to 60000");
_Static_assert(MAX_SWING >= 1 && MAX_SWING <= 1023, "MAX_SWING must be from 1 to 1023");
_Static_assert(sizeof STAND_NAME + sizeof SENSOR_1 + sizeof SENSOR_2 < 100, "the names are too long");

#endif
