/* Lines with checksums, over the board's serial line. */
#ifndef LINK_H
#define LINK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { NO_LINE, SOUND_LINE, BARE_LINE, BAD_LINE } line_t;

/* A whole line, if one has come. A bare one has no checksum. `text` lasts until the next call. */
line_t link_receive(const char **text);

/* How many bytes can be put without waiting. */
uint8_t link_room(void);
/* These build one line, and wait when there is no room. `text` is in flash; see TEXT in board.h. */
void link_put(const char *text);
void link_put_number(uint32_t number);
/* With 3 or 4 digits. */
void link_put_hex(uint16_t value, uint8_t digits);
void link_end(void);

/* From interrupts only. The second returns false when there is nothing to send. */
void link_on_byte(char byte);
bool link_take_byte(char *byte);

#endif
