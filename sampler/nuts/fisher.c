#include "sampler/nuts/fisher.h"

#include <math.h>

#include "lib/base/memory.h"

enum { FEWEST_POINTS = 3, SHALLOWEST_USEFUL_DIVERGENCE = 3 };

static const double MAX_INVERSE_MASS = 1e20;

bool fisher_init(Fisher *fisher, size_t dimension)
{
    *fisher = (Fisher){.estimate = mem_alloc(dimension, sizeof(double))};
    return fisher->estimate && moments_init(&fisher->older.positions, dimension, PMJIT_METRIC_DIAGONAL) &&
           moments_init(&fisher->older.gradients, dimension, PMJIT_METRIC_DIAGONAL) &&
           moments_init(&fisher->younger.positions, dimension, PMJIT_METRIC_DIAGONAL) &&
           moments_init(&fisher->younger.gradients, dimension, PMJIT_METRIC_DIAGONAL);
}

void fisher_release(Fisher *fisher)
{
    moments_release(&fisher->older.positions);
    moments_release(&fisher->older.gradients);
    moments_release(&fisher->younger.positions);
    moments_release(&fisher->younger.gradients);
    mem_free(fisher->estimate);
}

/* A coordinate that did not move, or whose gradient is 0 or constant, has no estimate and keeps its own. */
static void adopt_estimate(Fisher *fisher, Metric *metric)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        double *cell = &fisher->estimate[i];
        if (!(*cell > 0 && isfinite(*cell)))
            *cell = metric->inverse_mass[i];
        else if (*cell > MAX_INVERSE_MASS)
            *cell = MAX_INVERSE_MASS;
        else if (*cell < 1 / MAX_INVERSE_MASS)
            *cell = 1 / MAX_INVERSE_MASS;
    }
    metric_set(metric, PMJIT_METRIC_DIAGONAL, fisher->estimate);
}

void fisher_guess(Fisher *fisher, const Point *point, Metric *metric)
{
    for (size_t i = 0; i < metric->dimension; i++)
        fisher->estimate[i] = 1 / fabs(((const double *)point->gradient)[i]);
    adopt_estimate(fisher, metric);
}

static void empty(FisherWindow *window)
{
    moments_restart(&window->positions, PMJIT_METRIC_DIAGONAL);
    moments_restart(&window->gradients, PMJIT_METRIC_DIAGONAL);
}

static void take_in(Fisher *fisher, const Point *point)
{
    moments_add(&fisher->older.positions, point->position);
    moments_add(&fisher->older.gradients, point->gradient);
    moments_add(&fisher->younger.positions, point->position);
    moments_add(&fisher->younger.gradients, point->gradient);
}

void fisher_restart(Fisher *fisher, const FisherSchedule *schedule, const Point *point)
{
    fisher->late_window = schedule->late_window;
    empty(&fisher->older);
    empty(&fisher->younger);
    take_in(fisher, point);
}

static size_t next_window(const Fisher *fisher, const FisherSchedule *schedule, size_t place)
{
    return place < schedule->early_end ? schedule->early_window : fisher->late_window * 3 / 2;
}

bool fisher_is_settled(const Fisher *fisher, const FisherSchedule *schedule, size_t place)
{
    return place + next_window(fisher, schedule, place) > schedule->metric_end;
}

static void replace_window_if_due(Fisher *fisher, const FisherSchedule *schedule, size_t place)
{
    bool is_early = place < schedule->early_end;
    if (fisher->younger.positions.count < (is_early ? schedule->early_window : fisher->late_window) ||
        fisher_is_settled(fisher, schedule, place))
        return;
    FisherWindow spent = fisher->older;
    fisher->older = fisher->younger;
    fisher->younger = spent;
    empty(&fisher->younger);
    if (!is_early)
        fisher->late_window = next_window(fisher, schedule, place);
}

/* A draw that stayed put, or that diverged within a few steps, tells of the step size and not of the scales.
 */
static bool is_informative(const TreeResult *tree)
{
    return tree->has_moved &&
           (tree->ending != PMJIT_ENDING_DIVERGED || tree->depth >= SHALLOWEST_USEFUL_DIVERGENCE);
}

bool fisher_learn(Fisher *fisher, const FisherSchedule *schedule, size_t place, const Point *draw,
                  const TreeResult *tree, Metric *metric)
{
    if (place >= schedule->metric_end || !is_informative(tree))
        return false;
    take_in(fisher, draw);
    replace_window_if_due(fisher, schedule, place);

    const FisherWindow *window = &fisher->older;
    if (window->positions.count < FEWEST_POINTS)
        return false;
    for (size_t i = 0; i < metric->dimension; i++)
        fisher->estimate[i] = sqrt(window->positions.scatter[i] / window->gradients.scatter[i]);
    adopt_estimate(fisher, metric);
    return true;
}
