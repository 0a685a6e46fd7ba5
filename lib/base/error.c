#include "lib/base/error.h"

#include "lib/base/memory.h"

struct pmjit_error {
    pmjit_error_kind kind;
    char *message;
};

/* Shared and never written, since there may be no memory left to make another. */
static pmjit_error out_of_memory = {PMJIT_ERROR_MEMORY, (char[]){"error: out of memory"}};

pmjit_error *error_new(pmjit_error_kind kind, Span span, const char *format, va_list values)
{
    Text text = {0};
    text_vformat(&text, format, values);
    char *cause = text_finish(&text);
    if (!cause)
        return &out_of_memory;
    span_report(&text, span, "error", cause);
    mem_free(cause);

    char *message = text_finish(&text);
    pmjit_error *error = message ? mem_alloc(1, sizeof *error) : NULL;
    if (!error) {
        mem_free(message);
        return &out_of_memory;
    }
    *error = (pmjit_error){kind, message};
    return error;
}

bool error_forward(pmjit_error **error, pmjit_error *cause)
{
    if (error)
        *error = cause;
    else
        pmjit_error_free(cause);
    return false;
}

bool error_set(pmjit_error **error, pmjit_error_kind kind, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    pmjit_error *cause = error_new(kind, (Span){0}, format, values);
    va_end(values);
    return error_forward(error, cause);
}

bool error_set_at(pmjit_error **error, pmjit_error_kind kind, Span span, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    pmjit_error *cause = error_new(kind, span, format, values);
    va_end(values);
    return error_forward(error, cause);
}

bool error_out_of_memory(pmjit_error **error)
{
    return error_forward(error, &out_of_memory);
}

void error_add_note(pmjit_error **error, const char *format, ...)
{
    if (!error || !*error || *error == &out_of_memory)
        return;
    Text text = {0};
    text_format(&text, "%s\nnote: ", (*error)->message);
    va_list values;
    va_start(values, format);
    text_vformat(&text, format, values);
    va_end(values);
    char *message = text_finish(&text);
    if (message) {
        mem_free((*error)->message);
        (*error)->message = message;
    }
}

bool pmjit_fail(pmjit_error **error, pmjit_error_kind kind, const char *message)
{
    return error_set(error, kind, "%s", message);
}

const char *pmjit_error_message(const pmjit_error *error)
{
    return error->message;
}

pmjit_error_kind pmjit_error_kind_of(const pmjit_error *error)
{
    return error->kind;
}

void pmjit_error_free(pmjit_error *error)
{
    if (!error || error == &out_of_memory)
        return;
    mem_free(error->message);
    mem_free(error);
}
