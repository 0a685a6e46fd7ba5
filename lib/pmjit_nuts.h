/* Part of pmjit.h: the No-U-Turn sampler. */
#ifndef PMJIT_NUTS_H
#define PMJIT_NUTS_H

/* ---- Settings of NUTS ---- */

typedef struct pmjit_nuts pmjit_nuts;

/* Later releases may add kinds. */
typedef enum {
    PMJIT_METRIC_AUTOMATIC = 0, /* as a setting: left to warm-up. Of a state: not given */
    PMJIT_METRIC_DIAGONAL = 1,
    PMJIT_METRIC_DENSE = 2,
    PMJIT_METRIC_LOW_RANK = 3 /* a diagonal, with a few directions stretched or squeezed */
} pmjit_metric;

/* "auto", "diagonal", "dense" or "low-rank". NULL for any other value. */
PMJIT_API const char *pmjit_metric_name(pmjit_metric metric);

/* The values of the statistic "ending": why a trajectory stopped growing. */
typedef enum { PMJIT_ENDING_TURNED = 0, PMJIT_ENDING_DIVERGED = 1, PMJIT_ENDING_MAX_DEPTH = 2 } pmjit_ending;

/* A value out of range is a PMJIT_ERROR_ARGUMENT, and changes nothing. */
PMJIT_API pmjit_nuts *pmjit_nuts_new(pmjit_error **error);
PMJIT_API void pmjit_nuts_free(pmjit_nuts *nuts);

/* The number of warm-up draws. By default the stages say: 400 for `fisher`, and 900 for `windowed`. */
PMJIT_API bool pmjit_nuts_set_warmup(pmjit_nuts *nuts, size_t draws, pmjit_error **error);

/* The metric that the ready-made lists fit. By default `fisher` chooses, and the others fit a diagonal. */
PMJIT_API bool pmjit_nuts_set_metric(pmjit_nuts *nuts, pmjit_metric metric, pmjit_error **error);

/* The mean acceptance that warm-up aims for, between 0 and 1 (default 0.8). */
PMJIT_API bool pmjit_nuts_set_target_acceptance(pmjit_nuts *nuts, double acceptance, pmjit_error **error);

/* A trajectory doubles at most this many times, from 1 to 20 (default 10). */
PMJIT_API bool pmjit_nuts_set_max_depth(pmjit_nuts *nuts, size_t depth, pmjit_error **error);

/* The step size to start from, in place of a search or of a start's own. With no warm-up it stays. */
PMJIT_API bool pmjit_nuts_set_step_size(pmjit_nuts *nuts, double step_size, pmjit_error **error);

/* Each draw's step size is up to this share above or below the tuned one: from 0 to under 1. The default is
 * 0.1 if `fisher` tunes it, and otherwise 0. */
PMJIT_API bool pmjit_nuts_set_jitter(pmjit_nuts *nuts, double share, pmjit_error **error);

/* Appends to the list of warm-up stages, which is "fisher" while it is empty. The text names stages or
 * ready-made lists, each with any settings in brackets; a bare number is its draws:
 *     "search, tune(75), tune(200, metric=dense, shrinkage=0.1), tune(50, target=0.9)"
 *
 *   search      guess, lowest, highest, factor, brackets, bisections
 *   tune        draws; step=adapt|fixed; target, gamma, kappa, t0; metric=keep|diagonal|dense|low-rank;
 *               shrinkage; toward=diagonal|median; rank, cutoff
 *   windowed    search=yes|no, opening, first, windows, closing, and those of `tune` but for `step`
 *   fixed-step  draws, first, windows, and those of `tune` for the metric
 *   fisher      draws, climb=yes|no, opening, closing, target, caution, gamma, kappa, t0, metric, rank,
 * cutoff
 *
 * The manual's page on NUTS says what each means. */
PMJIT_API bool pmjit_nuts_add_stages(pmjit_nuts *nuts, const char *text, pmjit_error **error);

/* Sets one of those numbers in the stage that was added last, for a host that would rather not spell it. */
PMJIT_API bool pmjit_nuts_set_stage_number(pmjit_nuts *nuts, const char *name, double value,
                                           pmjit_error **error);

/* A sampler with a copy of these settings, or with the defaults if `nuts` is NULL. Its statistics are
 * accept_stat__, stepsize__, treedepth__, n_leapfrog__, divergent__, energy__ and ending. */
PMJIT_API pmjit_sampler *pmjit_nuts_sampler(const pmjit_nuts *nuts, pmjit_error **error);

/* ---- States: a position, a metric and a step size ---- */

typedef struct pmjit_nuts_state pmjit_nuts_state;

/* A state with none of the three. The setters copy their arrays, and change nothing if they fail. */
PMJIT_API pmjit_nuts_state *pmjit_nuts_state_new(size_t dimension, pmjit_error **error);
PMJIT_API pmjit_nuts_state *pmjit_nuts_state_copy(const pmjit_nuts_state *state, pmjit_error **error);
PMJIT_API void pmjit_nuts_state_free(pmjit_nuts_state *state);

/* Reads a file that pmjit_nuts_set_output wrote, or CmdStan's JSON file of a metric. */
PMJIT_API pmjit_nuts_state *pmjit_nuts_state_read(const char *path, pmjit_error **error);

