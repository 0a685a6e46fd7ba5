#include "dsl/passes/terms.h"

#include <math.h>

enum { MOST_SPLITS = 256 }; /* a graph can hold a sum with exponentially many terms */

typedef struct {
    Program *program;
    Terms terms;
    int splits;
} Splitter;

static void keep(Splitter *splitter, double coefficient, Ref value)
{
    FOR_EACH (term, splitter->terms)
        if (term->value == value && (term->coefficient > 0) == (coefficient > 0)) {
            term->coefficient += coefficient;
            return;
        }
    ARENA_PUSH(&splitter->program->scratch, splitter->terms, (Term){coefficient, value});
}

static void split_guard(Splitter *splitter, Ref condition)
{
    Graph *graph = &splitter->program->graph;
    Node node = ir_node(graph, condition);
    if (node.op == IR_AND && splitter->splits++ < MOST_SPLITS) {
        split_guard(splitter, node.args[0]);
        split_guard(splitter, node.args[1]);
    } else {
        keep(splitter, 1, ir_select(graph, condition, ir_constant(graph, 0), ir_constant(graph, -INFINITY)));
    }
}

static void split(Splitter *splitter, double coefficient, Ref value)
{
    Graph *graph = &splitter->program->graph;
    Node node = ir_node(graph, value);
    Ref a = node.args[0], b = node.args[1], c = node.args[2];
    IrOp op = splitter->splits++ < MOST_SPLITS ? node.op : IR_OP_COUNT;
    if (op == IR_ADD || op == IR_SUB) {
        split(splitter, coefficient, a);
        split(splitter, op == IR_ADD ? coefficient : -coefficient, b);
    } else if (op == IR_NEG) {
        split(splitter, -coefficient, a);
    } else if (op == IR_MUL && ir_is_constant(graph, b) && isnormal(coefficient * ir_node(graph, b).value)) {
        split(splitter, coefficient * ir_node(graph, b).value, a);
    } else if (op == IR_SELECT && coefficient > 0 &&
               (ir_equals(graph, b, -INFINITY) || ir_equals(graph, c, -INFINITY))) {
        bool is_last = ir_equals(graph, c, -INFINITY);
        split_guard(splitter, is_last ? a : ir_not(graph, a));
        split(splitter, coefficient, is_last ? b : c);
    } else if (!ir_equals(graph, value, 0)) {
        keep(splitter, coefficient, value);
    }
}

Terms terms_of_target(Program *program, Ref sum)
{
    Splitter splitter = {.program = program};
    split(&splitter, 1, sum);
    return splitter.terms;
}

Ref add_term(Graph *graph, Ref sum, Term term)
{
    Ref scaled = ir_scale(graph, term.value, term.coefficient);
    return sum ? ir_add(graph, sum, scaled) : scaled;
}
