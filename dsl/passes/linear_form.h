/* An expression as `Σ data · atom + data`, where the atoms hold all that depends on parameters. */
#ifndef DSL_PASSES_LINEAR_FORM_H
#define DSL_PASSES_LINEAR_FORM_H

#include "dsl/ir/program.h"

typedef struct {
    Ref data, atom;
} Product;

typedef struct {
    LIST(Product) products; /* no two have the same data */
    Ref offset;
} LinearForm;

/* It lives in the scratch arena. An atom is as large as it can be without holding a column. */
LinearForm linear_form(Program *program, Ref expression);

#endif
