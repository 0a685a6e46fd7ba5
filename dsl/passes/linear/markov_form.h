/* Finds in a covariance matrix the form that lib/math/matrix/markov.h describes. */
#ifndef DSL_PASSES_LINEAR_MARKOV_FORM_H
#define DSL_PASSES_LINEAR_MARKOV_FORM_H

#include "dsl/ir/program.h"

/* The rows and columns, taken in `sequence`, have the form, and the two maps store the records. They are
 * apart because each has rows of its own from the matrix. */
typedef struct {
    int32_t terms, buffer;
    int32_t *sequence; /* in the scratch arena */
    Operation scales, decays;
} MarkovForm;

/* `map` stores a matrix of that order, one cell on each row. */
bool find_markov_form(Program *program, const Operation *map, int32_t order, MarkovForm *form);

#endif
