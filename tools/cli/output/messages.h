/* Messages on standard error, and the memory of the command line's own small needs. */
#ifndef TOOLS_CLI_OUTPUT_MESSAGES_H
#define TOOLS_CLI_OUTPUT_MESSAGES_H

#include <stdarg.h>

#include "lib/pmjit.h"
#include "tools/cli/command.h"

#define PRINTF_LIKE(format_at, values_at) __attribute__((format(printf, format_at, values_at)))

/* Prints a message that is ready to show, such as a warning from the library. */
void report_message(const char *message);

/* Prints "error: …" and returns STATUS_FAULT. */
Status report_fault(const char *format, ...) PRINTF_LIKE(1, 2);

/* Prints and frees the error, and returns STATUS_FAULT. */
Status report_error(pmjit_error *error);

/* The same, for a call whose arguments came from the command line: a bad one gives STATUS_USAGE. */
Status report_setting_error(pmjit_error *error);

/* Prints "warning: …". */
void report_warning(const char *format, ...) PRINTF_LIKE(1, 2);

/* Prints the error as a warning, and frees it. */
void report_error_as_warning(pmjit_error *error);

/* These end the program when memory runs out. Release their results with free. */
void *allocate(size_t count, size_t size); /* zeroed */
void *reallocate(void *block, size_t count, size_t size);
char *format_text(const char *format, ...) PRINTF_LIKE(1, 2);
char *vformat_text(const char *format, va_list values) PRINTF_LIKE(1, 0);

#endif
