/* The settings of a run. */
#ifndef SAMPLER_RUN_SETTINGS_H
#define SAMPLER_RUN_SETTINGS_H

#include "lib/pmjit.h"

struct pmjit_run {
    size_t chains, first_chain, draws, thin, discard, threads;
    bool has_draws, keeps_warmup;
    double target_ess; /* or 0 */
    size_t most_draws; /* for that target, or 0 */
    double time_limit; /* or infinity */
    uint64_t seed;
    char *folder; /* or NULL */

    double *starts; /* one after another */
    size_t start_count, start_dimension;

    pmjit_progress_fn report; /* or NULL */
    void *report_context;
    double report_seconds;
};

extern const pmjit_run run_defaults;

/* Checks that the settings suit each other and the density. */
bool run_check(const pmjit_run *run, size_t dimension, pmjit_error **error);

/* Where the chain at `index`, from 0, starts, or NULL if that is left to chance. */
const double *run_start(const pmjit_run *run, size_t index);

#endif
