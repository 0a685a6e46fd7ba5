/* A matrix operation is a call of its kernel for each row. */
#include "jit/emit/emitter.h"
#include "jit/externals.h"

static Llvm host_function(Emitter *e, const MatrixCall *call)
{
    Program *program = e->program;
    const char *symbol = arena_format(&program->arena, HOST_PREFIX "%s",
                                      program->host_sites.items[call->flags].function->name);
    Llvm global = LLVMGetNamedGlobal(e->module, symbol);
    return global ? global : LLVMAddGlobal(e->module, LLVMInt8TypeInContext(e->context), symbol);
}

static void call_kernel(Emitter *e, const MatrixCall *call, Llvm row)
{
    Llvm arguments[8];
    for (int i = 0; i < 3; i++) {
        Access at = call->matrices[i];
        bool is_used = i == MATRIX_C || i < ir_kernels[call->kernel].operands;
        arguments[i] = index_value(e, call->sizes[i], row);
        arguments[4 + i] =
            is_used ? cell_address(e, buffer_address(e, at.buffer, 0), index_value(e, at.index, row))
                    : LLVMConstNull(e->pointer);
    }
    arguments[7] = workspace_address(e, e->plan.kernel_scratch);
    int first = ir_kernels[call->kernel].host != NULL;
    if (first) { /* a HostKernel starts with the function, the constants and k */
        arguments[3] = arguments[2];
        arguments[2] = buffer_address(e, BUFFER_CONSTANTS, 0);
        arguments[1] = host_function(e, call);
    } else {
        arguments[3] =
            int_constant(e, call->flags | (int64_t)e->target->tuning.blas_from << MATRIX_BLAS_FROM_SHIFT, 1);
    }
    call_external(e, ir_kernels[call->kernel].name, LLVMVoidTypeInContext(e->context), arguments + first,
                  8 - first, false);
}

void matrix_segment(Emitter *e, const Operation *operation, Llvm first_row, Llvm length)
{
    if (length == int_constant(e, 1, 1)) {
        call_kernel(e, &operation->call, first_row);
        return;
    }
    Llvm end = index_sum(e, first_row, length);
    CountedLoop loop = loop_begin(e, first_row, "matrices");
    call_kernel(e, &operation->call, loop.counter);
    loop_end(e, loop, 1, end);
}
