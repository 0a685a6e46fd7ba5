#include "dsl/ir/cost.h"

#include <math.h>

/* A loop, or a step of a scan, costs as much as this many rows however few it has. */
enum { FEWEST_ROWS = 8 };

/* Of a cell that is reached through a table of indices, or of one that a matrix kernel visits. */
enum { TABLE_COST = 4, CELL_COST = 2 };

/* A guess, since nothing is known of a host's function. */
enum { HOST_CALL_COST = 300, HOST_CELL_COST = 20 };

typedef struct {
    Program *program;
    double total;
} Counting;

static int access_cost(const Program *program, Access access)
{
    return program->patterns.items[access.index.pattern].rows ? TABLE_COST : 1;
}

static double map_cost(Program *program, const Operation *map)
{
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = map_walk(program, map);
    double row_cost = 0;
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        row_cost += node.op == IR_LOAD ? access_cost(program, load_access(&node)) : ir_ops[node.op].cost;
    }
    FOR_EACH (write, map->writes)
        row_cost += access_cost(program, write->to);
    arena_release(&program->scratch, mark);
    double steps = map->scan ? fmin(program->scans.items[map->scan].steps, map->rows) : 1;
    return row_cost * fmax(map->rows, steps * FEWEST_ROWS);
}

static double matrix_cost(const Program *program, const Operation *operation)
{
    const MatrixCall *call = &operation->call;
    double total = 0;
    for (int32_t row = 0; row < operation->rows; row++) {
        int64_t sizes[3];
        matrix_sizes(program, call, row, sizes);
        if (ir_kernels[call->kernel].host) {
            total += HOST_CALL_COST + HOST_CELL_COST * (double)sizes[0];
            continue;
        }
        double a_cells = (double)kernel_cells(call->kernel, call->flags, MATRIX_A, sizes);
        bool has_columns = call->kernel == KERNEL_PRODUCT || call->kernel == KERNEL_SOLVE_LOWER;
        double visits = call->kernel == KERNEL_ADD ? 0 : (double)sizes[has_columns ? 1 : 0];
        if (call->kernel >= KERNEL_MARKOV_CHOLESKY)
            visits = (double)sizes[call->kernel == KERNEL_MARKOV_SQUARES ? 1 : 2];
        total += a_cells * (CELL_COST + visits);
    }
    return total;
}

static void count(void *context)
{
    Counting *counting = context;
    Program *program = counting->program;
    FOR_EACH (operation, program->operations)
        counting->total +=
            operation->is_matrix ? matrix_cost(program, operation) : map_cost(program, operation);
}

bool program_cost(Program *program, double *cost, pmjit_error **error)
{
    Counting counting = {program, 0};
    bool ok = trap_run(&program->trap, count, &counting, error);
    *cost = counting.total;
    return ok;
}
