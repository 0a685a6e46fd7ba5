/* Running variances or covariances of a window of draws (Welford 1962), from which a metric is fitted. */
#ifndef SAMPLER_NUTS_WARMUP_MOMENTS_H
#define SAMPLER_NUTS_WARMUP_MOMENTS_H

#include "sampler/lanes.h"
#include "sampler/nuts/dynamics/metric.h"

typedef struct {
    pmjit_metric kind;
    size_t dimension, count;
    Lanes *mean, *deviation;
    double *scatter; /* a diagonal, or the lower triangle of a matrix */
} Moments;

/* Makes room for a window of any kind up to `richest`. Release it even if this fails. */
bool moments_init(Moments *moments, size_t dimension, pmjit_metric richest);
void moments_release(Moments *moments);

void moments_restart(Moments *moments, pmjit_metric kind);
void moments_add(Moments *moments, const double *position); /* padded */

typedef struct {
    double share;
    bool is_toward_median; /* of the variances, times the identity; or else toward its own diagonal */
} Shrinkage;

/* Ends the window and sets `metric` to its estimate. The metric stays if there is none, as when the chain
 * never moved. */
void moments_fit(Moments *moments, Shrinkage shrinkage, Metric *metric);

#endif
