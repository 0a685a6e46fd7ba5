/* The gamma function's family. Everything rests on Stirling's series (DLMF 5.11), which is exact to rounding
 * from STIRLING_FROM on; the recurrence Γ(x + 1) = x Γ(x) carries smaller arguments there. */
#include "lib/math/gamma.h"

#include <math.h>

#include "lib/math/jet.h"

enum { STIRLING_FROM = 10, STIRLING_TERMS = 8, PRODUCT_MAX_FACTORS = 16 };

double log1pmx(double x)
{
    if (!(fabs(x) < 0.25))
        return log1p(x) - x;
    /* log(1 + x) = 2 atanh r, and 2r - x = -r x. */
    double r = x / (2 + x), r2 = r * r, series = 0;
#pragma GCC unroll 10
    for (int odd = 21; odd >= 3; odd -= 2)
        series = series * r2 + 1.0 / odd;
    return r * (2 * r2 * series - x);
}

static double stirling_series(double x, int order)
{
    /* The term B / (k (k - 1) x^(k - 1)) for the Bernoulli number B of index k, and its derivatives. */
#define TERM(B, k) {(B) / ((k) * ((k) - 1)), -(B) / (k), (B), -(B) * ((k) + 1)}
    static const double terms[STIRLING_TERMS][4] = {
        TERM(1.0 / 6, 2),   TERM(-1.0 / 30, 4),      TERM(1.0 / 42, 6), TERM(-1.0 / 30, 8),
        TERM(5.0 / 66, 10), TERM(-691.0 / 2730, 12), TERM(7.0 / 6, 14), TERM(-3617.0 / 510, 16),
    };
#undef TERM
    double r = 1 / x, r2 = r * r, sum = 0;
    for (int i = STIRLING_TERMS - 1; i >= 0; i--)
        sum = sum * r2 + terms[i][order];
    for (int i = 0; i <= order; i++)
        sum *= r;
    return sum;
}

/* (x - ½) log x - x + log √(2π) */
static double stirling_leading(double x, int order)
{
    switch (order) {
    case 0: return (x - 0.5) * (log(x) - 1) + (LOG_SQRT_2PI - 0.5);
    case 1: return log(x) - 0.5 / x;
    case 2: return (1 + 0.5 / x) / x;
    default: return -(1 + 1 / x) / x / x;
    }
}

/* A derivative of log |x|. */
static double log_derivative(double x, int order)
{
    double r = 1 / x;
    return order == 1 ? r : order == 2 ? -r * r : 2 * r * r * r;
}

/* A derivative of log |Γ| at x ≤ 0, from Γ(x) Γ(1 - x) = π / sin πx. */
static double reflected(double x, int order)
{
    double angle = M_PI * (x - round(x));
    if (angle == 0 || isnan(angle))
        return NAN;
    double cotangent = M_PI / tan(angle), cosecant = M_PI / sin(angle), mirror = log_gamma(1 - x, order);
    switch (order) {
    case 1: return mirror - cotangent;
    case 2: return cosecant * cosecant - mirror;
    default: return mirror - 2 * cosecant * cosecant * cotangent;
    }
}

double log_gamma(double x, int order)
{
    double skipped = 0;
    if (x < STIRLING_FROM) {
        int sign;
        if (order == 0)
            return lgamma_r(x, &sign);
        if (x <= 0)
            return reflected(x, order);
        for (; x < STIRLING_FROM; x++)
            skipped += log_derivative(x, order);
    }
    return stirling_leading(x, order) + stirling_series(x, order) - skipped;
}

double stirling_remainder(double x, int order)
{
    if (!(x > 0))
        return NAN;
    return x < STIRLING_FROM ? log_gamma(x, order) - stirling_leading(x, order) : stirling_series(x, order);
}

