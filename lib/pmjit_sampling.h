/* Part of pmjit.h: densities, samplers, runs, draws and summaries. */
#ifndef PMJIT_SAMPLING_H
#define PMJIT_SAMPLING_H

/* ==== Sampling ====
 * A density and a sampler are both a few functions behind a handle, and a host may write either by hand.
 * pmjit_sample runs any sampler on any density, and adds the chains, threads, progress and files. */

/* Releases something that a host handed over. Wherever one is asked for, it may be NULL. */
typedef void (*pmjit_release_fn)(void *object);

/* ---- Random streams ---- */

typedef struct pmjit_random pmjit_random;

/* A stream that depends on these two numbers alone. Streams that differ in either are independent. */
PMJIT_API pmjit_random *pmjit_random_new(uint64_t seed, uint64_t stream, pmjit_error **error);
PMJIT_API void pmjit_random_free(pmjit_random *random);

PMJIT_API uint64_t pmjit_random_bits(pmjit_random *random);

/* Uniform between 0 and 1, and never either. */
PMJIT_API double pmjit_random_uniform(pmjit_random *random);

/* Writes `count` standard normal variates. */
PMJIT_API void pmjit_random_normals(pmjit_random *random, double *variates, size_t count);

/* ---- Densities ---- */

typedef struct pmjit_density pmjit_density;

/* A model's posterior on the unconstrained scale, whose draws hold its parameters and `:=` quantities.
 * Free it before its model. */
PMJIT_API pmjit_density *pmjit_model_density(const pmjit_model *model, pmjit_error **error);

/* A density to fill in by hand. `name` is copied. `context` is borrowed, and is every callback's `local`
 * unless the density has locals; chains on different threads then call with it at the same time. */
PMJIT_API pmjit_density *pmjit_density_new(const char *name, size_t dimension, void *context,
                                           pmjit_error **error);
PMJIT_API void pmjit_density_free(pmjit_density *density);

/* Gives each chain a `local` of its own, such as scratch memory. `make` returns NULL to fail.
 * A chain may move to another thread between its steps. */
typedef void *(*pmjit_density_local_fn)(void *context, pmjit_error **error);
PMJIT_API void pmjit_density_set_locals(pmjit_density *density, pmjit_density_local_fn make,
                                        pmjit_release_fn release);

/* Both return the log density at `u`, up to a constant. Any result that is not finite rules `u` out.
 * A density with a gradient needs no separate function for the value. */
typedef double (*pmjit_density_value_fn)(void *local, const double *u);
typedef double (*pmjit_density_gradient_fn)(void *local, const double *u, double *gradient);
PMJIT_API void pmjit_density_set_value(pmjit_density *density, pmjit_density_value_fn value);
PMJIT_API void pmjit_density_set_gradient(pmjit_density *density, pmjit_density_gradient_fn gradient);

/* Writes dimension × dimension second derivatives. */
typedef bool (*pmjit_density_hessian_fn)(void *local, const double *u, double *hessian, pmjit_error **error);
PMJIT_API void pmjit_density_set_hessian(pmjit_density *density, pmjit_density_hessian_fn hessian);

/* Called when a chain cannot start at `u`. It fails with the reason, or returns true if it knows none. */
typedef bool (*pmjit_density_diagnose_fn)(void *local, const double *u, pmjit_error **error);
PMJIT_API void pmjit_density_set_diagnose(pmjit_density *density, pmjit_density_diagnose_fn diagnose);

/* Names the next cells of a draw: a scalar if `rank` is 0, and otherwise an array with those `extents`.
 * A scalar may be named as a cell, such as "y[3]", which files spell `y_3`. With no variables at all,
 * a draw is one vector, `x`. */
PMJIT_API bool pmjit_density_add_variable(pmjit_density *density, const char *name, size_t rank,
                                          const size_t *extents, pmjit_error **error);

/* Copies a label for each of the `count` cells along one `axis` (from 0) of a variable that has been added.
 * A label is any text. Names for people then say "a[Oslo]", while the columns of files stay `a.1`. */
