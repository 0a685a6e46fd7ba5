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

static Span place_of(const Budget *budget)
{
    return budget->place ? *budget->place : (Span){0};
}

void trap_exceed(Trap *trap, LimitKind kind, const char *subject)
{
    Text message = {0};
    pmjit_error *error = NULL;
    limits_describe_excess(&message, &trap->budget->limits, kind, subject);
    if (message.failed)
        error_out_of_memory(&error);
    else
        error_set_at(&error, PMJIT_ERROR_MODEL, place_of(trap->budget), "%s", message.bytes);
    text_discard(&message);
    trap_raise(trap, error);
}

void trap_check_memory(Trap *trap, size_t bytes)
{
    const Budget *budget = trap->budget;
    if (budget && (double)bytes > (double)(budget->limits.given[MAX_MEMORY] - budget->memory))
        trap_exceed(trap, MAX_MEMORY, "compiling the model needs");
}

void trap_count_memory(Trap *trap, int64_t change)
{
    if (trap->budget)
        trap->budget->memory += change;
}

void trap_spend(Trap *trap, int64_t steps)
{
    Budget *budget = trap->budget;
    if (!budget)
        return;
    budget->work += steps;
    trap_check(trap, MAX_WORK, budget->work, "compiling the model takes");
    uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
    if (frame < budget->stack_floor && !budget_has_stack(budget, frame))
        trap_fail(trap, PMJIT_ERROR_MODEL, place_of(budget),
                  "this is nested more deeply than the limit that the thread's stack sets\n"
                  "help: give names to the inner parts, or compile on a thread with a larger stack");
}

void trap_spend_each(Trap *trap, int64_t count, double steps)
{
    double total = (double)count * steps;
    trap_spend(trap, total < 0x1p60 ? (int64_t)total : INT64_C(1) << 60);
}
