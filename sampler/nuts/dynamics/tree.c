#include "sampler/nuts/dynamics/tree.h"

#include <math.h>

/* Weights are kept as plain numbers, relative to an offset that rises before they could overflow. */
static const double MAX_LOG_WEIGHT = 300;

/* The whole trajectory's sum. A subtree of depth d > 0 keeps its own in slot d. */
enum { TRAJECTORY_SUM = 0 };

typedef uint64_t SlotSet;

typedef struct {
    const TreeDynamics *dynamics;
    pmjit_random *random;
    TreeResult result;
    double acceptance_sum, symmetric_sum;

    Stretch whole; /* forwards in time */
    double weight, log_offset;
    Stretch waiting[TREE_DEPTH_LIMIT]; /* subtrees of the extension, by depth */
} Trajectory;

/* The new half of a trajectory. */
typedef struct {
    Stretch stretch;
    int chosen;
    double weight;
    double next_choice; /* the weight past which a later point replaces `chosen` */
} Extension;

static SlotSet slot(int point)
{
    return (SlotSet)1 << point;
}

static SlotSet ends_of(Stretch stretch)
{
    return slot(stretch.first) | slot(stretch.last);
}

static Stretch reversed(Stretch stretch)
{
    return (Stretch){stretch.last, stretch.first, stretch.sum};
}

/* Keeps `chosen` a draw from the points so far, in proportion to their weights. A point chosen at total
 * weight w is still there at total W with probability w / W, so one uniform variate settles how long it
 * stays, and most points need none. */
static void weigh(Trajectory *trajectory, Extension *extension, int point, double log_weight)
{
    if (log_weight - trajectory->log_offset > MAX_LOG_WEIGHT) {
        double factor = exp(trajectory->log_offset - log_weight);
        trajectory->weight *= factor;
        extension->weight *= factor;
        extension->next_choice *= factor;
        trajectory->log_offset = log_weight;
    }
    double weight = exp(log_weight - trajectory->log_offset);
    double ratio = trajectory->log_offset == 0 ? weight : exp(log_weight);
    double acceptance = ratio < 1 ? ratio : 1;
    trajectory->acceptance_sum += acceptance;
    trajectory->symmetric_sum += 2 * acceptance / (1 + ratio);

    extension->weight += weight;
    if (extension->weight >= extension->next_choice) {
        extension->chosen = point;
        extension->next_choice = extension->weight / pmjit_random_uniform(trajectory->random);
    }
}

/* Takes 2^depth steps on from point `from`. Subtrees join as the digits of a binary counter carry: after
 * step i, one waits at each depth where i has a 1. Returns false, with the ending set, at a divergence or a
 * U-turn within the extension, which is then of no use. */
static bool extend(Trajectory *trajectory, Extension *extension, int from, bool is_forward)
{
    const TreeDynamics *dynamics = trajectory->dynamics;
    TreeResult *result = &trajectory->result;
    Stretch *waiting = trajectory->waiting;
    SlotSet in_use = ends_of(trajectory->whole) | slot(result->point), held = 0;
    *extension = (Extension){.chosen = from};

    for (unsigned i = 1; i <= 1U << result->depth; i++) {
        int point = __builtin_ctzll(~(in_use | held | slot(extension->chosen)));
        double log_weight = dynamics->step(dynamics->context, from, point, is_forward);
        result->steps++;
        if (!isfinite(log_weight) || log_weight < -TREE_DIVERGENCE) {
            result->deepest_fall = INFINITY;
            result->ending = PMJIT_ENDING_DIVERGED;
            return false;
        }
        if (-log_weight > result->deepest_fall)
            result->deepest_fall = -log_weight;
        weigh(trajectory, extension, point, log_weight);

        Stretch stretch = {point, point, TREE_NO_SUM};
        int carries = __builtin_ctz(i);
        for (int depth = 0; depth < carries; depth++) {
            if (dynamics->join(dynamics->context, waiting[depth], stretch, carries)) {
                result->ending = PMJIT_ENDING_TURNED;
                return false;
            }
            held &= ~ends_of(waiting[depth]);
            stretch = (Stretch){waiting[depth].first, point, carries};
        }
        extension->stretch = waiting[carries] = stretch;
        held |= ends_of(stretch);
        from = point;
    }
    return true;
}

static bool double_once(Trajectory *trajectory)
{
    const TreeDynamics *dynamics = trajectory->dynamics;
    TreeResult *result = &trajectory->result;
    bool is_forward = pmjit_random_bits(trajectory->random) & 1;
    Stretch behind = is_forward ? trajectory->whole : reversed(trajectory->whole);
    Extension extension;
    if (!extend(trajectory, &extension, behind.last, is_forward))
        return false;

    result->depth++;
    if (extension.weight > trajectory->weight * pmjit_random_uniform(trajectory->random)) {
        result->point = extension.chosen;
        result->has_moved = true;
    }
    trajectory->weight += extension.weight;

    Stretch whole = {behind.first, extension.stretch.last, TRAJECTORY_SUM};
    trajectory->whole = is_forward ? whole : reversed(whole);
    if (!dynamics->join(dynamics->context, behind, extension.stretch, TRAJECTORY_SUM))
        return true;
    result->ending = PMJIT_ENDING_TURNED;
    return false;
}

TreeResult tree_sample(const TreeDynamics *dynamics, int start, int max_depth, pmjit_random *random)
{
    Trajectory trajectory = {.dynamics = dynamics,
                             .random = random,
                             .result = {.point = start, .ending = PMJIT_ENDING_MAX_DEPTH},
                             .whole = {start, start, TREE_NO_SUM},
                             .weight = 1};
    bool is_growing = true;
    while (is_growing && trajectory.result.depth < max_depth)
        is_growing = double_once(&trajectory);
    trajectory.result.acceptance = trajectory.acceptance_sum / trajectory.result.steps;
    trajectory.result.symmetric_acceptance = trajectory.symmetric_sum / trajectory.result.steps;
    return trajectory.result;
}
