/* The speed loop, and whether the rotor obeys it. No registers: rig/simulator/governor.py is its twin. */
#ifndef SPEED_H
#define SPEED_H

#include <stdbool.h>
#include <stdint.h>

void speed_begin(uint16_t demand_rpm);
/* The duty, as the speed that a linear motor would make of it. `rpm` is 0 while it is unknown. */
float speed_regulate(uint16_t demand_rpm, float rpm, uint16_t elapsed_ms);
/* Whether the rotor has kept losing speed although its duty did not fall. `waited_ms` is the time
 * for which no pulse has come. */
bool speed_is_lost(uint16_t waited_ms);

#endif
