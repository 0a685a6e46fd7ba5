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

/* A set of named arrays. An array never changes, so sets and models share arrays and copy no cells.
 * Names are compared after normalisation, as in model text. A function that fails leaves the set unchanged.
 * For every pmjit_data_add_*, a name that is already there with another value is an error; to replace
 * values, read them into a set of their own and call pmjit_data_override. */
typedef struct pmjit_data pmjit_data;

/* An empty set. */
PMJIT_API pmjit_data *pmjit_data_new(pmjit_error **error);

/* A set with the same values and options, which can change apart from the first. NULL gives an empty set. */
PMJIT_API pmjit_data *pmjit_data_copy(const pmjit_data *data, pmjit_error **error);
PMJIT_API void pmjit_data_free(pmjit_data *data);

/* ---- Data from text ---- */

/* Reads one JSON object, as for Stan: a matrix is a list of rows, and null is a missing cell. */
PMJIT_API pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error);

/* Each adds the values in `size` bytes: of JSON, of a table (CSV or TSV, each column a vector), or of
 * whichever of the two they hold. `source_name` names the text in messages, and may be NULL. A value or a
 * column that no model could use is not an error here; see pmjit_array_fault. */
PMJIT_API bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                                   pmjit_error **error);
PMJIT_API bool pmjit_data_add_table(pmjit_data *data, const char *table, size_t size, const char *source_name,
                                    pmjit_error **error);
PMJIT_API bool pmjit_data_add_text(pmjit_data *data, const char *text, size_t size, const char *source_name,
                                   pmjit_error **error);

/* JSON or a table from a file or a pipe. A large file is never held in memory whole, and must not change
 * during the call. */
PMJIT_API bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error);

/* Adds one value, written "N=10", "flag=true" or "x=[1, 2.5]". Text that is not of this form is a
 * PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_data_add_assignment(pmjit_data *data, const char *assignment, pmjit_error **error);

/* Says how to read the tables that are added from now on. A bad name or value is a PMJIT_ERROR_ARGUMENT.
 *   "decimal"  the decimal mark: "point", "comma", or "auto" (the default), which refuses to guess at 1,234
 *   "labels"   the name of a column whose cells are labels, however they look; each call adds one */
PMJIT_API bool pmjit_data_set_option(pmjit_data *data, const char *name, const char *value,
                                     pmjit_error **error);

/* ---- Data from a host's arrays ---- */

/* These treat `name` as a table treats a header, so a column "body mass" gets the name `body_mass`. */

typedef enum {
    PMJIT_CELL_DOUBLE = 1,
    PMJIT_CELL_FLOAT = 2,
    PMJIT_CELL_INT32 = 3,
    PMJIT_CELL_INT64 = 4, /* one that a double cannot hold exactly is a fault of the array */
    PMJIT_CELL_BOOL = 5   /* one byte, true unless 0 */
} pmjit_cell_type;

typedef enum {
    PMJIT_COLUMN_MAJOR = 1, /* the first index moves fastest, as in R, Julia and Fortran */
    PMJIT_ROW_MAJOR = 2     /* the last does, as in C and NumPy */
} pmjit_order;

/* Copies an array of rank 0 to 4. `extents` has `rank` numbers. `missing` is NULL, or has a flag for each
 * cell, in the same order as `cells`. NaN is a value, and not a missing cell, unless it is flagged. */
PMJIT_API bool pmjit_data_add_array(pmjit_data *data, const char *name, const void *cells,
                                    pmjit_cell_type type, size_t rank, const size_t *extents,
                                    pmjit_order order, const bool *missing, pmjit_error **error);

/* Adds a column of text as a vector of codes from 1. A NULL cell is missing. If `levels` is NULL, the codes
 * follow the natural order of the labels, as for a table. Otherwise levels[k - 1] gets the code k, whether or
 * not it occurs, and a cell that is not among the levels is an error. */
PMJIT_API bool pmjit_data_add_labels(pmjit_data *data, const char *name, const char *const *cells,
                                     size_t count, const char *const *levels, size_t level_count,
                                     pmjit_error **error);

/* The same for a column that is coded already: the code k means levels[k - 1], and 0 a missing cell. */
PMJIT_API bool pmjit_data_add_codes(pmjit_data *data, const char *name, const int32_t *codes, size_t count,
                                    const char *const *levels, size_t level_count, pmjit_error **error);

