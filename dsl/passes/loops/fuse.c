/* Gives each operation the earliest stage that its inputs allow, with the one-row maps in the gaps between
 * stages, and joins the like maps of a stage. A map that feeds nothing may also join a later one. Only reads
 * after writes constrain the order, since no cell is written once it has been read. */
#include <stdlib.h>

#include "dsl/passes/passes.h"

enum { STAGE = 1 << 20, LARGEST_FUSED = 120, MOST_CANDIDATES = 64 };

/* One operation, or the run of them that makes a scan. */
typedef struct {
    int first, end;
    int64_t time;
    int nodes;
    int table;     /* the first pattern with a table that it uses, or 0 */
    bool is_fused; /* into another */
} Unit;

typedef struct {
    Program *program;
    int64_t *written_at; /* by buffer */
    LIST(Unit) units;
    LIST(int) loops; /* the units that others may join */
} Fuser;

static bool is_loop(const Operation *operation)
{
    return !operation->is_matrix && !operation->scan && operation->rows > 1;
}

static bool feeds_nothing(const Operation *operation)
{
    FOR_EACH (write, operation->writes)
        if (write->to.buffer >= BUFFER_FIRST_TEMPORARY)
            return false;
    return true;
}

static void note_pattern(const Program *program, Unit *unit, Index index)
{
    if (!unit->table && program->patterns.items[index.pattern].rows)
        unit->table = index.pattern;
}

static void measure(Program *program, Unit *unit)
{
    const Operation *map = &program->operations.items[unit->first];
    Walk walk = map_walk(program, map);
    unit->nodes = walk.count;
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        if (node.op == IR_LOAD)
            note_pattern(program, unit, load_access(&node).index);
    }
    FOR_EACH (write, map->writes)
        note_pattern(program, unit, write->to.index);
}

/* Maps with different tables may each have been sorted for their own. */
static void try_to_join(Fuser *fuser, int index)
{
    Program *program = fuser->program;
    Unit *unit = &fuser->units.items[index];
    const Operation *map = &program->operations.items[unit->first];
    for (int i = fuser->loops.count - 1; i >= 0 && i >= fuser->loops.count - MOST_CANDIDATES; i--) {
        Unit *host = &fuser->units.items[fuser->loops.items[i]];
        Operation *joined = &program->operations.items[host->first];
        if (joined->rows != map->rows || host->table != unit->table ||
            host->nodes + unit->nodes > LARGEST_FUSED || host->time < unit->time ||
            (host->time > unit->time && !feeds_nothing(map)))
            continue;
        FOR_EACH (write, map->writes)
            map_write(program, joined, write->kind, write->to, write->value);
        host->nodes += unit->nodes;
        unit->is_fused = true;
        return;
    }
    ARENA_PUSH(&program->scratch, fuser->loops, index);
}

static void place(Fuser *fuser, Unit *unit)
{
    Program *program = fuser->program;
    ArenaMark mark = arena_mark(&program->scratch);
    const Operation *operations = program->operations.items;
    for (int i = unit->first; i < unit->end; i++) {
        BufferList reads = operation_reads(program, &operations[i]);
        FOR_EACH (buffer, reads)
            unit->time = fuser->written_at[*buffer] > unit->time ? fuser->written_at[*buffer] : unit->time;
    }
    bool is_scalar = operations[unit->first].rows == 1 && !operations[unit->first].is_matrix;
    unit->time = is_scalar ? unit->time + 1 : (unit->time / STAGE + 1) * STAGE;
    for (int i = unit->first; i < unit->end; i++) {
        BufferList writes = operation_writes(program, &operations[i]);
        FOR_EACH (buffer, writes)
            fuser->written_at[*buffer] =
                unit->time > fuser->written_at[*buffer] ? unit->time : fuser->written_at[*buffer];
    }
    measure(program, unit);
    arena_release(&program->scratch, mark);
}

static int by_time(const void *a, const void *b)
{
    const Unit *first = a, *second = b;
    return first->time != second->time ? (first->time > second->time ? 1 : -1) : first->first - second->first;
}

void pass_fuse(Program *program)
{
    Fuser fuser = {.program = program,
                   .written_at = ARENA_NEW(&program->scratch, int64_t, program->buffers.count)};
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        ARENA_PUSH(&program->scratch, fuser.units, (Unit){.first = first, .end = end});
        place(&fuser, &fuser.units.items[fuser.units.count - 1]);
    }
    for (int last_ones = 0; last_ones < 2; last_ones++)
        for (int i = 0; i < fuser.units.count; i++) {
            const Operation *operation = &program->operations.items[fuser.units.items[i].first];
            if (is_loop(operation) && feeds_nothing(operation) == last_ones)
                try_to_join(&fuser, i);
        }
    if (fuser.units.count)
        qsort(fuser.units.items, (size_t)fuser.units.count, sizeof(Unit), by_time);
    Operations result = {0};
    FOR_EACH (unit, fuser.units)
        for (int i = unit->first; !unit->is_fused && i < unit->end; i++)
            POOL_PUSH(&program->pool, result, program->operations.items[i]);
    program_replace_operations(program, result);
}
