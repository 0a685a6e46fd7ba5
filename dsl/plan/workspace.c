#include "dsl/plan/workspace.h"

#include <string.h>

#include "dsl/ir/footprint.h"
#include "dsl/ir/triangles.h"
#include "dsl/plan/parts.h"

enum { MOST_REGISTER_CELLS = 16, MOST_CLEARED_RANGES = 8 };

static void note_access(Home *homes, Access access, bool is_block, int first, int last)
{
    Home *home = &homes[access.buffer];
    if (!home->is_used)
        *home = (Home){.is_used = true, .in_registers = true, .first = first};
    home->last = last;
    home->in_registers &= !is_block && access.index.pattern == PATTERN_UNIFORM;
}

/* A part is another function, and cannot read the registers of the main one. */
static void note_operation(Program *program, Home *homes, const Operation *operation, int32_t part_rows,
                           int first, int last)
{
    const MatrixCall *call = &operation->call;
    for (int i = 0; operation->is_matrix && i < 3; i++)
        if (i == MATRIX_C || i < ir_kernels[call->kernel].operands)
            note_access(homes, call->matrices[i], true, first, last);
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = map_walk(program, operation);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        if (node.op == IR_LOAD)
            note_access(homes, load_access(&node),
                        may_have_parts(operation, part_rows) && load_access(&node).buffer != BUFFER_TARGET,
                        first, last);
    }
    arena_release(&program->scratch, mark);
    FOR_EACH (write, operation->writes)
        note_access(homes, write->to, false, first, last);
}

static void mark_stores(const Program *program, const Operation *operation, bool **is_stored)
{
    FOR_EACH (write, operation->writes)
        for (int32_t row = 0; write->kind == WRITE_STORE && row < operation->rows; row++)
            is_stored[write->to.buffer][index_at(program, write->to.index, row)] = true;
    const MatrixCall *call = &operation->call;
    for (int32_t row = 0; operation->is_matrix && !kernel_accumulates(call->kernel) && row < operation->rows;
         row++) {
        int64_t sizes[3];
        matrix_sizes(program, call, row, sizes);
        Access result = call->matrices[MATRIX_C];
        memset(is_stored[result.buffer] + index_at(program, result.index, row), true,
               (size_t)kernel_cells(call->kernel, call->flags, MATRIX_C, sizes));
    }
}

static bool is_written_here(int buffer)
{
    return buffer >= BUFFER_FIRST_TEMPORARY || buffer == BUFFER_OUTPUT || buffer == BUFFER_TARGET;
}

static void find_cleared(Program *program, Home *homes)
{
    ArenaMark mark = arena_mark(&program->scratch);
    bool **is_stored = ARENA_NEW(&program->scratch, bool *, program->buffers.count);
    for (int buffer = 0; buffer < program->buffers.count; buffer++)
        if (homes[buffer].is_used && is_written_here(buffer))
            is_stored[buffer] = ARENA_NEW(&program->scratch, bool, program->buffers.items[buffer].size);
    FOR_EACH (operation, program->operations)
        mark_stores(program, operation, is_stored);
    bool **is_read = cells_read_as_triangles(program);
    for (int buffer = 0; buffer < program->buffers.count; buffer++) {
        Home *home = &homes[buffer];
        for (int32_t cell = 0; is_stored[buffer] && cell < program->buffers.items[buffer].size; cell++) {
            CellRange *last = home->cleared.count ? &home->cleared.items[home->cleared.count - 1] : NULL;
            if (is_stored[buffer][cell] || (is_read[buffer] && !is_read[buffer][cell]))
                continue;
            if (last && (last->end == cell || home->cleared.count == MOST_CLEARED_RANGES))
                last->end = cell + 1;
            else
                ARENA_PUSH(&program->arena, home->cleared, (CellRange){cell, cell + 1});
        }
    }
    arena_release(&program->scratch, mark);
}

static int64_t padded(int64_t cells)
{
    return (cells + 2 * WORKSPACE_GRAIN - 1) / WORKSPACE_GRAIN * WORKSPACE_GRAIN;
}

typedef struct {
    int64_t begin, end;
    int last;
} Tenant;

typedef LIST(Tenant) Tenants; /* in order of offset */

/* Takes the first gap that is large enough, among the buffers that are still live. */
static void allot(Program *program, Tenants *tenants, Home *home, int64_t cells, int64_t start)
{
    int live = 0;
    FOR_EACH (tenant, *tenants)
        if (tenant->last >= home->first)
            tenants->items[live++] = *tenant;
    tenants->count = live;
    int at = 0;
    for (; at < live && tenants->items[at].begin - start < cells; at++)
        start = tenants->items[at].end;
    ARENA_PUSH(&program->scratch, *tenants, (Tenant){0});
    memmove(tenants->items + at + 1, tenants->items + at, (size_t)(live - at) * sizeof(Tenant));
    tenants->items[at] = (Tenant){start, start + cells, home->last};
    home->offset = start;
}

WorkspacePlan plan_workspace(Program *program, int64_t reserved, int32_t part_rows)
{
    Home *homes = ARENA_NEW(&program->arena, Home, program->buffers.count);
    homes[BUFFER_OUTPUT] = (Home){.is_used = true};
    homes[BUFFER_TARGET] = (Home){.is_used = true, .in_registers = true};
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        for (int i = first; i < end; i++)
            note_operation(program, homes, &program->operations.items[i], part_rows, first, end - 1);
    }
    for (int buffer = 0; buffer < program->buffers.count; buffer++)
        homes[buffer].in_registers &= (buffer >= BUFFER_FIRST_TEMPORARY || buffer == BUFFER_TARGET) &&
                                      program->buffers.items[buffer].size <= MOST_REGISTER_CELLS;
    find_cleared(program, homes);

    WorkspacePlan plan = {homes, reserved, reserved + padded(program_kernel_scratch(program))};
    int64_t start = plan.cells;
    Tenants tenants = {0};
    FOR_EACH (operation, program->operations) {
        BufferList used[] = {operation_writes(program, operation), operation_reads(program, operation)};
        for (int i = 0; i < 2; i++)
            FOR_EACH (buffer, used[i]) {
                Home *home = &homes[*buffer];
                if (*buffer < BUFFER_FIRST_TEMPORARY || home->in_registers || home->offset)
                    continue;
                int64_t cells = padded(program->buffers.items[*buffer].size);
                allot(program, &tenants, home, cells, start);
                plan.cells = home->offset + cells > plan.cells ? home->offset + cells : plan.cells;
            }
    }
    return plan;
}
