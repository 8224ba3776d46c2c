/* The settings of a digital accelerometer. */
#ifndef CONFIG_I2C_H
#define CONFIG_I2C_H

enum { X, Y, Z };

/* The axis that lies along the swing, as it is printed on the module. */
#ifndef AXIS
#define AXIS X
#endif
#ifndef AXIS_2
#define AXIS_2 AXIS
#endif

/* The sensor measures up to this many g to either side. Gravity takes 1 g of an upright axis. */
#ifndef RANGE_G
#define RANGE_G 4
#endif

_Static_assert(AXIS == X || AXIS == Y || AXIS == Z, "AXIS must be X, Y or Z");
_Static_assert(AXIS_2 == X || AXIS_2 == Y || AXIS_2 == Z, "AXIS_2 must be X, Y or Z");
_Static_assert(RANGE_G == 2 || RANGE_G == 4 || RANGE_G == 8 || RANGE_G == 16, "no such range");

#endif
