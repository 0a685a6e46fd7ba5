/* Logarithms of the regularised incomplete gamma and beta functions. They take the point on a log or logit
 * scale, so that points which round to 0 or 1 keep their meaning. */
#ifndef LIB_MATH_INCOMPLETE_H
#define LIB_MATH_INCOMPLETE_H

#include <stdbool.h>

#include "lib/math/special.h"

/* log P(shape, x), or log Q(shape, x) = log(1 - P) if `upper`. */
double log_incomplete_gamma(double shape, double log_x, bool upper, SpecialOrder order);

/* log Iₓ(a, b). Its complement is the same function of (b, a, -logit_x). */
double log_incomplete_beta(double a, double b, double logit_x, SpecialOrder order);

/* log Φ(a), the normal distribution's log CDF. */
double log_normal_cdf(double a, SpecialOrder order);

#endif