/* ---- Changing a set of data ---- */

/* Both add every value of `other`, which may be NULL. Where both sets have a name, merging needs the values
 * to be the same, and overriding takes that of `other`. */
PMJIT_API bool pmjit_data_merge(pmjit_data *data, const pmjit_data *other, pmjit_error **error);
PMJIT_API bool pmjit_data_override(pmjit_data *data, const pmjit_data *other, pmjit_error **error);

/* A name that is not there is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_data_remove(pmjit_data *data, const char *name, pmjit_error **error);

/* Gives the named arrays one set of labels, the union of theirs, so that a code means the same in each, as
 * `home` and `away` need in order to index one vector of teams. Numbers, dates and JSON text become labels
 * on the way, so `count` may be 1.
 * If `names` is NULL, it joins those columns of text that have most of their labels in common, and whose
 * order no host chose. A table's columns get this as they are read; call it after adding a data frame's. */
PMJIT_API bool pmjit_data_share_labels(pmjit_data *data, const char *const *names, size_t count,
                                       pmjit_error **error);

/* Returns a copy of `data` in which each array that has labels in `fitted` has those labels and their codes.
 * It adds no value of `fitted`. An array with a label that `fitted` lacks gets a fault that names the label
 * and the row, so it is an error for just the models that use it. Numbers are matched with labels that spell
 * them; they count as codes only if they are not from a table and no fitted label is a number. */
PMJIT_API pmjit_data *pmjit_data_recode(const pmjit_data *data, const pmjit_data *fitted,
                                        pmjit_error **error);

/* ---- What a set of data holds ---- */

/* An array is valid until its name is replaced or removed, or the set is freed. */
typedef struct pmjit_array pmjit_array;

/* Arrays are in the order of their names' bytes. An index past the end, or an absent name, gives NULL.
 * A column is also found by its header. */
PMJIT_API size_t pmjit_data_count(const pmjit_data *data);
PMJIT_API const pmjit_array *pmjit_data_array(const pmjit_data *data, size_t index);
PMJIT_API const pmjit_array *pmjit_data_find(const pmjit_data *data, const char *name);

PMJIT_API const char *pmjit_array_name(const pmjit_array *array);

/* The column's header in its table, if that is not its name, or else NULL. */
PMJIT_API const char *pmjit_array_header(const pmjit_array *array);

/* NULL, or why no model can use it, as a clause with its place, and perhaps a second line that starts
 * "help: ". The array then has rank 0 and no cells. */
PMJIT_API const char *pmjit_array_fault(const pmjit_array *array);

/* NULL, or a clause on how it was read that its user should see, such as "percentages, so 5% is 0.05".
 * Faults, notes and warnings are safe to print on a terminal; names, headers and labels are as the user wrote
 * them. */
PMJIT_API const char *pmjit_array_note(const pmjit_array *array);

/* NULL, or a clause on a likely slip, such as the labels "Oslo" and "oslo", to show if a model uses it. */
PMJIT_API const char *pmjit_array_warning(const pmjit_array *array);

/* The shape: rank 0 to 4, the extent of each axis counted from 0, and the number of cells. */
PMJIT_API size_t pmjit_array_rank(const pmjit_array *array);
PMJIT_API size_t pmjit_array_extent(const pmjit_array *array, size_t axis);
PMJIT_API size_t pmjit_array_size(const pmjit_array *array);

/* The cells, column by column, with NaN where one is missing; and a flag for each, or NULL if none is. */
PMJIT_API const double *pmjit_array_cells(const pmjit_array *array);
PMJIT_API const bool *pmjit_array_missing(const pmjit_array *array);
PMJIT_API bool pmjit_array_is_bool(const pmjit_array *array);

/* The count is 0 unless the cells are codes. The label at `index`, from 0, has the code index + 1. An index
 * past the end gives NULL. */
PMJIT_API size_t pmjit_array_label_count(const pmjit_array *array);
PMJIT_API const char *pmjit_array_label(const pmjit_array *array, size_t index);

/* ---- Saving data ---- */

