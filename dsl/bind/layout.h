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
};

struct pmjit_layout {
    Arena arena; /* its trap is that of whoever is filling it */
    const char *name;
    size_t dimension, value_count;
    LIST(pmjit_variable) variables;
    LIST(const char *) warnings;
};

/* Returns NULL if memory runs out. */
pmjit_layout *layout_new(void);

#endif
