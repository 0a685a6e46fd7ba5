/* The loops that run at every leapfrog step, compiled once for each width of vector. All their arrays are
 * aligned, and padded as metric.h says. */
#ifndef SAMPLER_NUTS_DYNAMICS_LOOPS_H
#define SAMPLER_NUTS_DYNAMICS_LOOPS_H

#include "sampler/nuts/dynamics/metric.h"

typedef struct {
    double *position, *gradient;
    double *momentum; /* standardised: see metric.h */
    double *force;    /* Sᵀ gradient, unless the metric is diagonal */
    double log_density;
    double energy;
} Point;

/* Of a stretch of neighbouring points. */
typedef struct {
    const double *first, *last, *sum;
} Momenta;

typedef struct {
    /* The halves of a leapfrog step, before and after the gradient. The second gives the kinetic energy. */
    void (*leave)(const Metric *metric, const Point *from, const Point *to, double step_size);
    double (*arrive)(const Metric *metric, const Point *to, double step_size);

    /* Both write the sum of all the momenta, and say whether there is a U-turn. */
    bool (*join_points)(const double *behind, const double *ahead, double *sum, size_t dimension);
    bool (*join_stretches)(const Momenta *behind, const Momenta *ahead, double *sum, size_t dimension);
} Loops;

extern const Loops loops_sse2, loops_avx2, loops_avx512;

#endif
