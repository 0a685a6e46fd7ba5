#include "sampler/loo/psis.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "sampler/summary/sort.h"

enum { SHORTEST_CHAIN = 4, SHORTEST_TAIL = 5 };

/* The largest weight is 1. Sums of the inverses of those above this cannot overflow. */
static const double LEAST_TAIL_WEIGHT = 1e-290;

bool psis_init(Psis *psis, size_t chains, const size_t *lengths)
{
    *psis = (Psis){.chains = chains, .lengths = lengths};
    size_t shortest = SIZE_MAX, long_enough = 0;
    for (size_t chain = 0; chain < chains; chain++) {
        psis->count += lengths[chain];
        long_enough += lengths[chain] >= SHORTEST_CHAIN;
        if (lengths[chain] >= SHORTEST_CHAIN && lengths[chain] < shortest)
            shortest = lengths[chain];
    }
    psis->weights = mem_aligned(psis->count, sizeof(double));
    psis->values = mem_aligned(psis->count, sizeof(double));
    psis->order = mem_aligned(psis->count, sizeof(uint64_t));
    psis->spare_order = mem_aligned(psis->count, sizeof(uint64_t));
    return psis->weights && psis->values && psis->order && psis->spare_order &&
           (long_enough == 0 || series_init(&psis->series, 2 * long_enough, shortest / 2));
}

void psis_release(Psis *psis)
{
    mem_free(psis->weights);
    mem_free(psis->values);
    mem_free(psis->order);
    mem_free(psis->spare_order);
    series_release(&psis->series);
}

/* ---- The generalised Pareto distribution ---- */

typedef struct {
    double shape, scale;
} Pareto;

/* The mean of log(1 - b·x). These logarithms would be most of the time, so it takes those of products. */
static double mean_log(double b, const double *x, size_t count)
{
    double sum = 0, product = 1;
    for (size_t i = 0; i < count; i++) {
        double factor = 1 - b * x[i];
        if (factor > 1e100 || product > 1e100 || product < 1e-100) {
            sum += log(product);
            product = 1;
        }
        product *= factor;
    }
    return (sum + log(product)) / (double)count;
}

/* To sorted excesses, by the posterior mean of b = -shape / scale over a grid (Zhang and Stephens 2009). The
 * shape is then drawn towards 0.5, as if by 10 more draws. */
static Pareto fit_pareto(const double *excesses, size_t count)
{
    double n = (double)count, points = 30 + floor(sqrt(n)), quartile = excesses[(count + 2) / 4 - 1];
    double peak = -HUGE_VAL, mass = 0, moment = 0;
    for (double j = 0.5; j < points; j++) {
        double b = 1 / excesses[count - 1] + (1 - sqrt(points / j)) / (3 * quartile);
        double shape = mean_log(b, excesses, count), profile = n * (log(-b / shape) - shape - 1);
        if (!isfinite(profile))
            continue;
        double rescale = exp(fmin(peak - profile, 0));
        peak = fmax(peak, profile);
        mass = mass * rescale + exp(profile - peak);
        moment = moment * rescale + b * exp(profile - peak);
    }
    double b = moment / mass, shape = mean_log(b, excesses, count);
    return (Pareto){(n * shape + 10 * 0.5) / (n + 10), -shape / b};
}

static double pareto_quantile(Pareto pareto, double level)
{
    double exponential = -log1p(-level);
    return pareto.scale *
           (pareto.shape == 0 ? exponential : expm1(pareto.shape * exponential) / pareto.shape);
}

/* ---- Leaving one out ---- */

/* Of `values`, which it spoils. Each chain gives two halves as long as the shortest's. */
static double relative_efficiency(Psis *psis)
{
    size_t half = psis->series.length;
    if (half == 0)
        return 1;
    double *halves = psis->values;
    const double *values = psis->values;
    for (size_t chain = 0; chain < psis->chains; values += psis->lengths[chain++]) {
        if (psis->lengths[chain] < SHORTEST_CHAIN)
            continue;
        memmove(halves, values, half * sizeof *values);
        memmove(halves + half, values + psis->lengths[chain] - half, half * sizeof *values);
        halves += 2 * half;
    }
    series_load(&psis->series, psis->values);
    return series_ess(&psis->series) / (double)(psis->series.count * half);
}

