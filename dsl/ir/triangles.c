#include "dsl/ir/triangles.h"

#include <string.h>

static bool reads_only_triangle(const MatrixCall *call, int operand)
{
    return operand == MATRIX_A ? call->kernel == KERNEL_CHOLESKY
                               : call->kernel == KERNEL_SOLVE_LOWER && call->flags & MATRIX_LOWER;
}

static void mark_triangles(const Program *program, const Operation *operation, int operand, bool *is_read)
{
    for (int32_t row = 0; row < operation->rows; row++) {
        ptrdiff_t order = index_at(program, operation->call.sizes[0], row);
        bool *cells = is_read + index_at(program, operation->call.matrices[operand].index, row);
        for (ptrdiff_t j = 0; j < order; j++)
            memset(cells + j + j * order, true, (size_t)(order - j));
    }
}

bool **cells_read_as_triangles(Program *program)
{
    bool **is_read = ARENA_NEW(&program->scratch, bool *, program->buffers.count);
    bool *is_read_whole = ARENA_NEW(&program->scratch, bool, program->buffers.count);
    FOR_EACH (operation, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        BufferList reads = operation_reads(program, operation);
        for (int i = 0; i < reads.count; i++)
            is_read_whole[reads.items[i]] |=
                !operation->is_matrix || !reads_only_triangle(&operation->call, i);
        arena_release(&program->scratch, mark);
    }
    FOR_EACH (operation, program->operations)
        for (int i = 0; operation->is_matrix && i < ir_kernels[operation->call.kernel].operands; i++) {
            int32_t buffer = operation->call.matrices[i].buffer;
            if (buffer < BUFFER_FIRST_TEMPORARY || is_read_whole[buffer])
                continue;
            if (!is_read[buffer])
                is_read[buffer] = ARENA_NEW(&program->scratch, bool, program->buffers.items[buffer].size);
            mark_triangles(program, operation, i, is_read[buffer]);
        }
    return is_read;
}