PMJIT_API bool pmjit_density_set_labels(pmjit_density *density, const char *variable, size_t axis,
                                        const char *const *labels, size_t count, pmjit_error **error);

/* Maps `u` to the cells of all the variables. Without it, those cells are `u` itself. */
typedef bool (*pmjit_density_constrain_fn)(void *local, const double *u, double *values, pmjit_error **error);
PMJIT_API void pmjit_density_set_constrain(pmjit_density *density, pmjit_density_constrain_fn constrain);

/* For a density with random variables: called before each call of `constrain`, with a number that the run's
 * seed, the chain's number and its count of steps alone fix. */
typedef void (*pmjit_density_seed_fn)(void *local, uint64_t seed);
PMJIT_API void pmjit_density_set_seed(pmjit_density *density, pmjit_density_seed_fn seed);

/* About how many additions or multiplications in a vector loop one gradient is worth (default 0: unknown).
 * NUTS weighs the cost of a metric against it. */
PMJIT_API void pmjit_density_set_cost(pmjit_density *density, double operations);

PMJIT_API size_t pmjit_density_dimension(const pmjit_density *density);

/* 0 with a value alone, 1 with a gradient, 2 with a Hessian too, and -1 with nothing yet. */
PMJIT_API int pmjit_density_order(const pmjit_density *density);

/* ---- Samplers ---- */

typedef struct pmjit_sampler pmjit_sampler;
typedef struct pmjit_chain pmjit_chain;

/* Returns a chain's first state, or NULL to fail. The density is finite at `position`, and so is its
 * gradient if the sampler needs one. Chains on different threads share `settings`. */
typedef void *(*pmjit_sampler_start_fn)(const void *settings, pmjit_chain *chain, const double *position,
                                        pmjit_error **error);

/* Moves `state` on by one draw. Writes the draw's position, and its `statistics`: first the log density,
 * then those that the sampler has added. */
typedef bool (*pmjit_sampler_step_fn)(void *state, pmjit_chain *chain, double *position, double *statistics,
                                      pmjit_error **error);

/* A sampler to fill in by hand, for densities of at least that `order`. `name` is copied. */
PMJIT_API pmjit_sampler *pmjit_sampler_new(const char *name, int order, pmjit_sampler_start_fn start,
                                           pmjit_sampler_step_fn step, pmjit_release_fn release_state,
                                           pmjit_error **error);
PMJIT_API void pmjit_sampler_free(pmjit_sampler *sampler);

/* Hands over what `start` will get. It is released with the sampler. */
PMJIT_API void pmjit_sampler_set_settings(pmjit_sampler *sampler, void *settings, pmjit_release_fn release);

/* Says that the first `steps` steps of a chain are warm-up, and not draws to keep (default 0). */
PMJIT_API void pmjit_sampler_set_warmup(pmjit_sampler *sampler, size_t steps);
PMJIT_API size_t pmjit_sampler_warmup(const pmjit_sampler *sampler);

/* Adds a number that each step reports. Files hold those whose names end in `__`, as Stan's do.
 * Summaries know the meaning of those that NUTS reports. */
PMJIT_API bool pmjit_sampler_add_statistic(pmjit_sampler *sampler, const char *name, pmjit_error **error);

/* Adds a setting for the comments of draws files. */
PMJIT_API bool pmjit_sampler_add_comment(pmjit_sampler *sampler, const char *name, double value,
                                         pmjit_error **error);

/* Tells files what warm-up arrived at. It points *inverse_metric into `state`, at a diagonal or a whole
 * matrix, and returns how many numbers that is. */
typedef size_t (*pmjit_sampler_tuning_fn)(const void *state, double *step_size,
                                          const double **inverse_metric);
PMJIT_API void pmjit_sampler_set_tuning(pmjit_sampler *sampler, pmjit_sampler_tuning_fn tuning);

/* Promises that a step soon ends, or fails, once every evaluation gives NaN. A run that is told to stop
 * may then cut a long step short in that way, and drops it. Otherwise it waits for the step. */
PMJIT_API void pmjit_sampler_set_interruptible(pmjit_sampler *sampler, bool is_interruptible);

