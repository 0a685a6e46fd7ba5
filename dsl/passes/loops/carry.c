/* A recurrence may be written in one quantity and run in another: σ[t] = sqrt(a + b σ[t-1]²) is linear in σ².
 * Where a scan reads a buffer only through the inverse of the function that it stores there, it gets a second
 * buffer that holds the inverse, and the costly function moves to a map after it. */
#include <math.h>
#include <string.h>

#include "dsl/passes/passes.h"

/* Squaring is IR_MUL. */
static IrOp inverse_of(IrOp op)
{
    return op == IR_SQRT ? IR_MUL : op == IR_EXP ? IR_LOG : op == IR_LOG ? IR_EXP : IR_OP_COUNT;
}

static Ref apply(Graph *graph, IrOp op, Ref x)
{
    if (op != IR_MUL)
        return ir_unary(graph, op, x);
    Ref square = ir_match(graph, x, IR_SQRT);
    return square ? ir_select(graph, ir_less(graph, square, ir_constant(graph, 0)), ir_constant(graph, NAN),
                              square)
                  : ir_mul(graph, x, x);
}

static bool loads_from(const Graph *graph, Ref ref, int32_t buffer)
{
    Node node = ir_node(graph, ref);
    return node.op == IR_LOAD && load_access(&node).buffer == buffer;
}

static bool is_applied_to_load(const Graph *graph, Node node, IrOp op, int32_t buffer)
{
    return node.op == op && loads_from(graph, node.args[0], buffer) &&
           (op != IR_MUL || node.args[1] == node.args[0]);
}

static bool reads_only_through(Program *program, const Operation *map, IrOp op, int32_t buffer, int *uses)
{
    Graph *graph = &program->graph;
    Walk walk = map_walk(program, map);
    for (int position = 0; position < walk.count; position++) {
        Node node = ir_node(graph, walk.nodes[position].ref);
        bool is_through = is_applied_to_load(graph, node, op, buffer);
        *uses += is_through;
        for (int i = 0; !is_through && i < walk.nodes[position].arity; i++)
            if (loads_from(graph, node.args[i], buffer))
                return false;
    }
    FOR_EACH (write, map->writes)
        if (loads_from(graph, write->value, buffer))
            return false;
    return !map->is_matrix;
}

/* Only a stored cell can be stored in another form. */
static bool is_all_stored(const Program *program, int32_t buffer)
{
    int64_t stored = 0;
    FOR_EACH (operation, program->operations) {
        if (operation->is_matrix && operation->call.matrices[MATRIX_C].buffer == buffer)
            return false;
        FOR_EACH (write, operation->writes)
            stored += write->to.buffer == buffer && write->kind == WRITE_STORE ? operation->rows : 0;
    }
    return buffer >= BUFFER_FIRST_TEMPORARY && stored == program->buffers.items[buffer].size;
}

static void read_from_twin(Program *program, Operation *map, IrOp op, int32_t buffer, int32_t twin)
{
    Walk walk = map_walk(program, map);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int position = 0; position < walk.count; position++) {
        Node node = ir_node(&program->graph, walk.nodes[position].ref);
        if (!is_applied_to_load(&program->graph, node, op, buffer))
            continue;
        Node load = ir_node(&program->graph, node.args[0]);
        remade[position] = program_load(program, (Access){twin, load_access(&load).index});
    }
    map_remake(program, map, &walk, remade);
}

/* Moves the scan's stores of the function to maps after it. */
static void store_afterwards(Program *program, Operation *map, IrOp op, int32_t buffer, int32_t twin,
                             Operations *after)
{
    int kept = 0;
    FOR_EACH (write, map->writes) {
        IrOp function = ir_node(&program->graph, write->value).op;
        if (write->to.buffer != buffer || inverse_of(function) != op) {
            map->writes.items[kept++] = *write;
            continue;
        }
        Operation moved = {.rows = map->rows, .statement = map->statement};
        Ref inverse = program_load(program, (Access){twin, write->to.index});
        map_write(program, &moved, WRITE_STORE, write->to, ir_unary(&program->graph, function, inverse));
        ARENA_PUSH(&program->scratch, *after, moved);
    }
    map->writes.count = kept;
}

static void try_to_carry(Program *program, Operation *first, Operation *end, Write write, Operations *after)
{
    IrOp op = inverse_of(ir_node(&program->graph, write.value).op);
    int32_t buffer = write.to.buffer;
    int uses = 0;
    for (const Operation *map = first; map < end; map++)
        if (op == IR_OP_COUNT || !reads_only_through(program, map, op, buffer, &uses))
            return;
    if (!uses || !is_all_stored(program, buffer))
        return;
    int32_t twin = program_add_buffer(program, program->buffers.items[buffer].size);
    for (Operation *map = first; map < end; map++)
        read_from_twin(program, map, op, buffer, twin);
    FOR_EACH (map, program->operations)
        for (int i = 0, count = map->writes.count; i < count; i++) {
            Write old = map->writes.items[i];
            if (old.to.buffer == buffer)
                map_write(program, map, WRITE_STORE, (Access){twin, old.to.index},
                          apply(&program->graph, op, old.value));
        }
    for (Operation *map = first; map < end; map++)
        store_afterwards(program, map, op, buffer, twin, after);
}

void pass_carry(Program *program)
{
    for (int first = 0, end; first < program->operations.count; first = end) {
        Operation *operations = program->operations.items;
        Operations after = {0};
        end = operations_group_end(&program->operations, first);
        for (const Operation *map = operations + first; map < operations + end && map->scan; map++)
            for (int i = map->writes.count - 1; i >= 0; i--)
                if (i < map->writes.count)
                    try_to_carry(program, operations + first, operations + end, map->writes.items[i], &after);
        FOR_EACH (map, after) {
            POOL_PUSH(&program->pool, program->operations, *map);
            operations = program->operations.items;
            memmove(operations + end + 1, operations + end,
                    (size_t)(program->operations.count - 1 - end) * sizeof *map);
            operations[end++] = *map;
        }
    }
}