/* Both write JSON, with its version, that reads back as the same shapes, numbers, missing cells and labels.
 * Every bit of a number is kept, but for those that tell one NaN from another.
 * They write the `count` named arrays, or all if `names` is NULL; an absent name is a PMJIT_ERROR_ARGUMENT.
 * Release the text with pmjit_text_free. The file is written piece by piece, and takes the place of `path`
 * only once it is whole. */
PMJIT_API char *pmjit_data_to_json(const pmjit_data *data, const char *const *names, size_t count,
                                   pmjit_error **error);
PMJIT_API bool pmjit_data_write_json(const pmjit_data *data, const char *const *names, size_t count,
                                     const char *path, pmjit_error **error);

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
 *   "tuning"        choices as pmjit_model_tuning gives them, to use instead of any profile
 *   "max-memory"    and the other limits in the manual's limits.md: a count, such as "8e9" */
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

/* Lets that many threads, the caller's among them, share the large loops of each log density and gradient in
 * this workspace (default 1). Results do not depend on it, to the last bit. A small model starts no thread.
 */
PMJIT_API bool pmjit_workspace_set_threads(pmjit_workspace *workspace, size_t threads, pmjit_error **error);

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

/* Changes a random point, whose cells are uniform on [-2, 2], into one that a chain may start at. It is for a
 * density whose `u` has bounds. Initial values that are given replace their cells afterwards. */
typedef bool (*pmjit_density_start_fn)(void *local, double *u, pmjit_error **error);
PMJIT_API void pmjit_density_set_start(pmjit_density *density, pmjit_density_start_fn start);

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

