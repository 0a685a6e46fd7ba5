/* The No-U-Turn tree: doubling a trajectory until it turns, and choosing a point from it by multinomial
 * sampling with a bias to the newer half (Hoffman and Gelman 2014; Betancourt 2017, appendix A).
 *
 * It knows no physics. Points and sums of momenta live in the caller's numbered slots, and the tree only
 * says which slots to use, so nothing is ever copied. */
#ifndef SAMPLER_NUTS_DYNAMICS_TREE_H
#define SAMPLER_NUTS_DYNAMICS_TREE_H

#include "lib/pmjit.h"

enum { TREE_DEPTH_LIMIT = 20, TREE_NO_SUM = -1 };

/* A step diverges when the log joint density falls more than this below the start. */
#define TREE_DIVERGENCE 1000.0

/* Neighbouring points, from `first` to `last` in the direction of travel. */
typedef struct {
    int first, last;
    int sum; /* TREE_NO_SUM for a single point */
} Stretch;

typedef struct {
    /* Fills point `to` by one step from point `from`, forwards or backwards in time. Returns its log joint
     * density less that of the start. */
    double (*step)(void *context, int from, int to, bool is_forward);

    /* Puts the total of both stretches in `sum`, which may be the slot of either, and says whether they
     * make a U-turn together. `ahead` follows on from `behind`, and is as long. */
    bool (*join)(void *context, Stretch behind, Stretch ahead, int sum);
    void *context;
} TreeDynamics;

typedef struct {
    int point; /* the one chosen */
    int depth; /* doublings that were kept */
    int steps;
    bool has_moved;

    /* Means over all steps, for a change Δ in log joint density, of min(1, exp Δ) and 2 / (1 + exp |Δ|). */
    double acceptance, symmetric_acceptance;
    double deepest_fall; /* of the log joint density below the start */
    pmjit_ending ending;
} TreeResult;

/* How many slots of each kind a tree may use. */
static inline int tree_point_slots(int max_depth)
{
    return 2 * max_depth + 4;
}

static inline int tree_sum_slots(int max_depth)
{
    return max_depth;
}

TreeResult tree_sample(const TreeDynamics *dynamics, int start, int max_depth, pmjit_random *random);

#endif
