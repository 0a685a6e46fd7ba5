#include <string.h>

#include "dsl/passes/passes.h"

typedef struct {
    int32_t begin, end;
} Extent;

/* The cells from the lowest that an access reaches to the highest. */
static Extent extent_of(const Program *program, const Operation *operation, Access access,
                        const MatrixCall *call)
{
    Extent extent = {INT32_MAX, 0};
    bool is_strided = !call && !program->patterns.items[access.index.pattern].rows && operation->rows > 1;
    for (int32_t row = 0; row < operation->rows; row += is_strided ? operation->rows - 1 : 1) {
        int64_t sizes[3], cells = 1;
        if (call) {
            matrix_sizes(program, call, row, sizes);
            cells = kernel_cells(call->kernel, call->flags, MATRIX_C, sizes);
        }
        int32_t first = index_at(program, access.index, row), end = first + (int32_t)cells;
        extent = (Extent){first < extent.begin ? first : extent.begin, end > extent.end ? end : extent.end};
    }
    return extent;
}

static bool rises(const Program *program, Index index, int32_t rows)
{
    for (int32_t row = 1; index.pattern != PATTERN_CONSECUTIVE && row < rows; row++)
        if (index_at(program, index, row) <= index_at(program, index, row - 1))
            return false;
    return true;
}

/* Counts up to 2 the writes that may have reached each cell. */
static void count_write(uint8_t *counts, Extent extent)
{
    for (int32_t cell = extent.begin; cell < extent.end; cell++)
        counts[cell] = counts[cell] ? 2 : 1;
}

/* Going over the whole extent would cost far more than the rows do. */
static bool is_sparse(const Operation *map, Extent extent)
{
    enum { CELLS_A_ROW = 64, ALWAYS_DENSE = 4096 };
    return extent.end - extent.begin > ALWAYS_DENSE + CELLS_A_ROW * (int64_t)map->rows;
}

static void count_map_write(const Program *program, uint8_t *counts, const Operation *map, Access to)
{
    Extent extent = extent_of(program, map, to, NULL);
    if (!is_sparse(map, extent)) {
        count_write(counts, extent);
        return;
    }
    for (int32_t row = 0; row < map->rows; row++) {
        int32_t cell = index_at(program, to.index, row);
        count_write(counts, (Extent){cell, cell + 1});
    }
}

static bool is_first(const Program *program, const uint8_t *counts, const Operation *map, Access to)
{
    Extent extent = extent_of(program, map, to, NULL);
    if (!is_sparse(map, extent))
        return !memchr(counts + extent.begin, 2, (size_t)(extent.end - extent.begin));
    for (int32_t row = 0; row < map->rows; row++)
        if (counts[index_at(program, to.index, row)] == 2)
            return false;
    return true;
}

void pass_first_write(Program *program)
{
    uint8_t **counts = ARENA_NEW(&program->scratch, uint8_t *, program->buffers.count);
    FOR_EACH (operation, program->operations) {
        BufferList buffers = operation_writes(program, operation);
        FOR_EACH (buffer, buffers)
            if (!counts[*buffer])
                counts[*buffer] = ARENA_NEW(&program->scratch, uint8_t, program->buffers.items[*buffer].size);
        Access result = operation->call.matrices[MATRIX_C];
        if (operation->is_matrix)
            count_write(counts[result.buffer], extent_of(program, operation, result, &operation->call));
        FOR_EACH (write, operation->writes)
            count_map_write(program, counts[write->to.buffer], operation, write->to);

        FOR_EACH (write, operation->writes) {
            if (write->kind != WRITE_ADD || operation->scan ||
                !rises(program, write->to.index, operation->rows))
                continue;
            if (is_first(program, counts[write->to.buffer], operation, write->to))
                write->kind = WRITE_STORE;
        }
    }
}
