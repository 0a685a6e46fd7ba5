/* What lies behind a pmjit_loo. */
#ifndef SAMPLER_LOO_LOO_H
#define SAMPLER_LOO_LOO_H

#include "lib/draws/text_list.h"
#include "sampler/loo/psis.h"

struct pmjit_loo {
    size_t count, draw_count;
    TextList names;
    double *observed; /* NaN where it is not known */
    double *pointwise[POINTWISE_COUNT];
    size_t *ranked;          /* from the highest Pareto k down */
    size_t unreliable_count; /* of those whose k is above the threshold */
    double figures[PMJIT_LOO_K_THRESHOLD + 1];
    char *warning; /* or NULL */
};

/* Fills in all that follows from the pointwise figures. Returns false if memory ran out. */
bool loo_conclude(pmjit_loo *loo);

/* The standard error of the sum of `count` terms that are drawn alike. */
double standard_error_of_sum(const double *terms, size_t count);

#endif
