/* The incomplete gamma and beta functions. Each computes the tail on the point's own side of the mean, as a
 * density times a series, a continued fraction or an integral, and takes the other tail from that. The
 * arithmetic is on jets, so a derivative is that of the same formula. The normal CDF comes last. */
#include "lib/math/incomplete.h"

#include <float.h>

#include "lib/math/gamma.h"
#include "lib/math/jet.h"

/* No expansion needs half as many terms where it is used; this only ends the work on NaN and overflow. */
enum { MAX_TERMS = 1000 };

/* Below it, the tail on the point's side is so near 1 that its log needs a form of its own. */
static const double TINY_SHAPE = 1e-3;
/* From it on, densities take the saddle-point form, whose terms do not cancel. */
static const double SADDLE_SHAPE = 100;
/* From it on, expansions converge slowly within NEAR_MEAN of the mean, and the density is integrated. */
static const double HUGE_SHAPE = 1000;
static const double NEAR_MEAN = 0.3;

static const Jet ONE = {1, 0, 0, 0};

/* The pieces: special functions on jets. */

static Jet jet_log_gamma(Jet x, int order)
{
    if (x.first == 0 && x.second == 0)
        return jet_constant(log_gamma(x.value, order));
    return jet_chain(x, log_gamma(x.value, order), log_gamma(x.value, order + 1),
                     log_gamma(x.value, order + 2));
}

static Jet jet_log1pmx(Jet x)
{
    double r = 1 / (1 + x.value);
    return jet_chain(x, log1pmx(x.value), -x.value * r, -r * r);
}

/* a and b are arguments, so that each seed is on one of them at most. */
static Jet jet_log_beta(Jet a, Jet b)
{
    SpecialOrder first = a.first != 0 ? SPECIAL_BY(0) : b.first != 0 ? SPECIAL_BY(1) : 0;
    SpecialOrder second = a.second != 0 ? SPECIAL_BY(0) : b.second != 0 ? SPECIAL_BY(1) : 0;
    return (Jet){log_beta(a.value, b.value, 0), first ? log_beta(a.value, b.value, first) : 0,
                 second ? log_beta(a.value, b.value, second) : 0,
                 first && second ? log_beta(a.value, b.value, first + second) : 0};
}

/* log Γ(x + step) - log Γ(x), for x ≥ 1 and a tiny step: the two-point Gauss rule on the digamma function. */
static Jet log_gamma_step(Jet x, Jet step)
{
    double node = 0.5 - sqrt(3) / 6;
    Jet left = jet_log_gamma(jet_add(x, jet_scale(step, node)), 1);
    Jet right = jet_log_gamma(jet_add(x, jet_scale(step, 1 - node)), 1);
    return jet_mul(jet_scale(step, 0.5), jet_add(left, right));
}

/* log(mᵏ e⁻ᵐ / Γ(k)), given gap = m - k and log m, in Loader's saddle-point form. */
static Jet saddle_point(Jet k, Jet gap, Jet log_m)
{
    Jet log_k = jet_log(k);
    Jet exponent = fabs(gap.value) < 0.5 * k.value ? jet_mul(k, jet_log1pmx(jet_div(gap, k)))
                                                   : jet_sub(jet_mul(k, jet_sub(log_m, log_k)), gap);
    Jet remainder = jet_chain(k, stirling_remainder(k.value, 0), stirling_remainder(k.value, 1),
                              stirling_remainder(k.value, 2));
    return jet_add(exponent, jet_sub(jet_shift(jet_scale(log_k, 0.5), -LOG_SQRT_2PI), remainder));
}

/* The three ways to sum a tail. */

/* A derivative may go on changing after the value has stopped, as when a whole shape ends an expansion. */
static bool negligible(Jet term, Jet sum)
{
    double tolerance = DBL_EPSILON / 4;
    return !(
        fabs(term.value) > tolerance * fabs(sum.value) || fabs(term.first) > tolerance * fabs(sum.first) ||
        fabs(term.second) > tolerance * fabs(sum.second) || fabs(term.both) > tolerance * fabs(sum.both));
}

