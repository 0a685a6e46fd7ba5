/* Part of pmjit.h: modes, saved fits and their comparison. */
#ifndef PMJIT_FIT_H
#define PMJIT_FIT_H

/* ---- Records of fits ----
 * A record is the text of a model and the data that it uses. Saved beside the draws, it makes their folder
 * a fit that needs no other file. */

typedef struct pmjit_record pmjit_record;

/* The record of a compiled model, which it outlives. */
PMJIT_API pmjit_record *pmjit_record_new(const pmjit_model *model, pmjit_error **error);
PMJIT_API void pmjit_record_free(pmjit_record *record);

/* Notes a file that the data came from, by its absolute path. The file is never read. */
PMJIT_API bool pmjit_record_add_data_path(pmjit_record *record, const char *path, pmjit_error **error);

/* Writes `folder`/fit.json and `folder`/fit-data.json, each whole or not at all. Call it before the run that
 * writes its draws there. The folder is made if need be. It fails if the folder holds draws, or files of
 * those names that are not a record's. Until `record` is freed, no other can be saved in that folder. */
PMJIT_API bool pmjit_record_save(pmjit_record *record, const char *folder, pmjit_error **error);

/* Reads it back. One that is damaged, or in a later release's format, is a PMJIT_ERROR_FILE. */
PMJIT_API pmjit_record *pmjit_record_load(const char *folder, pmjit_error **error);

/* What to give pmjit_compile, with the value of its option "source-name". */
PMJIT_API const char *pmjit_record_text(const pmjit_record *record);
PMJIT_API const pmjit_data *pmjit_record_data(const pmjit_record *record);
PMJIT_API const char *pmjit_record_source_name(const pmjit_record *record);

/* The version of pmjit that made it, and the paths that were added. An index past the end gives NULL. */
PMJIT_API const char *pmjit_record_version(const pmjit_record *record);
PMJIT_API const char *pmjit_record_data_path(const pmjit_record *record, size_t index);

/* 32 hexadecimal digits, which depend on the names, shapes, cells and labels of the data alone. */
PMJIT_API const char *pmjit_record_data_digest(const pmjit_record *record);

/* ---- Modes, and the Laplace approximation ---- */

typedef struct pmjit_optimizer pmjit_optimizer;
typedef struct pmjit_mode pmjit_mode;

/* Settings of a search for a mode. A value out of range is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API pmjit_optimizer *pmjit_optimizer_new(pmjit_error **error);
PMJIT_API void pmjit_optimizer_free(pmjit_optimizer *optimizer);

/* The search starts where pmjit_chain_new would start chain 1 with that seed (default 0) and position. */
PMJIT_API void pmjit_optimizer_set_seed(pmjit_optimizer *optimizer, uint64_t seed);
PMJIT_API bool pmjit_optimizer_set_start(pmjit_optimizer *optimizer, const double *u, size_t dimension,
                                         pmjit_error **error);

/* The most steps to take (default 10,000). */
PMJIT_API bool pmjit_optimizer_set_max_iterations(pmjit_optimizer *optimizer, size_t iterations,
                                                  pmjit_error **error);

/* The largest dimension for which the Hessian is formed (default 2,000). It takes about 3 × dimension²
 * numbers. Above it, there are no Newton steps, standard errors or draws. */
PMJIT_API void pmjit_optimizer_set_hessian_limit(pmjit_optimizer *optimizer, size_t dimension);

/* Calls `proceed` on the caller's thread before each step. If it returns false, the search ends there. */
typedef bool (*pmjit_optimizer_progress_fn)(void *context, size_t iterations, double logdensity);
PMJIT_API void pmjit_optimizer_set_progress(pmjit_optimizer *optimizer, pmjit_optimizer_progress_fn proceed,
                                            void *context);

/* Climbs a density that has a gradient; without a Hessian, differences of gradients stand in for it.
 * `optimizer` may be NULL, for the defaults. A search that finds no mode still succeeds, with its last point:
 * see pmjit_mode_outcome. The result outlives both arguments. */
PMJIT_API pmjit_mode *pmjit_optimize(const pmjit_density *density, const pmjit_optimizer *optimizer,
                                     pmjit_error **error);
