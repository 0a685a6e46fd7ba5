/* A covariance matrix is written whole, and its Cholesky factor reads half. The rows for the other half go,
 * and so do their derivatives. */
#include "dsl/ir/triangles.h"
#include "dsl/passes/passes.h"

enum { FEWEST_ROWS = 64 }; /* below this, a simple index is worth more than the rows */

static bool is_wanted(const Program *program, const Operation *map, int32_t row, bool *const *is_read)
{
    FOR_EACH (write, map->writes)
        if (!is_read[write->to.buffer] || is_read[write->to.buffer][index_at(program, write->to.index, row)])
            return true;
    return false;
}

void pass_triangle(Program *program)
{
    bool **is_read = cells_read_as_triangles(program);
    FOR_EACH (map, program->operations) {
        if (map->is_matrix || map->scan || map->rows < FEWEST_ROWS ||
            !is_read[map->writes.items[0].to.buffer])
            continue;
        int32_t *rows = POOL_NEW(&program->pool, int32_t, map->rows), count = 0;
        for (int32_t row = 0; row < map->rows; row++)
            if (is_wanted(program, map, row, is_read))
                rows[count++] = row;
        if (count && count < map->rows)
            operation_select_rows(program, map, rows, count);
        pool_release(&program->pool, rows);
    }
}
