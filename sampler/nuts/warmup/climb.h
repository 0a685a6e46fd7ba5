/* A few crude steps uphill from a start that is far outside the posterior.
 *
 * Where the log density is like −exp(x), curvature changes by orders of magnitude within a trajectory, and no
 * fitted metric keeps up. Moving every coordinate by one amount, in the direction of its gradient, needs no
 * metric. It stops as soon as the gains are no more than a trajectory could make, so it does not go on to the
 * mode, or down the neck of a funnel. */
#ifndef SAMPLER_NUTS_WARMUP_CLIMB_H
#define SAMPLER_NUTS_WARMUP_CLIMB_H

#include "sampler/nuts/dynamics/integrator.h"

/* Within the posterior, a trajectory can gain no more log density than its kinetic energy, which is about
 * half the dimension. A gain of this much shows that the chain was outside. */
static inline double telling_gain(size_t dimension)
{
    return (double)dimension + 20;
}

/* Moves the current point. */
void climb(Integrator *integrator);

#endif
