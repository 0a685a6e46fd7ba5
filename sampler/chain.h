/* One chain: a sampler's state, with the random stream and the density's local that it works on.
 * The stream's position and the sampler's state are all that decide the chain's future. */
#ifndef SAMPLER_CHAIN_H
#define SAMPLER_CHAIN_H

#include "sampler/density.h"
#include "sampler/sampler.h"

struct pmjit_chain {
    const pmjit_sampler *sampler;
    const pmjit_density *density;
    size_t number;
    pmjit_random *random;
    void *local, *state;
    uint64_t gradients;

    double *position, *statistics;
    double *spare_gradient; /* for when only the value is wanted */
};

#endif
