#include "dsl/ir/interpret.h"

#include <math.h>
#include <string.h>

#include "dsl/ir/order.h"

/* Rows are computed a batch at a time, so that the dispatch on each node is paid once for many. */
enum { BATCH = 64 };

struct Interpreter {
    const Program *program;
    Walk *walks;     /* by operation */
    size_t *offsets; /* of each buffer in the scratch space */
    size_t work;     /* where the space for one operation's nodes, or a kernel's scratch, starts */
    size_t cells;
};

typedef struct {
    const Interpreter *interpreter;
    const Run *run;
    int operation;
} Running;

static size_t work_of(const Program *program, const Operation *operation, const Walk *walk)
{
    size_t cells = (size_t)walk->count * BATCH;
    for (int32_t row = 0; operation->is_matrix && row < operation->rows; row++) {
        size_t needed =
            (size_t)kernel_scratch(operation->call.kernel, index_at(program, operation->call.sizes[0], row));
        cells = needed > cells ? needed : cells;
    }
    return cells;
}

const Interpreter *interpreter_new(Program *program)
{
    Arena *arena = &program->arena;
    Interpreter *interpreter = ARENA_NEW(arena, Interpreter, 1);
    interpreter->program = program;
    interpreter->offsets = ARENA_NEW(arena, size_t, program->buffers.count);
    for (int i = BUFFER_TARGET; i < program->buffers.count; i++) {
        interpreter->offsets[i] = interpreter->work;
        interpreter->work += i == BUFFER_CONSTANTS ? 0 : (size_t)program->buffers.items[i].size;
    }
    interpreter->cells = interpreter->work;
    interpreter->walks = ARENA_NEW(arena, Walk, program->operations.count);
    for (int i = 0; i < program->operations.count; i++) {
        const Operation *operation = &program->operations.items[i];
        ArenaMark mark = arena_mark(&program->scratch);
        Walk walk = map_walk(program, operation);
        walk.nodes = arena_copy(arena, walk.nodes, (size_t)walk.count, sizeof *walk.nodes);
        walk.roots = arena_copy(arena, walk.roots, (size_t)operation->writes.count, sizeof *walk.roots);
        arena_release(&program->scratch, mark);
        interpreter->walks[i] = walk;
        size_t cells = interpreter->work + work_of(program, operation, &walk);
        interpreter->cells = cells > interpreter->cells ? cells : interpreter->cells;
    }
    return interpreter;
}

size_t interpreter_cells(const Interpreter *interpreter)
{
    return interpreter->cells;
}

static double *writable(const Running *running, int32_t buffer)
{
    const Run *run = running->run;
    return buffer == BUFFER_OUTPUT ? run->output : run->scratch + running->interpreter->offsets[buffer];
}

static const double *readable(const Running *running, int32_t buffer)
{
    switch (buffer) {
    case BUFFER_INPUT: return running->run->input;
    case BUFFER_DIRECTION: return running->run->direction;
    case BUFFER_CONSTANTS: return running->interpreter->program->constants;
    default: return writable(running, buffer);
    }
}

/* The first of the values that is not finite, if the run is watched; else -1. */
static int64_t watch(const Running *running, const double *values, int64_t count)
{
    bool is_watched = running->run->watch &&
                      running->interpreter->program->operations.items[running->operation].is_derivative;
    for (int64_t i = 0; is_watched && i < count; i++)
        if (!isfinite(values[i]))
            return i;
    return -1;
}

/* An index over a batch of rows. It is taken apart once, and not on every row as index_at does. */
typedef struct {
    ptrdiff_t start, stride;
    const int32_t *offsets;
} BatchIndex;

static BatchIndex batch_index(const Program *program, Index index, int32_t first)
{
    const Pattern *pattern = &program->patterns.items[index.pattern];
    return pattern->rows
               ? (BatchIndex){index.base, 0, pattern->offsets + first}
               : (BatchIndex){index.base + (ptrdiff_t)pattern->stride * first, pattern->stride, NULL};
}

static void load_batch(double *restrict values, const double *restrict cells, BatchIndex index, int count)
{
    cells += index.start;
    if (index.stride == 1)
        memcpy(values, cells, (size_t)count * sizeof *values);
    else
        for (int i = 0; i < count; i++)
            values[i] = cells[index.offsets ? index.offsets[i] : index.stride * i];
}

static void write_batch(double *restrict cells, const double *restrict values, WriteKind kind,
                        BatchIndex index, int count)
{
    cells += index.start;
    if (kind == WRITE_STORE && index.stride == 1) {
        memcpy(cells, values, (size_t)count * sizeof *values);
        return;
    }
    for (int i = 0; i < count; i++) {
        double *cell = &cells[index.offsets ? index.offsets[i] : index.stride * i];
        if (kind == WRITE_ADD || kind == WRITE_ADD_LOG)
            *cell += kind == WRITE_ADD ? values[i] : log(values[i]);
        else if (kind == WRITE_STORE || values[i] > *cell)
            *cell = values[i];
    }
}

