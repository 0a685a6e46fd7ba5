#include "tools/cli/output/writer.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <utf8proc.h>

Digits number_digits(double value, int digits)
{
    Digits number;
    if (isfinite(value))
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    else
        snprintf(number.text, sizeof number.text, "%s", isnan(value) ? "NaN" : value > 0 ? "Inf" : "-Inf");
    return number;
}

static FILE *stream(const Writer *writer)
{
    return writer->line ? writer->line : stdout;
}

static void print_number(const Writer *writer, double value)
{
    if (!isfinite(value)) {
        fprintf(stream(writer), "\"%s\"", number_digits(value, 0).text);
    } else if (value == 0 && signbit(value)) {
        fputs("-0.0", stream(writer)); /* many readers take "-0" for the integer 0 */
    } else {
        Digits number = number_digits(value, 15);
        for (int digits = 16; digits <= 17 && strtod(number.text, NULL) != value; digits++)
            number = number_digits(value, digits);
        fputs(number.text, stream(writer));
    }
}

/* JSON must be UTF-8, which the name of a file need not be. */
static void print_string(const Writer *writer, const char *text)
{
    fputc('"', stream(writer));
    for (utf8proc_ssize_t size; *text; text += size < 0 ? 1 : size) {
        size = utf8proc_iterate((const utf8proc_uint8_t *)text, -1, &(utf8proc_int32_t){0});
        if (size < 0)
            fputs("\\ufffd", stream(writer));
        else if (*text == '"' || *text == '\\')
            fprintf(stream(writer), "\\%c", *text);
        else if (*text == '\n')
            fputs("\\n", stream(writer));
        else if ((unsigned char)*text < ' ')
            fprintf(stream(writer), "\\u%04x", (unsigned)*text);
        else
            fwrite(text, 1, (size_t)size, stream(writer));
    }
    fputc('"', stream(writer));
}

static void break_line(const Writer *writer)
{
    if (!writer->line)
        fprintf(stream(writer), "\n%*s", 2 * writer->depth, "");
}

static void start_item(Writer *writer, const char *key)
{
    if (writer->depth > 0) {
        fputs(writer->has_items ? "," : "", stream(writer));
        break_line(writer);
    }
    writer->has_items = true;
    if (key) {
        print_string(writer, key);
        fputs(": ", stream(writer));
    }
}

static void open_bracket(Writer *writer, const char *key, char bracket)
{
    start_item(writer, key);
    fputc(bracket, stream(writer));
    writer->depth++;
    writer->has_items = false;
}

static void close_bracket(Writer *writer, char bracket)
{
    writer->depth--;
    if (writer->has_items)
        break_line(writer);
    fputc(bracket, stream(writer));
    writer->has_items = true;
    if (writer->depth == 0)
        break_line(writer);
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
    print_string(writer, text);
}

void writer_bool(Writer *writer, const char *key, bool value)
{
    start_item(writer, key);
    fputs(value ? "true" : "false", stream(writer));
}

void writer_count(Writer *writer, const char *key, uint64_t value)
{
    start_item(writer, key);
    fprintf(stream(writer), "%" PRIu64, value);
}

void writer_number(Writer *writer, const char *key, double value)
{
    start_item(writer, key);
    print_number(writer, value);
}

void writer_numbers(Writer *writer, const char *key, const double *values, size_t count)
{
    start_item(writer, key);
    fputc('[', stream(writer));
    for (size_t i = 0; i < count; i++) {
        fputs(i ? ", " : "", stream(writer));
        print_number(writer, values[i]);
    }
    fputc(']', stream(writer));
}

void writer_counts(Writer *writer, const char *key, const size_t *values, size_t count)
{
    start_item(writer, key);
    fputc('[', stream(writer));
    for (size_t i = 0; i < count; i++)
        fprintf(stream(writer), "%s%zu", i ? ", " : "", values[i]);
    fputc(']', stream(writer));
}
