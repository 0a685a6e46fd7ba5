/* What lies behind a pmjit_density. */
#ifndef SAMPLER_DENSITY_H
#define SAMPLER_DENSITY_H

#include "lib/draws/columns.h"
#include "lib/pmjit.h"

struct pmjit_density {
    char *name;
    size_t dimension;
    void *context;
    Columns variables;
    double cost;

    /* Any of these may be NULL. */
    pmjit_density_local_fn make_local;
    pmjit_release_fn release_local;
    pmjit_density_value_fn value;
    pmjit_density_gradient_fn gradient;
    pmjit_density_hessian_fn hessian;
    pmjit_density_start_fn start;
    pmjit_density_diagnose_fn diagnose;
    pmjit_density_constrain_fn constrain;
    pmjit_density_seed_fn seed;
    pmjit_density_threads_fn use_threads;
    pmjit_density_identity_fn identify;
};

/* Checks that the density is whole, and has the order that `sampler` needs. */
bool density_check(const pmjit_density *density, const pmjit_sampler *sampler, pmjit_error **error);

#endif
