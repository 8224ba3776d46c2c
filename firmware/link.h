/* Lines with checksums, over the UART. */
#ifndef LINK_H
#define LINK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { NO_LINE, SOUND_LINE, BARE_LINE, BAD_LINE } line_t;

void link_start(void);
/* A whole line, if one has come. A bare one has no checksum. `text` lasts until the next call. */
line_t link_receive(const char **text);

/* How many bytes can be put without waiting. */
uint8_t link_room(void);
/* These build one line, and wait when there is no room. */
void link_put(const char *text);
void link_put_number(uint32_t number);
void link_put_sample(uint16_t value);
void link_end(void);

#endif
