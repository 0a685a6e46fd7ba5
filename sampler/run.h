/* The settings of a run. */
#ifndef SAMPLER_RUN_H
#define SAMPLER_RUN_H

#include "lib/pmjit.h"

struct pmjit_run {
    size_t chains, first_chain, draws, threads;
    uint64_t seed;
    char *folder; /* or NULL */

    double *starts; /* one after another */
    size_t start_count, start_dimension;

    pmjit_progress_fn report; /* or NULL */
    void *report_context;
    double report_seconds;
};

extern const pmjit_run run_defaults;

/* Checks that the starts suit the chains and the density. */
bool run_check(const pmjit_run *run, size_t dimension, pmjit_error **error);

/* Where the chain at `index`, from 0, starts, or NULL if that is left to chance. */
const double *run_start(const pmjit_run *run, size_t index);

#endif
