/* Part of pmjit.h: compiled models. */
#ifndef PMJIT_MODEL_H
#define PMJIT_MODEL_H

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

/* What the vector `u` of a model is, and what its log density includes. Later releases may add scales. */
typedef enum {
    PMJIT_SCALE_UNCONSTRAINED = 0, /* with the log Jacobian, as pmjit_compile makes it */
    PMJIT_SCALE_NO_JACOBIAN = 1,   /* the same `u` without it, so that the mode is that of the parameters */
    PMJIT_SCALE_CONSTRAINED = 2    /* the parameters themselves: no Jacobian, and -Inf outside their bounds */
} pmjit_scale;

/* The same model on another scale, compiled on first use. Whatever takes a model takes it, such as
 * pmjit_model_density; it lasts as long as `model`. The constrained scale is refused for a type that has no
 * volume there, such as a simplex. */
PMJIT_API const pmjit_model *pmjit_model_on_scale(const pmjit_model *model, pmjit_scale scale,
                                                  pmjit_error **error);

/* The length of the unconstrained vector `u`. */
PMJIT_API size_t pmjit_dimension(const pmjit_model *model);

/* About how many additions or multiplications, in a vector loop, one gradient is worth. It comes from
 * counts, never from a clock. */
PMJIT_API double pmjit_model_cost(const pmjit_model *model);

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

/* Fixes what `rand` draws in the calls of pmjit_constrain that follow, each of which draws afresh. A new
 * workspace has the seed 0. */
PMJIT_API void pmjit_workspace_set_seed(pmjit_workspace *workspace, uint64_t seed);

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
    PMJIT_ROLE_MISSING = 3,  /* a missing cell: a scalar parameter with a name such as "y[3]" or "Y[3,1]" */
    PMJIT_ROLE_RECORDED = 4, /* a `:=` quantity */
    PMJIT_ROLE_PREDICTED = 5 /* a simulated outcome, in a predictor's layout */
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

/* The label of a position, from 0, along an axis that a text column of the data indexes; otherwise NULL. */
PMJIT_API const char *pmjit_variable_label(const pmjit_variable *variable, size_t axis, size_t index);

/* Where its cells start among the values of a draw. Data has no place there, and gives 0. */
PMJIT_API size_t pmjit_variable_offset(const pmjit_variable *variable);

/* Its part of `u`. The size is 0 for data and `:=` quantities. */
PMJIT_API size_t pmjit_variable_unconstrained_offset(const pmjit_variable *variable);
PMJIT_API size_t pmjit_variable_unconstrained_size(const pmjit_variable *variable);

#endif
