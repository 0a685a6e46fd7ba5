/* The logistic family all come down to exp(-|x|), which cannot overflow. Hash-consing then gives a value and
 * its derivatives one exp and one division between them. */
#include <math.h>

#include "dsl/passes/passes.h"

static Ref decay(Graph *g, Ref x)
{
    return ir_unary(g, IR_EXP, ir_neg(g, ir_unary(g, IR_ABS, x)));
}

/* `x > 0 ? then : otherwise`, by the same comparison for x and -x; so either arm may be taken at 0. */
static Ref by_sign(Graph *g, Ref x, Ref then, Ref otherwise)
{
    Ref opposite = ir_match(g, x, IR_NEG);
    return opposite ? by_sign(g, opposite, otherwise, then)
                    : ir_select(g, ir_less(g, ir_constant(g, 0), x), then, otherwise);
}

static Ref expanded(Graph *g, IrOp op, Ref a, Ref b)
{
    switch (op) {
    case IR_NORMCDF: return ir_scale(g, ir_unary(g, IR_ERFC, ir_scale(g, a, -M_SQRT1_2)), 0.5);
    case IR_LOGISTIC: {
        Ref share = ir_reciprocal(g, ir_shift(g, decay(g, a), 1));
        return by_sign(g, a, share, ir_mul(g, decay(g, a), share));
    }
    /* A NaN comes through the second term, so the first can be a plain comparison. */
    case IR_LOG1PEXP:
        return ir_add(g, by_sign(g, a, a, ir_constant(g, 0)), ir_unary(g, IR_LOG1P, decay(g, a)));
    case IR_LOGADDEXP:
        return ir_add(g, ir_binary(g, IR_MAX, a, b), ir_unary(g, IR_LOG1P, decay(g, ir_gap(g, a, b))));
    case IR_LOG1MEXP:
        return ir_select(g, ir_less(g, ir_constant(g, -M_LN2), a),
                         ir_unary(g, IR_LOG, ir_neg(g, ir_unary(g, IR_EXPM1, a))),
                         ir_unary(g, IR_LOG1P, ir_neg(g, ir_unary(g, IR_EXP, a))));
    default: return 0;
    }
}

void pass_expand(Program *program)
{
    Graph *graph = &program->graph;
    graph->is_expanded = true;
    FOR_EACH (map, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        Walk walk = map_walk(program, map);
        Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
        for (int i = 0; i < walk.count; i++) {
            remade[i] = walk_remake(graph, &walk, i, remade);
            Node node = ir_node(graph, remade[i]);
            Ref written_out = expanded(graph, node.op, node.args[0], node.args[1]);
            remade[i] = written_out ? written_out : remade[i];
        }
        map_remake(program, map, &walk, remade);
        arena_release(&program->scratch, mark);
    }
}
