#include "dsl/ir/footprint.h"

/* A loop has a head and a tail besides its body, and the body is written for each. */
enum { LOOP_INSTRUCTIONS = 20, LOOP_COPIES = 3 };

/* A call has registers saved around it, and a select of scalars becomes a branch. */
static int instructions_for(IrOp op)
{
    enum { CALL = 4, BRANCH = 8, CHEAPEST_CALL = 15 };
    return op == IR_SELECT ? BRANCH : ir_ops[op].cost >= CHEAPEST_CALL ? CALL : 1;
}

static int64_t count_instructions(Program *program)
{
    int64_t total = 0;
    FOR_EACH (operation, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        Walk walk = map_walk(program, operation);
        int64_t body = operation->writes.count;
        for (int i = 0; i < walk.count; i++)
            body += instructions_for(ir_node(&program->graph, walk.nodes[i].ref).op);
        total += operation->rows > 1 || operation->is_matrix ? LOOP_INSTRUCTIONS + LOOP_COPIES * body : body;
        arena_release(&program->scratch, mark);
    }
    return total;
}

/* Machine code gets a copy of these. */
static int64_t count_data_bytes(const Program *program)
{
    int64_t bytes = program->buffers.items[BUFFER_CONSTANTS].size * (int64_t)sizeof(double);
    FOR_EACH (column, program->columns)
        bytes += column->values ? column->rows * (int64_t)sizeof *column->values : 0;
    FOR_EACH (pattern, program->patterns)
        bytes += pattern->offsets ? pattern->rows * (int64_t)sizeof *pattern->offsets : 0;
    return bytes;
}

int64_t program_kernel_scratch(const Program *program)
{
    int64_t most = 0;
    FOR_EACH (operation, program->operations)
        for (int32_t row = 0; operation->is_matrix && row < operation->rows; row++) {
            const MatrixCall *call = &operation->call;
            int64_t cells = kernel_scratch(call->kernel, index_at(program, call->sizes[0], row));
            most = cells > most ? cells : most;
        }
    return most;
}

/* At most this many, since buffers that are not live together may share their space. */
static int64_t count_workspace_cells(Program *program)
{
    ArenaMark mark = arena_mark(&program->scratch);
    bool *is_written = ARENA_NEW(&program->scratch, bool, program->buffers.count);
    mark_written_buffers(program, 0, program->operations.count, is_written, true);
    int64_t cells = 0;
    for (int buffer = 0; buffer < program->buffers.count; buffer++)
        cells += is_written[buffer] ? program->buffers.items[buffer].size : 0;
    arena_release(&program->scratch, mark);
    return cells + program_kernel_scratch(program);
}

void program_check_footprint(Program *program, bool is_compiled)
{
    Trap *trap = &program->trap;
    int64_t data_bytes = count_data_bytes(program);
    if (is_compiled) {
        program->instructions = count_instructions(program);
        trap_check(trap, MAX_CODE, program->instructions, "the model's code has");
        trap_check_memory(trap, (size_t)data_bytes);
    }
    trap_check(trap, MAX_MEMORY, data_bytes + count_workspace_cells(program) * (int64_t)sizeof(double),
               "running the model needs");
}
