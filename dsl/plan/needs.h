/* When each node of a map is needed. Vector code computes both arms of a select, which is right for cheap
 * ones; a costly call in an arm that no lane takes can be skipped. */
#ifndef DSL_PLAN_NEEDS_H
#define DSL_PLAN_NEEDS_H

#include "dsl/ir/walk.h"

enum { MOST_CONDITIONS = 32 };

/* A set of conditions that must all be met: bit 2k says that condition k is true, and 2k + 1 that it is
 * false. They come before the node in the walk. */
typedef uint64_t Need;

typedef struct {
    Need *of_node;                   /* without which its value is not used */
    Need *to_be_nonzero;             /* without which it is exactly 0 */
    int conditions[MOST_CONDITIONS]; /* their positions */
    int count;
} Needs;

Needs find_needs(const Graph *graph, Arena *arena, const Walk *walk, int root_count);

#endif