/* 1 / (b₀ + a₁ / (b₁ + a₂ / …)) by Steed's method, which adds the differences between convergents. */
typedef struct {
    Jet sum, term, ratio;
} Fraction;

static Fraction fraction_start(Jet b0)
{
    Jet r = jet_div(ONE, b0);
    return (Fraction){r, r, r};
}

/* Returns false once it has converged. */
static bool fraction_extend(Fraction *f, Jet a, Jet b)
{
    Jet carried = jet_mul(a, f->ratio);
    f->ratio = jet_div(ONE, jet_add(b, carried));
    f->term = jet_mul(f->term, jet_scale(jet_mul(carried, f->ratio), -1));
    f->sum = jet_add(f->sum, f->term);
    return !negligible(f->term, f->sum);
}

/* The log density of log x (gamma) or logit x (beta) near a point. Moving by v, with e = expm1(v), adds
 *     slope·v + weight·log1pmx(e) - total·log1pmx(share·e),
 * where the last term is the beta's alone. */
typedef struct {
    Jet slope, weight, total, share;
} Neighbourhood;

/* The integral of exp of that change, over v from 0 in the direction in which it falls. The substitution
 * v = width·exp(τ - exp(-τ)) makes the trapezoid rule converge geometrically (Takahasi and Mori, 1974). */
static Jet integrate_outwards(const Neighbourhood *near, double direction)
{
    double step = 0.125, width = 1 / (fabs(near->slope.value) + sqrt(near->weight.value));
    Jet sum = jet_constant(0);
    for (double tau = -3.75; tau <= 4; tau += step) {
        double squeeze = exp(-tau), distance = width * exp(tau - squeeze), e = expm1(direction * distance);
        Jet change =
            jet_add(jet_scale(near->slope, direction * distance), jet_scale(near->weight, log1pmx(e)));
        change = jet_sub(change, jet_mul(near->total, jet_log1pmx(jet_scale(near->share, e))));
        sum = jet_add(sum, jet_scale(jet_exp(change), step * distance * (1 + squeeze)));
    }
    return sum;
}

/* The incomplete gamma function. */

/* Σ xⁿ / ((a + 1)…(a + n)), DLMF 8.7.1. */
static Jet gamma_series(Jet a, Jet x)
{
    Jet sum = ONE, term = ONE;
    for (int n = 1; n < MAX_TERMS && !negligible(term, sum); n++) {
        term = jet_mul(term, jet_div(x, jet_shift(a, n)));
        sum = jet_add(sum, term);
    }
    return sum;
}

/* The log of Legendre's fraction, the even part of DLMF 8.9.2, scaled by x so that nothing overflows. */
static Jet gamma_log_fraction(Jet a, Jet x, Jet log_x)
{
    Jet r = jet_exp(jet_scale(log_x, -1)), gap = jet_sub(x, a);
    Fraction f = fraction_start(jet_mul(jet_shift(gap, 1), r));
    for (int n = 1; n < MAX_TERMS; n++)
        if (!fraction_extend(&f, jet_mul(jet_mul(jet_shift(a, -n), r), jet_scale(r, n)),
                             jet_mul(jet_shift(gap, 2 * n + 1), r)))
            break;
    return jet_sub(jet_log(f.sum), log_x);
}

/* log(1 + a Σ (1·x - z)(2·x - z)…(n·x - z) / (n! (a + n))), from integrating the density's own series. The
 * beta has z = b·x, and the gamma is its limit with x = 0. */
static Jet tiny_shape_series(Jet a, Jet x, Jet z)
{
    Jet sum = jet_constant(0), power = ONE;
    for (int n = 1; n < MAX_TERMS; n++) {
        power = jet_mul(power, jet_sub(x, jet_scale(z, 1.0 / n)));
        Jet term = jet_div(power, jet_shift(a, n));
        sum = jet_add(sum, term);
        if (negligible(term, sum))
            break;
    }
    return jet_log1p(jet_mul(a, sum));
}

