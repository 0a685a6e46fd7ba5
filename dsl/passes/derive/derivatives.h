/* The derivative of each primitive, for both directions of differentiation. */
#ifndef DSL_PASSES_DERIVE_DERIVATIVES_H
#define DSL_PASSES_DERIVE_DERIVATIVES_H

#include "dsl/ir/graph.h"

/* An adjoint or a tangent; `value` is 0 for none. One that may vanish is exactly 0 in a branch that is not
 * taken, and must stay so although the branch's own derivatives may be NaN. */
typedef struct {
    Ref value;
    bool may_vanish;
} Seed;

/* The seed times the derivative of the node `y` by one of its arguments. */
Seed chain_rule(Graph *g, Ref y, int argument, Seed seed, bool is_forward);

Seed seed_sum(Graph *graph, Seed a, Seed b);

#endif
