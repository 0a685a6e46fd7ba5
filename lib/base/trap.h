/* How the compiler fails. Its stages recurse deeply and allocate at every step, so instead of checking each
 * result they raise an error, which unwinds to the nearest trap_run. Nothing leaks, because all their
 * memory belongs to an Arena or a Pool that the caller of trap_run owns. A raise must never cross a frame
 * of LLVM's or of the host's. */
#ifndef LIB_BASE_TRAP_H
#define LIB_BASE_TRAP_H

#include <setjmp.h>

#include "lib/base/budget.h"

typedef struct {
    jmp_buf *target;
    pmjit_error *error;
    Budget *budget; /* NULL for no limits */
} Trap;

/* Calls body(context). Returns false, with the error, if it raised one. Calls may nest. */
bool trap_run(Trap *trap, void (*body)(void *context), void *context, pmjit_error **error);

/* Takes over `error`. It may be NULL, for a caller that only wants to know that the body gave up. */
_Noreturn void trap_raise(Trap *trap, pmjit_error *error);
_Noreturn void trap_fail(Trap *trap, pmjit_error_kind kind, Span span, const char *format, ...)
    PRINTF_LIKE(4, 5);
_Noreturn void trap_out_of_memory(Trap *trap);

/* Raises "`subject` more than the limit of …". The rest do nothing on a trap with no budget. */
_Noreturn void trap_exceed(Trap *trap, LimitKind kind, const char *subject);

static inline void trap_check(Trap *trap, LimitKind kind, int64_t amount, const char *subject)
{
    if (trap->budget && amount > trap->budget->limits.given[kind])
        trap_exceed(trap, kind, subject);
}

/* Call the first before allocating. It raises if `bytes` more would be too many. */
void trap_check_memory(Trap *trap, size_t bytes);
void trap_count_memory(Trap *trap, int64_t change);

/* Charges for work that is about to be done, and sees that the stack has room. A step is about a nanosecond.
 * Every loop or recursion that a short text can make long must pass through one of these. */
void trap_spend(Trap *trap, int64_t steps);
void trap_spend_each(Trap *trap, int64_t count, double steps); /* safe from overflow */

#endif
