/* The metric, held as a factor S of the inverse mass matrix, S Sᵀ.
 *
 * Momenta are kept multiplied by Sᵀ, which makes them standard normal. Drawing one, its kinetic energy and
 * the U-turn test are then the same under every metric, and a metric need only multiply by S and by Sᵀ. */
#ifndef SAMPLER_NUTS_METRIC_H
#define SAMPLER_NUTS_METRIC_H

#include "lib/pmjit.h"
#include "sampler/lanes.h"

typedef struct {
    pmjit_metric kind;
    size_t dimension;
    double *inverse_mass; /* its diagonal, or all of it */
    Lanes *scales;        /* a diagonal S */

    /* A dense S is lower triangular. It and its transpose are stored four rows at a time. */
    Lanes *factor, *transpose;
    double *cholesky; /* scratch */
} Metric;

/* Starts as the diagonal identity, with room to become `richest`. Release it even if this fails. */
bool metric_init(Metric *metric, size_t dimension, pmjit_metric richest);
void metric_release(Metric *metric);

/* How many numbers an inverse mass of that kind has. */
size_t metric_size(pmjit_metric kind, size_t dimension);

/* Takes on a new inverse mass. Unless that is finite and positive definite, returns false with no change. */
bool metric_set(Metric *metric, pmjit_metric kind, const double *inverse_mass);

/* For any kind but the diagonal, which is fused into the integrator's loops. */
void metric_multiply(const Metric *metric, const Lanes *vector, Lanes *product);
void metric_multiply_transposed(const Metric *metric, const Lanes *vector, Lanes *product);

#endif