/* ---- Random-walk Metropolis and MALA ---- */

typedef struct pmjit_metropolis pmjit_metropolis;

/* Later releases may add kinds. */
typedef enum {
    PMJIT_PROPOSAL_RANDOM_WALK = 1, /* needs only the density's value */
    PMJIT_PROPOSAL_LANGEVIN = 2     /* MALA, which drifts along the gradient */
} pmjit_proposal;

/* Settings of a Metropolis sampler. A value out of range is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API pmjit_metropolis *pmjit_metropolis_new(pmjit_proposal proposal, pmjit_error **error);
PMJIT_API void pmjit_metropolis_free(pmjit_metropolis *metropolis);

/* The steps that tune the step size and the proposal's covariance (default 5000), and the mean
 * acceptance that they aim for (0.234, or 0.574 for MALA). */
PMJIT_API bool pmjit_metropolis_set_warmup(pmjit_metropolis *metropolis, size_t steps, pmjit_error **error);
PMJIT_API bool pmjit_metropolis_set_target_acceptance(pmjit_metropolis *metropolis, double acceptance,
                                                      pmjit_error **error);

/* The proposal's first standard deviation, which stays if there is no warm-up. The default suits a standard
 * normal. */
PMJIT_API bool pmjit_metropolis_set_step_size(pmjit_metropolis *metropolis, double step_size,
                                              pmjit_error **error);

/* A sampler with a copy of these settings. Its statistics are accept_stat__ and stepsize__. */
PMJIT_API pmjit_sampler *pmjit_metropolis_sampler(const pmjit_metropolis *metropolis, pmjit_error **error);

/* ---- One chain, a draw at a time ---- */

/* Starts the chain that pmjit_sample would run under that seed and number. Where `start` is NULL or holds
 * NaN, it tries values uniform on [-2, 2] until the density is finite. Free the chain before its sampler
 * and density. */
PMJIT_API pmjit_chain *pmjit_chain_new(const pmjit_sampler *sampler, const pmjit_density *density,
                                       uint64_t seed, size_t number, const double *start,
                                       pmjit_error **error);
PMJIT_API void pmjit_chain_free(pmjit_chain *chain);

/* Takes one step, of warm-up at first. After a failure the chain can only be freed. */
PMJIT_API bool pmjit_chain_step(pmjit_chain *chain, pmjit_error **error);

/* The last step's position and statistics, which the next step overwrites. */
PMJIT_API const double *pmjit_chain_position(const pmjit_chain *chain);
PMJIT_API const double *pmjit_chain_statistics(const pmjit_chain *chain);

/* Writes the cells of the density's variables at the chain's position. */
PMJIT_API bool pmjit_chain_values(pmjit_chain *chain, double *values, pmjit_error **error);

/* What a sampler works with. It may ask for derivatives up to the order that it declared. */
PMJIT_API size_t pmjit_chain_dimension(const pmjit_chain *chain);
PMJIT_API size_t pmjit_chain_number(const pmjit_chain *chain);
PMJIT_API double pmjit_chain_cost(const pmjit_chain *chain); /* see pmjit_density_set_cost */
PMJIT_API pmjit_random *pmjit_chain_random(pmjit_chain *chain);
PMJIT_API double pmjit_chain_logdensity(pmjit_chain *chain, const double *u);
PMJIT_API double pmjit_chain_gradient(pmjit_chain *chain, const double *u, double *gradient);
PMJIT_API bool pmjit_chain_hessian(pmjit_chain *chain, const double *u, double *hessian, pmjit_error **error);

/* ---- Runs of several chains ---- */

typedef struct pmjit_run pmjit_run;
typedef struct pmjit_progress pmjit_progress;
typedef struct pmjit_draws pmjit_draws;

/* Settings of a run. A value out of range is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API pmjit_run *pmjit_run_new(pmjit_error **error);
PMJIT_API void pmjit_run_free(pmjit_run *run);

/* How many chains (default 4), the number of the first (1), and the draws that each keeps (1000). */
PMJIT_API bool pmjit_run_set_chains(pmjit_run *run, size_t chains, pmjit_error **error);
PMJIT_API bool pmjit_run_set_first_chain(pmjit_run *run, size_t number, pmjit_error **error);
PMJIT_API bool pmjit_run_set_draws(pmjit_run *run, size_t draws, pmjit_error **error);

