/* Hamiltonian dynamics: leapfrog steps between points of phase space, and the U-turn test on their momenta.
 * All memory is made once. Between draws the only state is the current point's position. */
#ifndef SAMPLER_NUTS_DYNAMICS_INTEGRATOR_H
#define SAMPLER_NUTS_DYNAMICS_INTEGRATOR_H

#include "sampler/nuts/dynamics/loops.h"
#include "sampler/nuts/dynamics/tree.h"

typedef struct {
    pmjit_chain *chain;
    const Metric *metric;
    const Loops *loops;
    size_t dimension, padded;
    void *memory;
    double *sums;
    Point *points;
    int current;

    /* Of the trajectory in hand, which may reuse its start's slot. */
    double step_size, start_energy;
    double greedy_from; /* a log density */
} Integrator;

/* Puts the current point at `position`. Release it even if this fails, which it does for want of memory. */
bool integrator_init(Integrator *integrator, pmjit_chain *chain, const Metric *metric, int max_depth,
                     const double *position);
void integrator_release(Integrator *integrator);

static inline const Point *integrator_point(const Integrator *integrator)
{
    return &integrator->points[integrator->current];
}

/* Whether its log density and gradient are. */
bool point_is_finite(const Point *point, size_t dimension);

/* Both give the current point a new momentum. The functions below need that, under the present metric. */
void integrator_draw_momentum(Integrator *integrator);
void integrator_set_momentum(Integrator *integrator, const double *plain_momentum);

/* Fills slot `to` by a step from slot `from`, backwards if the size is negative. Returns the log acceptance
 * ratio against the current point, uncapped; -Inf where the density is not finite. */
double integrator_step(Integrator *integrator, int from, int to, double step_size);

/* The same for a single step from the current point. */
double integrator_try_step(Integrator *integrator, double step_size);

typedef struct {
    double step_size;
    int max_depth; /* no more than the integrator was made for */

    /* Favours points whose log density is this much above the start's, and forgives their energy errors. That
     * does not keep the posterior, so outside warm-up it is Inf. */
    double greedy_gain;
} Move;

/* Moves the current point by one No-U-Turn trajectory. */
TreeResult integrator_move(Integrator *integrator, Move move);

#endif
