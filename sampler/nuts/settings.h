/* What lies behind a pmjit_nuts. */
#ifndef SAMPLER_NUTS_SETTINGS_H
#define SAMPLER_NUTS_SETTINGS_H

#include "sampler/nuts/state.h"
#include "sampler/nuts/warmup/recipe.h"

struct pmjit_nuts {
    bool has_warmup, has_jitter;
    size_t warmup;
    double jitter;
    pmjit_metric metric;
    double target_acceptance;
    int max_depth;
    double step_size; /* or 0 */
    Recipe recipe;
    pmjit_nuts_state **starts;
    size_t start_count;

    pmjit_nuts_stage_fn observe; /* or NULL */
    void *observer;
    char *folder; /* or NULL */
    bool writes_every_stage;
};

/* NULL gives the defaults. */
pmjit_nuts *nuts_copy(const pmjit_nuts *nuts, pmjit_error **error);

#endif
