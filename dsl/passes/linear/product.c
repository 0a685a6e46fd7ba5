/* A sum of data times a parameter, in which every result meets every parameter once, is a matrix times a
 * vector, however it was spelt. As one, it needs no index, and passes/linear/compress_wide.c can see into it.
 */
#include <string.h>

#include "dsl/passes/loops/sharing.h"
#include "dsl/passes/passes.h"

enum { SHORTEST_SIDE = 24 };

/* The matrix, or NULL if some cell has no row or several. It comes from the program's pool. */
static double *dense_matrix(Program *program, const Operation *map, Ref column, Classes factors)
{
    const Write *write = map->writes.items;
    int32_t m = program->buffers.items[write->to.buffer].size;
    if (factors.count < SHORTEST_SIDE || m < SHORTEST_SIDE || (int64_t)m * factors.count != map->rows)
        return NULL;
    Node data = ir_node(&program->graph, column);
    double *cells = POOL_NEW(&program->pool, double, map->rows);
    bool *is_filled = ARENA_NEW(&program->scratch, bool, map->rows);
    for (int32_t row = 0; row < map->rows; row++) {
        int32_t cell = index_at(program, write->to.index, row) + m * factors.of_row[row];
        if (is_filled[cell]) {
            pool_release(&program->pool, cells);
            return NULL;
        }
        is_filled[cell] = true;
        cells[cell] = column_values(program, &data)[row];
    }
    return cells;
}

static bool append_as_product(Program *program, const Operation *map, Operations *result)
{
    Graph *graph = &program->graph;
    Node node = ir_node(graph, map->writes.items[0].value);
    if (node.op != IR_MUL || ir_node(graph, node.args[1]).op != IR_COLUMN)
        return false;
    Walk walk = walk_from(graph, &program->scratch, node.args, 1);
    Sharing sharing = find_sharing(program, &walk, map->rows);
    Classes factors = sharing.divisions.items[sharing.of_node[walk.roots[0]]];
    double *cells = dense_matrix(program, map, node.args[1], factors);
    if (cells) {
        Operation vector = map_like(map);
        map_write(program, &vector, WRITE_STORE, (Access){0}, node.args[0]);
        map_keep_one_of_each(program, &vector, factors);
        Access stored = {program_add_buffer(program, factors.count), {0, PATTERN_CONSECUTIVE}};
        vector.writes.items[0].to = stored;
        POOL_PUSH(&program->pool, *result, vector);
        append_matrix_vector(program, map->statement, cells, map->rows / factors.count, factors.count,
                             stored.buffer, map->writes.items[0].to.buffer, result);
    }
    sharing_free(program, &sharing);
    return cells;
}

void append_matrix_vector(Program *program, Span statement, double *cells, int32_t m, int32_t k,
                          int32_t vector, int32_t sums, Operations *result)
{
    int32_t first = program->buffers.items[BUFFER_CONSTANTS].size;
    int64_t count = (int64_t)m * k;
    program_check_cells(program, first + count);
    if (first) {
        program->constants =
            pool_resize(&program->pool, program->constants, (size_t)(first + count), sizeof *cells);
        memcpy(program->constants + first, cells, (size_t)count * sizeof *cells);
    }
    pool_release(&program->pool, first ? cells : program->constants);
    program->constants = first ? program->constants : cells;
    program->buffers.items[BUFFER_CONSTANTS].size = first + (int32_t)count;

    MatrixCall call = {
        .kernel = KERNEL_PRODUCT,
        .sizes = {{.base = m}, {.base = 1}, {.base = k}},
        .matrices = {{BUFFER_CONSTANTS, {.base = first}}, {.buffer = vector}, {.buffer = sums}}};
    POOL_PUSH(&program->pool, *result,
              (Operation){.rows = 1, .statement = statement, .is_matrix = true, .call = call});
}

void pass_product(Program *program)
{
    Operations result = {0};
    FOR_EACH (map, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        bool is_sum = !map->scan && map->writes.count == 1 && map->writes.items[0].kind == WRITE_ADD &&
                      map->writes.items[0].to.index.pattern != PATTERN_UNIFORM;
        if (!is_sum || !append_as_product(program, map, &result))
            POOL_PUSH(&program->pool, result, *map);
        arena_release(&program->scratch, mark);
    }
    program_replace_operations(program, result);
}
