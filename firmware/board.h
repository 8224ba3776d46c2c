/* What the core needs of a board. One file, board_*.c, gives all of it, and runs stand.h.
 *
 * The board calls these from its interrupts, which never interrupt one another:
 * sense_on_millisecond, sense_on_edge, link_on_byte and link_take_byte. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* An AVR would copy each constant into its small RAM, unless it is told to leave it in flash. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define flash_char(at) ((char)pgm_read_byte(at))
#else
#define IN_FLASH
#define flash_char(at) (*(at))
#endif
/* A constant string, which only flash_char can read. */
#define TEXT(words) (__extension__({ static const char text_[] IN_FLASH = (words); &text_[0]; }))

/* No interrupt runs during the statement that follows. Never leave it by return or break. */
#define UNINTERRUPTED \
    for (uint8_t before_ = board_lock(), once_ = 1; once_; board_unlock(before_), once_ = 0)

typedef struct {
    bool has_tach, has_drive;
    uint8_t channels;
} wiring_t;

/* Starts the watchdog, and returns what the jumpers say is fitted. */
wiring_t board_start(void);
/* Starts the millisecond tick, the tachometer's input, the serial line and the interrupts. */
void board_run(bool has_tach);
/* The time since the latest call of sense_on_millisecond was due. From interrupts only. */
uint16_t board_after_tick_us(void);
/* Returns at the next tick, or at once if there has been one since the last call. */
void board_wait(void);
/* Without this call, the watchdog soon resets the board. */
void board_alive(void);
/* Tells the board that link_take_byte has something to send. */
void board_send(void);

/* For both of these, a broken wire gives the answer that stops the motor. */
bool board_guard_open(void);
bool board_supply_off(void);
void board_light(bool on);

uint8_t board_lock(void);
void board_unlock(uint8_t before);

#endif