PMJIT_API void pmjit_mode_free(pmjit_mode *mode);

/* Later releases may add outcomes. With all but the first, a warning names the variables at fault. */
typedef enum {
    PMJIT_MODE_CONVERGED = 1,
    PMJIT_MODE_NOT_DEFINITE = 2, /* the gradient is 0, but on a ridge or a saddle */
    PMJIT_MODE_BOUNDARY = 3,     /* the density rises to a finite height as a parameter goes to its limit */
    PMJIT_MODE_UNBOUNDED = 4,    /* the density rises without end */
    PMJIT_MODE_STALLED = 5,      /* the gradient is not 0, yet no step climbs: a kink or a cliff */
    PMJIT_MODE_ITERATION_LIMIT = 6,
    PMJIT_MODE_STOPPED = 7 /* by the progress function */
} pmjit_search_outcome;

/* "converged", "not_definite" and so on, as above. NULL for any other value. */
PMJIT_API const char *pmjit_search_outcome_name(pmjit_search_outcome outcome);

PMJIT_API pmjit_search_outcome pmjit_mode_outcome(const pmjit_mode *mode);
PMJIT_API size_t pmjit_mode_iterations(const pmjit_mode *mode);
PMJIT_API uint64_t pmjit_mode_gradients(const pmjit_mode *mode);

/* The last point, on the unconstrained scale, and the log density there. */
PMJIT_API const double *pmjit_mode_position(const pmjit_mode *mode);
PMJIT_API double pmjit_mode_logdensity(const pmjit_mode *mode);

/* The cells of the density's variables at that point, named as in draws. An index past the end gives NULL. */
PMJIT_API size_t pmjit_mode_value_count(const pmjit_mode *mode);
PMJIT_API const char *pmjit_mode_name(const pmjit_mode *mode, size_t index);
PMJIT_API const double *pmjit_mode_values(const pmjit_mode *mode);

/* The Laplace approximation is the normal density on the unconstrained scale that has the mode's curvature.
 * It exists if the search converged within the Hessian's limit. This is the standard error that it gives each
 * cell, by the delta method, or NULL if there is none. A cell that is not smooth there gets NaN. */
PMJIT_API const double *pmjit_mode_standard_errors(const pmjit_mode *mode);

/* Writes its covariance: dimension × dimension numbers. Fails if there is no approximation. */
PMJIT_API bool pmjit_mode_covariance(const pmjit_mode *mode, double *covariance, pmjit_error **error);

/* A sampler of independent draws from it, to run on the same density with the mode as its start. Its
 * statistic log_q__ is the approximation's own log density. Free it before `mode`. Fails if there is no
 * approximation. */
PMJIT_API pmjit_sampler *pmjit_laplace_sampler(const pmjit_mode *mode, pmjit_error **error);

/* Reasons to distrust the result, with what to try, each ready to show. An index past the end gives NULL. */
PMJIT_API size_t pmjit_mode_warning_count(const pmjit_mode *mode);
PMJIT_API const char *pmjit_mode_warning(const pmjit_mode *mode, size_t index);

/* ---- Leave-one-out cross-validation ----
 * By Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry 2017). */

typedef struct pmjit_loo pmjit_loo;

/* From a model and draws of its posterior, on up to `threads` threads (0: one for each processor), with the
 * observations of pmjit_likelihood_new. The result outlives its arguments. */
PMJIT_API pmjit_loo *pmjit_model_loo(const pmjit_model *model, const pmjit_draws *posterior, size_t threads,
                                     pmjit_error **error);

/* The log likelihoods that it works from, as draws of one vector, `log_lik`, for other programs to read. */
PMJIT_API pmjit_draws *pmjit_model_log_likelihoods(const pmjit_model *model, const pmjit_draws *posterior,
                                                   pmjit_error **error);

/* Writes the log likelihoods of `count` observations from `first` on, as pmjit_likelihood_evaluate does. */
typedef bool (*pmjit_log_likelihood_fn)(void *context, size_t first, size_t count, double *log_likelihoods,
                                        pmjit_error **error);

