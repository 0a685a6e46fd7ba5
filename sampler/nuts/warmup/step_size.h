/* Finding a step size: a search for a first one, and dual averaging to tune it. Neither knows what a step
 * is. */
#ifndef SAMPLER_NUTS_WARMUP_STEP_SIZE_H
#define SAMPLER_NUTS_WARMUP_STEP_SIZE_H

#include "lib/pmjit.h"

typedef struct {
    double guess;           /* 0 to start from the present step size */
    double lowest, highest; /* the acceptance of one step that will do */
    double factor;
    int max_brackets, max_bisections;
    double share; /* of the size that is found, to take */
} SearchSettings;

extern const SearchSettings search_defaults;

/* The log acceptance ratio of one step of that size: never NaN. */
typedef double (*StepTrial)(void *context, double step_size);

/* Brackets a good step size from the guess or from *step_size, and then bisects. Fails if there is no
 * bracket. */
bool step_size_search(const SearchSettings *settings, StepTrial trial, void *context, double *step_size,
                      pmjit_error **error);

/* Hoffman and Gelman (2014), section 3.2, who call these δ, γ, κ and t₀. */
typedef struct {
    double target, shrinkage, decay, delay;
    double aim; /* early steps are drawn to this multiple of the step size at the start */
} AveragingSettings;

extern const AveragingSettings averaging_defaults;

typedef struct {
    double count, log_aim, mean_shortfall;
    double mean_log_step_size;
} DualAveraging;

DualAveraging averaging_start(const AveragingSettings *settings, double step_size);

/* Takes a draw's mean acceptance, and returns the step size for the next. */
double averaging_update(DualAveraging *averaging, const AveragingSettings *settings, double acceptance);

/* The step size to keep, after at least one update. */
double averaging_result(const DualAveraging *averaging);

#endif
