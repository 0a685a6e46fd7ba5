/* The metric, held as a factor S of the inverse mass matrix, S Sᵀ.
 *
 * Momenta are kept multiplied by Sᵀ, which makes them standard normal. Drawing one, its kinetic energy and
 * the U-turn test are then the same under every metric, and a metric need only multiply by S and by Sᵀ.
 *
 *   diagonal   S = D
 *   dense      S is the lower Cholesky factor
 *   low rank   S = D (I + U (√Λ − I) Uᵀ) */
#ifndef SAMPLER_NUTS_DYNAMICS_METRIC_H
#define SAMPLER_NUTS_DYNAMICS_METRIC_H

#include "lib/pmjit.h"

/* Vectors are padded with zeros to whole blocks, of doubles or of floats, so that loops have no tails. */
enum { BLOCK = 8, FLOAT_BLOCK = 16, RANK_BLOCK = 4 };

static inline size_t padded_to(size_t count, size_t block)
{
    return (count + block - 1) / block * block;
}

/* A metric as users see it, in arrays that are borrowed. */
typedef struct {
    pmjit_metric kind;
    const double *inverse_mass; /* its diagonal, or all of it, or D² */
    size_t rank;
    const double *eigenvalues, *eigenvectors;
} MetricParts;

/* What a metric may become. It can always be diagonal. */
typedef struct {
    bool is_dense;
    size_t rank;
} MetricRoom;

typedef struct {
    pmjit_metric kind;
    size_t dimension;
    MetricRoom room;
    double *inverse_mass; /* its diagonal, or all of it if it is dense */
    double *scales;       /* D */

    double *factor, *transpose; /* a dense S and Sᵀ, stored a block of rows at a time */
    double *cholesky;           /* S again, column by column */

    /* U is in single precision, which halves its cost. That changes which metric it is by a hair, and any
     * metric leaves the posterior as it is. */
    size_t rank;
    double *eigenvalues;
    float *directions; /* U, each column padded */
    float *stretches;  /* √Λ − 1, padded */
    float *scratch;    /* a padded column, and then a number for each stretch */
} Metric;

/* Starts as the diagonal identity. Release it even if this fails. */
bool metric_init(Metric *metric, size_t dimension, MetricRoom room);
void metric_release(Metric *metric);

/* How many numbers an inverse mass of that kind has. */
size_t metric_size(pmjit_metric kind, size_t dimension);

MetricRoom metric_room_for(MetricParts parts);

/* Takes on a new metric. Unless that is finite and positive definite, returns false with no change. */
bool metric_set(Metric *metric, MetricParts parts);

static inline const float *metric_direction(const Metric *metric, size_t index)
{
    return metric->directions + index * padded_to(metric->dimension, FLOAT_BLOCK);
}

/* Undoes the multiplication of a momentum by Sᵀ. This is not for inner loops. */
void metric_plain_momentum(const Metric *metric, const double *standardised, double *momentum);

#endif
