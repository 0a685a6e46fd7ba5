/* The functions that generated code may call. Beside these it can reach only what its host registered. */
#ifndef JIT_EXTERNALS_H
#define JIT_EXTERNALS_H

#include <stdint.h>

#include "dsl/ir/primitives.h"
#include "jit/target.h"

/* The symbol under which code finds its data. */
#define CONSTANTS_SYMBOL "pmjit_constants"

/* Goes before the name of a special function. */
#define SPECIAL_PREFIX "special."

/* Goes before the name of a host's function, for the address of its pmjit_function. */
#define HOST_PREFIX "host."

/* The C library's function for a primitive if `width` is 1, else SLEEF's; NULL if there is none. */
const char *external_for(IrOp op, int width, int level);

/* 0 for a name that is not one of ours. */
uintptr_t external_address(const char *name);

#endif
