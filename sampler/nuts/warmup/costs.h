/* What metrics cost, from counts of operations and never from a clock, so that a seed fixes the draws.
 * The unit is that of pmjit_density_set_cost: one addition or multiplication within a vector loop. */
#ifndef SAMPLER_NUTS_WARMUP_COSTS_H
#define SAMPLER_NUTS_WARMUP_COSTS_H

#include <stdbool.h>
#include <stddef.h>

/* A leapfrog step under a diagonal metric, with its share of the tree's work. */
double step_cost(size_t dimension, double gradient_cost);

/* Whether a dense matrix applies a metric of that rank more cheaply than its directions do. */
bool dense_is_cheaper(size_t dimension, size_t rank);

/* The highest rank that adds no more than its own cost to such a step; the dimension if dense does not. */
size_t affordable_rank(size_t dimension, double step_cost);

/* One fit of spectrum.h. */
double fit_cost(size_t dimension, size_t draws, size_t basis);

#endif
