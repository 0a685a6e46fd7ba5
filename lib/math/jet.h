/* Numbers that carry one mixed second derivative: value + first·ε + second·δ + both·εδ, with ε² = δ² = 0.
 * Seeding ε and δ on the arguments that a SpecialOrder names gives any partial of order up to 2. */
#ifndef LIB_MATH_JET_H
#define LIB_MATH_JET_H

#include <math.h>

#include "lib/math/special.h"

typedef struct {
    double value, first, second, both;
} Jet;

static inline int order_by(SpecialOrder order, int argument)
{
    return (int)(order >> (4 * argument) & 15);
}

static inline int order_total(SpecialOrder order)
{
    return order_by(order, 0) + order_by(order, 1) + order_by(order, 2);
}

static inline Jet jet_constant(double value)
{
    return (Jet){value, 0, 0, 0};
}

/* ε goes to the first argument that is differentiated, and δ to the next, which may be the same one. */
static inline Jet jet_argument(double value, int argument, SpecialOrder order)
{
    int before = order_total(order & (SPECIAL_BY(argument) - 1)), times = order_by(order, argument);
    return (Jet){value, before == 0 && times > 0, before < 2 && before + times == 2, 0};
}

static inline double jet_partial(Jet x, SpecialOrder order)
{
    return order == 0 ? x.value : order_total(order) == 1 ? x.first : x.both;
}

static inline Jet jet_add(Jet x, Jet y)
{
    return (Jet){x.value + y.value, x.first + y.first, x.second + y.second, x.both + y.both};
}

static inline Jet jet_sub(Jet x, Jet y)
{
    return (Jet){x.value - y.value, x.first - y.first, x.second - y.second, x.both - y.both};
}

static inline Jet jet_shift(Jet x, double by)
{
    return (Jet){x.value + by, x.first, x.second, x.both};
}

static inline Jet jet_scale(Jet x, double by)
{
    return (Jet){x.value * by, x.first * by, x.second * by, x.both * by};
}

static inline Jet jet_mul(Jet x, Jet y)
{
    return (Jet){x.value * y.value, x.first * y.value + x.value * y.first,
                 x.second * y.value + x.value * y.second,
                 x.both * y.value + x.first * y.second + x.second * y.first + x.value * y.both};
}

static inline Jet jet_div(Jet x, Jet y)
{
    Jet q = {.value = x.value / y.value};
    q.first = (x.first - q.value * y.first) / y.value;
    q.second = (x.second - q.value * y.second) / y.value;
    q.both = (x.both - q.first * y.second - q.second * y.first - q.value * y.both) / y.value;
    return q;
}

/* A derivative that has overflowed must not spoil a partial that does not involve it. */
static inline double jet_times(double seed, double derivative)
{
    return seed == 0 ? 0 : seed * derivative;
}

/* f(x), given f and its two derivatives at x's value. */
static inline Jet jet_chain(Jet x, double f, double slope, double curvature)
{
    return (Jet){f, jet_times(x.first, slope), jet_times(x.second, slope),
                 jet_times(x.both, slope) + jet_times(x.first * x.second, curvature)};
}

/* A logarithm of `argument`, which varies as x does. Dividing first keeps tiny arguments from overflowing. */
static inline Jet jet_logarithm(Jet x, double argument, double logarithm)
{
    double first = x.first / argument, second = x.second / argument;
    return (Jet){logarithm, first, second, x.both / argument - first * second};
}

static inline Jet jet_log(Jet x)
{
    return jet_logarithm(x, x.value, log(x.value));
}

static inline Jet jet_log1p(Jet x)
{
    return jet_logarithm(x, 1 + x.value, log1p(x.value));
}

static inline Jet jet_exp(Jet x)
{
    double e = exp(x.value);
    return e == 0 ? jet_constant(0) : jet_chain(x, e, e, e);
}

static inline Jet jet_expm1(Jet x)
{
    double e = exp(x.value);
    return jet_chain(x, expm1(x.value), e, e);
}

/* log(1 - exp(x)) */
static inline Jet jet_log1mexp(Jet x)
{
    return x.value > -M_LN2 ? jet_log(jet_scale(jet_expm1(x), -1)) : jet_log1p(jet_scale(jet_exp(x), -1));
}

/* log(1 / (1 + exp(-x))) */
static inline Jet jet_loglogistic(Jet x)
{
    double e = exp(-fabs(x.value)), larger = 1 / (1 + e), smaller = e * larger;
    return jet_chain(x, fmin(x.value, 0) - log1p(e), x.value > 0 ? smaller : larger, -larger * smaller);
}

#endif
