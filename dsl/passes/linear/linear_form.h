/* An expression as `Σ data · atom + data`, where the atoms hold all that depends on parameters. */
#ifndef DSL_PASSES_LINEAR_LINEAR_FORM_H
#define DSL_PASSES_LINEAR_LINEAR_FORM_H

#include "dsl/ir/program.h"

typedef struct {
    Ref data, atom;
} Product;

typedef struct {
    LIST(Product) products;
    Ref offset;
} LinearForm;

/* An atom is as large as it can be: under the first rule without holding a column, and under the second
 * without being a sum that changes from row to row. */
typedef enum { ATOMS_HOLD_NO_COLUMN, ATOMS_HOLD_NO_SUM_OF_ROWS } AtomRule;

/* It lives in the scratch arena. */
LinearForm linear_form(Program *program, Ref expression, AtomRule rule);

#endif
