/* Special functions are called a lane at a time, and SLEEF's power works in doubled precision. In a long map
 * each becomes a formula, which runs on whole vectors and shares its parts with its derivatives. The call
 * stays, for the rows on which the formula would lose more than three digits. */
#include <math.h>

#include "dsl/passes/passes.h"
#include "lib/math/gamma.h"

enum { FEWEST_ROWS = 24, SHIFT = 8 };

#define LEAST_SHARE 1e-3 /* of its largest term that a sum may come to */
#define SERIES(coefficients) coefficients, (int)(sizeof(coefficients) / sizeof *(coefficients))

/* A value, and the condition under which it is accurate. */
typedef struct {
    Ref value, holds;
} Formula;

/* The even and the odd terms are summed apart, which halves the chain of dependences. */
static Ref polynomial(Graph *g, Ref x, const double *coefficients, int count)
{
    Ref square = ir_mul(g, x, x), halves[2] = {0, 0};
    for (int i = count - 1; i >= 0; i--)
        halves[i % 2] = halves[i % 2] ? ir_shift(g, ir_mul(g, halves[i % 2], square), coefficients[i])
                                      : ir_constant(g, coefficients[i]);
    return ir_add(g, halves[0], ir_mul(g, halves[1], x));
}

static Ref is_within(Graph *g, Ref x, double limit)
{
    return ir_less(g, ir_unary(g, IR_ABS, x), ir_constant(g, limit));
}

/* ---- The gamma function's family ---- */

/* Stirling's series (DLMF 5.11.1 and 5.11.2) in 1/z², which is exact to rounding from z = SHIFT on. */
static const double stirling_series[2][8] = {
    {1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156, -3617.0 / 122400},
    {1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132, -691.0 / 32760, 1.0 / 12, -3617.0 / 8160}};

typedef struct {
    Ref value, largest_term, in_range;
} GammaSum;

/* log Γ(x) or its derivative, from Γ(x + 8) = Γ(x) · x (x + 1) … (x + 7). With u = x (x + 7), that product is
 * u (u + 12) · (u + 6) (u + 10). */
static GammaSum log_gamma_of(Graph *g, Ref x, unsigned order)
{
    Ref z = ir_shift(g, x, SHIFT), log_z = ir_unary(g, IR_LOG, z), r = ir_reciprocal(g, z);
    Ref u = ir_mul(g, x, ir_shift(g, x, 7)), outer = ir_mul(g, u, ir_shift(g, u, 12));
    Ref inner = ir_mul(g, ir_shift(g, u, 6), ir_shift(g, u, 10)), product = ir_mul(g, outer, inner);
    Ref series = ir_mul(g, r, polynomial(g, ir_mul(g, r, r), SERIES(stirling_series[order])));
    Ref in_range = ir_and(g, ir_less(g, ir_constant(g, 1e-100), x), ir_less(g, x, ir_constant(g, 1e30)));
    if (order == 0) {
        Ref leading = ir_mul(g, ir_shift(g, z, -0.5), log_z);
        Ref shifted = ir_add(g, ir_sub(g, leading, z), ir_shift(g, series, LOG_SQRT_2PI));
        return (GammaSum){ir_sub(g, shifted, ir_unary(g, IR_LOG, product)), leading, in_range};
    }
    Ref by_u = ir_add(g, ir_mul(g, inner, ir_shift(g, u, 6)), ir_mul(g, outer, ir_shift(g, u, 8)));
    Ref skipped = ir_div(g, ir_mul(g, by_u, ir_shift(g, ir_scale(g, x, 4), 14)), product);
    Ref shifted = ir_sub(g, log_z, ir_mul(g, r, ir_shift(g, series, 0.5)));
    return (GammaSum){ir_sub(g, shifted, skipped), ir_add(g, log_z, skipped), in_range};
}

static GammaSum less(Graph *g, GammaSum a, GammaSum b)
{
    return (GammaSum){ir_sub(g, a.value, b.value), ir_add(g, a.largest_term, b.largest_term),
                      ir_and(g, a.in_range, b.in_range)};
}

static Formula unless_it_cancels(Graph *g, GammaSum sum)
{
    Ref is_large = ir_less(g, ir_scale(g, sum.largest_term, LEAST_SHARE), ir_unary(g, IR_ABS, sum.value));
    return (Formula){sum.value, ir_and(g, sum.in_range, is_large)};
}

/* log Γ(a + b) - log Γ(a), or its derivative by a. */
static GammaSum log_rising(Graph *g, Ref a, Ref b, unsigned order)
{
    return less(g, log_gamma_of(g, ir_add(g, a, b), order), log_gamma_of(g, a, order));
}

