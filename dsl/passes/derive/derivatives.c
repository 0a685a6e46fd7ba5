#include "dsl/passes/derive/derivatives.h"

#include <math.h>

#include "lib/math/special.h"

static Ref logistic(Graph *g, Ref x)
{
    return ir_unary(g, IR_LOGISTIC, x);
}

/* Uses logistic(-x) for 1 - logistic(x), which rounds to 0 from x = 37 on. */
static Ref logistic_slope(Graph *g, Ref x)
{
    return ir_mul(g, logistic(g, x), logistic(g, ir_neg(g, x)));
}

static Ref gaussian(Graph *g, Ref x, double rate, double height)
{
    return ir_scale(g, ir_unary(g, IR_EXP, ir_scale(g, ir_mul(g, x, x), -rate)), height);
}

/* ∂y/∂(argument), where y = node(a, b). */
static Ref partial(Graph *g, Ref y, Node node, int argument)
{
    Ref a = node.args[0], b = node.args[1], zero = ir_constant(g, 0);
    switch (node.op) {
    case IR_MUL:
    case IR_TIMES: return node.args[1 - argument];
    case IR_DIV: return ir_reciprocal(g, b); /* through_divisor has the other */
    case IR_POW:
        return argument ? ir_binary(g, IR_TIMES, y, ir_unary(g, IR_LOG, a))
                        : ir_binary(g, IR_TIMES, b, ir_binary(g, IR_POW, a, ir_shift(g, b, -1)));
    case IR_REM: return argument ? ir_unary(g, IR_ROUND, ir_div(g, ir_sub(g, y, a), b)) : ir_constant(g, 1);
    case IR_ABS: return ir_sub(g, ir_less(g, zero, a), ir_less(g, a, zero));
    case IR_SQRT: return ir_div(g, ir_constant(g, 0.5), y);
    case IR_CBRT: return ir_div(g, ir_constant(g, 1.0 / 3), ir_mul(g, y, y));
    case IR_EXP: return y;
    case IR_EXPM1: return ir_unary(g, IR_EXP, a);
    case IR_LOG: return ir_reciprocal(g, a);
    case IR_LOG1P: return ir_reciprocal(g, ir_shift(g, a, 1));
    case IR_SIN: return ir_unary(g, IR_COS, a);
    case IR_COS: return ir_neg(g, ir_unary(g, IR_SIN, a));
    case IR_TAN: return ir_shift(g, ir_mul(g, y, y), 1);
    case IR_ATAN: return ir_reciprocal(g, ir_shift(g, ir_mul(g, a, a), 1));
    case IR_SINH: return ir_unary(g, IR_COSH, a);
    case IR_COSH: return ir_unary(g, IR_SINH, a);
    case IR_TANH: return ir_scale(g, logistic_slope(g, ir_scale(g, a, 2)), 4);
    case IR_ERF: return gaussian(g, a, 1, M_2_SQRTPI);
    case IR_ERFC: return gaussian(g, a, 1, -M_2_SQRTPI);
    case IR_NORMCDF: return gaussian(g, a, 0.5, M_2_SQRTPI * M_SQRT1_2 / 2);
    case IR_LOGISTIC: return logistic_slope(g, a);
    case IR_LOG1PEXP: return logistic(g, a);
    case IR_LOG1MEXP: return ir_div(g, ir_unary(g, IR_EXP, a), ir_unary(g, IR_EXPM1, a));
    case IR_LOGADDEXP: return logistic(g, argument ? ir_neg(g, ir_gap(g, a, b)) : ir_gap(g, a, b));
    default:
        return ir_special(g, node.tag + ((int64_t)SPECIAL_BY(argument) << SPECIAL_ORDER_SHIFT), a, b,
                          node.args[2]);
    }
}

static Seed only_if(Graph *g, Ref condition, bool wanted, Seed seed)
{
    Ref zero = ir_constant(g, 0);
    return (Seed){ir_select(g, condition, wanted ? seed.value : zero, wanted ? zero : seed.value), true};
}

/* y = a / b has the partial -y / b, which overflows long before the product does. The seed goes with y in
 * reverse and with b going forward, so it first meets the factor that brings it back to scale. */
static Seed through_divisor(Graph *g, Ref y, Ref b, Seed seed, bool is_forward)
{
    IrOp times = seed.may_vanish ? IR_TIMES : IR_MUL;
    Ref first = is_forward ? ir_reciprocal(g, b) : y, second = is_forward ? y : ir_reciprocal(g, b);
    Ref product = ir_binary(g, times, ir_binary(g, times, seed.value, first), second);
    return (Seed){ir_neg(g, product), seed.may_vanish};
}

Seed chain_rule(Graph *g, Ref y, int argument, Seed seed, bool is_forward)
{
    Node node = ir_node(g, y);
    Ref a = node.args[0], b = node.args[1];
    if (!seed.value || ir_ops[node.op].properties & OP_FLAT || ir_has(g, node.args[argument], NODE_DATA))
        return (Seed){0};
    switch (node.op) {
    case IR_ADD: return seed;
    case IR_SUB:
    case IR_NEG:
        return node.op == IR_SUB && argument == 0 ? seed : (Seed){ir_neg(g, seed.value), seed.may_vanish};
    case IR_SELECT: return argument ? only_if(g, a, argument == 1, seed) : (Seed){0};
    case IR_MIN: return only_if(g, ir_less(g, a, b), argument == 0, seed);
    case IR_MAX: return only_if(g, ir_less(g, b, a), argument == 0, seed);
    case IR_DIV:
        if (argument == 1)
            return through_divisor(g, y, b, seed, is_forward);
        break;
    case IR_TIMES:
        if (argument == 1 && is_forward)
            return (Seed){ir_binary(g, IR_TIMES, a, seed.value), true};
        break;
    default: break;
    }
    Ref product =
        ir_binary(g, seed.may_vanish ? IR_TIMES : IR_MUL, seed.value, partial(g, y, node, argument));
    /* These two give no weight at all to an argument that may well be infinite. */
    return (Seed){product,
                  seed.may_vanish || node.op == IR_LOGADDEXP || (node.op == IR_TIMES && argument == 1)};
}

Seed seed_sum(Graph *graph, Seed a, Seed b)
{
    if (!a.value || !b.value)
        return a.value ? a : b;
    return (Seed){ir_add(graph, a.value, b.value), a.may_vanish && b.may_vanish};
}