/* For a density that can share one evaluation among threads: called once for each chain that is to. */
typedef bool (*pmjit_density_threads_fn)(void *local, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_density_set_threads(pmjit_density *density, pmjit_density_threads_fn use);

/* Gives three hashes, so that a checkpoint is resumed only with the density that made it: of its
 * `definition`, of its `data`, and of the `build` and processor, which may change the rounding. */
typedef bool (*pmjit_density_identity_fn)(void *context, uint64_t *definition, uint64_t *data,
                                          uint64_t *build, pmjit_error **error);
PMJIT_API void pmjit_density_set_identity(pmjit_density *density, pmjit_density_identity_fn identify);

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

/* An archive is either written or read, by the same calls in the same order. Reading too far, a count above
 * `most` or a condition that does not hold marks it as damaged, and reads then give zeros.
 * pmjit_archive_require returns whether all is well so far. */
typedef struct pmjit_archive pmjit_archive;
PMJIT_API void pmjit_archive_numbers(pmjit_archive *archive, double *values, size_t count);
PMJIT_API void pmjit_archive_count(pmjit_archive *archive, uint64_t *value, uint64_t most);
PMJIT_API bool pmjit_archive_require(pmjit_archive *archive, bool holds);

/* Lets checkpoints hold a chain's state; without this, a resumed chain makes its draws again from its start.
 * `save_state` writes it between two steps. `restore` is as `start`, at the last step's position, and reads
 * it. `save_settings`, which may be NULL, writes whatever must be the same when the run is resumed. */
typedef void (*pmjit_sampler_save_fn)(const void *object, pmjit_archive *archive);
typedef void *(*pmjit_sampler_restore_fn)(const void *settings, pmjit_chain *chain, const double *position,
                                          pmjit_archive *archive, pmjit_error **error);
PMJIT_API void pmjit_sampler_set_checkpoints(pmjit_sampler *sampler, pmjit_sampler_save_fn save_settings,
                                             pmjit_sampler_save_fn save_state,
                                             pmjit_sampler_restore_fn restore);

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
 * Where it ends depends on the draws alone, and never on the threads or the clock.
 * On a resumed run, 0 for `ess` or for `most_draws` keeps what the run had. */
PMJIT_API bool pmjit_run_set_target_ess(pmjit_run *run, double ess, size_t most_draws, pmjit_error **error);

/* Stops the chains within that long, in warm-up too, and early enough to summarise their draws. The run
 * succeeds with the draws made so far, and its chains have one length unless their pace misled it.
 * With 0 it starts no chain, and gives only the columns. */
PMJIT_API bool pmjit_run_set_time_limit(pmjit_run *run, double seconds, pmjit_error **error);

/* A chain's draws depend on the seed (default 0) and its number, and never on the threads. */
PMJIT_API void pmjit_run_set_seed(pmjit_run *run, uint64_t seed);

/* The most threads to use, the caller's among them. The default, 0, means one for each processor. */
PMJIT_API void pmjit_run_set_threads(pmjit_run *run, size_t threads);

/* The threads that share each gradient (default 1), if the density is large enough to gain. Fewer chains then
 * run at once, but at least one. The draws do not depend on it. */
PMJIT_API void pmjit_run_set_threads_per_chain(pmjit_run *run, size_t threads);

/* Copies a starting position, as for pmjit_chain_new. Add none, one for all chains, or one for each. */
PMJIT_API bool pmjit_run_add_start(pmjit_run *run, const double *u, size_t dimension, pmjit_error **error);

/* Writes the draws, as they are made, to `folder`/chain-1.csv and so on in Stan's CSV form, and checkpoints
 * to `folder`/checkpoint. The draws that the run returns are then read from there as they are needed, so
 * those files may be removed, but not changed, while the draws are in use. The folder is made if need be.
 * If it already holds draws, the run fails before it samples. */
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

/* ---- Resuming a run ---- */

/* How often each chain is saved (default 2). It waits longer if that would take over 2% of its time, unless
 * `seconds` is 0. It is also saved when the run ends or stops. */
PMJIT_API bool pmjit_run_set_checkpoint_seconds(pmjit_run *run, double seconds, pmjit_error **error);

/* Copies text for the checkpoint to keep, such as how the host made its density. The second gives the latest
 * value under a name, or NULL. */
PMJIT_API bool pmjit_run_add_note(pmjit_run *run, const char *name, const char *value, pmjit_error **error);
PMJIT_API const char *pmjit_run_note(const pmjit_run *run, const char *name);

/* The settings of the run in `folder`, with which pmjit_sample goes on from its checkpoint, and returns all
 * its draws, old and new. They are those of a run that never stopped. More draws or a higher target extend
 * it. It has no time limit, and the usual threads. Another density, sampler, seed or number of chains, a
 * damaged checkpoint, and a folder that is in use are errors that change nothing. */
PMJIT_API pmjit_run *pmjit_run_resume(const char *folder, pmjit_error **error);

/* The sampler of such a run, if it was one of the library's. Its model is that of pmjit_record_load. */
PMJIT_API pmjit_sampler *pmjit_run_sampler(const pmjit_run *run, pmjit_error **error);

/* False if the run has had another processor, build or tuning. Its draws are then as valid, but not the same.
 */
PMJIT_API bool pmjit_run_resumes_exactly(const pmjit_run *run, const pmjit_density *density);

/* ---- A run in several processes ---- */

/* Copies `size` bytes from the process of rank `from` to all the others, as MPI_Bcast does. */
typedef bool (*pmjit_share_fn)(void *context, size_t from, void *bytes, size_t size);

/* Each of `count` processes calls pmjit_sample with the same settings, runs every `count`th chain from its
 * `rank` on, and gets the draws of all. An output folder must be one that they all see. Progress is that of
 * its own chains. If the call fails in one process, the host must end the others, which wait for it. */
PMJIT_API bool pmjit_run_set_processes(pmjit_run *run, size_t rank, size_t count, pmjit_share_fn share,
                                       void *context, pmjit_error **error);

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

/* ==== After the fit ====
 * An outcome is data that stands on the left of a `~`. `new_data` may be NULL, for the model's own. Otherwise
 * its text columns take the codes that the model's data has, and summaries such as `mean(x)` keep the values
 * that they have there. `posterior` is any draws that hold the model's parameters. */

/* ---- Predictive draws ---- */

typedef struct pmjit_predictor pmjit_predictor;

/* Both compile a simulation of the model's outcomes: the first given its parameters, and the second from
 * their priors. New data may leave the outcomes out. What cannot be simulated is a PMJIT_ERROR_MODEL that
 * gives the reason and the place. The predictor outlives its arguments, and threads may share it. */
PMJIT_API pmjit_predictor *pmjit_posterior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                                     pmjit_error **error);
PMJIT_API pmjit_predictor *pmjit_prior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                                 pmjit_error **error);
PMJIT_API void pmjit_predictor_free(pmjit_predictor *predictor);

