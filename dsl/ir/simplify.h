/* Local rewrites, which the graph applies as it makes each node. */
#ifndef DSL_IR_SIMPLIFY_H
#define DSL_IR_SIMPLIFY_H

#include "dsl/ir/graph.h"

/* A simpler or more accurate node for op(a, b, c), or 0 if there is none. */
Ref simplify(Graph *graph, IrOp op, Ref a, Ref b, Ref c);

/* Whether a condition such as `exp(x) > 0` holds in exact arithmetic for every x but NaN. */
bool holds_by_range(const Graph *graph, Ref condition);

#endif
