#include "tools/cli/writer.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

Digits number_digits(double value, int digits)
{
    Digits number;
    if (isfinite(value))
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    else
        snprintf(number.text, sizeof number.text, "%s", isnan(value) ? "NaN" : value > 0 ? "Inf" : "-Inf");
    return number;
}

static void print_number(double value)
{
    if (!isfinite(value)) {
        printf("\"%s\"", number_digits(value, 0).text);
    } else if (value == 0 && signbit(value)) {
        fputs("-0.0", stdout); /* many readers take "-0" for the integer 0 */
    } else {
        Digits number = number_digits(value, 15);
        for (int digits = 16; digits <= 17 && strtod(number.text, NULL) != value; digits++)
            number = number_digits(value, digits);
        fputs(number.text, stdout);
    }
}

static void print_string(const char *text)
{
    putchar('"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            printf("\\%c", *text);
        else if (*text == '\n')
            fputs("\\n", stdout);
        else if ((unsigned char)*text < ' ')
            printf("\\u%04x", (unsigned)*text);
        else
            putchar(*text);
    }
    putchar('"');
}

static void start_item(Writer *writer, const char *key)
{
    if (writer->depth > 0)
        printf("%s\n%*s", writer->has_items ? "," : "", 2 * writer->depth, "");
    writer->has_items = true;
    if (key) {
        print_string(key);
        fputs(": ", stdout);
    }
}

static void open_bracket(Writer *writer, const char *key, char bracket)
{
    start_item(writer, key);
    putchar(bracket);
    writer->depth++;
    writer->has_items = false;
}

static void close_bracket(Writer *writer, char bracket)
{
    writer->depth--;
    if (writer->has_items)
        printf("\n%*s", 2 * writer->depth, "");
    putchar(bracket);
    writer->has_items = true;
    if (writer->depth == 0)
        putchar('\n');
}

void writer_open_object(Writer *writer, const char *key)
{
    open_bracket(writer, key, '{');
}

void writer_close_object(Writer *writer)
{
    close_bracket(writer, '}');
}

void writer_open_list(Writer *writer, const char *key)
{
    open_bracket(writer, key, '[');
}

void writer_close_list(Writer *writer)
{
    close_bracket(writer, ']');
}

void writer_text(Writer *writer, const char *key, const char *text)
{
    start_item(writer, key);
    print_string(text);
}

void writer_bool(Writer *writer, const char *key, bool value)
{
    start_item(writer, key);
    fputs(value ? "true" : "false", stdout);
}

void writer_count(Writer *writer, const char *key, uint64_t value)
{
    start_item(writer, key);
    printf("%" PRIu64, value);
}

void writer_number(Writer *writer, const char *key, double value)
{
    start_item(writer, key);
    print_number(value);
}

void writer_numbers(Writer *writer, const char *key, const double *values, size_t count)
{
    start_item(writer, key);
    putchar('[');
    for (size_t i = 0; i < count; i++) {
        fputs(i ? ", " : "", stdout);
        print_number(values[i]);
    }
    putchar(']');
}

void writer_counts(Writer *writer, const char *key, const size_t *values, size_t count)
{
    start_item(writer, key);
    putchar('[');
    for (size_t i = 0; i < count; i++)
        printf("%s%zu", i ? ", " : "", values[i]);
    putchar(']');
}
