/* Forward-mode differentiation: beside each write goes one of its tangent, to the same cell of a tangent
 * buffer. On the adjoint program that gives the Hessian times a vector. */
#include "dsl/passes/derive/derivatives.h"
#include "dsl/passes/derive/matrix_derivatives.h"
#include "dsl/passes/passes.h"

static Operation with_tangents(Program *program, const Operation *map, const int32_t *tangents)
{
    Graph *graph = &program->graph;
    Walk walk = map_walk(program, map);
    Seed *seeds = ARENA_NEW(&program->scratch, Seed, walk.count);
    for (int position = 0; position < walk.count; position++) {
        const WalkNode *at = &walk.nodes[position];
        Node node = ir_node(graph, at->ref);
        if (node.op == IR_LOAD && tangents[load_access(&node).buffer]) {
            Access access = load_access(&node);
            seeds[position] =
                (Seed){program_load(program, (Access){tangents[access.buffer], access.index}), true};
        }
        for (int i = 0; i < at->arity; i++)
            seeds[position] =
                seed_sum(graph, seeds[position], chain_rule(graph, at->ref, i, seeds[at->args[i]], true));
    }
    Operation both = map_like(map);
    for (int i = 0; i < map->writes.count; i++) {
        Write write = map->writes.items[i];
        if (write.to.buffer != BUFFER_OUTPUT)
            map_write(program, &both, write.kind, write.to, write.value);
        if (tangents[write.to.buffer] && seeds[walk.roots[i]].value)
            map_write(program, &both, write.kind, (Access){tangents[write.to.buffer], write.to.index},
                      seeds[walk.roots[i]].value);
    }
    return both;
}

static void append_matrix(Program *program, const Operation *operation, const int32_t *tangents,
                          Operations *result)
{
    const MatrixCall *call = &operation->call;
    if (call->matrices[MATRIX_C].buffer != BUFFER_OUTPUT)
        POOL_PUSH(&program->pool, *result, *operation);
    int32_t partners[3] = {0, 0, tangents[call->matrices[MATRIX_C].buffer]};
    for (int i = 0; i < ir_kernels[call->kernel].operands; i++)
        partners[i] = tangents[call->matrices[i].buffer];
    if (partners[MATRIX_A] || partners[MATRIX_B])
        matrix_tangent(program, operation, partners, result);
}

void pass_tangent(Program *program)
{
    int count = program->buffers.count;
    int32_t *tangents = ARENA_NEW(&program->scratch, int32_t, count);
    tangents[BUFFER_INPUT] = BUFFER_DIRECTION;
    tangents[BUFFER_OUTPUT] = BUFFER_OUTPUT;
    program->buffers.items[BUFFER_DIRECTION].size = program->buffers.items[BUFFER_INPUT].size;
    for (int buffer = BUFFER_FIRST_TEMPORARY; buffer < count; buffer++)
        if (!program->buffers.items[buffer].holds_maxima)
            tangents[buffer] = program_add_buffer(program, program->buffers.items[buffer].size);

    Operations result = {0};
    FOR_EACH (operation, program->operations) {
        if (operation->is_matrix) {
            append_matrix(program, operation, tangents, &result);
            continue;
        }
        ArenaMark mark = arena_mark(&program->scratch);
        Operation both = with_tangents(program, operation, tangents);
        arena_release(&program->scratch, mark);
        if (both.writes.count)
            POOL_PUSH(&program->pool, result, both);
    }
    program_replace_operations(program, result);
}
