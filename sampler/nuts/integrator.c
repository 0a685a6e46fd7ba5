#include "sampler/nuts/integrator.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"

enum { ARRAYS_IN_POINT = 4 };

bool integrator_init(Integrator *integrator, pmjit_chain *chain, const Metric *metric, int max_depth,
                     const double *position)
{
    size_t dimension = pmjit_chain_dimension(chain), length = lanes_for(dimension);
    size_t point_count = (size_t)tree_point_slots(max_depth), sum_count = (size_t)tree_sum_slots(max_depth);

    /* Aligned by hand, since mem_aligned would touch the pages of slots that most runs never reach. */
    size_t total = (point_count * ARRAYS_IN_POINT + sum_count) * length + MEM_ALIGNMENT / sizeof(Lanes);
    *integrator = (Integrator){.chain = chain,
                               .metric = metric,
                               .dimension = dimension,
                               .length = length,
                               .max_depth = max_depth,
                               .memory = mem_alloc(total, sizeof(Lanes)),
                               .points = mem_aligned(point_count, sizeof(Point))};
    if (!integrator->memory || !integrator->points)
        return false;
    integrator->sums = (Lanes *)((char *)integrator->memory + -(uintptr_t)integrator->memory % MEM_ALIGNMENT);
    Lanes *arrays = integrator->sums + sum_count * length, *forces = arrays + 3 * point_count * length;
    for (size_t i = 0; i < point_count; i++, arrays += 3 * length)
        integrator->points[i] = (Point){.position = arrays,
                                        .gradient = arrays + length,
                                        .momentum = arrays + 2 * length,
                                        .force = forces + i * length};

    Point *point = &integrator->points[integrator->current];
    memcpy(point->position, position, dimension * sizeof *position);
    point->log_density = pmjit_chain_gradient(chain, position, (double *)point->gradient);
    return true;
}

void integrator_release(Integrator *integrator)
{
    mem_free(integrator->memory);
    mem_free(integrator->points);
}

/* ---- Leapfrog steps ---- */

VECTOR_CLONES static double kinetic_energy(const Lanes *momentum, size_t length)
{
    Lanes squares = {0};
    for (size_t i = 0; i < length; i++)
        squares += momentum[i] * momentum[i];
    return 0.5 * LANES_SUM(squares);
}

void integrator_draw_momentum(Integrator *integrator)
{
    Point *point = &integrator->points[integrator->current];
    pmjit_random_normals(pmjit_chain_random(integrator->chain), (double *)point->momentum,
                         integrator->dimension);
    point->energy = kinetic_energy(point->momentum, integrator->length) - point->log_density;
    integrator->start_energy = point->energy;
    if (integrator->metric->kind != PMJIT_METRIC_DIAGONAL)
        metric_multiply_transposed(integrator->metric, point->gradient, point->force);
}

VECTOR_CLONES static void leap_diagonal(const Integrator *integrator, const Point *start, Point *end,
                                        double step_size)
{
    const Point from = *start, to = *end; /* copies, which the stores below cannot change */
    const Lanes *scales = integrator->metric->scales;
    size_t length = integrator->length;
    for (size_t i = 0; i < length; i++) {
        Lanes scale = scales[i], momentum = from.momentum[i] + 0.5 * step_size * scale * from.gradient[i];
        to.position[i] = from.position[i] + step_size * scale * momentum;
        to.momentum[i] = momentum;
    }
    end->log_density = pmjit_chain_gradient(integrator->chain, (double *)to.position, (double *)to.gradient);
    Lanes squares = {0};
    for (size_t i = 0; i < length; i++) {
        Lanes momentum = to.momentum[i] + 0.5 * step_size * scales[i] * to.gradient[i];
        to.momentum[i] = momentum;
        squares += momentum * momentum;
    }
    end->energy = 0.5 * LANES_SUM(squares) - end->log_density;
}

VECTOR_CLONES static void add_multiple(Lanes *sum, const Lanes *base, double factor, const Lanes *addend,
                                       size_t length)
{
    for (size_t i = 0; i < length; i++)
        sum[i] = base[i] + factor * addend[i];
}

