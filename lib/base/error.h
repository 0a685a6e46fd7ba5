/* Making the errors that the public functions return. The functions that report one return false, so a
 * caller can write `return error_set(…)`, and accept a NULL `error`, for hosts that do not want it. */
#ifndef LIB_BASE_ERROR_H
#define LIB_BASE_ERROR_H

#include "lib/base/source.h"
#include "lib/pmjit.h"

/* Never NULL: if memory runs out, the result is the error that says so. See span_report for the layout. */
pmjit_error *error_new(pmjit_error_kind kind, Span span, const char *format, va_list values)
    PRINTF_LIKE(3, 0);

bool error_set(pmjit_error **error, pmjit_error_kind kind, const char *format, ...) PRINTF_LIKE(3, 4);
bool error_set_at(pmjit_error **error, pmjit_error_kind kind, Span span, const char *format, ...)
    PRINTF_LIKE(4, 5);
bool error_out_of_memory(pmjit_error **error);

/* Adds a line "note: …" to the error that *error already holds. If memory runs out, it stays as it was. */
void error_add_note(pmjit_error **error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Passes `cause` on to the caller, or frees it. */
bool error_forward(pmjit_error **error, pmjit_error *cause);

#endif
