/* From the figures of each observation to those of the fit, and to a warning if they cannot be trusted. */
#include <math.h>
#include <stdlib.h>

#include "lib/base/memory.h"
#include "sampler/loo/loo.h"

/* Above this Pareto k, no practical number of draws is enough. */
static const double HIGHEST_K = 0.7;

enum { MOST_NAMED = 4, FEWEST_USEFUL_DRAWS = 100 };

double standard_error_of_sum(const double *terms, size_t count)
{
    double mean = sum_of(terms, count) / (double)count, squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (terms[i] - mean) * (terms[i] - mean);
    return count > 1 ? sqrt(squares) : (double)NAN;
}

static int by_falling_k(const void *a, const void *b, void *shapes)
{
    size_t i = *(const size_t *)a, j = *(const size_t *)b;
    const double *k = shapes;
    return k[i] != k[j] ? (k[i] < k[j]) - (k[i] > k[j]) : (i > j) - (i < j);
}

static void add_worst(Text *text, const pmjit_loo *loo)
{
    size_t count = loo->unreliable_count;
    for (size_t rank = 0; rank < count && rank < MOST_NAMED; rank++) {
        size_t i = loo->ranked[rank];
        double k = loo->pointwise[PMJIT_POINTWISE_K][i];
        text_add(text, rank == 0 ? "" : rank + 1 == count ? " and " : ", ");
        text_format(text, isfinite(k) ? "%s (%.2f)" : "%s (Inf)", loo->names.items[i], k);
    }
    if (count > MOST_NAMED)
        text_format(text, " and %zu more", count - MOST_NAMED);
}

static const char *advice(const pmjit_loo *loo)
{
    if (loo->draw_count < FEWEST_USEFUL_DRAWS ||
        loo->pointwise[PMJIT_POINTWISE_K][loo->ranked[0]] <= HIGHEST_K)
        return "Try more draws.";
    if (loo->figures[PMJIT_LOO_P] > (double)loo->count / 5)
        return "The model is flexible for so few observations, so leaving one out moves the posterior far.\n"
               "  Try tighter priors, or integrate out any parameter that each observation has to itself; or "
               "refit without each one.";
    return "The posterior leans hard on each of these, and the elpd is probably too high.\n"
           "  Check them for mistakes, and try a likelihood with heavier tails; or refit without each one.";
}

static bool warn(pmjit_loo *loo)
{
    Text text = {0};
    text_format(&text,
                "warning: the estimate is not reliable: Pareto k is above %.2g for %zu of %zu observations, ",
                loo->figures[PMJIT_LOO_K_THRESHOLD], loo->unreliable_count, loo->count);
    add_worst(&text, loo);
    text_format(&text, ".\n  %s", advice(loo));
    loo->warning = text_finish(&text);
    return loo->warning != NULL;
}

bool loo_conclude(pmjit_loo *loo)
{
    size_t count = loo->count;
    double *figures = loo->figures, *const *pointwise = loo->pointwise;
    loo->ranked = mem_alloc(count, sizeof *loo->ranked);
    if (!loo->ranked)
        return false;
    figures[PMJIT_LOO_K_THRESHOLD] = fmin(1 - 1 / log10((double)loo->draw_count), HIGHEST_K);
    for (size_t i = 0; i < count; i++) {
        loo->ranked[i] = i;
        loo->unreliable_count += pointwise[PMJIT_POINTWISE_K][i] > figures[PMJIT_LOO_K_THRESHOLD];
    }
    qsort_r(loo->ranked, count, sizeof *loo->ranked, by_falling_k, pointwise[PMJIT_POINTWISE_K]);

    figures[PMJIT_LOO_ELPD] = sum_of(pointwise[PMJIT_POINTWISE_ELPD], count);
    figures[PMJIT_LOO_ELPD_SE] = standard_error_of_sum(pointwise[PMJIT_POINTWISE_ELPD], count);
    figures[PMJIT_LOO_P] = sum_of(pointwise[PMJIT_POINTWISE_P], count);
    figures[PMJIT_LOO_P_SE] = standard_error_of_sum(pointwise[PMJIT_POINTWISE_P], count);
    const double *errors = pointwise[PMJIT_POINTWISE_MCSE];
    figures[PMJIT_LOO_MCSE] =
        loo->unreliable_count ? (double)NAN : sqrt(sum_of_products(errors, errors, count));
    return loo->unreliable_count == 0 || warn(loo);
}
