/* What binding found out about a model's variables: the inside of a pmjit_layout. */
#ifndef DSL_BIND_LAYOUT_H
#define DSL_BIND_LAYOUT_H

#include "dsl/bind/shape.h"
#include "lib/base/arena.h"

struct pmjit_variable {
    const char *name, *type;
    pmjit_role role;
    Shape shape;
    size_t offset;
    size_t unconstrained_offset, unconstrained_size;
    const char **labels[MAX_RANK]; /* for each axis: NULL, or one for each position */
};

struct pmjit_layout {
    Arena arena; /* its trap is that of whoever is filling it */
    const char *name;
    size_t dimension, value_count;
    LIST(pmjit_variable) variables;
    LIST(const char *) warnings;

    /* After the fit */
    const double *observed;    /* for each value */
    const char **observations; /* the names of a likelihood's values */
    bool is_filled;            /* so binding has come as far as ordering the program */
};

/* Returns NULL if memory runs out. */
pmjit_layout *layout_new(void);

#endif
