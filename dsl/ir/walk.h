/* The nodes under some roots, in an order where arguments come first. Passes keep what they learn about
 * the nodes in plain arrays beside a walk, so none of them recurses over the graph. */
#ifndef DSL_IR_WALK_H
#define DSL_IR_WALK_H

#include "dsl/ir/graph.h"

typedef struct {
    Ref ref;
    int arity;   /* 0 where the walk stopped */
    int args[3]; /* positions in the walk; the unused ones are 0 */
} WalkNode;

typedef struct {
    WalkNode *nodes;
    int count;
    int *roots; /* the position of each */
} Walk;

/* Says that the walk should take this node as a leaf. */
typedef bool (*WalkStop)(const Node *node, Ref ref, const void *context);

Walk walk_until(Graph *graph, Arena *arena, const Ref *roots, int root_count, WalkStop stop,
                const void *context);

static inline Walk walk_from(Graph *graph, Arena *arena, const Ref *roots, int root_count)
{
    return walk_until(graph, arena, roots, root_count, NULL, NULL);
}

bool walk_holds(const Walk *walk, Ref ref);

/* The node at `position`, remade over what `remade` holds for its arguments. */
Ref walk_remake(Graph *graph, const Walk *walk, int position, const Ref *remade);

/* Remakes each node for which `remade` still holds 0. */
void walk_remake_rest(Graph *graph, const Walk *walk, Ref *remade);

/* The steps of work in computing all of it on one row. */
double walk_steps(const Graph *graph, const Walk *walk);

/* Computes the node at `position` on `count` rows. Each node's rows lie at `values + position * pitch`. */
void walk_apply(const Graph *graph, const Walk *walk, int position, double *values, int pitch, int count);

#endif