static Jet gamma_tail(Jet a, Jet log_x, Jet x, bool upper)
{
    if (!upper && a.value < TINY_SHAPE)
        return jet_add(jet_sub(jet_mul(a, log_x), log_gamma_step(ONE, a)),
                       tiny_shape_series(a, jet_constant(0), x));
    Jet gap = jet_sub(x, a);
    Jet density = a.value < SADDLE_SHAPE ? jet_sub(jet_sub(jet_mul(a, log_x), x), jet_log_gamma(a, 0))
                                         : saddle_point(a, gap, log_x);
    if (a.value >= HUGE_SHAPE && fabs(gap.value) < NEAR_MEAN * a.value) {
        Neighbourhood near = {.slope = jet_scale(gap, -1), .weight = x};
        return jet_add(density, jet_log(integrate_outwards(&near, upper ? 1 : -1)));
    }
    return jet_add(density, upper ? gamma_log_fraction(a, x, log_x)
                                  : jet_sub(jet_log(gamma_series(a, x)), jet_log(a)));
}

double log_incomplete_gamma(double shape, double log_x, bool upper, SpecialOrder order)
{
    if (!(shape > 0 && shape < INFINITY) || isnan(log_x))
        return NAN;
    Jet a = jet_argument(shape, 0, order), u = jet_argument(log_x, 1, order), x = jet_exp(u);
    bool beyond = x.value > shape + 1;
    if (log_x == -INFINITY || x.value == INFINITY)
        return order == 0 && upper == beyond ? -INFINITY : 0;
    Jet tail = gamma_tail(a, u, x, beyond);
    return jet_partial(upper == beyond ? tail : jet_log1mexp(tail), order);
}

/* The incomplete beta function. */

typedef struct {
    Jet a, b;
    Jet x, y, log_x, log_y; /* y = 1 - x */
    Jet slope;              /* a·y - b·x, the slope of the log density of logit x */
} BetaPoint;

static BetaPoint beta_point(Jet a, Jet b, Jet logit_x)
{
    BetaPoint p = {a, b, .log_x = jet_loglogistic(logit_x), .log_y = jet_loglogistic(jet_scale(logit_x, -1))};
    p.x = jet_exp(p.log_x);
    p.y = jet_exp(p.log_y);
    p.slope = jet_sub(jet_mul(a, p.y), jet_mul(b, p.x));
    return p;
}

static BetaPoint beta_mirror(const BetaPoint *p)
{
    return (BetaPoint){p->b, p->a, p->y, p->x, p->log_y, p->log_x, jet_scale(p->slope, -1)};
}

/* log(xᵃ yᵇ / B(a, b)) */
static Jet beta_density(const BetaPoint *p)
{
    if (fmin(p->a.value, p->b.value) < SADDLE_SHAPE)
        return jet_sub(jet_add(jet_mul(p->a, p->log_x), jet_mul(p->b, p->log_y)), jet_log_beta(p->a, p->b));
    Jet n = jet_add(p->a, p->b), log_n = jet_log(n);
    Jet parts = jet_add(saddle_point(p->a, jet_scale(p->slope, -1), jet_add(log_n, p->log_x)),
                        saddle_point(p->b, p->slope, jet_add(log_n, p->log_y)));
    return jet_sub(parts, saddle_point(n, jet_constant(0), log_n));
}

/* The even part of DLMF 8.17.22, written in the slope as DiDonato and Morris (1992) do. The usual form
 * cancels when a is huge and x is near 1, as it is for Student's t with many degrees of freedom. */
