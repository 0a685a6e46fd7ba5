/* pmjit: compiles a Bayesian model, given as text, to machine code for its log density and gradient,
 * and samples its posterior.
 *
 * Conventions
 *  - Text is UTF-8. Arrays are stored column by column.
 *  - A function that can fail takes `error` last, and returns NULL or false. If `error` is not NULL,
 *    *error then gets the cause; release it with pmjit_error_free.
 *  - Every pmjit_*_free accepts NULL. A `const` result is borrowed from the handle that gave it.
 *  - Any thread may call anything. Threads may share a handle as long as all pass it as `const`.
 *  - The library never prints, exits, or depends on the locale. */
#ifndef PMJIT_H
#define PMJIT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PMJIT_API __attribute__((visibility("default")))
#define PMJIT_VERSION "0.1.0"

/* The version of the library that is loaded, as "MAJOR.MINOR.PATCH". */
PMJIT_API const char *pmjit_version(void);

/* Releases text that a function returned as a plain `char *`. */
PMJIT_API void pmjit_text_free(char *text);

/* ---- Errors ---- */

typedef struct pmjit_error pmjit_error;

/* Later releases may add kinds. */
typedef enum {
    PMJIT_ERROR_MODEL = 1,    /* the model text, or its fit with the data */
    PMJIT_ERROR_DATA = 2,     /* data that cannot be read */
    PMJIT_ERROR_ARGUMENT = 3, /* a setting or argument of the call */
    PMJIT_ERROR_RUN = 4,      /* evaluating or sampling */
    PMJIT_ERROR_FILE = 5,     /* reading or writing a file */
    PMJIT_ERROR_MEMORY = 6,
    PMJIT_ERROR_INTERNAL = 7 /* a bug in pmjit */
} pmjit_error_kind;

/* The message, ready to show: "FILE:LINE:COLUMN: error: …" with the line and a caret where the fault
 * has a place, and otherwise "error: …". It has no final newline. */
PMJIT_API const char *pmjit_error_message(const pmjit_error *error);
PMJIT_API pmjit_error_kind pmjit_error_kind_of(const pmjit_error *error);
PMJIT_API void pmjit_error_free(pmjit_error *error);

/* For a host's callbacks: makes *error say `message`, unless `error` is NULL. Returns false. */
PMJIT_API bool pmjit_fail(pmjit_error **error, pmjit_error_kind kind, const char *message);

/* ---- Data ---- */

typedef struct pmjit_data pmjit_data;

/* An empty set of named values. */
PMJIT_API pmjit_data *pmjit_data_new(pmjit_error **error);

/* Reads one JSON object, as for Stan: a matrix is a list of rows, and null is a missing cell. */
PMJIT_API pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error);

/* Adds the values in `size` bytes of JSON. `source_name` names the text in messages, and may be NULL.
 * A name that is already there with another value is an error. On failure `data` is unchanged. */
PMJIT_API bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                                   pmjit_error **error);

/* The same from a file. A large one is never held in memory whole, and must not shrink during the call. */
PMJIT_API bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error);
PMJIT_API void pmjit_data_free(pmjit_data *data);

/* ---- Options of compilation ---- */

typedef struct pmjit_options pmjit_options;

PMJIT_API pmjit_options *pmjit_options_new(pmjit_error **error);

/* Sets one option. An unknown name or a bad value is a PMJIT_ERROR_ARGUMENT.
 *   "source-name"   what messages call the model text (default "model")
 *   "cpu"           an x86-64 processor as LLVM names it, such as "x86-64-v3" (default "native")
 *   "vector-width"  doubles in a vector: "2", "4" or "8" (default: the processor's widest)
 *   "disable"       a comma-separated list of optimisations to leave out, or "all"
 *   "cache"         where to keep machine code between runs: "off" (the default), "on" for the user's XDG
 *                   folder, or a folder's absolute path
 *   "profile"       the same, for where saved tunings are
 *   "tuning"        choices as pmjit_model_tuning gives them, to use instead of any profile */
PMJIT_API bool pmjit_options_set(pmjit_options *options, const char *name, const char *value,
                                 pmjit_error **error);
PMJIT_API void pmjit_options_free(pmjit_options *options);

/* ---- Models ---- */

typedef struct pmjit_model pmjit_model;
typedef struct pmjit_workspace pmjit_workspace;

/* Reads a text file, such as a model, that is in UTF-8 or UTF-16. The result is UTF-8 with no byte-order
 * mark, and its lines end in "\n". Release it with pmjit_text_free. */
PMJIT_API char *pmjit_text_from_file(const char *path, pmjit_error **error);

