/* A scan waits for each step before the next, so it should hold only what the next step needs. A value that
 * one of its maps passes to another within a step is passed directly, and a write that the scan never reads
 * moves to a map after it, which can use whole vectors. passes/loops/hoist.c moves out what can come before.
 */
#include "dsl/passes/passes.h"

enum { LARGEST_PASSED = 64 };

/* What an earlier map of the scan stores, row for row, in the cells of this load; or 0. */
static Ref stored_in_step(const Program *program, const Operation *first, const Operation *map, Access access)
{
    for (const Operation *earlier = first; earlier < map; earlier++)
        FOR_EACH (write, earlier->writes)
            if (write->kind == WRITE_STORE && write->to.buffer == access.buffer &&
                index_equal(write->to.index, access.index) && earlier->rows == map->rows &&
                index_equal(earlier->step, map->step) &&
                ir_node(&program->graph, write->value).size <= LARGEST_PASSED)
                return write->value;
    return 0;
}

static void pass_values_directly(Program *program, const Operation *first, Operation *map)
{
    Walk walk = map_walk(program, map);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        remade[i] = node.op == IR_LOAD ? stored_in_step(program, first, map, load_access(&node)) : 0;
    }
    map_remake(program, map, &walk, remade);
}

static void mark_reads(Program *program, const Operation *first, const Operation *end, bool *is_read,
                       bool mark)
{
    for (const Operation *operation = first; operation < end; operation++) {
        BufferList reads = operation_reads(program, operation);
        FOR_EACH (buffer, reads)
            is_read[*buffer] = mark;
    }
}

static void thin_scan(Program *program, Operation *first, Operation *end, bool *is_read, Operations *result)
{
    for (Operation *map = first; map < end; map++)
        pass_values_directly(program, first, map);
    mark_reads(program, first, end, is_read, true);
    Operations after = {0};
    for (const Operation *operation = first; operation < end; operation++) {
        Operation kept = operation->is_matrix ? *operation : map_like(operation);
        Operation moved = {.rows = operation->rows, .statement = operation->statement};
        FOR_EACH (write, operation->writes)
            map_write(program, is_read[write->to.buffer] ? &kept : &moved, write->kind, write->to,
                      write->value);
        if (kept.is_matrix || kept.writes.count)
            POOL_PUSH(&program->pool, *result, kept);
        if (moved.writes.count)
            ARENA_PUSH(&program->scratch, after, moved);
    }
    mark_reads(program, first, end, is_read, false);
    FOR_EACH (moved, after)
        POOL_PUSH(&program->pool, *result, *moved);
}

void pass_thin(Program *program)
{
    bool *is_read = ARENA_NEW(&program->scratch, bool, program->buffers.count);
    Operation *operations = program->operations.items;
    Operations result = {0};
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        if (operations[first].scan)
            thin_scan(program, operations + first, operations + end, is_read, &result);
        else
            POOL_PUSH(&program->pool, result, operations[first]);
    }
    program_replace_operations(program, result);
}
