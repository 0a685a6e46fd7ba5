#include "sampler/metropolis/tuner.h"

#include <math.h>

enum { FIRST_WINDOW = 50 };
static const double SMALLEST_STEP = 1e-100, LARGEST_STEP = 1e100;

static size_t windows_begin(const Tuner *tuner)
{
    return tuner->plan.steps / 20;
}

static size_t windows_end(const Tuner *tuner)
{
    return tuner->plan.steps - tuner->plan.steps * 3 / 20;
}

/* The last window takes what is left, and there is none if that is too little. */
static void plan_window(Tuner *tuner, size_t first, size_t length)
{
    size_t left = windows_end(tuner) - first;
    tuner->window_length = length;
    tuner->window_end = left < length ? 0 : first + (left < 2 * length + length / 4 ? left : length);
}

Tuner tuner_start(TunerPlan plan, double step_size)
{
    Tuner tuner = {.plan = plan, .step_size = step_size};
    plan_window(&tuner, windows_begin(&tuner), FIRST_WINDOW);
    return tuner;
}

/* Robbins and Monro's rule with Kesten's (1958) gain, which falls only when the error changes sign. A step
 * size that is wrong by orders of magnitude so keeps its full speed. */
static void follow_acceptance(Tuner *tuner, double acceptance)
{
    double surplus = acceptance - tuner->plan.target_acceptance;
    tuner->crossings += surplus * tuner->last_surplus < 0;
    tuner->last_surplus = surplus;
    double step_size = tuner->step_size * exp(surplus * pow(1 + (double)tuner->crossings, -0.7));
    tuner->step_size = fmin(fmax(step_size, SMALLEST_STEP), LARGEST_STEP);
}

/* The tuned step size tells how far off the former shape's scale was. */
static void end_window(Tuner *tuner, Shape *shape)
{
    double ratio = tuner->step_size / tuner->plan.natural_step_size;
    if (shape_fit(shape, tuner->moves / tuner->plan.moves_per_draw, ratio * ratio))
        tuner->step_size = tuner->plan.natural_step_size;
    tuner->moves = 0;
    tuner->crossings = 0;
    plan_window(tuner, tuner->taken, tuner->window_length + tuner->window_length / 4);
}

void tuner_learn(Tuner *tuner, Shape *shape, const double *position, double acceptance)
{
    if (tuner->taken == tuner->plan.steps)
        return;
    follow_acceptance(tuner, acceptance);
    tuner->taken++;
    if (tuner->taken > windows_begin(tuner) && tuner->taken <= tuner->window_end) {
        shape_add(shape, position);
        tuner->moves += acceptance;
        if (tuner->taken == tuner->window_end)
            end_window(tuner, shape);
    }
    if (tuner->plan.steps - tuner->taken <= tuner->plan.steps / 10) {
        tuner->log_sum += log(tuner->step_size);
        tuner->log_count++;
    }
    if (tuner->taken == tuner->plan.steps)
        tuner->step_size = exp(tuner->log_sum / (double)tuner->log_count);
}

void tuner_archive(pmjit_archive *archive, Tuner *tuner, Shape *shape)
{
    size_t *counts[] = {&tuner->taken, &tuner->window_end, &tuner->crossings, &tuner->log_count,
                        &shape->count};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        ARCHIVE_COUNT(archive, *counts[i], tuner->plan.steps);
    ARCHIVE_COUNT(archive, tuner->window_length, UINT32_MAX);
    double *numbers[] = {&tuner->step_size, &tuner->moves, &tuner->last_surplus, &tuner->log_sum};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        ARCHIVE_NUMBER(archive, *numbers[i]);
    pmjit_archive_numbers(archive, shape->covariance, shape->size);
    pmjit_archive_numbers(archive, shape->factor, shape->size);
    pmjit_archive_numbers(archive, shape->scatter, shape->size);
    pmjit_archive_numbers(archive, shape->mean, shape->dimension);
}