/* Compiles model text against `data`. `data` and `options` may be NULL. The model keeps what it needs,
 * so the caller may free all three at once. A model never changes, and threads may share it. */
PMJIT_API pmjit_model *pmjit_compile(const char *text, const pmjit_data *data, const pmjit_options *options,
                                     pmjit_error **error);
PMJIT_API void pmjit_model_free(pmjit_model *model);

/* The length of the unconstrained vector `u`. */
PMJIT_API size_t pmjit_dimension(const pmjit_model *model);

/* The processor and the vector width that the code was made for. */
PMJIT_API const char *pmjit_model_cpu(const pmjit_model *model);
PMJIT_API int pmjit_model_vector_width(const pmjit_model *model);

/* The choices that it was made with, such as "width=4,unroll=rule,…". They affect speed and rounding. */
PMJIT_API const char *pmjit_model_tuning(const pmjit_model *model);

/* How many of its functions have so far needed code to be generated; 0 if the cache held them all. */
PMJIT_API size_t pmjit_model_generated_count(const pmjit_model *model);

/* Scratch memory for evaluating one model on one thread. Free it before its model. */
PMJIT_API pmjit_workspace *pmjit_workspace_new(const pmjit_model *model, pmjit_error **error);
PMJIT_API void pmjit_workspace_free(pmjit_workspace *workspace);

/* The compiled code itself, valid while the model lives. Both return the log density at `u`, log Jacobian
 * included; it is -Inf, never NaN, where the model rules `u` out, and `gradient` then means nothing.
 * The arrays need no alignment or padding. A call allocates nothing. */
typedef double (*pmjit_gradient_fn)(pmjit_workspace *workspace, const double *u, double *gradient);
typedef double (*pmjit_logdensity_fn)(pmjit_workspace *workspace, const double *u);
PMJIT_API pmjit_gradient_fn pmjit_gradient_function(const pmjit_model *model);
PMJIT_API pmjit_logdensity_fn pmjit_logdensity_function(const pmjit_model *model);

/* The functions below take the workspace's model. Each prepares its code on first use. */

/* Writes the Hessian of the log density at `u`: dimension × dimension numbers. */
PMJIT_API bool pmjit_hessian(pmjit_workspace *workspace, const double *u, double *hessian,
                             pmjit_error **error);

/* Writes the Hessian at `u` times `vector`, at the cost of a few gradients. */
PMJIT_API bool pmjit_hessian_vector(pmjit_workspace *workspace, const double *u, const double *vector,
                                    double *product, pmjit_error **error);

/* Writes the pmjit_layout_value_count values of a draw: the parameters on their own scale, then the `:=`
 * quantities. `log_jacobian` may be NULL. */
PMJIT_API bool pmjit_constrain(pmjit_workspace *workspace, const double *u, double *values,
                               double *log_jacobian, pmjit_error **error);

/* The inverse. Reads only the parameters' values; one that breaks its type is an error that names it.
 * `u` is written even then, and is right for the parameters that do not depend on that one. */
PMJIT_API bool pmjit_unconstrain(pmjit_workspace *workspace, const double *values, double *u,
                                 pmjit_error **error);

/* Returns true if the log density and its gradient are finite at `u`. Otherwise the error names the
 * statement, the row and the value at fault. It is slow: call it once something has gone wrong. */
PMJIT_API bool pmjit_diagnose(pmjit_workspace *workspace, const double *u, pmjit_error **error);

/* Returns the model as it stands after a stage: "ast", "ir", "adjoint", "llvm" or "asm". Nothing is run,
 * so the options may name any processor. The stage "cost" does run the gradient, and gives its time by line
 * of the text. Release the text with pmjit_text_free. */
PMJIT_API char *pmjit_explain(const char *text, const pmjit_data *data, const pmjit_options *options,
                              const char *stage, pmjit_error **error);

/* ---- Tuning ---- */

typedef struct pmjit_tuning pmjit_tuning;

/* Both time variants of the machine code, for some seconds, and save nothing. The first uses small models of
 * its own. The second uses this model, and starts from the machine's profile. `options` may be NULL; a
 * processor or a vector width that they name is kept. */
PMJIT_API pmjit_tuning *pmjit_tune_machine(const pmjit_options *options, pmjit_error **error);
PMJIT_API pmjit_tuning *pmjit_tune_model(const char *text, const pmjit_data *data,
                                         const pmjit_options *options, pmjit_error **error);
PMJIT_API void pmjit_tuning_free(pmjit_tuning *tuning);

