/* Pareto-smoothed importance sampling for one observation that is left out (Vehtari, Simpson, Gelman, Yao and
 * Gabry 2024). Where that paper leaves a choice, this follows ArviZ. */
#ifndef SAMPLER_LOO_PSIS_H
#define SAMPLER_LOO_PSIS_H

#include "lib/pmjit.h"
#include "sampler/summary/series.h"

enum { POINTWISE_COUNT = PMJIT_POINTWISE_R_EFF + 1 };

/* One thread's scratch. */
typedef struct {
    size_t chains, count;
    const size_t *lengths;
    double *weights, *values;
    uint64_t *order, *spare_order;
    Series series; /* its length is 0 if the chains are too short to have an effective size */
} Psis;

/* It borrows `lengths`. Release it even if this fails. */
bool psis_init(Psis *psis, size_t chains, const size_t *lengths);
void psis_release(Psis *psis);

/* The log likelihoods are finite, and lie chain after chain. */
void psis_estimate(Psis *psis, const double *log_likelihoods, double figures[POINTWISE_COUNT]);

#endif