/* The variables of a predictive draw: a prior predictor's parameters, then the outcomes under their own
 * names, with the role PMJIT_ROLE_PREDICTED, then the `:=` quantities. */
PMJIT_API const pmjit_layout *pmjit_predictor_layout(const pmjit_predictor *predictor);

/* For each of the layout's values, the observed value that it replicates, or NaN if there is none. */
PMJIT_API const double *pmjit_predictor_observed(const pmjit_predictor *predictor);

/* A posterior predictor makes one draw for each of `posterior`'s, chain by chain; if `count` is not 0, it
 * takes at most that many from each chain, evenly spaced. A prior predictor takes a NULL `posterior`, and
 * makes one chain of `count` draws. The seed fixes them. A cell whose distribution has an invalid argument
 * in some draw is NaN there. */
PMJIT_API pmjit_draws *pmjit_predict(const pmjit_predictor *predictor, const pmjit_draws *posterior,
                                     size_t count, uint64_t seed, pmjit_error **error);

/* ---- Pointwise log likelihoods ---- */

typedef struct pmjit_likelihood pmjit_likelihood;

/* Compiles the log likelihood of each observation: a cell of an outcome, or a column or matrix that a
 * multivariate distribution takes whole. Those with a missing cell are left out. A likelihood that does not
 * split so is a PMJIT_ERROR_MODEL that gives the reason and the place. The result outlives its arguments,
 * and threads may share it. */
PMJIT_API pmjit_likelihood *pmjit_likelihood_new(const pmjit_model *model, const pmjit_data *new_data,
                                                 pmjit_error **error);
PMJIT_API void pmjit_likelihood_free(pmjit_likelihood *likelihood);

/* The observations, named as "y[3]" or "Y[:,2]", and the first number of each, by which a caller can tell
 * whether two models have the same. An index past the end gives NULL and NaN. */
PMJIT_API size_t pmjit_likelihood_count(const pmjit_likelihood *likelihood);
PMJIT_API const char *pmjit_likelihood_name(const pmjit_likelihood *likelihood, size_t observation);
PMJIT_API double pmjit_likelihood_observed(const pmjit_likelihood *likelihood, size_t observation);

/* Writes the log likelihoods of `count` observations from `first` on. Each observation's are together: one
 * for each draw of `posterior`, chain after chain. A call takes about as long whatever `count` is, so ask for
 * as many as memory allows. */
PMJIT_API bool pmjit_likelihood_evaluate(const pmjit_likelihood *likelihood, const pmjit_draws *posterior,
                                         size_t first, size_t count, double *log_likelihoods,
                                         pmjit_error **error);

/* ==== The language outside a model ==== */

/* Whether the text can be parsed as it stands, or is at fault whatever follows. It is false if a block, a
 * bracket or a comment is still open, or the last line ends in an operator or a comma. */
PMJIT_API bool pmjit_text_is_complete(const char *text);

typedef struct pmjit_value pmjit_value;

/* Runs statements and definitions of functions against `data`, which may be NULL, and gives the value of the
 * last statement: an expression, or an assignment. The seed fixes what `rand` draws. Of `options`, which may
 * be NULL, it uses the functions and "source-name" (default "input"). */
PMJIT_API pmjit_value *pmjit_evaluate(const char *text, const pmjit_data *data, const pmjit_options *options,
                                      uint64_t seed, pmjit_error **error);
PMJIT_API void pmjit_value_free(pmjit_value *value);

/* The name that the last statement assigns, whole or in part, or NULL. The value is then all of it. */
PMJIT_API const char *pmjit_value_name(const pmjit_value *value);

/* The value for people, such as "3.5", "[1, 2, 3]" or "Normal(μ = 0, σ = 1)". A long array is cut short. */
PMJIT_API const char *pmjit_value_text(const pmjit_value *value);

/* The cells of a number or an array, column by column; NULL for anything else, such as a distribution. */
PMJIT_API const double *pmjit_value_cells(const pmjit_value *value);
PMJIT_API size_t pmjit_value_rank(const pmjit_value *value);
PMJIT_API size_t pmjit_value_extent(const pmjit_value *value, size_t axis);
PMJIT_API bool pmjit_value_is_bool(const pmjit_value *value);

typedef struct pmjit_vocabulary pmjit_vocabulary;

