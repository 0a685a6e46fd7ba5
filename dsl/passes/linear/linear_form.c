#include "dsl/passes/linear/linear_form.h"

enum { MOST_SPLITS = 1024 }; /* a graph can hold a sum with exponentially many terms */

typedef struct {
    Program *program;
    Walk walk;
    AtomRule rule;
    bool *holds_column;
    LinearForm form;
    int splits;
} Expander;

static void add_product(Expander *expander, Ref data, Ref atom)
{
    Graph *graph = &expander->program->graph;
    FOR_EACH (product, expander->form.products)
        if (product->data == data && (expander->rule == ATOMS_HOLD_NO_COLUMN ||
                                      !(ir_axes(graph, atom) | ir_axes(graph, product->atom)))) {
            product->atom = ir_add(graph, product->atom, atom);
            return;
        }
    ARENA_PUSH(&expander->program->scratch, expander->form.products, (Product){data, atom});
}

/* Adds `data` times the node at `position`. */
static void expand(Expander *expander, Ref data, int position)
{
    Graph *graph = &expander->program->graph;
    const WalkNode *at = &expander->walk.nodes[position];
    Node node = ir_node(graph, at->ref);
    bool is_too_large =
        expander->rule == ATOMS_HOLD_NO_COLUMN ? expander->holds_column[position] : node.axes != 0;
    IrOp op = is_too_large && expander->splits++ < MOST_SPLITS ? node.op : IR_OP_COUNT;
    if (node.flags & NODE_DATA) {
        expander->form.offset = ir_add(graph, expander->form.offset, ir_mul(graph, data, at->ref));
    } else if (op == IR_ADD || op == IR_SUB) {
        expand(expander, data, at->args[0]);
        expand(expander, op == IR_ADD ? data : ir_neg(graph, data), at->args[1]);
    } else if (op == IR_NEG) {
        expand(expander, ir_neg(graph, data), at->args[0]);
    } else if ((op == IR_MUL || op == IR_DIV) && ir_has(graph, node.args[1], NODE_DATA)) {
        expand(expander, ir_binary(graph, op, data, node.args[1]), at->args[0]);
    } else if (op == IR_MUL && ir_has(graph, node.args[0], NODE_DATA)) {
        expand(expander, ir_mul(graph, data, node.args[0]), at->args[1]);
    } else {
        add_product(expander, data, at->ref);
    }
}

LinearForm linear_form(Program *program, Ref expression, AtomRule rule)
{
    Graph *graph = &program->graph;
    Expander expander = {.program = program,
                         .walk = walk_from(graph, &program->scratch, &expression, 1),
                         .rule = rule,
                         .form.offset = ir_constant(graph, 0)};
    expander.holds_column = ARENA_NEW(&program->scratch, bool, expander.walk.count);
    for (int position = 0; position < expander.walk.count; position++) {
        const WalkNode *at = &expander.walk.nodes[position];
        expander.holds_column[position] = ir_node(graph, at->ref).op == IR_COLUMN;
        for (int i = 0; i < at->arity; i++)
            expander.holds_column[position] |= expander.holds_column[at->args[i]];
    }
    expand(&expander, ir_constant(graph, 1), expander.walk.roots[0]);
    return expander.form;
}
