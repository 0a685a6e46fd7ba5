/* Writes one JSON value as it goes. Start from `Writer writer = {0}`, for standard output. `key` names the
 * member within an object, and is NULL elsewhere. */
#ifndef TOOLS_CLI_OUTPUT_WRITER_H
#define TOOLS_CLI_OUTPUT_WRITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    FILE *line; /* if set, the value goes here instead, with no line breaks */
    int depth;
    bool has_items; /* in the innermost open object or list */
} Writer;

void writer_open_object(Writer *writer, const char *key);
void writer_close_object(Writer *writer);
void writer_open_list(Writer *writer, const char *key);
void writer_close_list(Writer *writer);

void writer_text(Writer *writer, const char *key, const char *text);
void writer_bool(Writer *writer, const char *key, bool value);
void writer_count(Writer *writer, const char *key, uint64_t value);

/* Numbers read back exactly. Those that are not finite become "Inf", "-Inf" and "NaN". */
void writer_number(Writer *writer, const char *key, double value);
void writer_numbers(Writer *writer, const char *key, const double *values, size_t count);
void writer_counts(Writer *writer, const char *key, const size_t *values, size_t count);

/* A number for people, with at most `digits` significant digits, or as Inf, -Inf or NaN. */
typedef struct {
    char text[32];
} Digits;
Digits number_digits(double value, int digits);

#endif
