/* A rule may change rounding, and may give a finite answer where the plain formula overflows or cancels.
 * It may not turn an invalid operation into a valid one: `x * 0` and `x - x` stay, since x may be NaN.
 * Arithmetic on data keeps its rounding, since indices and conditions depend on it. */
#include "dsl/ir/simplify.h"

#include <math.h>

enum { LOOKAHEAD = 4, LARGEST_MULTIPLIED_POWER = 8 };

static Ref one_minus(Graph *g, Ref x)
{
    return ir_sub(g, ir_constant(g, 1), x);
}

/* ---- Conditions, which the binder relies on even when the rest is switched off ---- */

static bool is_bool(const Graph *g, Ref x)
{
    return ir_ops[ir_node(g, x).op].properties & OP_YIELDS_BOOL;
}

static Ref fold_logic(Graph *g, IrOp op, Ref a, Ref b, Ref c)
{
    switch (op) {
    case IR_AND: return a == b || ir_equals(g, b, 1) ? a : ir_equals(g, b, 0) ? b : 0;
    case IR_OR: return a == b || ir_equals(g, b, 0) ? a : ir_equals(g, b, 1) ? b : 0;
    case IR_NOT:
        return ir_match(g, a, IR_NOT) && is_bool(g, ir_match(g, a, IR_NOT)) ? ir_match(g, a, IR_NOT) : 0;
    case IR_SELECT: return ir_is_constant(g, a) ? (ir_equals(g, a, 0) ? c : b) : b == c ? b : 0;
    case IR_EQUAL: return a == b && ir_has(g, a, NODE_WHOLE) ? ir_constant(g, 1) : 0;
    case IR_DETACH: return ir_has(g, a, NODE_DATA) ? a : 0;
    default: return 0;
    }
}

static Ref simplify_select(Graph *g, Ref condition, Ref a, Ref b)
{
    if (ir_match(g, condition, IR_NOT))
        return ir_select(g, ir_match(g, condition, IR_NOT), b, a);
    Node x = ir_node(g, a), y = ir_node(g, b);
    if (x.op == IR_SELECT && x.args[0] == condition)
        return ir_select(g, condition, x.args[1], b);
    if (y.op == IR_SELECT && y.args[0] == condition)
        return ir_select(g, condition, a, y.args[2]);
    if (x.op == IR_FETCH && y.op == IR_FETCH && x.tag == y.tag && ir_has(g, condition, NODE_DATA))
        return ir_fetch(g, x.tag, ir_select(g, condition, x.args[0], y.args[0]));
    /* One call serves both arms: this is how Bernoulli(logistic(η)) comes to need a single exp. */
    bool one_function = x.op == y.op && ir_ops[x.op].arity == 1 && x.op != IR_TABLE && x.op != IR_FETCH;
    if (one_function && (x.flags & NODE_DATA) == (y.flags & NODE_DATA))
        return ir_unary(g, x.op, ir_select(g, condition, x.args[0], y.args[0]));
    if (ir_has(g, condition, NODE_DATA) && !(x.flags & NODE_DATA) &&
        (ir_match(g, a, IR_NEG) == b || ir_match(g, b, IR_NEG) == a))
        return ir_mul(g, a, ir_select(g, condition, ir_constant(g, 1), ir_constant(g, -1)));
    return 0;
}

/* ---- Arithmetic ---- */

static Ref simplify_add(Graph *g, Ref a, Ref b)
{
    if (ir_equals(g, b, 0))
        return a;
    Node x = ir_node(g, a);
    /* Exact for whole numbers, which are what indices are made of. */
    if (x.op == IR_ADD && (x.flags & NODE_WHOLE) && ir_is_constant(g, x.args[1]) && ir_is_constant(g, b) &&
        ir_has(g, b, NODE_WHOLE))
        return ir_add(g, x.args[0], ir_add(g, x.args[1], b));
    if (ir_match(g, b, IR_NEG))
        return ir_sub(g, a, ir_match(g, b, IR_NEG));
    return x.op == IR_NEG ? ir_sub(g, b, x.args[0]) : 0;
}

static Ref simplify_sub(Graph *g, Ref a, Ref b)
{
    if (ir_is_constant(g, b) || ir_match(g, b, IR_NEG))
        return ir_add(g, a, ir_neg(g, b));
    if (ir_equals(g, a, 0) && !ir_has(g, b, NODE_DATA))
        return ir_neg(g, b);
    Node y = ir_node(g, b);
    if (ir_equals(g, a, 1) && (y.op == IR_LOGISTIC || y.op == IR_NORMCDF) && !g->is_expanded)
        return ir_unary(g, y.op, ir_neg(g, y.args[0]));
    if (ir_equals(g, a, 1) && y.op == IR_ERF)
        return ir_unary(g, IR_ERFC, y.args[0]);
    return 0;
}

