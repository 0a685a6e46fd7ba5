#include "lib/data/json/escapes.h"

#include <string.h>

static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";

void json_add_string(Text *json, const char *bytes, size_t size, JsonControls controls)
{
    text_add(json, "\"");
    for (const char *at = bytes; at < bytes + size; at++) {
        bool is_control = (unsigned char)*at < ' ';
        bool wants_letter = is_control ? controls == JSON_CONTROLS_AS_LETTERS : *at == '"' || *at == '\\';
        const char *meaning = wants_letter ? memchr(meanings, *at, sizeof meanings - 1) : NULL;
        if (meaning)
            text_format(json, "\\%c", letters[meaning - meanings]);
        else if (is_control)
            text_format(json, "\\u%04x", (unsigned)*at);
        else
            text_add_bytes(json, at, 1);
    }
    text_add(json, "\"");
}

/* The code in `\uXXXX`, or -1. */
static int32_t escaped_unit(const char *at, const char *end)
{
    static const char digits[] = "0123456789abcdef";
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u')
        return -1;
    int32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        const char *digit = at[i] >= '0' ? strchr(digits, at[i] | 0x20) : NULL;
        if (!digit)
            return -1;
        unit = 16 * unit + (int32_t)(digit - digits);
    }
    return unit;
}

/* escape := "\" (["\/bfnrt] | "u" hex{4}) */
int32_t json_read_escape(const char **at, const char *end)
{
    const char *letter = end - *at > 1 ? memchr(letters, (*at)[1], sizeof letters - 1) : NULL;
    if (letter) {
        *at += 2;
        return meanings[letter - letters];
    }
    int32_t code = escaped_unit(*at, end);
    if (code < 0)
        return -1;
    *at += 6;
    int32_t next = escaped_unit(*at, end);
    if ((code & 0xFC00) != 0xD800 || next < 0 || (next & 0xFC00) != 0xDC00)
        return code;
    *at += 6;
    return 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
}