/* Later releases may add kinds. */
typedef enum { PMJIT_WORD_DISTRIBUTION = 1, PMJIT_WORD_FUNCTION = 2, PMJIT_WORD_TYPE = 3 } pmjit_word_kind;

/* The names that every model may use, in the order of their bytes. */
PMJIT_API pmjit_vocabulary *pmjit_vocabulary_new(pmjit_error **error);
PMJIT_API void pmjit_vocabulary_free(pmjit_vocabulary *vocabulary);

/* An index past the end gives NULL, or the kind 0. The usage has a line for each way to write the name, such
 * as "Normal(μ, σ)". */
PMJIT_API size_t pmjit_vocabulary_count(const pmjit_vocabulary *vocabulary);
PMJIT_API const char *pmjit_vocabulary_name(const pmjit_vocabulary *vocabulary, size_t index);
PMJIT_API pmjit_word_kind pmjit_vocabulary_kind(const pmjit_vocabulary *vocabulary, size_t index);
PMJIT_API const char *pmjit_vocabulary_usage(const pmjit_vocabulary *vocabulary, size_t index);

/* ---- Outlines ---- */

typedef struct pmjit_outline pmjit_outline;

/* Parses a model, or any statements and functions, and lists their names. Messages call the text
 * `source_name`, which may be NULL. */
PMJIT_API pmjit_outline *pmjit_outline_new(const char *text, const char *source_name, pmjit_error **error);
PMJIT_API void pmjit_outline_free(pmjit_outline *outline);

/* Later releases may add kinds. */
typedef enum {
    PMJIT_TEXT_DEFINITIONS = 1, /* functions and constants, or nothing at all */
    PMJIT_TEXT_CALCULATION = 2, /* what pmjit_evaluate takes */
    PMJIT_TEXT_STATEMENTS = 3,  /* with a `~`, `::`, `:=` or `target +=`, but no `@model` */
    PMJIT_TEXT_MODEL = 4        /* with `@model` */
} pmjit_text_kind;

PMJIT_API pmjit_text_kind pmjit_outline_kind(const pmjit_outline *outline);

/* The name after `@model`, or "model". */
PMJIT_API const char *pmjit_outline_model_name(const pmjit_outline *outline);

/* What the text makes of a name. The first two are its unknowns. Later releases may add uses. */
typedef enum {
    PMJIT_USE_NEEDED = 1,   /* only data can give it a value */
    PMJIT_USE_MODELLED = 2, /* it has a type or a prior: a parameter, unless the data gives it a value */
    PMJIT_USE_ASSIGNED = 3,
    PMJIT_USE_CONSTANT = 4,
    PMJIT_USE_FUNCTION = 5 /* one entry for each definition */
} pmjit_use;

/* The names, normalised, with the unknowns in the order of their first mention. An index past the end gives
 * NULL, or the use 0. */
PMJIT_API size_t pmjit_outline_count(const pmjit_outline *outline);
PMJIT_API const char *pmjit_outline_name(const pmjit_outline *outline, size_t index);
PMJIT_API pmjit_use pmjit_outline_use(const pmjit_outline *outline, size_t index);

/* The text that defines a function, or a constant (as "const K = 3"). NULL for any other name. */
PMJIT_API const char *pmjit_outline_definition(const pmjit_outline *outline, size_t index);

/* ---- Revisions ----
 * Both return a new text, for pmjit_text_free, with the comments and the layout of the old. */

/* Puts each statement, function or constant of `change` in the model. It takes the place of the `~` with the
 * same left side, or of the type, assignment or definition of the same name; so does a call of the model, of
 * its instance. A new one goes before the first statement that needs it, or else last. Where it is not clear
 * which statement is meant, that is a PMJIT_ERROR_MODEL. Messages call the change `source_name`, or "input".
 */
PMJIT_API char *pmjit_text_revise(const char *text, const char *change, const char *source_name,
                                  pmjit_error **error);

/* Leaves out the statements that only give `name` a type, a prior or a value, and its definitions. It is a
 * PMJIT_ERROR_ARGUMENT if there are none. */
PMJIT_API char *pmjit_text_without(const char *text, const char *name, pmjit_error **error);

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

/* ==== Reports ====
 * A report is one page of HTML that needs no network: a verdict, the model, a summary and plots. Its size is
 * bounded whatever the draws. All text that it is given is copied, and is shown as text. */