static Ref simplify_mul(Graph *g, Ref a, Ref b)
{
    if (ir_equals(g, b, 1))
        return a;
    if (ir_equals(g, b, -1))
        return ir_neg(g, a);
    if (ir_equals(g, b, 0) && ir_has(g, a, NODE_WHOLE | NODE_DATA))
        return b;
    Node x = ir_node(g, a), y = ir_node(g, b);
    if (x.op == IR_NEG && ir_is_constant(g, b))
        return ir_mul(g, x.args[0], ir_neg(g, b));
    if (x.op == IR_NEG)
        return ir_neg(g, ir_mul(g, x.args[0], b));
    if (y.op == IR_NEG)
        return ir_neg(g, ir_mul(g, a, y.args[0]));
    if (x.op == IR_MUL && !(x.flags & NODE_DATA) && ir_is_constant(g, x.args[1]) && ir_is_constant(g, b) &&
        isnormal(ir_node(g, x.args[1]).value * y.value))
        return ir_mul(g, x.args[0], ir_mul(g, x.args[1], b));
    return 0;
}

static Ref simplify_div(Graph *g, Ref a, Ref b)
{
    if (ir_equals(g, b, 1))
        return a;
    Node y = ir_node(g, b);
    if (ir_is_constant(g, b) && !ir_has(g, a, NODE_DATA) && isnormal(1 / y.value))
        return ir_scale(g, a, 1 / y.value);
    if (y.op == IR_EXP && !(y.flags & NODE_DATA)) {
        if (ir_match(g, a, IR_EXP))
            return ir_unary(g, IR_EXP, ir_sub(g, ir_match(g, a, IR_EXP), y.args[0]));
        return ir_mul(g, a, ir_unary(g, IR_EXP, ir_neg(g, y.args[0])));
    }
    /* The logistic function, as people write it out. */
    Ref odds = y.op == IR_ADD && ir_equals(g, y.args[1], 1) ? y.args[0] : 0;
    if (odds && ir_match(g, odds, IR_EXP) && (a == odds || ir_equals(g, a, 1))) {
        Ref x = ir_match(g, odds, IR_EXP);
        return ir_unary(g, IR_LOGISTIC, a == odds ? x : ir_neg(g, x));
    }
    return 0;
}

static Ref simplify_pow(Graph *g, Ref a, Ref b)
{
    if (!ir_is_constant(g, b))
        return 0;
    double power = ir_node(g, b).value;
    if (power == 0.5)
        return ir_unary(g, IR_SQRT, a);
    if (power != floor(power) || fabs(power) > LARGEST_MULTIPLIED_POWER)
        return 0;
    if (power < 0)
        return ir_reciprocal(g, ir_binary(g, IR_POW, a, ir_neg(g, b)));
    if (power == 0)
        return ir_constant(g, 1);
    Ref root = ir_binary(g, IR_POW, a, ir_constant(g, floor(power / 2)));
    Ref square = ir_mul(g, root, root);
    return fmod(power, 2) == 0 ? square : ir_mul(g, square, a);
}

/* ---- Logarithms ---- */

/* Whether x is positive, and its logarithm has a form of its own that is cheaper or cannot underflow. */
static bool has_natural_log(const Graph *g, Ref ref, int depth)
{
    Node x = ir_node(g, ref);
    if (x.op == IR_EXP || x.op == IR_LOGISTIC || x.op == IR_NORMCDF || x.op == IR_ERFC)
        return true;
    if (depth == 0 || (x.op != IR_MUL && x.op != IR_DIV))
        return false;
    if (ir_is_constant(g, x.args[1]))
        return ir_node(g, x.args[1]).value > 0 && has_natural_log(g, x.args[0], depth - 1);
    return has_natural_log(g, x.args[0], depth - 1) && has_natural_log(g, x.args[1], depth - 1);
}

static Ref log_of(Graph *g, Ref x)
{
    return ir_unary(g, IR_LOG, x);
}

static Ref log_normcdf(Graph *g, Ref x)
{
    return ir_special(g, special_named("_lognormcdf"), x, 0, 0);
}

/* exp(x), perhaps times a positive constant. */
static bool is_scaled_exp(const Graph *g, Ref ref)
{
    Node x = ir_node(g, ref);
    if (x.op == IR_MUL && ir_is_constant(g, x.args[1]) && ir_node(g, x.args[1]).value > 0)
        x = ir_node(g, x.args[0]);
    return x.op == IR_EXP;
}

