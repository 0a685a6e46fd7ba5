#include "lib/base/escape.h"

#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

/* One character, as it may be shown. */
typedef struct {
    char text[8];
    size_t taken; /* bytes of the original */
    bool is_escaped;
} Shown;

static bool disturbs_layout(utf8proc_int32_t code)
{
    bool is_control = code < ' ' || (code >= 0x7f && code < 0xa0);
    bool breaks_or_turns_the_line = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return is_control || breaks_or_turns_the_line;
}

static Shown show(const char *bytes, size_t count)
{
    utf8proc_int32_t code;
    utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)bytes, (utf8proc_ssize_t)count, &code);
    Shown shown = {.taken = size < 0 ? 1 : (size_t)size, .is_escaped = size < 0 || disturbs_layout(code)};
    if (!shown.is_escaped)
        memcpy(shown.text, bytes, shown.taken);
    else if (*bytes == '\n' || *bytes == '\r' || *bytes == '\t')
        snprintf(shown.text, sizeof shown.text, "\\%c", *bytes == '\n' ? 'n' : *bytes == '\r' ? 'r' : 't');
    else if (shown.taken == 1)
        snprintf(shown.text, sizeof shown.text, "\\x%02x", (unsigned char)*bytes);
    else
        snprintf(shown.text, sizeof shown.text, "\\u%04x", (unsigned)code & 0xffff);
    return shown;
}

bool is_printable(const char *string)
{
    for (size_t at = 0, count = strlen(string); at < count;) {
        Shown shown = show(string + at, count - at);
        if (shown.is_escaped)
            return false;
        at += shown.taken;
    }
    return true;
}

void add_printable(Text *text, const char *bytes, size_t count)
{
    for (size_t at = 0; at < count;) {
        Shown shown = show(bytes + at, count - at);
        text_add(text, shown.text);
        at += shown.taken;
    }
}

Excerpt printable_excerpt(const char *bytes, size_t count)
{
    enum { ROOM = 80 };
    Excerpt excerpt = {""};
    char *end = excerpt.text;
    size_t at = 0;
    while (at < count && end < excerpt.text + ROOM) {
        Shown shown = show(bytes + at, count - at);
        end = stpcpy(end, shown.text);
        at += shown.taken;
    }
    stpcpy(end, at < count ? "…" : "");
    return excerpt;
}

Excerpt excerpt_of(const char *string)
{
    return printable_excerpt(string, string ? strlen(string) : 0);
}

static const char HEX_DIGITS[] = "0123456789ABCDEF";

void add_percent_encoded(Text *text, const char *string)
{
    for (; *string; string++) {
        unsigned char byte = (unsigned char)*string, letter = byte | 0x20;
        if ((letter >= 'a' && letter <= 'z') || (byte >= '0' && byte <= '9'))
            text_add_bytes(text, string, 1);
        else
            text_add_bytes(text, (char[]){'%', HEX_DIGITS[byte >> 4], HEX_DIGITS[byte & 15]}, 3);
    }
}

/* Negative for any other character. */
static int hex_value(char digit)
{
    const char *found = digit ? strchr(HEX_DIGITS, digit) : NULL;
    return found ? (int)(found - HEX_DIGITS) : -256;
}

void add_percent_decoded(Text *text, const char *bytes, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        int code =
            bytes[at] == '%' && at + 2 < count ? 16 * hex_value(bytes[at + 1]) + hex_value(bytes[at + 2]) : 0;
        text_add_bytes(text, code > 0 ? &(char){(char)code} : bytes + at, 1);
        at += code > 0 ? 2 : 0;
    }
}