typedef struct pmjit_report pmjit_report;

/* A report on any draws, summarised on up to `threads` threads (0: one for each processor). It borrows the
 * draws, which must not change: free it before them. */
PMJIT_API pmjit_report *pmjit_report_new(const pmjit_draws *draws, size_t threads, pmjit_error **error);

/* The same for draws of a model's posterior, with the model's text, data and warnings, and a predictive check
 * of each outcome, which the seed fixes. If the model cannot be simulated, the report says why instead.
 * It outlives the model. */
PMJIT_API pmjit_report *pmjit_model_report(const pmjit_model *model, const pmjit_draws *posterior,
                                           uint64_t seed, size_t threads, pmjit_error **error);
PMJIT_API void pmjit_report_free(pmjit_report *report);

/* The heading (default: the name of the draws), and the text to show as the model. */
PMJIT_API bool pmjit_report_set_title(pmjit_report *report, const char *title, pmjit_error **error);
PMJIT_API bool pmjit_report_set_model_text(pmjit_report *report, const char *text, pmjit_error **error);

/* Adds a line to the list beside the model, such as "y" and "919 numbers". */
PMJIT_API bool pmjit_report_add_fact(pmjit_report *report, const char *name, const char *value,
                                     pmjit_error **error);

/* Adds a reason for doubt to the verdict, which is then never PMJIT_VERDICT_CLEAR. */
PMJIT_API bool pmjit_report_add_warning(pmjit_report *report, const char *warning, pmjit_error **error);

/* Puts a variable, or a column that pmjit_draws_find knows, ahead of the worst parameters, and keeps it in a
 * report that has no room for all. A name that the draws lack is a PMJIT_ERROR_ARGUMENT. */
PMJIT_API bool pmjit_report_show(pmjit_report *report, const char *name, pmjit_error **error);

/* Adds a predictive check of one variable of `replicates`. `observed` has a value for each of its cells, or
 * NaN. If the values are the codes 1, 2, … of categories, `labels` names them; otherwise `label_count` is 0.
 * The work is done at once, so nothing is borrowed. A few hundred draws are enough. */
PMJIT_API bool pmjit_report_add_check(pmjit_report *report, const pmjit_draws *replicates,
                                      const char *variable, const double *observed, const char *const *labels,
                                      size_t label_count, pmjit_error **error);

/* Says, among the predictive checks, why one could not be made. */
PMJIT_API bool pmjit_report_add_missing_check(pmjit_report *report, const char *reason, pmjit_error **error);

/* Later releases may add verdicts. */
typedef enum {
    PMJIT_VERDICT_CLEAR = 1,     /* no check found a problem */
    PMJIT_VERDICT_CAUTION = 2,   /* there are warnings, or the model does not reproduce its data */
    PMJIT_VERDICT_UNKNOWN = 3,   /* too few chains or draws to tell, or draws of an approximation */
    PMJIT_VERDICT_UNRELIABLE = 4 /* the chains diverged, disagree or are stuck */
} pmjit_verdict;

/* "clear", "caution", "unknown" or "unreliable". NULL for any other value. */
PMJIT_API const char *pmjit_verdict_name(pmjit_verdict verdict);

/* The verdict on all that the report holds so far, and the sentence that heads its page. */
PMJIT_API pmjit_verdict pmjit_report_verdict(const pmjit_report *report);
PMJIT_API const char *pmjit_report_headline(const pmjit_report *report);

/* The page, for pmjit_text_free. The same report always gives the same bytes. */
PMJIT_API char *pmjit_report_html(const pmjit_report *report, pmjit_error **error);

/* Writes the page, whole or not at all. It replaces an earlier report or an empty file, and anything else at
 * `path` is a PMJIT_ERROR_FILE. The second function only asks, so that a host can do so before a long run. */
PMJIT_API bool pmjit_report_write(const pmjit_report *report, const char *path, pmjit_error **error);
PMJIT_API bool pmjit_report_check_path(const char *path, pmjit_error **error);