/* The same from any log likelihoods, at the draws of `chains` chains that have those `lengths`. It calls
 * `evaluate` on the caller's thread, for up to 256 MiB at a time. Each observation has a name, and an
 * `observed` value by which pmjit_compare knows it; either array may be NULL. */
PMJIT_API pmjit_loo *pmjit_loo_new(size_t observations, const char *const *names, const double *observed,
                                   size_t chains, const size_t *lengths, pmjit_log_likelihood_fn evaluate,
                                   void *context, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_loo_free(pmjit_loo *loo);

/* Later releases may add figures of either kind. */
typedef enum {
    PMJIT_LOO_ELPD = 0, /* the expected log predictive density */
    PMJIT_LOO_ELPD_SE = 1,
    PMJIT_LOO_P = 2, /* the effective number of parameters */
    PMJIT_LOO_P_SE = 3,
    PMJIT_LOO_MCSE = 4,       /* the Monte Carlo error of the elpd; NaN if a Pareto k is too high */
    PMJIT_LOO_K_THRESHOLD = 5 /* the highest Pareto k that this many draws can be trusted with */
} pmjit_loo_figure;

typedef enum {
    PMJIT_POINTWISE_ELPD = 0,
    PMJIT_POINTWISE_P = 1,
    PMJIT_POINTWISE_MCSE = 2,
    PMJIT_POINTWISE_K = 3,    /* Pareto k: -Inf if the weights have no tail, and Inf if it cannot be fitted */
    PMJIT_POINTWISE_R_EFF = 4 /* the likelihood's effective sample size over the number of draws */
} pmjit_pointwise_figure;

PMJIT_API double pmjit_loo_estimate(const pmjit_loo *loo, pmjit_loo_figure figure);
PMJIT_API size_t pmjit_loo_draw_count(const pmjit_loo *loo);

/* The observations' names, and one figure for each of them. What is out of range gives NULL. */
PMJIT_API size_t pmjit_loo_observation_count(const pmjit_loo *loo);
PMJIT_API const char *pmjit_loo_name(const pmjit_loo *loo, size_t observation);
PMJIT_API const double *pmjit_loo_pointwise(const pmjit_loo *loo, pmjit_pointwise_figure figure);

/* The observation with that rank, where 0 has the highest Pareto k. Past the end, SIZE_MAX. */
PMJIT_API size_t pmjit_loo_ranked(const pmjit_loo *loo, size_t rank);

/* Reasons to distrust the estimate, with what to try, each ready to show. An index past the end gives NULL.
 */
PMJIT_API size_t pmjit_loo_warning_count(const pmjit_loo *loo);
PMJIT_API const char *pmjit_loo_warning(const pmjit_loo *loo, size_t index);

typedef struct pmjit_comparison pmjit_comparison;

/* Compares `count` fits, which messages call by their `names`. Observations are matched by name, and fits
 * that are not of the same observations are a PMJIT_ERROR_ARGUMENT. The result outlives the arguments. */
PMJIT_API pmjit_comparison *pmjit_compare(const pmjit_loo *const *fits, const char *const *names,
                                          size_t count, pmjit_error **error);
PMJIT_API void pmjit_comparison_free(pmjit_comparison *comparison);

/* Later releases may add figures. */
typedef enum {
    PMJIT_COMPARISON_DIFFERENCE = 0, /* its elpd less the best fit's */
    PMJIT_COMPARISON_DIFFERENCE_SE = 1,
    PMJIT_COMPARISON_WEIGHT = 2 /* its share of the mixture that predicts best: its stacking weight */
} pmjit_comparison_figure;

/* The index in `fits` of the one with that rank, where 0 has the highest elpd. Past the end, SIZE_MAX. */
PMJIT_API size_t pmjit_comparison_ranked(const pmjit_comparison *comparison, size_t rank);

/* `fit` is an index in `fits`. What is out of range gives NaN. */
PMJIT_API double pmjit_comparison_estimate(const pmjit_comparison *comparison, size_t fit,
                                           pmjit_comparison_figure figure);

/* A sentence that says whether the best fit is clearly the best. */
PMJIT_API const char *pmjit_comparison_verdict(const pmjit_comparison *comparison);

#endif
