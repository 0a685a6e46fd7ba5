/* The settings of a run. */
#ifndef SAMPLER_RUN_SETTINGS_H
#define SAMPLER_RUN_SETTINGS_H

#include "lib/draws/text_list.h"
#include "lib/pmjit.h"

enum { RUN_MAX_CHAINS = 100000, RUN_MAX_COUNT = 1000000000 };
enum { IDENTITY_DEFINITION, IDENTITY_DATA, IDENTITY_BUILD, IDENTITY_COUNT };

/* What a run samples, and with what, as far as a checkpoint must tell one from another. */
typedef struct {
    char *sampler;
    Text settings; /* as the sampler saves them */
    size_t warmup, dimension, columns;
    uint64_t identity[IDENTITY_COUNT];
    bool has_changed_build; /* in the course of the run */
} Subject;

void subject_release(Subject *subject);

struct pmjit_run {
    size_t chains, first_chain, draws, thin, discard, threads, threads_per_chain;
    bool has_draws, keeps_warmup;
    double target_ess; /* or 0 */
    size_t most_draws; /* for that target, or 0 */
    double time_limit; /* or infinity */
    uint64_t seed;
    char *folder; /* or NULL */
    double checkpoint_seconds;
    TextList notes; /* each name, and then its value */
    bool resumes;
    Subject saved; /* if it does */

    size_t rank, ranks;
    pmjit_share_fn share;
    void *share_context;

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