/* ---- A host's functions ----
 *
 * A signature, such as "(data real[n] t, real rate) -> real[n]", says how to call a C function:
 *
 *   in the signature   in C
 *   real, int          double, int
 *   real[m, n]         const double *cells, size_t m, size_t n; there may be 1 to 4 axes
 *   -> real, -> int    the value that it returns
 *   -> real[m, n]      it returns void, and has a further argument `double *result`
 *
 * There may be 16 arguments, and each may have a name after its type. A size is a number or a name. Sizes of
 * one name must be equal, and so must an `int` of that name. An `int`, and an argument marked `data`, may not
 * depend on a parameter. The cells of all the other arguments, in order, are the function's inputs.
 *
 * If the result and the only input are each a plain `real`, both derivatives have the function's own C type,
 * and return their value. Otherwise they are
 *
 *   void derivative(ARGUMENTS, const double *weights, double *gradient);
 *   void second(ARGUMENTS, const double *weights, const double *direction, double *product);
 *
 * and write the gradient by the inputs, and the Hessian times `direction`, of the sum of weights[i] *
 * result[i]. If the result is a plain `real`, there is no argument `weights`. What a function writes to
 * starts as zeros. If there is a context, all three take it last, as a `void *`.
 *
 * Their results must depend on their arguments alone. Any thread may call them, several at once, while
 * compiling or evaluating. They must return, and not throw or jump. NaN rules the point out. */

typedef struct pmjit_function pmjit_function;

/* Cast any C function to this. */
typedef void (*pmjit_address)(void);

/* `name` is what models call it, and may not start with `_`. Both texts are copied. */
PMJIT_API pmjit_function *pmjit_function_new(const char *name, const char *signature, pmjit_address value,
                                             pmjit_error **error);

/* Either may be NULL. Without the first it may take only data, and a Hessian through it needs the second.
 * This and the next do nothing to a NULL function, except to release the context. */
PMJIT_API void pmjit_function_set_derivatives(pmjit_function *function, pmjit_address derivative,
                                              pmjit_address second);

/* `release`, which may be NULL, is called once nothing can call the function any more. */
PMJIT_API void pmjit_function_set_context(pmjit_function *function, void *context, pmjit_release_fn release);

/* For a function that was never given to pmjit_options_add_function. */
PMJIT_API void pmjit_function_free(pmjit_function *function);

/* Lets the models that are compiled with these options from now on call it; they keep it as long as they need
 * it. It hides any function of the language by that name, and a model's own definition hides it. A name that
 * the options already have is an error. The options take over `function`, even on failure. If that is NULL,
 * the call fails, and keeps an error that *error already holds. */
PMJIT_API bool pmjit_options_add_function(pmjit_options *options, pmjit_function *function,
                                          pmjit_error **error);

/* A shared library lists its functions in an array that ends with a NULL name, and need not link to pmjit:
 *
 *   PMJIT_FUNCTIONS = {{"j0", "(real) -> real", (pmjit_address)j0}, {0}};
 *
 * The array's name holds the version of this struct, which will never change. */
typedef struct {
    const char *name, *signature;
    pmjit_address value, derivative, second;
    void *context; /* NULL for none */
} pmjit_function_entry;

#define PMJIT_FUNCTIONS                                                                            \
    extern __attribute__((visibility("default"))) const pmjit_function_entry pmjit_functions_v1[]; \
    const pmjit_function_entry pmjit_functions_v1[]

/* Loads the shared library at `path`, which runs its code, and adds all its functions or none. No search path
 * is used. Nothing else in pmjit loads a library: no option, model, data or saved fit can. */
PMJIT_API bool pmjit_options_load_functions(pmjit_options *options, const char *path, pmjit_error **error);

/* ---- Closures ---- */

typedef struct pmjit_closure pmjit_closure;

/* A pmjit_gradient_fn with its workspace bound. A NULL `gradient` asks for the log density alone. */
typedef double (*pmjit_closure_fn)(const double *u, double *gradient);

/* A closure has one workspace, so each thread needs its own. Free it before its model. */
PMJIT_API pmjit_closure *pmjit_closure_new(const pmjit_model *model, pmjit_error **error);
PMJIT_API void pmjit_closure_free(pmjit_closure *closure);

/* It is valid while the closure lives. A call allocates nothing. */
PMJIT_API pmjit_closure_fn pmjit_closure_function(const pmjit_closure *closure);

#ifdef __cplusplus
}
#endif

#endif