/* A chain takes `steps` steps for each draw that it keeps, and keeps the last (default 1). */
PMJIT_API bool pmjit_run_set_thin(pmjit_run *run, size_t steps, pmjit_error **error);

/* Steps to drop after the sampler's own warm-up (default 0). They count as warm-up. */
PMJIT_API bool pmjit_run_set_discard(pmjit_run *run, size_t steps, pmjit_error **error);

/* Keeps the warm-up too, thinned like the draws: see pmjit_draws_warmup_values. */
PMJIT_API void pmjit_run_set_keep_warmup(pmjit_run *run, bool is_kept);

/* Goes on until lp__ and every cell that varies have a bulk and a tail ESS of `ess`, and an R-hat of at most
 * 1.01. The number of draws is then the least to make, and by default `ess` over all chains. The run gives
 * up at `most_draws` in each chain. For 0 that is 100,000, or fewer if they would fill more than 1 GiB.
 * Where it ends depends on the draws alone, and never on the threads or the clock. */
PMJIT_API bool pmjit_run_set_target_ess(pmjit_run *run, double ess, size_t most_draws, pmjit_error **error);

/* Stops the chains within that long, in warm-up too, and early enough to summarise their draws. The run
 * succeeds with the draws made so far, and its chains have one length unless their pace misled it.
 * With 0 it starts no chain, and gives only the columns. */
PMJIT_API bool pmjit_run_set_time_limit(pmjit_run *run, double seconds, pmjit_error **error);

/* A chain's draws depend on the seed (default 0) and its number, and never on the threads. */
PMJIT_API void pmjit_run_set_seed(pmjit_run *run, uint64_t seed);

/* The most threads to use, the caller's among them. The default, 0, means one for each processor. */
PMJIT_API void pmjit_run_set_threads(pmjit_run *run, size_t threads);

/* Copies a starting position, as for pmjit_chain_new. Add none, one for all chains, or one for each. */
PMJIT_API bool pmjit_run_add_start(pmjit_run *run, const double *u, size_t dimension, pmjit_error **error);

/* Also writes the draws, as they are made, to `folder`/chain-1.csv and so on in Stan's CSV form. The folder
 * is made if need be. If it already holds draws, the run fails before it samples. */
PMJIT_API bool pmjit_run_set_output(pmjit_run *run, const char *folder, pmjit_error **error);

/* Calls `report` on the caller's thread about every `seconds`, and once at the end.
 * If it returns false the chains stop, and the run succeeds with the draws made so far. */
typedef bool (*pmjit_progress_fn)(void *context, const pmjit_progress *progress);
PMJIT_API void pmjit_run_set_progress(pmjit_run *run, pmjit_progress_fn report, void *context,
                                      double seconds);

/* Steps taken and steps planned, over all chains and with warm-up, and the time since the run began. */
PMJIT_API uint64_t pmjit_progress_done(const pmjit_progress *progress);
PMJIT_API uint64_t pmjit_progress_total(const pmjit_progress *progress);
PMJIT_API double pmjit_progress_seconds(const pmjit_progress *progress);

/* An estimate that allows for the time limit, or NaN while there is none. */
PMJIT_API double pmjit_progress_seconds_left(const pmjit_progress *progress);

/* Whether any chain has yet to end its warm-up. */
PMJIT_API bool pmjit_progress_is_warming_up(const pmjit_progress *progress);

/* With a target ESS, the lowest ESS at the last look, after which the steps planned grow. Otherwise NaN. */
PMJIT_API double pmjit_progress_ess(const pmjit_progress *progress);

/* Runs the chains. `run` may be NULL, for the defaults. The draws outlive all three arguments. */
PMJIT_API pmjit_draws *pmjit_sample(const pmjit_sampler *sampler, const pmjit_density *density,
                                    const pmjit_run *run, pmjit_error **error);

