/* Reverse-mode differentiation. The operations run forwards without their terms of the target, and then
 * backwards: each load of a map becomes an addition to the same cell of an adjoint buffer. A term's adjoint
 * is 1 and waits for nothing, so its value and its derivative are computed in one loop. */
#include "dsl/passes/derive/derivatives.h"
#include "dsl/passes/derive/matrix_derivatives.h"
#include "dsl/passes/passes.h"

typedef struct {
    Program *program;
    int32_t *adjoints; /* by buffer; 0 if the target has no derivative by it */
    bool has_grown;
} Reverser;

static void need_adjoint(Reverser *reverser, int32_t buffer)
{
    if (reverser->adjoints[buffer] || buffer == BUFFER_CONSTANTS)
        return;
    reverser->adjoints[buffer] =
        program_add_buffer(reverser->program, reverser->program->buffers.items[buffer].size);
    reverser->has_grown = true;
}

static bool has_adjoint(const Reverser *reverser, const Write *write)
{
    return write->to.buffer == BUFFER_TARGET ||
           (write->kind != WRITE_MAX && reverser->adjoints[write->to.buffer]);
}

static void find_adjoints_of_map(Reverser *reverser, const Operation *map)
{
    Program *program = reverser->program;
    Walk walk = map_walk(program, map);
    bool *matters = ARENA_NEW(&program->scratch, bool, walk.count);
    for (int i = 0; i < map->writes.count; i++)
        matters[walk.roots[i]] |= has_adjoint(reverser, &map->writes.items[i]);
    for (int position = walk.count - 1; position >= 0; position--) {
        Node node = ir_node(&program->graph, walk.nodes[position].ref);
        if (!matters[position] || ir_ops[node.op].properties & OP_FLAT)
            continue;
        if (node.op == IR_LOAD)
            need_adjoint(reverser, load_access(&node).buffer);
        for (int i = node.op == IR_SELECT; i < walk.nodes[position].arity; i++)
            matters[walk.nodes[position].args[i]] = true;
    }
}

static void find_adjoints(Reverser *reverser)
{
    Program *program = reverser->program;
    for (reverser->has_grown = true; reverser->has_grown;) {
        reverser->has_grown = false;
        for (int i = program->operations.count - 1; i >= 0; i--) {
            const Operation *operation = &program->operations.items[i];
            const MatrixCall *call = &operation->call;
            ArenaMark mark = arena_mark(&program->scratch);
            find_adjoints_of_map(reverser, operation);
            arena_release(&program->scratch, mark);
            for (int k = 0; operation->is_matrix && k < ir_kernels[call->kernel].operands; k++)
                if (reverser->adjoints[call->matrices[MATRIX_C].buffer])
                    need_adjoint(reverser, call->matrices[k].buffer);
        }
    }
}

static Access adjoint_of(const Reverser *reverser, Access access)
{
    return (Access){reverser->adjoints[access.buffer], access.index};
}

static void spread_seeds(Graph *graph, const Walk *walk, Seed *seeds)
{
    for (int position = walk->count - 1; position >= 0; position--) {
        const WalkNode *at = &walk->nodes[position];
        Seed seed = seeds[position];
        /* For x * x, one product by 2 is less work than two products and a sum. */
        bool is_square = ir_node(graph, at->ref).op == IR_MUL && at->args[0] == at->args[1] && seed.value;
        seed.value = is_square ? ir_scale(graph, seed.value, 2) : seed.value;
        for (int i = is_square; i < at->arity; i++)
            seeds[at->args[i]] =
                seed_sum(graph, seeds[at->args[i]], chain_rule(graph, at->ref, i, seed, false));
    }
}

static Operation reversed_map(const Reverser *reverser, const Operation *map)
{
    Program *program = reverser->program;
    Graph *graph = &program->graph;
    Operation reversed = map_like(map);
    Walk walk = map_walk(program, map);
    Seed *seeds = ARENA_NEW(&program->scratch, Seed, walk.count), one = {ir_constant(graph, 1), false};
    Ref last_factor = one.value;
    for (int i = 0; i < map->writes.count; i++) {
        const Write *write = &map->writes.items[i];
        if (!has_adjoint(reverser, write))
            continue;
        Seed seed = one;
        if (write->to.buffer == BUFFER_TARGET)
            map_write(program, &reversed, write->kind, write->to, write->value);
        else if (map->scan &&
                 map->writes.count == 1) /* then a step waits for the last for just one product */
            last_factor = program_load(program, adjoint_of(reverser, write->to));
        else /* the cell may have been read only in branches that were not taken, or not at all */
            seed = (Seed){program_load(program, adjoint_of(reverser, write->to)), true};
        seeds[walk.roots[i]] = seed_sum(graph, seeds[walk.roots[i]], seed);
    }
    spread_seeds(graph, &walk, seeds);
    for (int position = 0; position < walk.count; position++) {
        Node node = ir_node(graph, walk.nodes[position].ref);
        Ref adjoint = seeds[position].value;
        if (node.op == IR_LOAD && adjoint && reverser->adjoints[load_access(&node).buffer])
            map_write(program, &reversed, WRITE_ADD, adjoint_of(reverser, load_access(&node)),
                      last_factor == one.value ? adjoint : ir_binary(graph, IR_TIMES, last_factor, adjoint));
    }
    return reversed;
}

static void append_reversed(const Reverser *reverser, const Operation *operation, Operations *result)
{
    Program *program = reverser->program;
    if (operation->is_matrix) {
        int32_t partners[3];
        for (int i = 0; i < 3; i++)
            partners[i] = i == MATRIX_C || i < ir_kernels[operation->call.kernel].operands
                              ? reverser->adjoints[operation->call.matrices[i].buffer]
                              : 0;
        if (partners[MATRIX_C])
            matrix_adjoint(program, operation, partners, result);
        return;
    }
    ArenaMark mark = arena_mark(&program->scratch);
    Operation reversed = reversed_map(reverser, operation);
    arena_release(&program->scratch, mark);
    if (reversed.writes.count)
        POOL_PUSH(&program->pool, *result, reversed);
}

void pass_adjoint(Program *program)
{
    Reverser reverser = {program, ARENA_NEW(&program->scratch, int32_t, program->buffers.count), false};
    reverser.adjoints[BUFFER_INPUT] = BUFFER_OUTPUT;
    program->buffers.items[BUFFER_OUTPUT].size = program->buffers.items[BUFFER_INPUT].size;
    find_adjoints(&reverser);

    Operations result = {0};
    FOR_EACH (operation, program->operations) {
        Operation forward = *operation;
        forward.writes = map_like(operation).writes;
        FOR_EACH (write, operation->writes)
            if (write->to.buffer != BUFFER_TARGET)
                map_write(program, &forward, write->kind, write->to, write->value);
        if (forward.is_matrix || forward.writes.count)
            POOL_PUSH(&program->pool, result, forward);
    }
    int *reversed_scans = ARENA_NEW(&program->scratch, int, program->scans.count);
    for (int i = program->operations.count - 1; i >= 0; i--) {
        Operation operation = program->operations.items[i];
        if (operation.scan && !reversed_scans[operation.scan])
            reversed_scans[operation.scan] =
                program_add_scan(program, (Scan){program->scans.items[operation.scan].steps, true});
        operation.scan = reversed_scans[operation.scan];
        operation.is_derivative = true;
        append_reversed(&reverser, &operation, &result);
    }
    program_replace_operations(program, result);
}
