/* The table of special functions, and the normal distribution's log CDF. */
#include "lib/math/special.h"

#include <math.h>
#include <stddef.h>

#include "lib/math/gamma.h"
#include "lib/math/incomplete.h"

#define SPECIAL(name)                                                                                \
    static double name(double a, __attribute__((unused)) double b, __attribute__((unused)) double c, \
                       SpecialOrder order)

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
SPECIAL(lognormcdf)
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

SPECIAL(loggamma)
{
    return log_gamma(a, (int)order);
}

SPECIAL(digamma)
{
    return log_gamma(a, (int)order + 1);
}

SPECIAL(logbeta)
{
    return log_beta(a, b, order);
}

SPECIAL(stirling)
{
    return stirling_remainder(a, (int)order);
}

SPECIAL(logrising)
{
    return log_rising_excess(a, b, order);
}

SPECIAL(loggammacdf)
{
    return log_incomplete_gamma(a, b, false, order);
}

SPECIAL(loggammaccdf)
{
    return log_incomplete_gamma(a, b, true, order);
}

const SpecialInfo special_functions[] = {
    {"loggamma", 1, loggamma},
    {"digamma", 1, digamma},
    {"logbeta", 2, logbeta},
    {"_lognormcdf", 1, lognormcdf},
    {"_stirling_remainder", 1, stirling},
    {"_logrising_excess", 2, logrising},     /* (a, n) */
    {"_loggammacdf", 2, loggammacdf},        /* (shape, log x) */
    {"_loggammaccdf", 2, loggammaccdf},      /* (shape, log x) */
    {"_logbetacdf", 3, log_incomplete_beta}, /* (a, b, logit x) */
    {NULL, 0, NULL},
};