/* Replaces the largest weights with the quantiles of a fit to them, and returns its shape. Each draw's weight
 * times its likelihood was the same before; `values` gets those products, as multiples of that. */
static double smooth(Psis *psis, double efficiency)
{
    size_t count = psis->count;
    double *weights = psis->weights, *products = psis->values;
    sort_indices(weights, count, psis->order, psis->spare_order);
    size_t length = (size_t)ceil(fmin((double)count / 5, 3 * sqrt((double)count / efficiency)));
    double cutoff = fmax(weights[psis->order[count - length - 1]], LEAST_TAIL_WEIGHT);
    while (length > 0 && weights[psis->order[count - length]] <= cutoff)
        length--;

    const uint64_t *tail = psis->order + count - length;
    for (size_t i = 0; i < length; i++)
        psis->values[i] = weights[tail[i]] - cutoff;
    Pareto pareto = length < SHORTEST_TAIL ? (Pareto){NAN, NAN} : fit_pareto(psis->values, length);
    for (size_t i = 0; i < count; i++)
        products[i] = 1;
    if (!isfinite(pareto.shape) || !(pareto.scale > 0))
        return HUGE_VAL;
    for (size_t i = 0; i < length; i++) {
        double smoothed = fmin(cutoff + pareto_quantile(pareto, ((double)i + 0.5) / (double)length), 1);
        products[tail[i]] = smoothed / weights[tail[i]];
        weights[tail[i]] = smoothed;
    }
    return pareto.shape;
}

/* The error of the self-normalised estimate, carried to its logarithm as for a log-normal. */
static double monte_carlo_error(const Psis *psis, double product_sum, double weight_sum, double efficiency)
{
    double variance = 0, per_product = 1 / product_sum, per_weight = 1 / weight_sum;
    for (size_t i = 0; i < psis->count; i++) {
        double deviation = psis->values[i] * per_product - psis->weights[i] * per_weight;
        variance += deviation * deviation;
    }
    return sqrt(log1p(variance / efficiency));
}

void psis_estimate(Psis *psis, const double *log_likelihoods, double figures[POINTWISE_COUNT])
{
    size_t count = psis->count;
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        lowest = log_likelihoods[i] < lowest ? log_likelihoods[i] : lowest;
        highest = log_likelihoods[i] > highest ? log_likelihoods[i] : highest;
    }
    if (highest - lowest <= 1e-13 * fabs(highest)) {
        const double constant[POINTWISE_COUNT] = {
            [PMJIT_POINTWISE_ELPD] = highest, [PMJIT_POINTWISE_K] = -HUGE_VAL, [PMJIT_POINTWISE_R_EFF] = 1};
        memcpy(figures, constant, sizeof constant);
        return;
    }

    double least_weight = exp(lowest - highest);
    for (size_t i = 0; i < count; i++) {
        psis->weights[i] = exp(lowest - log_likelihoods[i]);
        psis->values[i] = least_weight > LEAST_TAIL_WEIGHT ? least_weight / psis->weights[i]
                                                           : exp(log_likelihoods[i] - highest);
    }
    double fitted = highest + log(sum_of(psis->values, count) / (double)count);
    double efficiency = figures[PMJIT_POINTWISE_R_EFF] = relative_efficiency(psis);
    figures[PMJIT_POINTWISE_K] = smooth(psis, efficiency);

    double product_sum = sum_of(psis->values, count), weight_sum = sum_of(psis->weights, count);
    figures[PMJIT_POINTWISE_ELPD] = lowest + log(product_sum / weight_sum);
    figures[PMJIT_POINTWISE_P] = fitted - figures[PMJIT_POINTWISE_ELPD];
    figures[PMJIT_POINTWISE_MCSE] = monte_carlo_error(psis, product_sum, weight_sum, efficiency);
}
