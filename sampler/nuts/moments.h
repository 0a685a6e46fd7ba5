/* Running variances or covariances of a window of draws (Welford 1962), from which a metric is fitted. */
#ifndef SAMPLER_NUTS_MOMENTS_H
#define SAMPLER_NUTS_MOMENTS_H

#include "sampler/nuts/metric.h"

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
void moments_add(Moments *moments, const Lanes *position);

/* Ends the window and sets `metric` to its estimate, with covariances shrunk by the share `shrinkage`.
 * The metric stays if there is no estimate, as when the chain never moved. */
void moments_fit(Moments *moments, double shrinkage, Metric *metric);

#endif
