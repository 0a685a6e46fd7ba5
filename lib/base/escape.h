/* Users' text, made safe for a terminal or for the comments of a file of draws. */
#ifndef LIB_BASE_ESCAPE_H
#define LIB_BASE_ESCAPE_H

#include "lib/base/text.h"

/* Whether it is UTF-8 with nothing that would move a terminal's cursor or turn its line around. */
bool is_printable(const char *string);

/* Spells all else as `\n`, `\x1b` or `\u202e`. */
void add_printable(Text *text, const char *bytes, size_t count);

/* The same, cut short to fit in a message. */
typedef struct {
    char text[128];
} Excerpt;
Excerpt printable_excerpt(const char *bytes, size_t count);
Excerpt excerpt_of(const char *string); /* which may be NULL */

/* Writes every byte but ASCII letters and digits as %XX. Other programs search comments for `=`, `,`, `#`
 * and phrases of their own, and can then find none of those. */
void add_percent_encoded(Text *text, const char *string);
void add_percent_decoded(Text *text, const char *bytes, size_t count);

#endif
