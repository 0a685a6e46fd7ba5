/* From a bound program to one that is ready to be planned. */
#ifndef DSL_PASSES_PIPELINE_H
#define DSL_PASSES_PIPELINE_H

#include "dsl/ir/program.h"

/* The optimisations that can be switched off. The first is the graph's own simplifier, and the last
 * belongs to the plan. */
#define OPTIMISATIONS(X)          \
    X(SIMPLIFY, "simplify")       \
    X(FOLD, "fold")               \
    X(DISTRIBUTE, "distribute")   \
    X(PRODUCT, "product")         \
    X(COMPRESS, "compress")       \
    X(MARKOV, "markov")           \
    X(TRIANGLE, "triangle")       \
    X(MERGE, "merge")             \
    X(CARRY, "carry")             \
    X(THIN, "thin")               \
    X(HOIST, "hoist")             \
    X(FUSE, "fuse")               \
    X(SORT, "sort")               \
    X(FORMULAS, "formulas")       \
    X(UNROLL, "unroll")           \
    X(LOG_PRODUCT, "log-product") \
    X(REUSE, "reuse")             \
    X(FIRST_WRITE, "first-write") \
    X(PARTS, "parts")

#define OPTIMISATION_AS_ENUM(id, name) OPTIMISE_##id,
typedef enum { OPTIMISATIONS(OPTIMISATION_AS_ENUM) OPTIMISATION_COUNT } Optimisation;

extern const char *const optimisation_names[OPTIMISATION_COUNT];

enum { BEFORE_ANY_PASS = -2, AFTER_A_REQUIRED_PASS = -1 };

typedef struct {
    unsigned disabled; /* a bit for each Optimisation */
    bool verifies;     /* after every pass */

    /* If not NULL, it is called after each pass, with its Optimisation or one of the above. */
    void (*observe)(void *observer, Program *program, int optimisation);
    void *observer;
} PassSettings;

static inline bool is_enabled(PassSettings settings, Optimisation optimisation)
{
    return !(settings.disabled & (1U << optimisation));
}

/* Simplifies a program, and then makes of it one that can be planned. With `order` 1 its output becomes the
 * gradient, and with 2 the Hessian times the direction. */
void pipeline_simplify(Program *program, PassSettings settings, int order);
void pipeline_differentiate(Program *program, PassSettings settings, int order);

#endif
