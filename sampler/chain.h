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
    uint64_t seed, steps, gradients;

    double *position, *statistics;
    double *spare_gradient; /* for when only the value is wanted */

    /* A run's way in. `look` is called when `countdown` evaluations or steps have passed, and sets it again.
     * From 0 it never runs out. */
    void (*look)(void *looker);
    void *looker;
    uint64_t countdown;
    bool is_abandoned; /* every evaluation then gives NaN */
};

/* A host's callback may fail without saying why, yet our callers are promised an error. Returns false. */
bool chain_callback_failed(const pmjit_chain *chain, pmjit_error *cause, pmjit_error **error);

/* Between two steps, for a sampler with checkpoints. The caller keeps the counts of steps and gradients. */
void chain_save(const pmjit_chain *chain, pmjit_archive *archive);
pmjit_chain *chain_restore(const pmjit_sampler *sampler, const pmjit_density *density, uint64_t seed,
                           size_t number, pmjit_archive *archive, pmjit_error **error);

static inline void chain_tick(pmjit_chain *chain)
{
    if (--chain->countdown == 0)
        chain->look(chain->looker);
}

#endif
