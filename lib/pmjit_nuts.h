/* Part of pmjit.h: the No-U-Turn sampler. */
#ifndef PMJIT_NUTS_H
#define PMJIT_NUTS_H

/* ---- NUTS ---- */

typedef struct pmjit_nuts pmjit_nuts;

/* Later releases may add kinds. */
typedef enum { PMJIT_METRIC_DIAGONAL = 1, PMJIT_METRIC_DENSE = 2 } pmjit_metric;

/* How warm-up fits the metric. Later releases may add ways. */
typedef enum {
    PMJIT_ADAPTATION_WINDOWED = 1, /* to the draws of windows that double; 900 draws by default */
    PMJIT_ADAPTATION_FISHER = 2    /* to draws and their gradients; 400 by default, and diagonal only */
} pmjit_adaptation;

/* The values of the statistic "ending": why a trajectory stopped growing. */
typedef enum { PMJIT_ENDING_TURNED = 0, PMJIT_ENDING_DIVERGED = 1, PMJIT_ENDING_MAX_DEPTH = 2 } pmjit_ending;

/* Settings of the No-U-Turn sampler. A value out of range is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API pmjit_nuts *pmjit_nuts_new(pmjit_error **error);
PMJIT_API void pmjit_nuts_free(pmjit_nuts *nuts);

/* The number of warm-up draws, the metric that they fit (default diagonal), and how (default windowed). */
PMJIT_API bool pmjit_nuts_set_warmup(pmjit_nuts *nuts, size_t draws, pmjit_error **error);
PMJIT_API bool pmjit_nuts_set_metric(pmjit_nuts *nuts, pmjit_metric metric, pmjit_error **error);
PMJIT_API bool pmjit_nuts_set_adaptation(pmjit_nuts *nuts, pmjit_adaptation adaptation, pmjit_error **error);

/* The mean acceptance that warm-up aims for, between 0 and 1 (default 0.8). */
PMJIT_API bool pmjit_nuts_set_target_acceptance(pmjit_nuts *nuts, double acceptance, pmjit_error **error);

/* A trajectory doubles at most this many times, from 1 to 20 (default 10). */
PMJIT_API bool pmjit_nuts_set_max_depth(pmjit_nuts *nuts, size_t depth, pmjit_error **error);

/* The step size to start from, in place of a search for one. With no warm-up it stays. It implies
 * the windowed adaptation, since the other begins by changing the metric. */
PMJIT_API bool pmjit_nuts_set_step_size(pmjit_nuts *nuts, double step_size, pmjit_error **error);

/* A sampler with a copy of these settings, or with the defaults if `nuts` is NULL. Its statistics are
 * accept_stat__, stepsize__, treedepth__, n_leapfrog__, divergent__, energy__ and ending. */
PMJIT_API pmjit_sampler *pmjit_nuts_sampler(const pmjit_nuts *nuts, pmjit_error **error);

#endif