/* What is left of the gap below, for a ≥ STIRLING_FROM, without its largest term. */
static double gap_correction(double a, double n, int order)
{
    /* A short step would cancel, so it takes the slope at its middle. */
    double series = n < 1e-5 * a ? n * stirling_series(a + n / 2, order + 1)
                                 : stirling_series(a + n, order) - stirling_series(a, order);
    double share = n / (a + n);
    return series + (order == 1 ? 0.5 * share / a : -0.5 * share / a * (1 / a + 1 / (a + n)));
}

/* The first or second derivative of log Γ at a + n, less that at a. */
static double polygamma_gap(double a, double n, int order)
{
    double skipped = 0;
    for (; a < STIRLING_FROM; a++) {
        double step = n / (a + n) / a;
        skipped += order == 1 ? step : -step * (1 / a + 1 / (a + n));
    }
    return skipped + gap_correction(a, n, order) + (order == 1 ? log1p(n / a) : -n / (a + n) / a);
}

/* Small counts are the common case, and there the excess is the log of ∏ (1 + j/a) over 0 < j < n. */
static double rising_by_product(double a, int n, int order)
{
    double r = 1 / a, total = 0;
    for (int j = 1; j < n; j++) {
        if (order == 0)
            total += j * r * (1 + total);
        else
            total += order == 1 ? -j / (a + j) : j / (a + j) * (r + 1 / (a + j));
    }
    return order == 0 ? log1p(total) : total * r;
}

static double rising_by_first(double a, double n, int order)
{
    if (n <= PRODUCT_MAX_FACTORS && n == (int)n && a > 1e-15)
        return rising_by_product(a, (int)n, order);
    double t = n / a;
    if (a < STIRLING_FROM) {
        if (order == 0)
            return log_gamma(a + n, 0) - log_gamma(a, 0) - n * log(a);
        return polygamma_gap(a, n, order) + (order == 1 ? -t : t / a);
    }
    if (order == 0) {
        double rest = log1pmx(t), logarithm = t < 1 ? rest + t : log1p(t);
        return a * rest + (n - 0.5) * logarithm + (stirling_series(a + n, 0) - stirling_series(a, 0));
    }
    return gap_correction(a, n, order) + (order == 1 ? log1pmx(t) : t * (t / (a + n)));
}

double log_rising_excess(double a, double n, SpecialOrder order)
{
    if (!(a > 0 && n >= 0))
        return NAN;
    double sum = a + n;
    if (order_by(order, 1) == 0)
        return rising_by_first(a, n, order_by(order, 0));
    if (order_by(order, 1) == 2)
        return log_gamma(sum, 2);
    if (order_by(order, 0) == 1)
        return stirling_remainder(sum, 2) + (0.5 / sum - n / a) / sum;
    return stirling_remainder(sum, 1) - 0.5 / sum + (n < a ? log1p(n / a) : log(sum) - log(a));
}

static double log_beta_value(double small, double large)
{
    if (small == 0 || large == INFINITY)
        return small == 0 ? INFINITY : -INFINITY;
    if (large < STIRLING_FROM)
        return log_gamma(small, 0) + (log_gamma(large, 0) - log_gamma(small + large, 0));
    if (small < STIRLING_FROM)
        return log_gamma(small, 0) - small * log(large) - rising_by_first(large, small, 0);
    double remainders =
        stirling_series(small, 0) + stirling_series(large, 0) - stirling_series(small + large, 0);
    return LOG_SQRT_2PI - 0.5 * log(large) - (small - 0.5) * log1p(large / small) -
           large * log1p(small / large) + remainders;
}

double log_beta(double a, double b, SpecialOrder order)
{
    if (!(a >= 0 && b >= 0))
        return NAN;
    if (order == 0)
        return log_beta_value(fmin(a, b), fmax(a, b));
    if (order_by(order, 1) == 0)
        return -polygamma_gap(a, b, order_by(order, 0));
    if (order_by(order, 0) == 0)
        return -polygamma_gap(b, a, order_by(order, 1));
    return -log_gamma(a + b, 2);
}
