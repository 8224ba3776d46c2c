#include "link.h"

#include <string.h>

#include "board.h"

#define LONGEST_LINE 32
#define RECEIVED_BYTES 128

static volatile char received[RECEIVED_BYTES], unsent[256];
static volatile uint8_t received_in, received_out, unsent_in, unsent_out;
static uint16_t crc = 0xFFFF;

void link_on_byte(char byte)
{
    /* A lost byte fails its line's checksum. */
    if ((uint8_t)(received_in - received_out) < RECEIVED_BYTES)
        received[received_in++ % RECEIVED_BYTES] = byte;
}

bool link_take_byte(char *byte)
{
    if (unsent_in == unsent_out)
        return false;
    *byte = unsent[unsent_out++];
    return true;
}

/* One byte of the CRC with the polynomial x^16 + x^12 + x^5 + 1. */
static uint16_t with_byte(uint16_t sum, char byte)
{
    uint8_t top = (sum >> 8) ^ byte;
    top ^= top >> 4;
    return (sum << 8) ^ ((uint16_t)top << 12) ^ ((uint16_t)top << 5) ^ top;
}

static char hex_digit(uint8_t value)
{
    value &= 15;
    return value < 10 ? '0' + value : 'A' - 10 + value;
}

static line_t check(char *line)
{
    char *star = strchr(line, '*');
    if (!star)
        return BARE_LINE;
    if (strlen(star) != 5)
        return BAD_LINE;
    uint16_t sum = 0xFFFF;
    for (char *at = line; at < star; at++)
        sum = with_byte(sum, *at);
    for (uint8_t digit = 4; digit; digit--, sum >>= 4)
        if (star[digit] != hex_digit(sum))
            return BAD_LINE;
    *star = '\0';
    return SOUND_LINE;
}

line_t link_receive(const char **text)
{
    static char line[LONGEST_LINE + 1];
    static uint8_t length;
    static bool spoilt;
    while (received_in != received_out) {
        char byte = received[received_out % RECEIVED_BYTES];
        received_out++;
        if (byte != '\n' && byte != '\r') {
            if (length < LONGEST_LINE && byte >= ' ' && byte <= '~')
                line[length++] = byte;
            else
                spoilt = true;
        } else if (length || spoilt) {
            line[length] = '\0';
            line_t kind = spoilt ? BAD_LINE : check(line);
            length = spoilt = 0;
            *text = line;
            return kind;
        }
    }
    return NO_LINE;
}

uint8_t link_room(void)
{
    return unsent_out - unsent_in - 1;
}

static void put(char byte)
{
    crc = with_byte(crc, byte);
    while (!link_room())
        board_send();
    unsent[unsent_in] = byte;
    unsent_in++;
    board_send();
}

void link_put(const char *text)
{
    for (char byte; (byte = flash_char(text)); text++)
        put(byte);
}

void link_put_number(uint32_t number)
{
    char digits[10];
    uint8_t count = 0;
    do
        digits[count++] = '0' + number % 10;
    while (number /= 10);
    while (count)
        put(digits[--count]);
}

void link_put_hex(uint16_t value, uint8_t digits)
{
    if (digits > 3)
        put(hex_digit(value >> 12));
    put(hex_digit(value >> 8));
    put(hex_digit(value >> 4));
    put(hex_digit(value));
}

void link_end(void)
{
    uint16_t sum = crc;
    put('*');
    link_put_hex(sum, 4);
    put('\n');
    crc = 0xFFFF;
}
