/* Hamiltonian dynamics: leapfrog steps between points of phase space, and the U-turn test on their momenta.
 * All memory is made once. Between draws the only state is the current point's position. */
#ifndef SAMPLER_NUTS_INTEGRATOR_H
#define SAMPLER_NUTS_INTEGRATOR_H

#include "sampler/nuts/metric.h"
#include "sampler/nuts/tree.h"

typedef struct {
    Lanes *position, *gradient;
    Lanes *momentum; /* standardised: see metric.h */
    Lanes *force;    /* Sᵀ gradient, unless the metric is diagonal */
    double log_density;
    double energy;
} Point;

typedef struct {
    pmjit_chain *chain;
    const Metric *metric;
    size_t dimension, length; /* in doubles, and in Lanes */
    int max_depth;
    void *memory;
    Lanes *sums;
    Point *points;
    int current;
    double step_size, start_energy; /* of the trajectory in hand, which may reuse its start's slot */
} Integrator;

/* Puts the current point at `position`. Release it even if this fails, which it does for want of memory. */
bool integrator_init(Integrator *integrator, pmjit_chain *chain, const Metric *metric, int max_depth,
                     const double *position);
void integrator_release(Integrator *integrator);

static inline const Point *integrator_point(const Integrator *integrator)
{
    return &integrator->points[integrator->current];
}

/* Gives the current point a new momentum. Both functions below need that, under the present metric. */
void integrator_draw_momentum(Integrator *integrator);

/* The log acceptance ratio of a single step, uncapped; -Inf where the density is not finite. */
double integrator_try_step(Integrator *integrator, double step_size);

/* Moves the current point by one No-U-Turn trajectory. */
TreeResult integrator_move(Integrator *integrator, double step_size);

#endif