/* Saves the winner where the option "profile" said. Returns the file's path, for pmjit_text_free. */
PMJIT_API char *pmjit_tuning_save(const pmjit_tuning *tuning, pmjit_error **error);

/* The processor; the winner, as a value for the option "tuning"; and its speed over that of the start. */
PMJIT_API const char *pmjit_tuning_cpu(const pmjit_tuning *tuning);
PMJIT_API const char *pmjit_tuning_choices(const pmjit_tuning *tuning);
PMJIT_API double pmjit_tuning_gain(const pmjit_tuning *tuning);

/* Names a variant that was tried, or gives NULL past the last. Writes its speed over the best before it, and
 * "faster", "level", "slower" or "wrong"; either pointer may be NULL. */
PMJIT_API const char *pmjit_tuning_trial(const pmjit_tuning *tuning, size_t index, double *gain,
                                         const char **verdict);

/* ---- A model's variables ---- */

typedef struct pmjit_layout pmjit_layout;
typedef struct pmjit_variable pmjit_variable;

typedef enum {
    PMJIT_ROLE_DATA = 1,
    PMJIT_ROLE_PARAMETER = 2,
    PMJIT_ROLE_MISSING = 3, /* a missing cell: a scalar parameter with a name such as "y[3]" or "Y[3,1]" */
    PMJIT_ROLE_RECORDED = 4 /* a `:=` quantity */
} pmjit_role;

/* Parses and binds as pmjit_compile does, but makes no code. Release the result with pmjit_layout_free. */
PMJIT_API pmjit_layout *pmjit_check(const char *text, const pmjit_data *data, const pmjit_options *options,
                                    pmjit_error **error);
PMJIT_API void pmjit_layout_free(pmjit_layout *layout);
PMJIT_API const pmjit_layout *pmjit_model_layout(const pmjit_model *model);

/* The name after `@model`, or "model" for bare statements. */
PMJIT_API const char *pmjit_layout_name(const pmjit_layout *layout);
PMJIT_API size_t pmjit_layout_dimension(const pmjit_layout *layout);
PMJIT_API size_t pmjit_layout_value_count(const pmjit_layout *layout);

/* Warnings from binding, each ready to show. An index past the end gives NULL. */
PMJIT_API size_t pmjit_layout_warning_count(const pmjit_layout *layout);
PMJIT_API const char *pmjit_layout_warning(const pmjit_layout *layout, size_t index);

/* Parameters and missing cells in the order of `u`, then `:=` quantities, then the data in use.
 * An index past the end gives NULL. */
PMJIT_API size_t pmjit_layout_variable_count(const pmjit_layout *layout);
PMJIT_API const pmjit_variable *pmjit_layout_variable(const pmjit_layout *layout, size_t index);

/* The variable of that name, compared after normalisation as in model text, or NULL. */
PMJIT_API const pmjit_variable *pmjit_layout_find(const pmjit_layout *layout, const char *name);

PMJIT_API const char *pmjit_variable_name(const pmjit_variable *variable);
PMJIT_API pmjit_role pmjit_variable_role(const pmjit_variable *variable);

/* The type as a model would declare it, such as "PositiveVector{3}". */
PMJIT_API const char *pmjit_variable_type(const pmjit_variable *variable);

/* The shape: rank 0 to 4, the extent of each axis counted from 0, and their product. */
PMJIT_API size_t pmjit_variable_rank(const pmjit_variable *variable);
PMJIT_API size_t pmjit_variable_extent(const pmjit_variable *variable, size_t axis);
PMJIT_API size_t pmjit_variable_size(const pmjit_variable *variable);

/* Where its cells start among the values of a draw. Data has no place there, and gives 0. */
PMJIT_API size_t pmjit_variable_offset(const pmjit_variable *variable);

/* Its part of `u`. The size is 0 for data and `:=` quantities. */
PMJIT_API size_t pmjit_variable_unconstrained_offset(const pmjit_variable *variable);
PMJIT_API size_t pmjit_variable_unconstrained_size(const pmjit_variable *variable);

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

/* Gives each chain a `local` of its own, such as scratch memory. `make` returns NULL to fail. */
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

/* Maps `u` to the cells of all the variables. Without it, those cells are `u` itself. */
typedef bool (*pmjit_density_constrain_fn)(void *local, const double *u, double *values, pmjit_error **error);
PMJIT_API void pmjit_density_set_constrain(pmjit_density *density, pmjit_density_constrain_fn constrain);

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

/* A chain's draws depend on the seed (default 0) and its number, and never on the threads. */
PMJIT_API void pmjit_run_set_seed(pmjit_run *run, uint64_t seed);

