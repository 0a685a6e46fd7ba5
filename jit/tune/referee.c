#include "jit/tune/referee.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "jit/model.h"
#include "lib/base/memory.h"

enum {
    POINTS = 4, /* so that the processor cannot learn one point's branches */
    TRIES_FOR_POINTS = 100
};
static const double BATCH_SECONDS = 0.002;

typedef struct {
    pmjit_model *model;
    pmjit_workspace *workspace;
    double *answer; /* the gradient, and then the log density */
} Runner;

typedef struct {
    Runner holder, challenger;
    double *points;
    size_t dimension, point_count;
} Pair;

static bool runner_start(Runner *runner, const Contest *contest, const Subject *subject, const Target *target,
                         pmjit_error **error)
{
    runner->model = model_begin(subject->text, subject->data, &contest->options, error);
    if (!runner->model)
        return false;
    runner->model->settings.target = *target;
    runner->workspace = model_finish(runner->model, error) ? pmjit_workspace_new(runner->model, error) : NULL;
    if (!runner->workspace)
        return false;
    runner->answer = mem_aligned(pmjit_dimension(runner->model) + 1, sizeof(double));
    return runner->answer || error_out_of_memory(error);
}

static void runner_free(Runner *runner)
{
    mem_free(runner->answer);
    pmjit_workspace_free(runner->workspace);
    pmjit_model_free(runner->model);
}

static void run_at(const Pair *pair, const Runner *runner, size_t point)
{
    runner->answer[pair->dimension] = runner->model->gradient.function(
        runner->workspace, pair->points + point * pair->dimension, runner->answer, NULL);
}

bool answers_agree(const double *found, const double *wanted, size_t count)
{
    double largest = 1;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabs(wanted[i]));
    for (size_t i = 0; i < count; i++)
        if (!(fabs(found[i] - wanted[i]) <= 1e-9 * fabs(wanted[i]) + 1e-12 * largest))
            return false;
    return true;
}

static bool are_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

/* Keeps points where the holder's answer is finite, and checks the challenger's at each. */
static bool choose_points(Pair *pair, Match *match, pmjit_error **error)
{
    size_t n = pair->dimension = pmjit_dimension(pair->holder.model);
    pair->points = mem_alloc(POINTS * n, sizeof(double));
    pmjit_random *random = pair->points ? pmjit_random_new(1, 0, NULL) : NULL;
    if (!random)
        return error_out_of_memory(error);
    for (int tries = 0; tries < TRIES_FOR_POINTS && pair->point_count < POINTS; tries++) {
        for (size_t i = 0; i < n; i++)
            pair->points[pair->point_count * n + i] = 2 * pmjit_random_uniform(random) - 1;
        run_at(pair, &pair->holder, pair->point_count);
        if (!are_finite(pair->holder.answer, n + 1))
            continue;
        run_at(pair, &pair->challenger, pair->point_count++);
        match->is_wrong |= !answers_agree(pair->challenger.answer, pair->holder.answer, n + 1);
    }
    pmjit_random_free(random);
    return pair->point_count > 0 ||
           error_set(
               error, PMJIT_ERROR_RUN,
               "cannot tune this model: its log density and gradient are not finite at any of %d random "
               "points",
               TRIES_FOR_POINTS);
}

/* The thread's own time, which leaves out what other processes take. */
static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double time_batch(const Pair *pair, const Runner *runner, size_t calls)
{
    double start = thread_seconds();
    for (size_t call = 0, point = 0; call < calls; call++) {
        run_at(pair, runner, point);
        point = point + 1 < pair->point_count ? point + 1 : 0;
    }
    return fmax(thread_seconds() - start, 1e-9);
}

/* The two take turns to go first, so that a drift in the machine's speed favours neither. */
static void time_rounds(const Pair *pair, Match *match)
{
    size_t calls = 1;
    while (time_batch(pair, &pair->holder, calls) < BATCH_SECONDS)
        calls *= 2;
    const Runner *runners[] = {&pair->holder, &pair->challenger};
    for (int round = 0; round < ROUNDS; round++) {
        double seconds[2];
        int first = round % 2;
        seconds[first] = time_batch(pair, runners[first], calls);
        seconds[!first] = time_batch(pair, runners[!first], calls);
        match->gains[round] *= seconds[0] / seconds[1];
    }
}

static bool have_same_code(const Pair *pair)
{
    return memcmp(&pair->holder.model->gradient.digest, &pair->challenger.model->gradient.digest,
                  sizeof(Digest)) == 0;
}

bool referee_match(void *context, const Target *holder, const Target *challenger, unsigned changed,
                   Match *match, pmjit_error **error)
{
    const Contest *contest = context;
    match->is_wrong = false;
    for (int round = 0; round < ROUNDS; round++)
        match->gains[round] = 1;
    int count = 0;
    for (size_t i = 0; i < contest->subject_count && !match->is_wrong; i++) {
        const Subject *subject = &contest->subjects[i];
        if (!(subject->choices & changed))
            continue;
        count++;
        Pair pair = {0};
        bool is_ready = runner_start(&pair.holder, contest, subject, holder, error) &&
                        runner_start(&pair.challenger, contest, subject, challenger, error) &&
                        choose_points(&pair, match, error);
        if (is_ready && !match->is_wrong && !have_same_code(&pair))
            time_rounds(&pair, match);
        runner_free(&pair.holder);
        runner_free(&pair.challenger);
        mem_free(pair.points);
        if (!is_ready)
            return false;
    }
    for (int round = 0; count > 1 && round < ROUNDS; round++)
        match->gains[round] = pow(match->gains[round], 1.0 / count);
    return true;
}
