#include "lib/base/trap.h"

bool trap_run(Trap *trap, void (*body)(void *context), void *context, pmjit_error **error)
{
    jmp_buf here;
    jmp_buf *outer = trap->target;
    trap->target = &here;
    if (setjmp(here)) {
        trap->target = outer;
        return error_forward(error, trap->error);
    }
    body(context);
    trap->target = outer;
    return true;
}

void trap_raise(Trap *trap, pmjit_error *error)
{
    trap->error = error;
    longjmp(*trap->target, 1);
}

void trap_fail(Trap *trap, pmjit_error_kind kind, Span span, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    pmjit_error *error = error_new(kind, span, format, values);
    va_end(values);
    trap_raise(trap, error);
}

void trap_out_of_memory(Trap *trap)
{
    pmjit_error *error;
    error_out_of_memory(&error);
    trap_raise(trap, error);
}
