/* What a draw holds: parameters, missing cells and `:=` quantities. */
#ifndef DSL_BIND_MODEL_OUTPUTS_H
#define DSL_BIND_MODEL_OUTPUTS_H

#include "dsl/bind/model/unknowns.h"

struct Output {
    const char *name, *type;
    int order;
    Shape shape;
    int64_t unconstrained_size;
    pmjit_role role;
    const Unknown *owner; /* of missing cells */
    double input, output; /* addresses; 0 where the purpose has none */
};

/* Returns the parameter's value, having added its log Jacobian. A tuple that holds types gives a tuple. */
Value declare_parameter(Binder *b, const char *name, int order, Value type);

/* The same for the vector of an array's missing cells. */
Value declare_missing_cells(Binder *b, const Unknown *owner, Value type);

/* Adds a value that has no part in `u`. With no type of its own, it is of reals. */
void add_output(Binder *b, Output output, Value value);

void bind_record(Binder *b, const Ast *ast);

/* Settles where each lies in the input and the output, and fills the layout if one is wanted. */
void finish_outputs(Binder *b);

#endif
