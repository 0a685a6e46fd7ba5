/* Text and numbers for a page. Users' text goes in only through these, so it can never become markup. */
#ifndef SAMPLER_REPORT_WEB_MARKUP_H
#define SAMPLER_REPORT_WEB_MARKUP_H

#include "lib/base/text.h"

/* Lines and tabs are kept. Other control characters, and bytes that are not UTF-8, are spelled as `\x1b`. */
void html_add_bytes(Text *html, const char *bytes, size_t count);

/* Each of these adds a comma if one is due, then `key` unless it is NULL, then a value. */

/* `bracket` is "{" or "[". The caller adds its partner. */
void json_open(Text *json, const char *key, const char *bracket);

/* A name, spelled as html_add_bytes would, on one line and cut short if it is very long. */
void json_name(Text *json, const char *key, const char *name);

/* A number that is not finite becomes a string that JavaScript's Number reads. */
void json_number(Text *json, const char *key, double value, int digits);
void json_count(Text *json, const char *key, size_t count);

/* Finite numbers as [least, most, width, "base 64"], each in `width` bytes (1 or 2) across that range. */
void json_packed(Text *json, const char *key, const double *values, size_t count, int width);

/* The significant digits with which numbers near `value` show differences of a thousandth of `spread`. */
int digits_to_resolve(double value, double spread);

#endif