static GammaSum log_beta_of(Graph *g, Ref a, Ref b, unsigned order)
{
    if (order == 0)
        return less(g, log_gamma_of(g, b, 0), log_rising(g, a, b, 0));
    GammaSum slope = log_rising(g, a, b, 1);
    return (GammaSum){ir_neg(g, slope.value), slope.largest_term,
                      ir_and(g, slope.in_range, ir_at_most(g, ir_constant(g, 0), b))};
}

static GammaSum log_rising_excess_of(Graph *g, Ref a, Ref n, unsigned order)
{
    Ref power = order ? ir_div(g, n, a) : ir_mul(g, n, ir_unary(g, IR_LOG, a));
    return less(g, log_rising(g, a, n, order),
                (GammaSum){power, ir_unary(g, IR_ABS, power), ir_at_most(g, ir_constant(g, 0), n)});
}

/* ---- The normal distribution ---- */

/* Φ(-z) exp(z²/2) / t as a series in t - ½, where t = 5 / (z + 5): a Chebyshev fit for z from 0 to 38. */
static const double mills_series[] = {
    0.15383860995001258,   0.2661530011560227,     0.3962444927759795,    0.501653050674072,
    0.5280651717455664,    0.4423592877219024,     0.2661768550110913,    0.07663044526381807,
    -0.040850912053744456, -0.055797663242365014,  -0.012160176782069283, 0.020382850639814525,
    0.013665655209531554,  -0.006522620594835858,  -0.009077939928178593, 0.0022109157795722695,
    0.005695806039918776,  -0.0011444888396314257, -0.003502562814161458, 0.0011124024992184844,
    0.0016121107163522448, -0.0009409018263290097};

static Formula log_normcdf_of(Graph *g, Ref x, unsigned order)
{
    Ref t = ir_div(g, ir_constant(g, 5), ir_shift(g, ir_unary(g, IR_ABS, x), 5));
    Ref ratio = ir_mul(g, t, polynomial(g, ir_shift(g, t, -0.5), SERIES(mills_series)));
    Ref is_left = ir_less(g, x, ir_constant(g, 0)), exponent = ir_scale(g, ir_mul(g, x, x), -0.5);
    Ref bell = ir_unary(g, IR_EXP, exponent), less_tail = ir_neg(g, ir_mul(g, bell, ratio));
    Ref holds = is_within(g, x, 37);
    if (order == 0) {
        Ref logarithm = ir_unary(g, IR_LOG1P, ir_select(g, is_left, ir_shift(g, ratio, -1), less_tail));
        return (Formula){ir_add(g, logarithm, ir_select(g, is_left, exponent, ir_constant(g, 0))), holds};
    }
    Ref density = ir_scale(g, ir_select(g, is_left, ir_constant(g, 1), bell), exp(-LOG_SQRT_2PI));
    return (Formula){ir_div(g, density, ir_select(g, is_left, ratio, ir_shift(g, less_tail, 1))), holds};
}

/* ---- The pass ---- */

static Formula formula_for(Graph *g, Node node)
{
    Ref a = node.args[0], b = node.args[1];
    if (node.op == IR_POW) {
        Ref exponent = ir_mul(g, b, ir_unary(g, IR_LOG, a));
        return (Formula){ir_unary(g, IR_EXP, exponent), is_within(g, exponent, 100)};
    }
    int function = special_function_of(node.tag);
    unsigned order = special_order_of(node.tag);
    if (function == special_named("logbeta") && order == SPECIAL_BY(1))
        return unless_it_cancels(g, log_beta_of(g, b, a, 1));
    if (order > 1)
        return (Formula){0};
    if (function == special_named("loggamma"))
        return unless_it_cancels(g, log_gamma_of(g, a, order));
    if (function == special_named("logbeta"))
        return unless_it_cancels(g, log_beta_of(g, a, b, order));
    if (function == special_named("_logrising_excess"))
        return unless_it_cancels(g, log_rising_excess_of(g, a, b, order));
    return function == special_named("_lognormcdf") ? log_normcdf_of(g, a, order) : (Formula){0};
}

void pass_formulas(Program *program)
{
    Graph *graph = &program->graph;
    FOR_EACH (map, program->operations) {
        if (map->scan || map->rows < FEWEST_ROWS)
            continue;
        ArenaMark mark = arena_mark(&program->scratch);
        Walk walk = map_walk(program, map);
        Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
        for (int i = 0; i < walk.count; i++) {
            remade[i] = walk_remake(graph, &walk, i, remade);
            Node node = ir_node(graph, remade[i]);
            if ((node.op != IR_POW && node.op != IR_SPECIAL) || !node.axes || node.flags & NODE_DATA)
                continue;
            Formula formula = formula_for(graph, node);
            remade[i] = formula.value ? ir_select(graph, formula.holds, formula.value, remade[i]) : remade[i];
        }
        map_remake(program, map, &walk, remade);
        arena_release(&program->scratch, mark);
    }
}
