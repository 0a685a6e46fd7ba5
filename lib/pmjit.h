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
 *   "disable"       a comma-separated list of optimisations to leave out, or "all" */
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
 * so the options may name any processor. Release the text with pmjit_text_free. */
PMJIT_API char *pmjit_explain(const char *text, const pmjit_data *data, const pmjit_options *options,
                              const char *stage, pmjit_error **error);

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

#ifdef __cplusplus
}
#endif

#endif
