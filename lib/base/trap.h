/* How the compiler fails. Its stages recurse deeply and allocate at every step, so instead of checking each
 * result they raise an error, which unwinds to the nearest trap_run. Nothing leaks, because all their
 * memory belongs to an Arena or a Pool that the caller of trap_run owns. A raise must never cross a frame
 * of LLVM's or of the host's. */
#ifndef LIB_BASE_TRAP_H
#define LIB_BASE_TRAP_H

#include <setjmp.h>

#include "lib/base/error.h"

typedef struct {
    jmp_buf *target;
    pmjit_error *error;
} Trap;

/* Calls body(context). Returns false, with the error, if it raised one. Calls may nest. */
bool trap_run(Trap *trap, void (*body)(void *context), void *context, pmjit_error **error);

/* Takes over `error`. It may be NULL, for a caller that only wants to know that the body gave up. */
_Noreturn void trap_raise(Trap *trap, pmjit_error *error);
_Noreturn void trap_fail(Trap *trap, pmjit_error_kind kind, Span span, const char *format, ...)
    PRINTF_LIKE(4, 5);
_Noreturn void trap_out_of_memory(Trap *trap);

#endif