/* The most threads to use, the caller's among them. The default, 0, means one for each processor. */
PMJIT_API void pmjit_run_set_threads(pmjit_run *run, size_t threads);

/* Copies a starting position, as for pmjit_chain_new. Add none, one for all chains, or one for each. */
PMJIT_API bool pmjit_run_add_start(pmjit_run *run, const double *u, size_t dimension, pmjit_error **error);

/* Also writes the draws, as they are made, to `folder`/chain-1.csv and so on in Stan's CSV form. The folder
 * is made if need be. If it already holds draws, the run fails before it samples. */
PMJIT_API bool pmjit_run_set_output(pmjit_run *run, const char *folder, pmjit_error **error);

/* Calls `report` on the caller's thread, between draws, about every `seconds`, and once at the end.
 * If it returns false the chains stop, and the run succeeds with the draws made so far. */
typedef bool (*pmjit_progress_fn)(void *context, const pmjit_progress *progress);
PMJIT_API void pmjit_run_set_progress(pmjit_run *run, pmjit_progress_fn report, void *context,
                                      double seconds);

/* Steps taken and steps planned, over all chains and with warm-up, and the time since the run began. */
PMJIT_API uint64_t pmjit_progress_done(const pmjit_progress *progress);
PMJIT_API uint64_t pmjit_progress_total(const pmjit_progress *progress);
PMJIT_API double pmjit_progress_seconds(const pmjit_progress *progress);

/* Runs the chains. `run` may be NULL, for the defaults. The draws outlive all three arguments. */
PMJIT_API pmjit_draws *pmjit_sample(const pmjit_sampler *sampler, const pmjit_density *density,
                                    const pmjit_run *run, pmjit_error **error);

/* ---- Draws ---- */

PMJIT_API void pmjit_draws_free(pmjit_draws *draws);

/* The columns are lp__, the sampler's statistics, and then the variables' cells, named as "β[1]" and
 * "L[2,1]". An index past the end gives NULL, and an unknown name gives SIZE_MAX. */
PMJIT_API size_t pmjit_draws_column_count(const pmjit_draws *draws);
PMJIT_API const char *pmjit_draws_column_name(const pmjit_draws *draws, size_t column);
PMJIT_API size_t pmjit_draws_find(const pmjit_draws *draws, const char *name);

/* `chain` counts from 0. Chains differ in length only if the run was stopped. Past the end, each gives 0. */
PMJIT_API size_t pmjit_draws_chain_count(const pmjit_draws *draws);
PMJIT_API size_t pmjit_draws_length(const pmjit_draws *draws, size_t chain);

/* Every gradient that the chain evaluated, those of its start and warm-up too. */
PMJIT_API uint64_t pmjit_draws_gradients(const pmjit_draws *draws, size_t chain);

/* A chain's draws, one after another, each with all its columns. NULL past the end. */
PMJIT_API const double *pmjit_draws_values(const pmjit_draws *draws, size_t chain);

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
    PMJIT_FIGURE_RHAT = 10
} pmjit_figure;

typedef enum {
    PMJIT_CHAIN_ACCEPTANCE = 0, /* the mean */
    PMJIT_CHAIN_STEP_SIZE = 1,
    PMJIT_CHAIN_DIVERGENCES = 2,
    PMJIT_CHAIN_MAX_DEPTH_HITS = 3,
    PMJIT_CHAIN_EBFMI = 4
} pmjit_chain_figure;

/* Summarises lp__ and every variable's cells, one to a row, on up to `threads` threads (0: one for each
 * processor). Of chains that differ in length it takes the largest block with equal lengths.
 * The summary outlives the draws. */
PMJIT_API pmjit_summary *pmjit_summarise(const pmjit_draws *draws, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_summary_free(pmjit_summary *summary);

/* An index past the end gives NULL. */
PMJIT_API size_t pmjit_summary_row_count(const pmjit_summary *summary);
PMJIT_API const char *pmjit_summary_name(const pmjit_summary *summary, size_t row);

/* Both give NaN for a figure that is not available, such as the R-hat of a constant or of one chain. */
PMJIT_API double pmjit_summary_figure(const pmjit_summary *summary, size_t row, pmjit_figure figure);
PMJIT_API double pmjit_summary_chain_figure(const pmjit_summary *summary, size_t chain,
                                            pmjit_chain_figure figure);

/* Reasons to distrust the draws, with what to try, each ready to show. An index past the end gives NULL. */
PMJIT_API size_t pmjit_summary_warning_count(const pmjit_summary *summary);
PMJIT_API const char *pmjit_summary_warning(const pmjit_summary *summary, size_t index);

#ifdef __cplusplus
}
#endif

#endif
