/* The table of special functions. */
#include "lib/math/special.h"

#include <math.h>
#include <stddef.h>

#include "lib/math/gamma.h"
#include "lib/math/incomplete.h"
#include "lib/math/quantile.h"
#include "lib/random/variates.h"

#define SPECIAL(name)                                                                                \
    static double name(double a, __attribute__((unused)) double b, __attribute__((unused)) double c, \
                       SpecialOrder order)

/* Random variates and quantiles are never differentiated, since a density may not use them. */
#define UNDIFFERENTIATED(name, value) \
    SPECIAL(name)                     \
    {                                 \
        return order ? NAN : (value); \
    }

UNDIFFERENTIATED(split, variate_split(a, b))
UNDIFFERENTIATED(uniform, variate_uniform(a))
UNDIFFERENTIATED(normal, variate_normal(a))
UNDIFFERENTIATED(gamma_logarithm, variate_log_gamma(a, b))
UNDIFFERENTIATED(poisson, variate_poisson(a, b))
UNDIFFERENTIATED(binomial, variate_binomial(a, b, c))
UNDIFFERENTIATED(normal_at, normal_quantile(a))
UNDIFFERENTIATED(gamma_at, log_gamma_quantile(a, b))
UNDIFFERENTIATED(beta_at, logit_beta_quantile(a, b, c))
UNDIFFERENTIATED(poisson_at, poisson_quantile(a, b))
UNDIFFERENTIATED(binomial_at, binomial_quantile(a, b, c))
UNDIFFERENTIATED(negative_binomial_at, negative_binomial_quantile(a, b, c))

SPECIAL(lognormcdf)
{
    return log_normal_cdf(a, order);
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
    {"_split", 2, split},                    /* these are as in lib/random/variates.h */
    {"_uniform", 1, uniform},
    {"_normal", 1, normal},
    {"_log_gamma", 2, gamma_logarithm},
    {"_poisson", 2, poisson},
    {"_binomial", 3, binomial},
    {"_normal_quantile", 1, normal_at}, /* and these as in lib/math/quantile.h */
    {"_log_gamma_quantile", 2, gamma_at},
    {"_logit_beta_quantile", 3, beta_at},
    {"_poisson_quantile", 2, poisson_at},
    {"_binomial_quantile", 3, binomial_at},
    {"_negative_binomial_quantile", 3, negative_binomial_at},
    {NULL, 0, NULL},
};
