#include "tools/cli/output/messages.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/colour.h"
#include "tools/cli/output/wrap.h"

/* Results are flushed first, so that the two streams stay in order where they share a file. */
static void print_coloured(const char *message)
{
    fflush(stdout);
    const char *error = strstr(message, "error: "), *warning = strstr(message, "warning: ");
    const char *severity = warning && (!error || warning < error) ? warning : error;
    int length = severity ? (int)strcspn(severity, " ") : 0;
    if (severity)
        fprintf(stderr, "%.*s%s%.*s%s%s\n", (int)(severity - message), message,
                colour_code(stderr, severity == error ? COLOUR_RED : COLOUR_YELLOW), length, severity,
                colour_code(stderr, COLOUR_PLAIN), severity + length);
    else
        fprintf(stderr, "%s\n", message);
}

/* A warning with no place has no line of source, so it is all running text. */
void report_message(const char *message)
{
    int columns = strncmp(message, "warning: ", strlen("warning: ")) == 0 ? terminal_columns(stderr) : 0;
    char *fitted = columns ? wrapped(message, columns, 2) : NULL;
    print_coloured(fitted ? fitted : message);
    free(fitted);
}

PRINTF_LIKE(2, 0) static void print_message(const char *severity, const char *format, va_list values)
{
    char *cause = vformat_text(format, values), *message = format_text("%s: %s", severity, cause);
    report_message(message);
    free(message);
    free(cause);
}

Status report_fault(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_message("error", format, values);
    va_end(values);
    return STATUS_FAULT;
}

void report_warning(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_message("warning", format, values);
    va_end(values);
}

Status report_error(pmjit_error *error)
{
    report_message(pmjit_error_message(error));
    pmjit_error_free(error);
    return STATUS_FAULT;
}

Status report_setting_error(pmjit_error *error)
{
    bool misused = pmjit_error_kind_of(error) == PMJIT_ERROR_ARGUMENT;
    report_error(error);
    return misused ? STATUS_USAGE : STATUS_FAULT;
}

void report_error_as_warning(pmjit_error *error)
{
    static const char severity[] = "error: ";
    const char *message = pmjit_error_message(error);
    const char *found = strstr(message, severity);
    if (found) {
        char *warning =
            format_text("%.*swarning: %s", (int)(found - message), message, found + strlen(severity));
        report_message(warning);
        free(warning);
    } else {
        report_warning("%s", message);
    }
    pmjit_error_free(error);
}

static void *require_memory(void *block)
{
    if (block)
        return block;
    fputs("error: out of memory\n", stderr);
    exit(STATUS_FAULT);
}

void *allocate(size_t count, size_t size)
{
    return require_memory(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size)
{
    return require_memory(reallocarray(block, count ? count : 1, size));
}

char *vformat_text(const char *format, va_list values)
{
    char *text;
    return require_memory(vasprintf(&text, format, values) < 0 ? NULL : text);
}

char *format_text(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *text = vformat_text(format, values);
    va_end(values);
    return text;
}