/* ---- Draws ---- */

PMJIT_API void pmjit_draws_free(pmjit_draws *draws);

/* The name of the density or model, and that of the sampler, which is "" if it is not known. */
PMJIT_API const char *pmjit_draws_name(const pmjit_draws *draws);
PMJIT_API const char *pmjit_draws_sampler(const pmjit_draws *draws);

/* The columns are the statistics, which for a run are lp__ and the sampler's, and then the variables' cells.
 * These are named as "β[1]", "L[2,1]" or "a[Oslo]", with a label's control characters escaped, as `\n`.
 * An index past the end gives NULL. */
PMJIT_API size_t pmjit_draws_column_count(const pmjit_draws *draws);
PMJIT_API size_t pmjit_draws_statistic_count(const pmjit_draws *draws);
PMJIT_API const char *pmjit_draws_column_name(const pmjit_draws *draws, size_t column);

/* The column of that name, or else of that name with numbers for labels, "a[2]", or else of that spelling
 * in files, "a.2". An unknown name gives SIZE_MAX. */
PMJIT_API size_t pmjit_draws_find(const pmjit_draws *draws, const char *name);

/* The variables, in the order of their columns. A missing cell is a scalar of its own, such as "y[3]".
 * An unknown name gives SIZE_MAX. */
PMJIT_API size_t pmjit_draws_variable_count(const pmjit_draws *draws);
PMJIT_API size_t pmjit_draws_find_variable(const pmjit_draws *draws, const char *name);

/* A variable has `rank` extents, and `size` cells that start at `column`, first index fastest.
 * Past the last variable, each gives NULL or 0. */
PMJIT_API const char *pmjit_draws_variable_name(const pmjit_draws *draws, size_t variable);
PMJIT_API size_t pmjit_draws_variable_rank(const pmjit_draws *draws, size_t variable);
PMJIT_API const size_t *pmjit_draws_variable_extents(const pmjit_draws *draws, size_t variable);
PMJIT_API size_t pmjit_draws_variable_size(const pmjit_draws *draws, size_t variable);
PMJIT_API size_t pmjit_draws_variable_column(const pmjit_draws *draws, size_t variable);

/* A label exactly as it was given, or NULL if there is none. `axis` and `index` count from 0. */
PMJIT_API const char *pmjit_draws_variable_label(const pmjit_draws *draws, size_t variable, size_t axis,
                                                 size_t index);

/* `chain` counts from 0. Chains differ in length only if the run was stopped. Past the end, each gives 0. */
PMJIT_API size_t pmjit_draws_chain_count(const pmjit_draws *draws);
PMJIT_API size_t pmjit_draws_length(const pmjit_draws *draws, size_t chain);

/* Every gradient that the chain evaluated, those of its start and warm-up too. */
PMJIT_API uint64_t pmjit_draws_gradients(const pmjit_draws *draws, size_t chain);

/* A chain's draws, one after another, each with all its columns. It may be NULL if there are none. */
PMJIT_API const double *pmjit_draws_values(const pmjit_draws *draws, size_t chain);

/* The same for the warm-up, if it was kept. Summaries leave it out. */
PMJIT_API size_t pmjit_draws_warmup_length(const pmjit_draws *draws, size_t chain);
PMJIT_API const double *pmjit_draws_warmup_values(const pmjit_draws *draws, size_t chain);

/* The steps of warm-up in each chain, kept or not, and the steps for each draw. */
PMJIT_API size_t pmjit_draws_warmup_steps(const pmjit_draws *draws);
PMJIT_API size_t pmjit_draws_thin(const pmjit_draws *draws);

/* The number and the seed that fix a chain's draws, and the time that it ran for, or NaN if not known. */
PMJIT_API size_t pmjit_draws_chain_number(const pmjit_draws *draws, size_t chain);
PMJIT_API uint64_t pmjit_draws_seed(const pmjit_draws *draws, size_t chain);
PMJIT_API double pmjit_draws_seconds(const pmjit_draws *draws, size_t chain);

