/* No motor at all. The board tells the core that it has no drive, so no duty ever comes here. */

#include "motor.h"

const bool MOTOR_IS_ESC = false;

void motor_start(void) {}
void motor_on_millisecond(void) {}
void motor_engage(void) {}
void motor_off(void) {}

void motor_set(uint16_t duty)
{
    (void)duty;
}
