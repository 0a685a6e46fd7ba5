/* The value of some text that is evaluated against data alone: the inside of a pmjit_value. */
#ifndef DSL_BIND_VALUE_H
#define DSL_BIND_VALUE_H

#include "dsl/bind/binder.h"

struct pmjit_value {
    Arena arena; /* its trap is that of whoever is filling it */
    const char *name, *text;
    const double *cells;
    Shape shape;
    bool is_bool;
};

/* Runs the statements, and fills in the request's value from the last. */
void bind_value(Binder *b, const Ast *block);

#endif