static Ref simplify_log(Graph *g, Ref ref)
{
    Node x = ir_node(g, ref);
    Ref a = x.args[0], b = x.args[1];
    switch (x.op) {
    case IR_EXP: return a;
    case IR_SQRT: return ir_scale(g, log_of(g, a), 0.5);
    case IR_LOGISTIC: return ir_neg(g, ir_unary(g, IR_LOG1PEXP, ir_neg(g, a)));
    case IR_NORMCDF: return log_normcdf(g, a);
    case IR_ERFC: return ir_shift(g, log_normcdf(g, ir_scale(g, a, -M_SQRT2)), M_LN2);
    case IR_MUL:
    case IR_DIV:
        if (!has_natural_log(g, a, LOOKAHEAD) && !has_natural_log(g, b, LOOKAHEAD))
            return 0;
        /* A factor of unknown sign is safe: its logarithm is NaN just where the product's is. */
        return ir_binary(g, x.op == IR_MUL ? IR_ADD : IR_SUB, log_of(g, a), log_of(g, b));
    case IR_ADD:
        if (is_scaled_exp(g, a) && ir_equals(g, b, 1))
            return ir_unary(g, IR_LOG1P, a);
        if (has_natural_log(g, a, LOOKAHEAD) && has_natural_log(g, b, LOOKAHEAD))
            return ir_binary(g, IR_LOGADDEXP, log_of(g, a), log_of(g, b));
        return 0;
    case IR_SUB:
        return ir_equals(g, a, 1) && ir_match(g, b, IR_EXP) ? ir_unary(g, IR_LOG1P, ir_neg(g, b)) : 0;
    case IR_SELECT:
        if (!has_natural_log(g, b, LOOKAHEAD) && !has_natural_log(g, x.args[2], LOOKAHEAD))
            return 0;
        return ir_select(g, a, log_of(g, b), log_of(g, x.args[2]));
    default: return 0;
    }
}

static Ref simplify_log1p(Graph *g, Ref x)
{
    if (is_scaled_exp(g, x))
        return ir_unary(g, IR_LOG1PEXP, log_of(g, x));
    Ref taken = ir_match(g, x, IR_NEG);
    if (!taken)
        return 0;
    if (ir_match(g, taken, IR_EXP))
        return ir_unary(g, IR_LOG1MEXP, ir_match(g, taken, IR_EXP));
    return has_natural_log(g, one_minus(g, taken), 0) ? log_of(g, one_minus(g, taken)) : 0;
}

static Ref simplify_exp(Graph *g, Ref ref)
{
    Ref x = ir_match(g, ref, IR_LOG);
    return x ? ir_select(g, ir_at_most(g, ir_constant(g, 0), x), x, ir_constant(g, NAN)) : 0;
}

Ref simplify(Graph *g, IrOp op, Ref a, Ref b, Ref c)
{
    Ref folded = fold_logic(g, op, a, b, c);
    if (folded || !g->simplifies)
        return folded;
    switch (op) {
    case IR_ADD: return simplify_add(g, a, b);
    case IR_SUB: return simplify_sub(g, a, b);
    case IR_MUL: return simplify_mul(g, a, b);
    case IR_DIV: return g->is_expanded ? 0 : simplify_div(g, a, b);
    case IR_POW: return simplify_pow(g, a, b);
    case IR_NEG: return ir_match(g, a, IR_NEG);
    case IR_TIMES:
        if (ir_equals(g, a, 0))
            return a;
        return ir_is_constant(g, a) || ir_has(g, b, NODE_FINITE) ? ir_mul(g, a, b) : 0;
    case IR_ABS:
        if (ir_match(g, a, IR_NEG))
            return ir_unary(g, IR_ABS, ir_match(g, a, IR_NEG));
        return has_natural_log(g, a, LOOKAHEAD) ? a : 0;
    case IR_FLOOR:
    case IR_CEIL:
    case IR_ROUND:
    case IR_TRUNC: return ir_has(g, a, NODE_WHOLE) ? a : 0;
    case IR_SELECT: return simplify_select(g, a, b, c);
    case IR_LOG: return g->is_expanded ? 0 : simplify_log(g, a);
    case IR_LOG1P: return g->is_expanded ? 0 : simplify_log1p(g, a);
    case IR_EXP: return simplify_exp(g, a);
    default: return 0;
    }
}

bool holds_by_range(const Graph *g, Ref condition)
{
    Node test = ir_node(g, condition);
    if (test.op != IR_LESS && test.op != IR_AT_MOST)
        return false;
    Ref low = test.args[0], high = test.args[1];
    if (ir_is_constant(g, low))
        return ir_node(g, low).value <= 0 && has_natural_log(g, high, LOOKAHEAD);
    bool is_probability = ir_match(g, low, IR_LOGISTIC) || ir_match(g, low, IR_NORMCDF);
    return is_probability && ir_is_constant(g, high) && ir_node(g, high).value >= 1;
}
