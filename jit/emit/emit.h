/* Writes a program as one LLVM function, and one for each map that is cut into parts, with explicit vectors.
 */
#ifndef JIT_EMIT_EMIT_H
#define JIT_EMIT_EMIT_H

#include <llvm-c/Core.h>

#include "dsl/ir/program.h"
#include "jit/target.h"

#define ENTRY_SYMBOL "evaluate"

typedef struct {
    Program *program;
    const Target *target;
    LLVMModuleRef module;
    LLVMBuilderRef builder;

    /* Results. The data is kept apart from the code, in one block from mem_aligned that the caller frees. */
    void *constants;
    size_t constant_bytes;
    size_t workspace_cells;
    bool has_parts;
} Emission;

/* Raises faults on the program's trap. */
void emit_program(Emission *emission);

#endif
