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

#include "pmjit_data.h"

#include "pmjit_model.h"

#include "pmjit_sampling.h"

#include "pmjit_nuts.h"

#include "pmjit_predict.h"

#include "pmjit_text.h"

#include "pmjit_fit.h"

#include "pmjit_report.h"

#include "pmjit_host.h"

#ifdef __cplusplus
}
#endif

#endif
