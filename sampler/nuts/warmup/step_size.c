#include "sampler/nuts/warmup/step_size.h"

#include <math.h>

#include "lib/base/error.h"

/* A step size of 0 or Inf could never recover. */
static const double MAX_LOG_STEP_SIZE = 300;

const SearchSettings search_defaults = {
    .lowest = 0.25, .highest = 0.75, .factor = 2, .max_brackets = 400, .max_bisections = 50, .share = 1};

const AveragingSettings averaging_defaults = {
    .target = 0.8, .shrinkage = 0.05, .decay = 0.75, .delay = 10, .aim = 10};

typedef enum { TOO_SMALL, GOOD, TOO_LARGE } Verdict;

static Verdict judge(const SearchSettings *settings, double log_ratio)
{
    double acceptance = exp(log_ratio);
    return acceptance > settings->highest ? TOO_SMALL : acceptance < settings->lowest ? TOO_LARGE : GOOD;
}

/* At a wall the acceptance jumps past the good range, and the answer is the last size that was safe. */
static double bisect(const SearchSettings *settings, StepTrial trial, void *context, double small,
                     double large)
{
    for (int i = 0; i < settings->max_bisections; i++) {
        double middle = 0.5 * (small + large);
        switch (judge(settings, trial(context, middle))) {
        case GOOD: return middle;
        case TOO_SMALL: small = middle; break;
        case TOO_LARGE: large = middle; break;
        }
    }
    return small;
}

static bool find(const SearchSettings *settings, StepTrial trial, void *context, double *step_size,
                 pmjit_error **error)
{
    double size = *step_size;
    Verdict first = judge(settings, trial(context, size));
    if (first == GOOD)
        return true;
    for (int i = 0; i < settings->max_brackets; i++) {
        double next = first == TOO_SMALL ? size * settings->factor : size / settings->factor;
        Verdict verdict = judge(settings, trial(context, next));
        if (verdict != first) {
            *step_size =
                verdict == GOOD ? next : bisect(settings, trial, context, fmin(size, next), fmax(size, next));
            return true;
        }
        size = next;
    }
    if (first == TOO_SMALL)
        return error_set(error, PMJIT_ERROR_RUN,
                         "even a step of size %.0e is accepted, so the posterior seems to be improper; "
                         "check that every parameter has a prior or is tied to the data",
                         size);
    return error_set(
        error, PMJIT_ERROR_RUN,
        "even a step of size %.0e is rejected, so the density is discontinuous or extremely steep "
        "where the chain starts; rescale the data and parameters, or give other initial values",
        size);
}

bool step_size_search(const SearchSettings *settings, StepTrial trial, void *context, double *step_size,
                      pmjit_error **error)
{
    if (settings->guess > 0)
        *step_size = settings->guess;
    if (!find(settings, trial, context, step_size, error))
        return false;
    *step_size *= settings->share;
    return true;
}

DualAveraging averaging_start(const AveragingSettings *settings, double step_size)
{
    return (DualAveraging){.log_aim = log(settings->aim * step_size)};
}

double averaging_update(DualAveraging *averaging, const AveragingSettings *settings, double acceptance)
{
    double count = ++averaging->count;
    averaging->mean_shortfall +=
        (settings->target - acceptance - averaging->mean_shortfall) / (count + settings->delay);
    double log_step_size = averaging->log_aim - sqrt(count) / settings->shrinkage * averaging->mean_shortfall;
    log_step_size = fmax(-MAX_LOG_STEP_SIZE, fmin(log_step_size, MAX_LOG_STEP_SIZE));
    averaging->mean_log_step_size +=
        pow(count, -settings->decay) * (log_step_size - averaging->mean_log_step_size);
    return exp(log_step_size);
}

double averaging_result(const DualAveraging *averaging)
{
    return exp(averaging->mean_log_step_size);
}