/* How a run ended. Later releases may add ways. */
typedef enum {
    PMJIT_OUTCOME_COMPLETE = 0,   /* with all its draws, or with its target ESS */
    PMJIT_OUTCOME_STOPPED = 1,    /* by the progress callback */
    PMJIT_OUTCOME_TIME_LIMIT = 2, /* by the clock */
    PMJIT_OUTCOME_GAVE_UP = 3,    /* short of its target ESS, at the most draws allowed */
    PMJIT_OUTCOME_UNFINISHED = 4  /* its files are still being written, or were cut short */
} pmjit_outcome;
PMJIT_API pmjit_outcome pmjit_draws_outcome(const pmjit_draws *draws);

/* "complete", "stopped", "time_limit", "gave_up" or "unfinished". NULL for any other value. */
PMJIT_API const char *pmjit_outcome_name(pmjit_outcome outcome);

/* ---- Draws made by hand ---- */

/* Empty chains with no columns. Add any statistics, then the variables, and then the rows; another order is
 * a PMJIT_ERROR_ARGUMENT. `name` is copied. */
PMJIT_API pmjit_draws *pmjit_draws_new(const char *name, size_t chains, pmjit_error **error);

/* As for a sampler and a density. Labels may be set at any time. */
PMJIT_API bool pmjit_draws_add_statistic(pmjit_draws *draws, const char *name, pmjit_error **error);
PMJIT_API bool pmjit_draws_add_variable(pmjit_draws *draws, const char *name, size_t rank,
                                        const size_t *extents, pmjit_error **error);
PMJIT_API bool pmjit_draws_set_labels(pmjit_draws *draws, const char *variable, size_t axis,
                                      const char *const *labels, size_t count, pmjit_error **error);

/* Copies `count` draws, each with all its columns, to the end of a chain, whose values may move. */
PMJIT_API bool pmjit_draws_add_rows(pmjit_draws *draws, size_t chain, const double *rows, size_t count,
                                    pmjit_error **error);

/* ---- Draws in files ---- */

/* Writes the files that pmjit_run_set_output would, and likewise refuses a folder that holds draws.
 * Those of Stan's statistics that the draws have come first in files, in Stan's order. */
PMJIT_API bool pmjit_draws_write(const pmjit_draws *draws, const char *folder, pmjit_error **error);

/* Reads our files or CmdStan's, one for each chain. A path may also be a folder, which stands for its
 * chain-N.csv or, if it has none, for its other CSV files of draws. A file that is cut short or still being
 * written gives its whole rows. Chains with different columns are a PMJIT_ERROR_DATA. */
PMJIT_API pmjit_draws *pmjit_draws_read(const char *const *paths, size_t count, pmjit_error **error);

/* ---- Summaries ---- */

typedef struct pmjit_summary pmjit_summary;

/* Later releases may add figures of either kind. */
typedef enum {
    PMJIT_FIGURE_MEAN = 0,
    PMJIT_FIGURE_SD = 1,
    PMJIT_FIGURE_MCSE = 2, /* the Monte Carlo standard error of the mean */
    PMJIT_FIGURE_Q2_5 = 3,
    PMJIT_FIGURE_Q25 = 4,
    PMJIT_FIGURE_Q50 = 5,
    PMJIT_FIGURE_Q75 = 6,
    PMJIT_FIGURE_Q97_5 = 7,
    PMJIT_FIGURE_ESS_BULK = 8,
    PMJIT_FIGURE_ESS_TAIL = 9,
    PMJIT_FIGURE_RHAT = 10,
    PMJIT_FIGURE_NAIVE_SE = 11,      /* what the MCSE would be for independent draws */
    PMJIT_FIGURE_ESS_PER_SECOND = 12 /* bulk ESS over the sum of the chains' times, warm-up included */
} pmjit_figure;

