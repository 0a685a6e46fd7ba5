#include "sampler/nuts/warmup/climb.h"

#include <math.h>

enum { MOST_TRIALS = 100 };

static const double FIRST_STRIDE = 0.5, LONGEST_STRIDE = 1, SHORTEST_STRIDE = 1.0 / 64;

void climb(Integrator *integrator)
{
    size_t n = integrator->dimension;
    double stride = FIRST_STRIDE;
    for (int trial = 0; trial < MOST_TRIALS && stride >= SHORTEST_STRIDE; trial++) {
        const Point *here = integrator_point(integrator);
        int spare = integrator->current == 0;
        Point *there = &integrator->points[spare];
        for (size_t i = 0; i < n; i++)
            there->position[i] =
                here->position[i] + stride * ((here->gradient[i] > 0) - (here->gradient[i] < 0));
        there->log_density = pmjit_chain_gradient(integrator->chain, there->position, there->gradient);
        if (point_is_finite(there, n) && there->log_density > here->log_density + telling_gain(n)) {
            integrator->current = spare;
            stride = fmin(1.2 * stride, LONGEST_STRIDE);
        } else {
            stride /= 2;
        }
    }
}
