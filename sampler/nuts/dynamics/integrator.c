#include "sampler/nuts/dynamics/integrator.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"

enum { ARRAYS_IN_POINT = 4 };

/* The widest that the processor has, unless half of it would be idle. */
static const Loops *choose_loops(size_t dimension)
{
    if (dimension > BLOCK / 2 && __builtin_cpu_supports("avx512f"))
        return &loops_avx512;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &loops_avx2 : &loops_sse2;
}

bool integrator_init(Integrator *integrator, pmjit_chain *chain, const Metric *metric, int max_depth,
                     const double *position)
{
    size_t dimension = pmjit_chain_dimension(chain), padded = padded_to(dimension, BLOCK);
    size_t point_count = (size_t)tree_point_slots(max_depth), sum_count = (size_t)tree_sum_slots(max_depth);

    /* Aligned by hand, since mem_aligned would touch the pages of slots that most runs never reach. */
    size_t total = (point_count * ARRAYS_IN_POINT + sum_count) * padded + MEM_ALIGNMENT / sizeof(double);
    *integrator = (Integrator){.chain = chain,
                               .metric = metric,
                               .loops = choose_loops(dimension),
                               .dimension = dimension,
                               .padded = padded,
                               .memory = mem_alloc(total, sizeof(double)),
                               .points = mem_aligned(point_count, sizeof(Point))};
    if (!integrator->memory || !integrator->points)
        return false;
    integrator->sums =
        (double *)((char *)integrator->memory + -(uintptr_t)integrator->memory % MEM_ALIGNMENT);
    double *arrays = integrator->sums + sum_count * padded, *forces = arrays + 3 * point_count * padded;
    for (size_t i = 0; i < point_count; i++, arrays += 3 * padded)
        integrator->points[i] = (Point){.position = arrays,
                                        .gradient = arrays + padded,
                                        .momentum = arrays + 2 * padded,
                                        .force = forces + i * padded};

    Point *point = &integrator->points[integrator->current];
    memcpy(point->position, position, dimension * sizeof *position);
    point->log_density = pmjit_chain_gradient(chain, position, point->gradient);
    return true;
}

void integrator_release(Integrator *integrator)
{
    mem_free(integrator->memory);
    mem_free(integrator->points);
}

bool point_is_finite(const Point *point, size_t dimension)
{
    for (size_t i = 0; i < dimension; i++) {
        if (!isfinite(point->gradient[i]))
            return false;
    }
    return isfinite(point->log_density);
}

/* ---- Momenta ---- */

/* Arriving by a step of no size finds the force and the kinetic energy. */
static void take_momentum(Integrator *integrator)
{
    Point *point = &integrator->points[integrator->current];
    point->energy = integrator->loops->arrive(integrator->metric, point, 0) - point->log_density;
    integrator->start_energy = point->energy;
}

void integrator_draw_momentum(Integrator *integrator)
{
    pmjit_random_normals(pmjit_chain_random(integrator->chain), integrator_point(integrator)->momentum,
                         integrator->dimension);
    take_momentum(integrator);
}

/* A momentum is standardised as a gradient is: half a step of size 2 from rest does it. */
void integrator_set_momentum(Integrator *integrator, const double *plain_momentum)
{
    Point kick = integrator->points[integrator->current == 0];
    kick.momentum = integrator_point(integrator)->momentum;
    memset(kick.momentum, 0, integrator->padded * sizeof(double));
    memcpy(kick.gradient, plain_momentum, integrator->dimension * sizeof(double));
    integrator->loops->arrive(integrator->metric, &kick, 2);
    take_momentum(integrator);
}

/* ---- Leapfrog steps ---- */

/* A gradient that is not finite reaches the energy through the momentum, so it needs no test of its own. */
static inline double leap(Integrator *integrator, int from, int to, double step_size)
{
    Point *end = &integrator->points[to];
    integrator->loops->leave(integrator->metric, &integrator->points[from], end, step_size);
    end->log_density = pmjit_chain_gradient(integrator->chain, end->position, end->gradient);
    end->energy = integrator->loops->arrive(integrator->metric, end, step_size) - end->log_density;
    return integrator->start_energy - end->energy;
}

double integrator_step(Integrator *integrator, int from, int to, double step_size)
{
    double log_ratio = leap(integrator, from, to, step_size);
    return isfinite(log_ratio) ? log_ratio : -INFINITY;
}

double integrator_try_step(Integrator *integrator, double step_size)
{
    return integrator_step(integrator, integrator->current, integrator->current == 0, step_size);
}

/* ---- Trajectories ---- */

static double step(void *context, int from, int to, bool is_forward)
{
    Integrator *integrator = context;
    double log_ratio =
        leap(integrator, from, to, is_forward ? integrator->step_size : -integrator->step_size);
    double excess = integrator->points[to].log_density - integrator->greedy_from;
    return excess > 0 ? log_ratio + 0.5 * excess : log_ratio;
}

static double *sum_slot(const Integrator *integrator, int slot)
{
    return integrator->sums + (size_t)slot * integrator->padded;
}

static Momenta momenta_of(const Integrator *integrator, Stretch stretch)
{
    const Point *points = integrator->points;
    return (Momenta){points[stretch.first].momentum, points[stretch.last].momentum,
                     sum_slot(integrator, stretch.sum)};
}

static bool join(void *context, Stretch behind, Stretch ahead, int sum)
{
    const Integrator *integrator = context;
    const Point *points = integrator->points;
    if (ahead.sum == TREE_NO_SUM)
        return integrator->loops->join_points(points[behind.first].momentum, points[ahead.first].momentum,
                                              sum_slot(integrator, sum), integrator->dimension);
    Momenta earlier = momenta_of(integrator, behind), later = momenta_of(integrator, ahead);
    return integrator->loops->join_stretches(&earlier, &later, sum_slot(integrator, sum),
                                             integrator->dimension);
}

TreeResult integrator_move(Integrator *integrator, Move move)
{
    integrator->step_size = move.step_size;
    integrator->greedy_from = integrator_point(integrator)->log_density + move.greedy_gain;
    TreeResult result = tree_sample(&(TreeDynamics){step, join, integrator}, integrator->current,
                                    move.max_depth, pmjit_chain_random(integrator->chain));
    integrator->current = result.point;
    return result;
}
