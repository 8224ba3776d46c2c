#include "link.h"

#include <avr/interrupt.h>
#include <stdlib.h>
#include <string.h>
#include <util/atomic.h>
#include <util/crc16.h>

#define LONGEST_LINE 32
#define RECEIVED_BYTES 128

static const char HEX[] = "0123456789ABCDEF";

static volatile char received[RECEIVED_BYTES], unsent[256];
static volatile uint8_t received_in, received_out, unsent_in, unsent_out;
static uint16_t crc = 0xFFFF;

void link_start(void)
{
    /* 117,647 baud, the nearest to 115,200 and what an Uno's own USB chip runs at. */
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = (F_CPU / 8 + 115200 / 2) / 115200 - 1;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

ISR(USART_RX_vect)
{
    char byte = UDR0;
    /* A lost byte fails its line's checksum. */
    if ((uint8_t)(received_in - received_out) < RECEIVED_BYTES)
        received[received_in++ % RECEIVED_BYTES] = byte;
}

ISR(USART_UDRE_vect)
{
    if (unsent_in != unsent_out)
        UDR0 = unsent[unsent_out++];
    if (unsent_in == unsent_out)
        UCSR0B &= ~_BV(UDRIE0);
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
        sum = _crc_xmodem_update(sum, *at);
    for (uint8_t digit = 4; digit; digit--, sum >>= 4)
        if (star[digit] != HEX[sum & 15])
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
    crc = _crc_xmodem_update(crc, byte);
    while (!link_room())
        continue;
    unsent[unsent_in] = byte;
    unsent_in++;
    if (!(UCSR0B & _BV(UDRIE0)))
        ATOMIC_BLOCK(ATOMIC_RESTORESTATE) UCSR0B |= _BV(UDRIE0);
}

void link_put(const char *text)
{
    while (*text)
        put(*text++);
}

void link_put_number(uint32_t number)
{
    char digits[11];
    link_put(ultoa(number, digits, 10));
}

void link_put_sample(uint16_t value)
{
    put(HEX[(value >> 8) & 15]);
    put(HEX[(value >> 4) & 15]);
    put(HEX[value & 15]);
}

void link_end(void)
{
    uint16_t sum = crc;
    put('*');
    put(HEX[sum >> 12]);
    link_put_sample(sum);
    put('\n');
    crc = 0xFFFF;
}