/* NULL takes the position away. */
PMJIT_API bool pmjit_nuts_state_set_position(pmjit_nuts_state *state, const double *u, pmjit_error **error);
PMJIT_API bool pmjit_nuts_state_set_step_size(pmjit_nuts_state *state, double step_size, pmjit_error **error);

/* The inverse mass, which should resemble the posterior's covariance: its diagonal, or all of it. */
PMJIT_API bool pmjit_nuts_state_set_diagonal(pmjit_nuts_state *state, const double *variances,
                                             pmjit_error **error);
PMJIT_API bool pmjit_nuts_state_set_dense(pmjit_nuts_state *state, const double *covariance,
                                          pmjit_error **error);

/* The inverse mass D (I + U (Λ − I) Uᵀ) D, where D² is `variances`, Λ holds `rank` eigenvalues, and the
 * columns of U, dimension × rank, are orthonormal. */
PMJIT_API bool pmjit_nuts_state_set_low_rank(pmjit_nuts_state *state, const double *variances, size_t rank,
                                             const double *eigenvalues, const double *eigenvectors,
                                             pmjit_error **error);

/* What is not there gives NULL or 0. The inverse mass of a low-rank metric is its `variances`. */
PMJIT_API size_t pmjit_nuts_state_dimension(const pmjit_nuts_state *state);
PMJIT_API const double *pmjit_nuts_state_position(const pmjit_nuts_state *state);
PMJIT_API double pmjit_nuts_state_step_size(const pmjit_nuts_state *state);
PMJIT_API pmjit_metric pmjit_nuts_state_metric(const pmjit_nuts_state *state);
PMJIT_API const double *pmjit_nuts_state_inverse_mass(const pmjit_nuts_state *state);
PMJIT_API size_t pmjit_nuts_state_rank(const pmjit_nuts_state *state);
PMJIT_API const double *pmjit_nuts_state_eigenvalues(const pmjit_nuts_state *state);
PMJIT_API const double *pmjit_nuts_state_eigenvectors(const pmjit_nuts_state *state);

/* Copies a state for chains to start from. With several, chain 1 takes the first, and so on round and round.
 * Its position, if it has one, replaces the chain's own. To go on from a state one draw at a time, add it,
 * set the warm-up to 0, and use pmjit_chain_new and pmjit_chain_step. */
PMJIT_API bool pmjit_nuts_add_start(pmjit_nuts *nuts, const pmjit_nuts_state *state, pmjit_error **error);

/* Adds the state in the file at `path`, or those in which warm-up left the chains of the run in that folder.
 * They must have this `dimension`. */
PMJIT_API bool pmjit_nuts_add_saved_starts(pmjit_nuts *nuts, const char *path, size_t dimension,
                                           bool takes_positions, pmjit_error **error);

/* ---- Keeping the states of warm-up ---- */

/* Called with a chain's first state, as stage 0, "start", and after each stage: "climb", "guess", "search",
 * "tune" or "fisher". `draws` counts the chain's warm-up draws so far, and `state` lasts for the call. Chains
 * on different threads call at the same time. Returning false fails the chain. */
typedef bool (*pmjit_nuts_stage_fn)(void *context, size_t chain_number, size_t stage, const char *name,
                                    size_t draws, const pmjit_nuts_state *state, pmjit_error **error);
PMJIT_API void pmjit_nuts_set_observer(pmjit_nuts *nuts, pmjit_nuts_stage_fn observe, void *context);

/* Each chain writes the state in which its warm-up ends to `folder`/chain-N_nuts.json, and with `every_stage`
 * each of the above to chain-N_stage-K.json. The folder must exist by then, as that of the run does. */
PMJIT_API bool pmjit_nuts_set_output(pmjit_nuts *nuts, const char *folder, bool every_stage,
                                     pmjit_error **error);

/* ---- Studying a hard posterior ---- */

/* Runs the warm-up of chain 1 under that seed, from `start` as for pmjit_chain_new, and returns its state.
 * `nuts` may be NULL. Its observer is not called. */
PMJIT_API pmjit_nuts_state *pmjit_nuts_warm_up(const pmjit_nuts *nuts, const pmjit_density *density,
                                               uint64_t seed, const double *start, pmjit_error **error);

/* Both below need a state with a position. One with no metric has the identity. */

/* Writes `size_count` × `momentum_count` log acceptance ratios, not capped at 0: those of one leapfrog step
 * of each size, given as its logarithm to base 2, under each random momentum. Where the density is not
 * finite the ratio is -Inf. */
PMJIT_API bool pmjit_nuts_step_grid(const pmjit_density *density, const pmjit_nuts_state *state,
                                    uint64_t seed, const double *log2_sizes, size_t size_count,
                                    size_t momentum_count, double *log_ratios, pmjit_error **error);

/* Takes `back` leapfrog steps backwards and `ahead` forwards from the state, at its step size. `momentum`
 * may be NULL, for a random one. There are back + 1 + ahead points, with the state's at index `back`. Each
 * gets a position and a momentum, of `dimension` numbers, and its energy less that of the state. Each side
 * is cut at its first density that is not finite: that point's error is Inf, and those beyond it are NaN. */
PMJIT_API bool pmjit_nuts_trajectory(const pmjit_density *density, const pmjit_nuts_state *state,
                                     uint64_t seed, const double *momentum, size_t back, size_t ahead,
                                     double *positions, double *momenta, double *energy_errors,
                                     pmjit_error **error);

#endif
