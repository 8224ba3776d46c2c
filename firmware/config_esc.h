/* The settings of a brushless motor's ESC. */
#ifndef CONFIG_ESC_H
#define CONFIG_ESC_H

/* The pulse, in microseconds, that the ESC takes for no throttle: 1060 for SimonK, and 1148 for
   BLHeli_S. Too low a value is safe, but a rotor with a low speed limit may then not start. */
#ifndef ESC_ZERO_US
#define ESC_ZERO_US 1040
#endif

_Static_assert(ESC_ZERO_US >= 1000 && ESC_ZERO_US <= 1200, "ESC_ZERO_US must be from 1000 to 1200");

#endif
