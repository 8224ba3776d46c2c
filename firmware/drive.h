/* Whether the motor may run, and the one way by which a duty reaches it.
 * Only the cuts for PULSES and SUPPLY wait for the main loop. The rest happen in an interrupt. */
#ifndef DRIVE_H
#define DRIVE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    IDLE,
    DRIVING,
    COASTING,
    /* The faults. Only STOP leads out of them. */
    RESET,
    KEEPALIVE,
    OVERSPEED,
    SWING,
    TACH,
    GUARD,
    SUPPLY,
    CLIPPED,
    SENSOR,
    PULSES,
    POWER,
    /* A start is only refused for this one. */
    NO_TACH,
    /* The sensor gives no samples, for the reasons in sense.h. */
    BUS,
    NO_SENSOR,
    NO_SECOND_SENSOR,
    OTHER_CHIP,
    BUSY,
} state_t;

#define IS_FAULT(state) ((state) >= RESET)
#define FAULT_OF_GAP(why) ((state_t)(BUS - GAP_BUS + (why)))

void drive_start(bool has_tach);
state_t drive_state(void);
/* In thousandths of the full duty, whatever the cap. */
uint16_t drive_duty(void);

/* The rotor's own limit. It holds until the next drive_stop, and is MAX_RPM otherwise. */
void drive_set_limit(uint16_t rpm);
uint16_t drive_limit_rpm(void);
/* Returns DRIVING, or the fault that forbids it. */
state_t drive_spin(uint16_t rpm);
void drive_permit(void);
void drive_release(void);
void drive_stop(void);
/* The fault that has cut the drive since the last call, or IDLE. */
state_t drive_news(void);
/* The speed loop. Call it every millisecond. */
void drive_regulate(void);

/* From interrupts only. */
void drive_on_millisecond(void);
void drive_on_turn(uint32_t period_us);
void drive_on_fault(state_t fault);
/* Whether the rotor is under power and, as far as can be told, turns. */
bool drive_is_turning(void);

#endif
