/* Results that a command and the service both give, in the same JSON. */
#ifndef TOOLS_CLI_OUTPUT_RESULTS_H
#define TOOLS_CLI_OUTPUT_RESULTS_H

#include "tools/cli/input/inputs.h"
#include "tools/cli/output/writer.h"

/* Adds the members `dimension`, `variables` and `warnings` to an open object. */
void check_write(Writer *writer, const pmjit_layout *layout);

/* Evaluates the model at `u`, and writes the answer. */
bool eval_write(Writer *writer, const Compiled *compiled, double *u, bool has_hessian, pmjit_error **error);

/* Adds what a search found to an open object. `summary`, of draws from its approximation, may be NULL. */
void optimize_write(Writer *writer, pmjit_mode *mode, pmjit_summary *summary, size_t dimension);

typedef struct {
    bool is_pointwise;
    size_t count;
    const char **names;
    pmjit_loo **estimates;
    pmjit_comparison *comparison; /* NULL for one fit */
} LooResults;

void loo_write(Writer *writer, const LooResults *results);

#endif
