/* The second opinion on the binder: runs a model's syntax tree on numbers, one statement and one turn at a
 * time, as Julia would. It shares only the parser with the compiler, and knows only what the grammar uses. */
#ifndef TESTS_RANDOM_REFERENCE_H
#define TESTS_RANDOM_REFERENCE_H

#include "jit/model.h"

/* The log density, without the Jacobian, at the parameters among the values of a draw. The `:=` quantities
 * there are overwritten. */
double reference_density(const pmjit_model *model, double *values);

#endif