typedef enum {
    PMJIT_CHAIN_ACCEPTANCE = 0, /* the mean */
    PMJIT_CHAIN_STEP_SIZE = 1,
    PMJIT_CHAIN_DIVERGENCES = 2,
    PMJIT_CHAIN_MAX_DEPTH_HITS = 3,
    PMJIT_CHAIN_EBFMI = 4,
    PMJIT_CHAIN_ACCEPTANCE_Q5 = 5,
    PMJIT_CHAIN_ACCEPTANCE_Q25 = 6,
    PMJIT_CHAIN_ACCEPTANCE_Q50 = 7,
    PMJIT_CHAIN_ACCEPTANCE_Q75 = 8,
    PMJIT_CHAIN_ACCEPTANCE_Q95 = 9,
    PMJIT_CHAIN_TURNED_SHARE = 10, /* the shares of trajectories that ended in each way */
    PMJIT_CHAIN_DIVERGED_SHARE = 11,
    PMJIT_CHAIN_MAX_DEPTH_SHARE = 12,
    PMJIT_CHAIN_DEEPEST_TREE = 13
} pmjit_chain_figure;

/* Summarises lp__, if there is one, and every variable's cells, one to a row, on up to `threads` threads (0:
 * one for each processor). Of chains that differ in length it takes the largest block with equal lengths. The
 * summary outlives the draws. */
PMJIT_API pmjit_summary *pmjit_summarise(const pmjit_draws *draws, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_summary_free(pmjit_summary *summary);

/* A choice of rows and of quantiles for a summary. */
typedef struct pmjit_selection pmjit_selection;
PMJIT_API pmjit_selection *pmjit_selection_new(pmjit_error **error);
PMJIT_API void pmjit_selection_free(pmjit_selection *selection);

/* Adds the rows of a variable, or the row of any column that pmjit_draws_find knows. With no names, a
 * summary has its usual rows. */
PMJIT_API bool pmjit_selection_add_name(pmjit_selection *selection, const char *name, pmjit_error **error);

/* Adds a level, from 0 to 1, for pmjit_summary_quantile. */
PMJIT_API bool pmjit_selection_add_quantile(pmjit_selection *selection, double level, pmjit_error **error);

/* As pmjit_summarise, with the rows in the order of the selection, which may be NULL. Warnings still cover
 * every variable. A name that the draws lack is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API pmjit_summary *pmjit_summarise_selection(const pmjit_draws *draws, const pmjit_selection *selection,
                                                   size_t threads, pmjit_error **error);

/* A row's name, and its column in the draws. An index past the end gives NULL or SIZE_MAX. */
PMJIT_API size_t pmjit_summary_row_count(const pmjit_summary *summary);
PMJIT_API const char *pmjit_summary_name(const pmjit_summary *summary, size_t row);
PMJIT_API size_t pmjit_summary_column(const pmjit_summary *summary, size_t row);

/* Both give NaN for a figure that is not available, such as the R-hat of a constant or of one chain. */
PMJIT_API double pmjit_summary_figure(const pmjit_summary *summary, size_t row, pmjit_figure figure);
PMJIT_API double pmjit_summary_chain_figure(const pmjit_summary *summary, size_t chain,
                                            pmjit_chain_figure figure);

/* The levels that the selection had, and a row's quantile at each. An index past the end gives NaN. */
PMJIT_API size_t pmjit_summary_level_count(const pmjit_summary *summary);
PMJIT_API double pmjit_summary_level(const pmjit_summary *summary, size_t index);
PMJIT_API double pmjit_summary_quantile(const pmjit_summary *summary, size_t row, size_t index);

/* The lowest bulk or tail ESS and the highest R-hat, of lp__ and every variable, selected or not.
 * NaN if no row has one. */
PMJIT_API double pmjit_summary_least_ess(const pmjit_summary *summary);
PMJIT_API double pmjit_summary_highest_rhat(const pmjit_summary *summary);

/* The share of a chain's trees that have that depth, or NaN if its sampler has no trees. */
PMJIT_API double pmjit_summary_depth_share(const pmjit_summary *summary, size_t chain, size_t depth);

/* Reasons to distrust the draws, with what to try, each ready to show. An index past the end gives NULL. */
PMJIT_API size_t pmjit_summary_warning_count(const pmjit_summary *summary);
PMJIT_API const char *pmjit_summary_warning(const pmjit_summary *summary, size_t index);

#endif
