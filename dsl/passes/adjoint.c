/* Reverse-mode differentiation. The operations run forwards without their terms of the target, and then
 * backwards: each load of a map becomes an addition to the same cell of an adjoint buffer. A term's adjoint
 * is 1 and waits for nothing, so its value and its derivative are computed in one loop. */
#include "dsl/passes/derivatives.h"
#include "dsl/passes/matrix_derivatives.h"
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

static Operation reversed_map(const Reverser *reverser, const Operation *map)
{
    Program *program = reverser->program;
    Graph *graph = &program->graph;
    Operation reversed = map_like(map);
    Walk walk = map_walk(program, map);
    Seed *seeds = ARENA_NEW(&program->scratch, Seed, walk.count);
    for (int i = 0; i < map->writes.count; i++) {
        const Write *write = &map->writes.items[i];
        bool is_term = write->to.buffer == BUFFER_TARGET;
        if (is_term)
            map_write(program, &reversed, write->kind, write->to, write->value);
        /* A cell may have been read only in branches that were not taken, or not at all. */
        if (has_adjoint(reverser, write))
            seeds[walk.roots[i]] =
                seed_sum(graph, seeds[walk.roots[i]],
                         is_term ? (Seed){ir_constant(graph, 1), false}
                                 : (Seed){program_load(program, adjoint_of(reverser, write->to)), true});
    }
    for (int position = walk.count - 1; position >= 0; position--) {
        const WalkNode *at = &walk.nodes[position];
        Node node = ir_node(graph, at->ref);
        if (node.op == IR_LOAD && seeds[position].value && reverser->adjoints[load_access(&node).buffer])
            map_write(program, &reversed, WRITE_ADD, adjoint_of(reverser, load_access(&node)),
                      seeds[position].value);
        /* For x * x, one product by 2 is less work than two products and a sum. */
        bool is_square = node.op == IR_MUL && node.args[0] == node.args[1] && seeds[position].value;
        if (is_square)
            seeds[position].value = ir_scale(graph, seeds[position].value, 2);
        for (int i = is_square; i < at->arity; i++)
            seeds[at->args[i]] =
                seed_sum(graph, seeds[at->args[i]], chain_rule(graph, at->ref, i, seeds[position], false));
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
