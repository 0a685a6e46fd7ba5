#include <string.h>

#include "dsl/passes/passes.h"

/* From the lowest cell of any row's result to the highest. */
static CellRange result_range(const Program *program, const Operation *operation)
{
    const MatrixCall *call = &operation->call;
    CellRange range = {INT32_MAX, 0};
    for (int32_t row = 0; row < operation->rows; row++) {
        int64_t sizes[3];
        matrix_sizes(program, call, row, sizes);
        int32_t first = index_at(program, call->matrices[MATRIX_C].index, row);
        int32_t end = first + (int32_t)kernel_cells(call->kernel, call->flags, MATRIX_C, sizes);
        range = (CellRange){first < range.begin ? first : range.begin, end > range.end ? end : range.end};
    }
    return range;
}

static bool rises(const Program *program, Index index, int32_t rows)
{
    for (int32_t row = 1; index.pattern != PATTERN_CONSECUTIVE && row < rows; row++)
        if (index_at(program, index, row) <= index_at(program, index, row - 1))
            return false;
    return true;
}

/* Counts up to 2 the writes that may have reached each cell. */
static void count_write(uint8_t *counts, CellRange range)
{
    for (int32_t cell = range.begin; cell < range.end; cell++)
        counts[cell] = counts[cell] ? 2 : 1;
}

/* Going over the whole range would cost far more than the rows do. */
static bool is_sparse(const Operation *map, CellRange range)
{
    enum { CELLS_A_ROW = 64, ALWAYS_DENSE = 4096 };
    return range.end - range.begin > ALWAYS_DENSE + CELLS_A_ROW * (int64_t)map->rows;
}

static void count_map_write(const Program *program, uint8_t *counts, const Operation *map, Access to)
{
    CellRange range = index_range(program, to.index, map->rows);
    if (!is_sparse(map, range)) {
        count_write(counts, range);
        return;
    }
    for (int32_t row = 0; row < map->rows; row++) {
        int32_t cell = index_at(program, to.index, row);
        count_write(counts, (CellRange){cell, cell + 1});
    }
}

static bool is_first(const Program *program, const uint8_t *counts, const Operation *map, Access to)
{
    CellRange range = index_range(program, to.index, map->rows);
    if (!is_sparse(map, range))
        return !memchr(counts + range.begin, 2, (size_t)(range.end - range.begin));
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
            count_write(counts[result.buffer], result_range(program, operation));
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
