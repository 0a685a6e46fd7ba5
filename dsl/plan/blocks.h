/* The order in which a map computes its nodes. One arm of a select may be many cheap nodes, and as many again
 * in the derivative; gathered into a block, they can be skipped by one branch. */
#ifndef DSL_PLAN_BLOCKS_H
#define DSL_PLAN_BLOCKS_H

#include "dsl/plan/needs.h"

/* The cost from which a node is worth a branch of its own, even one that is hard to predict. */
enum { COSTLY_NODE = 50 };

typedef struct {
    Need need;           /* at most one condition; if it is not met, all the nodes may be 0 */
    LIST(int) positions; /* in the walk */
} Block;

typedef LIST(Block) Blocks;

/* Orders the nodes that `by_row` marks. */
Blocks plan_blocks(const Graph *graph, Arena *arena, const Walk *walk, const Needs *needs,
                   const bool *by_row);

#endif
