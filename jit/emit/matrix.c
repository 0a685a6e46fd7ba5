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

/* For one large matrix times a vector. A row of a map is worth several cells of that. */
static int64_t count_parts(const Emitter *e, const Operation *operation)
{
    enum { CELLS_FOR_A_ROW = 8, MOST_PARTS = 16 };
    const MatrixCall *call = &operation->call;
    if (call->kernel != KERNEL_PRODUCT || operation->rows > 1 || call->sizes[1].base != 1 ||
        call->flags & MATRIX_B_IS_LOWER)
        return 1;
    int64_t count = (int64_t)call->sizes[0].base * call->sizes[2].base / CELLS_FOR_A_ROW / e->part_rows;
    return count < MOST_PARTS ? count : MOST_PARTS;
}

static void call_kernel(Emitter *e, const Operation *operation, Llvm row)
{
    const MatrixCall *call = &operation->call;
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
    int64_t parts = count_parts(e, operation);
    if (parts > 1) {
        arguments[1] = int_constant(e, parts, 1);
        arguments[7] = workspace_address(e, 0);
        e->has_parts = true;
    }
    call_external(e, parts > 1 ? "product_in_parts" : ir_kernels[call->kernel].name,
                  LLVMVoidTypeInContext(e->context), arguments + first, 8 - first, false);
}

void matrix_segment(Emitter *e, const Operation *operation, Llvm first_row, Llvm length)
{
    if (length == int_constant(e, 1, 1)) {
        call_kernel(e, operation, first_row);
        return;
    }
    Llvm end = index_sum(e, first_row, length);
    CountedLoop loop = loop_begin(e, first_row, "matrices");
    call_kernel(e, operation, loop.counter);
    loop_end(e, loop, 1, end);
}
