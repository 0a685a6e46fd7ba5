/* Compiling and evaluating small models in tests. Whatever should succeed fails the test if it does not,
 * with the message. `json` may be NULL. Programs are verified after every pass. */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include "jit/model.h"

typedef struct {
    int width;         /* 0 for this machine's. One that it lacks is made of narrower vectors */
    int level;         /* 0 for this machine's */
    unsigned disabled; /* a bit for each Optimisation */
    bool is_hasty;     /* these two are as in a Target */
    int part_rows;
} Variant;

typedef struct {
    pmjit_model *model;
    pmjit_workspace *workspace;
    size_t dimension;
} Compiled;

/* Returns false, with the error, where compile_variant would fail the test. */
bool try_compile(Compiled *compiled, const char *text, const char *json, Variant variant,
                 pmjit_error **error);
Compiled compile_variant(const char *text, const char *json, Variant variant);
Compiled compile(const char *text, const char *json);
void compiled_free(Compiled compiled);

/* The log density at `u`. `gradient` may be NULL. */
double density_at(Compiled compiled, const double *u, double *gradient);

/* The same from the interpreter, with every optimisation off. */
double interpreted_density_at(Compiled compiled, const double *u, double *gradient);

/* The slope of the compiled density along one axis, by fourth-order differences. */
double slope_by_differences(Compiled compiled, const double *u, size_t axis);

/* A fixed point with cells between -1 and 1, for free(). */
double *some_point(size_t dimension);

/* Checks the compiled value and gradient against the interpreter's and against differences. */
void assert_gradient_is_right(Compiled compiled, const double *u);

/* The message with which the model is refused, and a stage of `pmjit explain`; both for pmjit_text_free. */
char *refusal_of(const char *text, const char *json);
char *explained(const char *text, const char *json, const char *stage);

/* Within `tolerance` times the larger of 1 and |wanted|. */
#define assert_near(found, wanted, tolerance) \
    assert_near_at(__FILE__, __LINE__, #found, found, wanted, tolerance)
void assert_near_at(const char *file, int line, const char *what, double found, double wanted,
                    double tolerance);

#endif
