#include "dsl/plan/needs.h"

/* Conditions past the last that fits are not tracked, which only makes more nodes seem needed. */
static Need condition_is(Needs *needs, int position, bool truth)
{
    int k = 0;
    while (k < needs->count && needs->conditions[k] != position)
        k++;
    if (k == MOST_CONDITIONS)
        return 0;
    needs->conditions[k] = position;
    needs->count += k == needs->count;
    return (Need)1 << (2 * k + !truth);
}

/* Conditions without which a node is exactly 0, as the adjoint of an arm is. */
static Need nonzero_need(const Graph *graph, Needs *needs, const Walk *walk, int position,
                         const Need *nonzero)
{
    const WalkNode *at = &walk->nodes[position];
    Node node = ir_node(graph, at->ref);
    switch (node.op) {
    case IR_SELECT:
        for (int arm = 1; arm <= 2; arm++)
            if (ir_equals(graph, node.args[3 - arm], 0))
                return condition_is(needs, at->args[0], arm == 1) | nonzero[at->args[arm]];
        return 0;
    case IR_NEG:
    case IR_TIMES: return nonzero[at->args[0]];
    case IR_MUL: return ir_has(graph, node.args[1], NODE_FINITE) ? nonzero[at->args[0]] : 0;
    case IR_ADD:
    case IR_SUB: return nonzero[at->args[0]] & nonzero[at->args[1]];
    default: return 0;
    }
}

Needs find_needs(const Graph *graph, Arena *arena, const Walk *walk, int root_count)
{
    Needs needs = {.of_node = ARENA_NEW(arena, Need, walk->count)};
    Need *nonzero = needs.to_be_nonzero = ARENA_NEW(arena, Need, walk->count);
    for (int position = 0; position < walk->count; position++) {
        nonzero[position] = nonzero_need(graph, &needs, walk, position, nonzero);
        needs.of_node[position] = ~(Need)0;
    }
    for (int i = 0; i < root_count; i++)
        needs.of_node[walk->roots[i]] = 0;
    /* A node with several uses keeps the conditions that they all have. */
    for (int position = walk->count - 1; position >= 0; position--) {
        const WalkNode *at = &walk->nodes[position];
        IrOp op = ir_node(graph, at->ref).op;
        for (int i = 0; i < at->arity; i++) {
            Need own = op == IR_SELECT && i  ? condition_is(&needs, at->args[0], i == 1)
                       : op == IR_TIMES && i ? nonzero[at->args[0]]
                                             : 0;
            needs.of_node[at->args[i]] &= needs.of_node[position] | own;
        }
    }
    return needs;
}
