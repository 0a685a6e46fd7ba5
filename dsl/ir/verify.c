/* Checks the rules of program.h by following every row. */
#include "dsl/ir/order.h"

enum { CELL_STORED = 1, CELL_ADDED = 2, CELL_READ = 4 };

typedef struct {
    Program *program;
    const char *stage;
    Walk *walks;
    uint8_t **cells; /* by buffer */
    int operation;
} Verifier;

static void expect(const Verifier *verifier, bool holds, const char *fault)
{
    if (!holds)
        trap_fail(&verifier->program->trap, PMJIT_ERROR_INTERNAL,
                  verifier->program->operations.items[verifier->operation].statement,
                  "after %s, operation %d %s", verifier->stage, verifier->operation + 1, fault);
}

static void check_index(const Verifier *verifier, Index index, int32_t rows)
{
    Pattern pattern = verifier->program->patterns.items[index.pattern];
    expect(verifier, pattern.rows == 0 || (pattern.rows == rows && pattern.offsets),
           "has an index of another length");
}

static void touch(const Verifier *verifier, Access access, int32_t row, int64_t count, uint8_t how)
{
    const Program *program = verifier->program;
    check_index(verifier, access.index, program->operations.items[verifier->operation].rows);
    int64_t first = index_at(program, access.index, row);
    expect(verifier, first >= 0 && first + count <= program->buffers.items[access.buffer].size,
           "reaches outside a buffer");
    bool is_given = access.buffer <= BUFFER_DIRECTION || access.buffer == BUFFER_CONSTANTS;
    expect(verifier, how == CELL_READ || !is_given, "writes to an input");
    for (uint8_t *cell = verifier->cells[access.buffer] + first; count--; *cell++ |= how) {
        expect(verifier, how == CELL_READ || !(*cell & CELL_READ), "writes a cell that has been read");
        expect(verifier, how != CELL_STORED || !*cell, "stores over a cell");
    }
}

static void check_graph(const Verifier *verifier, const Operation *map, const Walk *walk)
{
    for (int i = 0; i < walk->count; i++) {
        Node node = ir_node(&verifier->program->graph, walk->nodes[i].ref);
        expect(verifier, node.op < IR_VARYING || node.op > IR_FETCH, "holds a node of the binder's");
        if (node.op == IR_COLUMN) {
            Column column = verifier->program->columns.items[node.args[0]];
            expect(verifier, column.rows == map->rows && column.values, "has a column of another length");
        }
    }
}

static void read_row(const Verifier *verifier, const Operation *operation, int32_t row)
{
    const Walk *walk = &verifier->walks[verifier->operation];
    for (int i = 0; i < walk->count; i++) {
        Node node = ir_node(&verifier->program->graph, walk->nodes[i].ref);
        if (node.op == IR_LOAD)
            touch(verifier, load_access(&node), row, 1, CELL_READ);
    }
    const MatrixCall *call = &operation->call;
    int64_t sizes[3];
    matrix_sizes(verifier->program, call, row, sizes);
    for (int i = 0; operation->is_matrix && i < ir_kernels[call->kernel].operands; i++)
        touch(verifier, call->matrices[i], row, kernel_cells(call->kernel, call->flags, i, sizes), CELL_READ);
}

static void write_row(const Verifier *verifier, const Operation *operation, int32_t row)
{
    FOR_EACH (write, operation->writes)
        touch(verifier, write->to, row, 1, write->kind == WRITE_STORE ? CELL_STORED : CELL_ADDED);
    const MatrixCall *call = &operation->call;
    int64_t sizes[3];
    matrix_sizes(verifier->program, call, row, sizes);
    if (operation->is_matrix)
        touch(verifier, call->matrices[MATRIX_C], row,
              kernel_cells(call->kernel, call->flags, MATRIX_C, sizes),
              kernel_accumulates(call->kernel) ? CELL_ADDED : CELL_STORED);
}

/* All reads come first, so that a row that depends on another of the same run is caught. */
static bool check_rows(void *context, int index, RowRange rows)
{
    Verifier *verifier = context;
    verifier->operation = index;
    const Operation *operation = &verifier->program->operations.items[index];
    for (int32_t row = rows.begin; row < rows.end; row++)
        read_row(verifier, operation, row);
    for (int32_t row = rows.begin; row < rows.end; row++)
        write_row(verifier, operation, row);
    return true;
}

static void check_steps(const Verifier *verifier, const Operation *operation)
{
    check_index(verifier, operation->step, operation->rows);
    for (int32_t row = 0, last = 0; row < operation->rows; row++) {
        int32_t step = index_at(verifier->program, operation->step, row);
        expect(verifier, step >= last && step < verifier->program->scans.items[operation->scan].steps,
               "has its steps out of order");
        last = step;
    }
}

void program_verify(Program *program, const char *stage)
{
    Arena *scratch = &program->scratch;
    ArenaMark mark = arena_mark(scratch);
    Verifier verifier = {program, stage, ARENA_NEW(scratch, Walk, program->operations.count),
                         ARENA_NEW(scratch, uint8_t *, program->buffers.count), 0};
    for (int i = 0; i < program->buffers.count; i++)
        verifier.cells[i] = ARENA_NEW(scratch, uint8_t, program->buffers.items[i].size);
    bool *scan_seen = ARENA_NEW(scratch, bool, program->scans.count);
    for (int i = 0; i < program->operations.count; i++) {
        const Operation *operation = &program->operations.items[i];
        verifier.operation = i;
        verifier.walks[i] = map_walk(program, operation);
        expect(&verifier, operation->rows > 0, "has no rows");
        check_graph(&verifier, operation, &verifier.walks[i]);
        if (!operation->scan)
            continue;
        expect(&verifier, !scan_seen[operation->scan] || operation[-1].scan == operation->scan,
               "is apart from its scan");
        scan_seen[operation->scan] = true;
        check_steps(&verifier, operation);
    }
    program_visit_rows(program, check_rows, &verifier);
    arena_release(scratch, mark);
}
