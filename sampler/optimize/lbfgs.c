/* Limited-memory BFGS (Nocedal 1980). Its first guess at the inverse Hessian is the last one that was formed,
 * or else a diagonal that it learns as it goes. */
#include <string.h>

#include "sampler/optimize/search.h"
#include "sampler/summary/series.h"

/* A climb ends after this many steps that bring neither height nor a smaller gain, or that are blocked. */
enum { MOST_IDLE_STEPS = 2 * MEMORY_PAIRS, MOST_BLOCKED_STEPS = 5 };

static void add_multiple(double *sum, double multiple, const double *vector, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += multiple * vector[i];
}

static void precondition(Search *search, double *vector)
{
    const Memory *memory = &search->memory;
    bool is_known = search->curvature.is_known;
    if (is_known)
        curvature_solve(search, vector);
    for (size_t i = 0; i < search->dimension; i++)
        vector[i] *= is_known ? memory->stretch : memory->diagonal[i];
}

double lbfgs_direction(Search *search)
{
    const Memory *memory = &search->memory;
    size_t n = search->dimension, oldest = memory->count > MEMORY_PAIRS ? memory->count - MEMORY_PAIRS : 0;
    double *direction = memcpy(search->direction, search->here.gradient, n * sizeof(double));
    double weights[MEMORY_PAIRS] = {0};
    for (size_t pair = memory->count; pair-- > oldest;) {
        size_t slot = pair % MEMORY_PAIRS;
        weights[slot] = sum_of_products(memory->steps + slot * n, direction, n) / memory->products[slot];
        add_multiple(direction, -weights[slot], memory->changes + slot * n, n);
    }
    precondition(search, direction);
    for (size_t pair = oldest; pair < memory->count; pair++) {
        size_t slot = pair % MEMORY_PAIRS;
        double back = sum_of_products(memory->changes + slot * n, direction, n) / memory->products[slot];
        add_multiple(direction, weights[slot] - back, memory->steps + slot * n, n);
    }
    return sum_of_products(search->here.gradient, direction, n);
}

void lbfgs_forget(Search *search)
{
    search->memory.count = 0;
    search->memory.stretch = 1;
}

/* The diagonal of the BFGS update of the rescaled diagonal (Gilbert and Lemaréchal 1989). */
static void learn_diagonal(double *diagonal, const double *step, const double *change, double product,
                           size_t count)
{
    double change_norm = 0, step_norm = 0;
    for (size_t i = 0; i < count; i++) {
        change_norm += diagonal[i] * change[i] * change[i];
        step_norm += step[i] * step[i] / diagonal[i];
    }
    for (size_t i = 0; i < count; i++) {
        double unexplored = fmax(1 - step[i] * step[i] / diagonal[i] / step_norm, 0);
        double updated = product / (change_norm / diagonal[i] * unexplored + change[i] * change[i]);
        if (isnormal(updated))
            diagonal[i] = updated;
    }
}

/* Takes in the step from `best` to `here`, unless the density did not curve down along it. */
static void learn(Search *search)
{
    Memory *memory = &search->memory;
    size_t n = search->dimension, slot = memory->count % MEMORY_PAIRS;
    double *step = search->direction, *change = search->other_spare;
    for (size_t i = 0; i < n; i++) {
        step[i] = search->here.u[i] - search->best.u[i];
        change[i] = search->best.gradient[i] - search->here.gradient[i];
    }
    double product = sum_of_products(step, change, n);
    if (!(product > 0 && isnormal(product)))
        return;
    memcpy(memory->steps + slot * n, step, n * sizeof *step);
    const double *kept_change = memcpy(memory->changes + slot * n, change, n * sizeof *change);
    memory->products[slot] = product;
    memory->count++;
    if (search->curvature.is_known) {
        curvature_solve(search, change);
        double stretch = product / sum_of_products(kept_change, change, n);
        memory->stretch = stretch > 0 && isnormal(stretch) ? stretch : 1;
    } else {
        learn_diagonal(memory->diagonal, step, change, product, n);
    }
}

static bool may_step(Search *search)
{
    const pmjit_optimizer *settings = search->settings;
    if (search->iterations >= settings->max_iterations)
        search->outcome = PMJIT_MODE_ITERATION_LIMIT;
    else if (settings->proceed &&
             !settings->proceed(settings->context, search->iterations, search->here.height))
        search->outcome = PMJIT_MODE_STOPPED;
    return !search->outcome;
}

/* A gradient of 1e200 is finite, but its square is not. */
static double shorten_direction(Search *search)
{
    double longest = 0;
    for (size_t i = 0; i < search->dimension; i++)
        longest = fmax(longest, fabs(search->here.gradient[i]));
    for (size_t i = 0; i < search->dimension; i++)
        search->direction[i] = search->here.gradient[i] / longest;
    return sum_of_products(search->here.gradient, search->direction, search->dimension);
}

bool lbfgs_climb(Search *search, size_t most_steps, double target)
{
    double least_gain = HUGE_VAL;
    for (size_t steps = 0, idle = 0, blocked = 0; steps < most_steps; steps++) {
        double gain = lbfgs_direction(search), before = search->here.height;
        if (!isfinite(gain))
            gain = shorten_direction(search);
        Step step = gain > target && may_step(search) ? line_search(search, gain) : STEP_NONE;
        if (step == STEP_NONE)
            return false;
        search->iterations++;
        learn(search);
        bool has_progressed = search->here.height - before > search_noise(search) || gain < least_gain / 2;
        least_gain = has_progressed ? fmin(least_gain, gain) : least_gain;
        idle = has_progressed ? 0 : idle + 1;
        blocked += step == STEP_BLOCKED;
        if (search->outcome || idle == MOST_IDLE_STEPS || blocked == MOST_BLOCKED_STEPS)
            return false;
    }
    return true;
}
