/* A growing string. A failed allocation is remembered, so callers check once, in text_finish.
 * Numbers are always written as in the C locale. Start from `Text text = {0}`. */
#ifndef LIB_BASE_TEXT_H
#define LIB_BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at, values_at) __attribute__((format(printf, format_at, values_at)))

typedef struct {
    char *bytes; /* NULL, or terminated by NUL */
    size_t length, capacity;
    bool failed;
} Text;

void text_add_bytes(Text *text, const char *bytes, size_t count);
void text_add(Text *text, const char *string);
void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vformat(Text *text, const char *format, va_list values) PRINTF_LIKE(2, 0);

/* Hands over the string, for mem_free, and empties `text`. Returns NULL if memory ran out on the way. */
char *text_finish(Text *text);
void text_discard(Text *text);

/* A number for people, as the language spells it: `3`, `0.1`, `-Inf`, `NaN`. It reads back exactly. */
typedef struct {
    char text[32];
} NumberText;
NumberText number_text(double value);

/* strtod in the C locale. */
double number_parse(const char *digits, const char **end);

#endif
