/* What lies behind a pmjit_mode. */
#ifndef SAMPLER_OPTIMIZE_MODE_H
#define SAMPLER_OPTIMIZE_MODE_H

#include "lib/draws/columns.h"
#include "sampler/optimize/search.h"

struct pmjit_mode {
    pmjit_search_outcome outcome;
    size_t dimension, iterations;
    uint64_t gradients;
    double *position, logdensity;

    Columns variables;
    double *values;

    /* Both are NULL if there is no Laplace approximation. Its covariance is root · rootᵀ. */
    double *root, *standard_errors;

    TextList warnings;
};

/* For a search that converged with a Hessian. */
bool mode_approximate(pmjit_mode *mode, Search *search, pmjit_error **error);

/* Adds the warnings that the search calls for. The mode must have its values. */
bool mode_warn(pmjit_mode *mode, Search *search, pmjit_error **error);

#endif