static Jet beta_fraction(const BetaPoint *p)
{
    Jet a = p->a, base = jet_shift(p->slope, 1);
    Fraction f = fraction_start(jet_mul(jet_div(a, jet_shift(a, 1)), base));
    for (int n = 1; n < MAX_TERMS; n++) {
        Jet middle = jet_shift(a, 2 * n - 1);
        Jet shared = jet_scale(jet_mul(jet_shift(p->b, -n), p->x), n);
        Jet growth = jet_div(jet_mul(jet_shift(jet_add(a, p->b), n - 1), p->x), middle);
        Jet numerator = jet_mul(jet_mul(jet_div(jet_shift(a, n - 1), middle), growth), shared);
        Jet drift = jet_mul(jet_div(jet_shift(a, n), jet_shift(a, 2 * n + 1)),
                            jet_add(base, jet_scale(jet_shift(p->y, 1), n)));
        if (!fraction_extend(&f, numerator, jet_add(jet_shift(jet_div(shared, middle), n), drift)))
            break;
    }
    return f.sum;
}

/* log Iₓ(a, b), for x up to about the mean. */
static Jet beta_tail(const BetaPoint *p)
{
    if (p->a.value < TINY_SHAPE) {
        /* -log(a B(a, b)), with each gamma function moved up by 1. */
        Jet scale = jet_sub(jet_sub(log_gamma_step(jet_shift(p->b, 1), p->a), log_gamma_step(ONE, p->a)),
                            jet_log1p(jet_div(p->a, p->b)));
        return jet_add(jet_add(jet_mul(p->a, p->log_x), scale),
                       tiny_shape_series(p->a, p->x, jet_mul(p->b, p->x)));
    }
    double smaller = fmin(p->a.value, p->b.value);
    if (smaller < HUGE_SHAPE || p->slope.value > NEAR_MEAN * smaller)
        return jet_add(beta_density(p), jet_log(beta_fraction(p)));
    /* The neighbourhood's terms would cancel for a share near 1. */
    bool mirrored = p->x.value > 0.5;
    BetaPoint q = mirrored ? beta_mirror(p) : *p;
    Jet total = jet_add(q.a, q.b);
    Neighbourhood near = {q.slope, jet_mul(total, q.x), total, q.x};
    return jet_add(beta_density(p), jet_log(integrate_outwards(&near, mirrored ? 1 : -1)));
}

double log_incomplete_beta(double a, double b, double logit_x, SpecialOrder order)
{
    if (!(a > 0 && b > 0 && a + b < INFINITY) || isnan(logit_x))
        return NAN;
    if (isinf(logit_x))
        return order == 0 && logit_x < 0 ? -INFINITY : 0;
    BetaPoint p =
        beta_point(jet_argument(a, 0, order), jet_argument(b, 1, order), jet_argument(logit_x, 2, order));
    if (p.slope.value > p.x.value - p.y.value)
        return jet_partial(beta_tail(&p), order);
    BetaPoint mirror = beta_mirror(&p);
    return jet_partial(jet_log1mexp(beta_tail(&mirror)), order);
}

/* ---- The normal distribution ---- */

enum { MILLS_FROM = 10, MILLS_DEPTH = 16 };

/* φ(z) / Φ(-z) - z, by Laplace's continued fraction (DLMF 7.9.1). */
static double hazard_excess(double z)
{
    double tail = 0;
    for (int n = MILLS_DEPTH; n > 0; n--)
        tail = n / (z + tail);
    return tail;
}

/* With h = φ/Φ, the derivatives of log Φ(a) are h and -h (h + a). */
double log_normal_cdf(double a, SpecialOrder order)
{
    double log_density = -0.5 * a * a - LOG_SQRT_2PI;
    if (a < -MILLS_FROM) {
        double excess = hazard_excess(-a), h = excess - a;
        return order == 0 ? log_density - log(h) : order == 1 ? h : isinf(a) ? -1 : -h * excess;
    }
    double smaller_tail = 0.5 * erfc(fabs(a) * M_SQRT1_2);
    if (order == 0)
        return a < 0 ? log(smaller_tail) : log1p(-smaller_tail);
    double h = exp(log_density) / (a < 0 ? smaller_tail : 1 - smaller_tail);
    return order == 1 || h == 0 ? h : -h * (h + a);
}