/* After the first batch, the nodes that are the same on every row are filled already. */
static void compute_batch(const Running *running, const Walk *walk, double *values, int32_t first, int count,
                          bool is_filled)
{
    const Program *program = running->interpreter->program;
    for (int position = 0; position < walk->count; position++) {
        const Node *node = &program->graph.nodes.items[walk->nodes[position].ref];
        double *result = values + (ptrdiff_t)position * BATCH;
        if (is_filled && !node->axes)
            continue;
        if (node->op == IR_CONSTANT) {
            for (int i = 0; i < count; i++)
                result[i] = node->value;
        } else if (node->op == IR_COLUMN) {
            for (int i = 0; i < count; i++)
                result[i] = column_values(program, node)[first + i];
        } else if (node->op == IR_LOAD) {
            Access access = load_access(node);
            load_batch(result, readable(running, access.buffer), batch_index(program, access.index, first),
                       count);
        } else {
            walk_apply(&program->graph, walk, position, values, BATCH, node->axes ? count : 1);
            for (int i = 1; !node->axes && i < count; i++)
                result[i] = result[0];
        }
    }
}

static bool run_map(const Running *running, const Operation *map, RowRange rows)
{
    const Interpreter *interpreter = running->interpreter;
    const Walk *walk = &interpreter->walks[running->operation];
    double *values = running->run->scratch + interpreter->work;
    for (int32_t first = rows.begin; first < rows.end; first += BATCH) {
        int count = rows.end - first < BATCH ? rows.end - first : BATCH;
        compute_batch(running, walk, values, first, count, first > rows.begin);
        for (int w = 0; w < map->writes.count; w++) {
            Write write = map->writes.items[w];
            const double *results = values + (ptrdiff_t)walk->roots[w] * BATCH;
            double *cells = writable(running, write.to.buffer);
            int64_t bad = watch(running, results, count);
            if (bad >= 0) {
                *running->run->watch =
                    (NonFinite){map, first + (int32_t)bad, walk, walk->roots[w], BATCH, values + bad};
                return false;
            }
            write_batch(cells, results, write.kind, batch_index(interpreter->program, write.to.index, first),
                        count);
        }
    }
    return true;
}

static bool run_matrix(const Running *running, const Operation *operation, RowRange rows)
{
    const MatrixCall *call = &operation->call;
    const Program *program = running->interpreter->program;
    for (int32_t row = rows.begin; row < rows.end; row++) {
        int64_t sizes[3];
        matrix_sizes(program, call, row, sizes);
        const double *operands[2] = {NULL, NULL};
        for (int i = 0; i < ir_kernels[call->kernel].operands; i++)
            operands[i] =
                readable(running, call->matrices[i].buffer) + index_at(program, call->matrices[i].index, row);
        Access c = call->matrices[MATRIX_C];
        double *result = writable(running, c.buffer) + index_at(program, c.index, row);
        const KernelInfo *kernel = &ir_kernels[call->kernel];
        double *scratch = running->run->scratch + running->interpreter->work;
        if (kernel->host)
            kernel->host(program->host_sites.items[call->flags].function, program->constants, sizes[2],
                         operands[0], operands[1], result, scratch);
        else
            kernel->function(sizes[0], sizes[1], sizes[2], call->flags, operands[0], operands[1], result,
                             scratch);
        if (watch(running, result, kernel_cells(call->kernel, call->flags, MATRIX_C, sizes)) >= 0) {
            *running->run->watch = (NonFinite){.operation = operation, .row = row};
            return false;
        }
    }
    return true;
}

static bool run_rows(void *context, int index, RowRange rows)
{
    Running *running = context;
    running->operation = index;
    const Operation *operation = &running->interpreter->program->operations.items[index];
    return (operation->is_matrix ? run_matrix : run_map)(running, operation, rows);
}

double interpret(const Interpreter *interpreter, const Run *run)
{
    const Program *program = interpreter->program;
    Running running = {interpreter, run, 0};
    for (int buffer = BUFFER_OUTPUT; buffer < program->buffers.count; buffer++) {
        Buffer about = program->buffers.items[buffer];
        double *cells = writable(&running, buffer);
        if (buffer != BUFFER_CONSTANTS && about.size)
            memset(cells, 0, (size_t)about.size * sizeof *cells);
        for (int32_t i = 0; about.holds_maxima && i < about.size; i++)
            cells[i] = -INFINITY;
    }
    program_visit_rows(program, run_rows, &running);
    return *readable(&running, BUFFER_TARGET);
}
