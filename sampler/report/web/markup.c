#include "sampler/report/web/markup.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "lib/base/escape.h"

enum { LONGEST_NAME = 200 };

void html_add_bytes(Text *html, const char *bytes, size_t count)
{
    static const char special[] = "&<>\"'\n\t";
    static const char *const spellings[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;", "\n", "\t"};
    size_t start = 0;
    for (size_t at = 0; at < count; at++) {
        const char *found = memchr(special, bytes[at], sizeof special - 1);
        if (!found)
            continue;
        add_printable(html, bytes + start, at - start);
        text_add(html, spellings[found - special]);
        start = at + 1;
    }
    add_printable(html, bytes + start, count - start);
}

void json_open(Text *json, const char *key, const char *bracket)
{
    if (json->length > 0 && !strchr("[{", json->bytes[json->length - 1]))
        text_add(json, ",");
    if (key)
        text_format(json, "\"%s\":", key);
    text_add(json, bracket);
}

void json_name(Text *json, const char *key, const char *name)
{
    size_t length = strnlen(name, LONGEST_NAME);
    while (length > 0 && (name[length] & 0xc0) == 0x80)
        length--;
    Text shown = {0};
    add_printable(&shown, name, length);
    json_open(json, key, "\"");
    for (size_t i = 0; i < shown.length; i++) {
        if (strchr("\"\\<>&", shown.bytes[i]))
            text_format(json, "\\u%04x", (unsigned)shown.bytes[i]);
        else
            text_add_bytes(json, &shown.bytes[i], 1);
    }
    text_add(json, name[length] ? "…\"" : "\"");
    json->failed |= shown.failed;
    text_discard(&shown);
}

void json_number(Text *json, const char *key, double value, int digits)
{
    json_open(json, key, "");
    if (isfinite(value))
        text_format(json, "%.*g", fabs(value) > 1e308 ? 17 : digits,
                    value); /* lest it round up to infinity */
    else
        text_add(json, isnan(value) ? "\"NaN\"" : value > 0 ? "\"Infinity\"" : "\"-Infinity\"");
}

void json_count(Text *json, const char *key, size_t count)
{
    json_open(json, key, "");
    text_format(json, "%zu", count);
}

int digits_to_resolve(double value, double spread)
{
    double excess = spread > 0 ? ceil(log10(fabs(value) / spread)) : 6;
    return (int)fmin(4 + fmax(excess, 0), 17);
}

void json_packed(Text *json, const char *key, const double *values, size_t count, int width)
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    double least = count ? values[0] : 0, most = least;
    for (size_t i = 0; i < count; i++) {
        least = values[i] < least ? values[i] : least;
        most = values[i] > most ? values[i] : most;
    }
    double half_span = most / 2 - least / 2, top = (1 << 8 * width) - 1; /* the whole span may overflow */
    int digits = digits_to_resolve(fmax(fabs(least), fabs(most)), half_span) + 2 * (width - 1);
    json_open(json, key, "[");
    json_number(json, NULL, least, digits);
    json_number(json, NULL, most, digits);
    text_format(json, ",%d,\"", width);

    uint32_t bits = 0;
    int bit_count = 0;
    for (size_t i = 0; i < count; i++) {
        double share = half_span > 0 ? (values[i] / 2 - least / 2) / half_span : 0;
        bits = bits << 8 * width | (uint32_t)(share * top + 0.5);
        for (bit_count += 8 * width; bit_count >= 6; bit_count -= 6)
            text_add_bytes(json, &alphabet[bits >> (bit_count - 6) & 63], 1);
    }
    if (bit_count > 0)
        text_add_bytes(json, &alphabet[bits << (6 - bit_count) & 63], 1);
    text_add(json, "\"]");
}
