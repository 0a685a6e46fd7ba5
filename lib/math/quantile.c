#include "lib/math/quantile.h"

#include <float.h>
#include <math.h>
#include <stddef.h>

#include "lib/math/incomplete.h"

enum { MOST_NEWTON_STEPS = 200 };

/* The logarithm of a tail's probability at x, or with `slope` its derivative. */
typedef double (*Tail)(const double *parameters, double x, bool slope);

/* The logarithm of the smaller of the two tails at a level. */
static double log_smaller_tail(double odds)
{
    return -fabs(odds) - log1p(exp(-fabs(odds)));
}

/* Newton's method. These tails are all concave, so after one step it closes in from one side. */
static double solve(Tail tail, const double *parameters, double wanted, double x)
{
    for (int i = 0; i < MOST_NEWTON_STEPS && isfinite(x); i++) {
        double miss = tail(parameters, x, false) - wanted, step = miss / tail(parameters, x, true);
        x -= step;
        if (fabs(miss) < 1e-7 || fabs(step) <= 4 * DBL_EPSILON * fabs(x))
            break;
    }
    return x;
}

static double normal_tail(const double *parameters, double x, bool slope)
{
    (void)parameters;
    return log_normal_cdf(x, slope);
}

double normal_quantile(double odds)
{
    if (!isfinite(odds))
        return odds;
    /* Abramowitz and Stegun 26.2.23, which is right to 5e-4. */
    double wanted = log_smaller_tail(odds), t = M_SQRT2 * sqrt(-wanted);
    double start =
        (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
    return copysign(solve(normal_tail, NULL, wanted, start), odds);
}

static double gamma_tail(const double *parameters, double log_x, bool slope)
{
    return log_incomplete_gamma(parameters[0], log_x, parameters[1] > 0, slope ? SPECIAL_BY(1) : 0);
}

double log_gamma_quantile(double odds, double shape)
{
    if (!(shape > 0 && shape < INFINITY))
        return NAN;
    if (!isfinite(odds))
        return odds;
    /* The upper tail falls doubly exponentially, so it starts from Chernoff's bound, and cannot overshoot. */
    double wanted = log_smaller_tail(odds);
    double start = odds > 0 ? shape + sqrt(-2 * shape * wanted) - wanted : shape;
    return solve(gamma_tail, (double[]){shape, odds}, wanted, log(start));
}

static double beta_tail(const double *parameters, double logit_x, bool slope)
{
    return log_incomplete_beta(parameters[0], parameters[1], logit_x, slope ? SPECIAL_BY(2) : 0);
}

double logit_beta_quantile(double odds, double a, double b)
{
    if (!(a > 0 && b > 0 && a + b < INFINITY))
        return NAN;
    if (!isfinite(odds))
        return odds;
    if (odds > 0)
        return -logit_beta_quantile(-odds, b, a);
    return solve(beta_tail, (double[]){a, b}, log_smaller_tail(odds), log(a) - log(b));
}

/* ---- Counts ---- */

typedef struct {
    double (*log_tail)(const double *parameters, double k, bool upper); /* P(X ≤ k), or P(X > k) */
    double parameters[2];
    double mean, variance, most;
} Count;

static bool reaches(const Count *count, double odds, double k)
{
    if (k < 0 || k >= count->most)
        return k >= 0;
    double tail = count->log_tail(count->parameters, k, odds > 0), wanted = log_smaller_tail(odds);
    return odds > 0 ? !(tail > wanted) : !(tail < wanted);
}

/* Gallops out from the normal approximation, and then bisects. */
static double search(const Count *count, double odds)
{
    if (isnan(odds) || isnan(count->mean))
        return NAN;
    if (isinf(odds))
        return odds > 0 ? count->most : 0;
    double guess = count->mean + normal_quantile(odds) * sqrt(count->variance);
    double high = fmin(fmax(round(guess), 0), count->most), low = high;
    if (isinf(high))
        return high;
    double step = fmax(1, floor(high * 4 * DBL_EPSILON));
    bool starts_above = reaches(count, odds, high);
    do {
        high = starts_above ? low : fmin(high + step, count->most);
        low = starts_above ? fmax(low - step, -1) : fmax(high - step, low);
        step *= 2;
    } while (reaches(count, odds, starts_above ? low : high) == starts_above);
    for (;;) {
        double middle = floor(low / 2 + high / 2);
        if (!(middle > low && middle < high))
            return high;
        *(reaches(count, odds, middle) ? &high : &low) = middle;
    }
}

static double poisson_tail(const double *parameters, double k, bool upper)
{
    return log_incomplete_gamma(k + 1, parameters[0], !upper, 0);
}

double poisson_quantile(double odds, double log_mean)
{
    return search(&(Count){poisson_tail, {log_mean}, exp(log_mean), exp(log_mean), INFINITY}, odds);
}

static double beta_side(double a, double b, double logit_x, bool upper)
{
    return upper ? log_incomplete_beta(b, a, -logit_x, 0) : log_incomplete_beta(a, b, logit_x, 0);
}

static double binomial_tail(const double *parameters, double k, bool upper)
{
    return beta_side(parameters[0] - k, k + 1, -parameters[1], upper);
}

double binomial_quantile(double odds, double trials, double logit_p)
{
    double mean = trials >= 0 && trials < INFINITY ? trials / (1 + exp(-logit_p)) : NAN;
    return search(&(Count){binomial_tail, {trials, logit_p}, mean, mean / (1 + exp(logit_p)), trials}, odds);
}

static double negative_binomial_tail(const double *parameters, double k, bool upper)
{
    return beta_side(parameters[1], k + 1, log(parameters[1]) - parameters[0], upper);
}

double negative_binomial_quantile(double odds, double log_mean, double dispersion)
{
    double mean = dispersion > 0 && dispersion < INFINITY ? exp(log_mean) : NAN;
    return search(
        &(Count){
            negative_binomial_tail, {log_mean, dispersion}, mean, mean * (1 + mean / dispersion), INFINITY},
        odds);
}