static void leap_general(const Integrator *integrator, const Point *from, Point *to, double step_size)
{
    size_t length = integrator->length;
    add_multiple(to->momentum, from->momentum, 0.5 * step_size, from->force, length);
    metric_multiply(integrator->metric, to->momentum, to->position);
    add_multiple(to->position, from->position, step_size, to->position, length);
    to->log_density = pmjit_chain_gradient(integrator->chain, (double *)to->position, (double *)to->gradient);
    metric_multiply_transposed(integrator->metric, to->gradient, to->force);
    add_multiple(to->momentum, to->momentum, 0.5 * step_size, to->force, length);
    to->energy = kinetic_energy(to->momentum, length) - to->log_density;
}

/* A gradient that is not finite reaches the energy through the momentum, so it needs no test of its own. */
static double step(void *context, int from, int to, bool is_forward)
{
    Integrator *integrator = context;
    Point *points = integrator->points;
    double step_size = is_forward ? integrator->step_size : -integrator->step_size;
    if (integrator->metric->kind == PMJIT_METRIC_DIAGONAL)
        leap_diagonal(integrator, &points[from], &points[to], step_size);
    else
        leap_general(integrator, &points[from], &points[to], step_size);
    return integrator->start_energy - points[to].energy;
}

double integrator_try_step(Integrator *integrator, double step_size)
{
    integrator->step_size = step_size;
    double log_ratio = step(integrator, integrator->current, integrator->current == 0, true);
    return isfinite(log_ratio) ? log_ratio : -INFINITY;
}

/* ---- U-turns ---- */

/* A stretch has turned when the momentum at either end points against the sum of all its momenta. */
VECTOR_CLONES static bool join_points(const Lanes *behind, const Lanes *ahead, Lanes *sum, size_t length)
{
    Lanes at_first = {0}, at_last = {0};
    for (size_t i = 0; i < length; i++) {
        Lanes first = behind[i], last = ahead[i], total = first + last;
        at_first += first * total;
        at_last += last * total;
        sum[i] = total;
    }
    return LANES_SUM(at_first) <= 0 || LANES_SUM(at_last) <= 0;
}

typedef struct {
    const Lanes *first, *last, *sum;
} Momenta;

/* Besides the whole, this tests each half with the nearest point of the other. Without that, an orbit whose
 * period is close to a power of two in steps is not seen to turn, and goes round until the maximum depth. */
VECTOR_CLONES static bool join_stretches(Momenta behind, Momenta ahead, Lanes *sum, size_t length)
{
    Lanes whole_first = {0}, whole_last = {0}, early_first = {0}, early_last = {0};
    Lanes late_first = {0}, late_last = {0};
    for (size_t i = 0; i < length; i++) {
        Lanes whole = behind.sum[i] + ahead.sum[i];
        Lanes early = behind.sum[i] + ahead.first[i];
        Lanes late = behind.last[i] + ahead.sum[i];
        whole_first += whole * behind.first[i];
        whole_last += whole * ahead.last[i];
        early_first += early * behind.first[i];
        early_last += early * ahead.first[i];
        late_first += late * behind.last[i];
        late_last += late * ahead.last[i];
        sum[i] = whole;
    }
    return LANES_SUM(whole_first) <= 0 || LANES_SUM(whole_last) <= 0 || LANES_SUM(early_first) <= 0 ||
           LANES_SUM(early_last) <= 0 || LANES_SUM(late_first) <= 0 || LANES_SUM(late_last) <= 0;
}

static Lanes *sum_slot(const Integrator *integrator, int slot)
{
    return integrator->sums + (size_t)slot * integrator->length;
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
        return join_points(points[behind.first].momentum, points[ahead.first].momentum,
                           sum_slot(integrator, sum), integrator->length);
    return join_stretches(momenta_of(integrator, behind), momenta_of(integrator, ahead),
                          sum_slot(integrator, sum), integrator->length);
}

TreeResult integrator_move(Integrator *integrator, double step_size)
{
    integrator->step_size = step_size;
    TreeResult result = tree_sample(&(TreeDynamics){step, join, integrator}, integrator->current,
                                    integrator->max_depth, pmjit_chain_random(integrator->chain));
    integrator->current = result.point;
    return result;
}
