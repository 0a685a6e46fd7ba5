/* The gamma function's family, in forms that do not cancel. `order` counts derivatives. */
#ifndef LIB_MATH_GAMMA_H
#define LIB_MATH_GAMMA_H

#include "lib/math/special.h"

#define LOG_SQRT_2PI 0.91893853320467274178

/* log(1 + x) - x */
double log1pmx(double x);

/* log |Γ(x)|, up to order 3. */
double log_gamma(double x, int order);

/* Stirling's remainder, log Γ(x) - (x - ½) log x + x - log √(2π), for x > 0 and up to order 3. */
double stirling_remainder(double x, int order);

/* log Γ(a + n) - log Γ(a) - n log a, for a > 0 and n ≥ 0. It tends to 0 as a grows. */
double log_rising_excess(double a, double n, SpecialOrder order);

/* log B(a, b), for a, b ≥ 0. */
double log_beta(double a, double b, SpecialOrder order);

#endif
