#include "sampler/nuts/warmup/fisher.h"

#include <math.h>

#include "lib/base/memory.h"
#include "sampler/nuts/warmup/climb.h"
#include "sampler/nuts/warmup/costs.h"

/* Each late window is half as long again as the one before. */
enum { EARLY_WINDOW = 10, FIRST_LATE_WINDOW = 80 };

enum { FEWEST_POINTS = 3, FEWEST_FOR_LOW_RANK = 16, SHALLOWEST_USEFUL_DIVERGENCE = 3 };

/* The limit on depth rises by this much over the short windows. */
enum { FIRST_DEPTH = 4, DEPTH_RISE = 6 };

/* The draws in a moving average of the step size, and how far chance alone takes that below its mean. */
static const double STEP_MEMORY = 15, CHANCE_DIP = 1.12;

/* A trajectory with an energy error above this is unstable. On a normal target, hardly any has one. */
static const double UNSTABLE_FALL = 10;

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

/* ---- Windows ---- */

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

void fisher_restart(Fisher *fisher, const FisherSettings *settings, bool has_metric, const Point *point)
{
    /* A metric from elsewhere is likely to be better than what the short windows could make. */
    size_t first_long_window = settings->early_end + FIRST_LATE_WINDOW;
    if (first_long_window > settings->metric_end)
        first_long_window = settings->metric_end;
    *fisher = (Fisher){.late_window = FIRST_LATE_WINDOW,
                       .early_end = settings->early_end,
                       .lowest_log_step = INFINITY,
                       .metric_start = has_metric ? first_long_window : 0,
                       .older = fisher->older,
                       .younger = fisher->younger,
                       .estimate = fisher->estimate};
    empty(&fisher->older);
    empty(&fisher->younger);
    take_in(fisher, point);
}

static bool is_early(const Fisher *fisher)
{
    return fisher->place < fisher->early_end;
}

static size_t next_window(const Fisher *fisher)
{
    return is_early(fisher) ? EARLY_WINDOW : fisher->late_window * 3 / 2;
}

/* True once no window will be replaced again, so that the metric is nearly final. */
static bool is_settled(const Fisher *fisher, const FisherSettings *settings)
{
    return fisher->place + next_window(fisher) > settings->metric_end;
}

static void replace_window_if_due(Fisher *fisher, const FisherSettings *settings)
{
    size_t length = is_early(fisher) ? EARLY_WINDOW : fisher->late_window;
    if (fisher->younger.positions.count < length || is_settled(fisher, settings))
        return;
    FisherWindow spent = fisher->older;
    fisher->older = fisher->younger;
    fisher->younger = spent;
    empty(&fisher->younger);
    if (!is_early(fisher))
        fisher->late_window = next_window(fisher);
}

/* ---- The metric ---- */

static void adopt_estimate(Fisher *fisher, Metric *metric)
{
    size_t stride = metric->kind == PMJIT_METRIC_DENSE ? metric->dimension + 1 : 1;
    for (size_t i = 0; i < metric->dimension; i++)
        fisher->estimate[i] = usable_variance(fisher->estimate[i], metric->inverse_mass[i * stride]);
    metric_set(metric, (MetricParts){.kind = PMJIT_METRIC_DIAGONAL, .inverse_mass = fisher->estimate});
}

void fisher_guess(Fisher *fisher, const Point *point, Metric *metric)
{
    for (size_t i = 0; i < metric->dimension; i++)
        fisher->estimate[i] = 1 / fabs(point->gradient[i]);
    adopt_estimate(fisher, metric);
}

static bool fit_diagonal(Fisher *fisher, Metric *metric)
{
    const FisherWindow *window = &fisher->older;
    if (window->positions.count < FEWEST_POINTS)
        return false;
    for (size_t i = 0; i < metric->dimension; i++)
        fisher->estimate[i] = sqrt(window->positions.scatter[i] / window->gradients.scatter[i]);
    adopt_estimate(fisher, metric);
    return true;
}

/* The short windows are too short to span a small space, so a rich fit looks further back than they do. */
static size_t rich_window(const Fisher *fisher, const RichFit *rich, size_t dimension)
{
    double spanning = fmin(0.4 * (double)fisher->place, 2 * (double)dimension + 10);
    return draw_history_available(&rich->history,
                                  (size_t)fmax((double)fisher->older.positions.count, spanning));
}

/* A fit is made when a fifth of its draws are new, and the chain has worked for twice as long as it takes. */
static bool fit_rich_if_due(Fisher *fisher, const FisherSettings *settings, RichFit *rich, Metric *metric)
{
    size_t n = metric->dimension, draws = rich_window(fisher, rich, n);
    double cost = fit_cost(n, draws, spectrum_basis_size(&rich->settings, n, draws));
    bool has_enough = fisher->place > EARLY_WINDOW + 1 && (draws >= n + 2 || draws >= FEWEST_FOR_LOW_RANK);
    bool is_due =
        has_enough && 5 * (fisher->place - fisher->last_fit) >= draws && fisher->work_since_fit >= 2 * cost;
    if (!is_due && fisher->place != settings->metric_end)
        return false;
    fisher->last_fit = fisher->place;
    fisher->work_since_fit = 0;
    return spectrum_fit(&rich->spectrum, &rich->settings, &rich->history, draws, metric);
}

/* A draw that stayed put, or that diverged within a few steps, tells of the step size and not of the scales.
 */
static bool is_informative(const TreeResult *tree)
{
    return tree->has_moved &&
           (tree->ending != PMJIT_ENDING_DIVERGED || tree->depth >= SHALLOWEST_USEFUL_DIVERGENCE);
}

/* Windows stay short while the chain still falls toward the posterior, if a long one has time to follow. */
static void watch_draw(Fisher *fisher, const FisherSettings *settings, const Point *draw,
                       const TreeResult *tree)
{
    size_t calm_from = fisher->place + 2 * EARLY_WINDOW;
    if (draw->log_density > fisher->falling_from && calm_from > fisher->early_end &&
        calm_from + FIRST_LATE_WINDOW / 2 < settings->metric_end)
        fisher->early_end = calm_from;
    if (!is_early(fisher)) {
        fisher->watched++;
        fisher->unstable += tree->deepest_fall > UNSTABLE_FALL;
    }
}

bool fisher_learn(Fisher *fisher, const FisherSettings *settings, RichFit *rich, const Point *draw,
                  const TreeResult *tree, Metric *metric)
{
    watch_draw(fisher, settings, draw, tree);
    fisher->work_since_fit += tree->steps * rich->step_cost;
    if (++fisher->place > settings->metric_end)
        return false;
    if (is_informative(tree)) {
        take_in(fisher, draw);
        draw_history_add(&rich->history, draw);
        replace_window_if_due(fisher, settings);
    }
    if (fisher->place < fisher->metric_start)
        return false;
    bool may_be_rich = rich->settings.most_rank > 0;
    if (may_be_rich && fit_rich_if_due(fisher, settings, rich, metric))
        return true;
    return (!may_be_rich || metric->kind == PMJIT_METRIC_DIAGONAL) && fit_diagonal(fisher, metric);
}

/* ---- Trees and the step size ---- */

void fisher_prepare(Fisher *fisher, const FisherSettings *settings, const Point *point, Move *move)
{
    /* While the metric is poor, a long trajectory teaches less than the several short ones that it costs. */
    if (fisher->place < settings->early_end) {
        int limit = FIRST_DEPTH + (int)(DEPTH_RISE * fisher->place / settings->early_end);
        move->max_depth = limit < move->max_depth ? limit : move->max_depth;
    }

    /* Far outside the posterior, energy errors are as huge as the gains, and would hold the chain to a crawl.
     */
    double gain = telling_gain(fisher->older.positions.dimension);
    fisher->falling_from = point->log_density + gain;
    if (fisher->place < settings->metric_end)
        move->greedy_gain = gain;
}

/* The plain acceptance is near 1 while a chain falls toward the posterior, which keeps its steps long; the
 * symmetric one is the less noisy once it is there. */
double fisher_acceptance(const Fisher *fisher, const FisherSettings *settings, const TreeResult *tree)
{
    return is_settled(fisher, settings) ? tree->symmetric_acceptance : tree->acceptance;
}

void fisher_watch_step(Fisher *fisher, const FisherSettings *settings, double step_size)
{
    double weight = 1 / fmin((double)fisher->place, STEP_MEMORY);
    fisher->recent_log_step += weight * (log(step_size) - fisher->recent_log_step);
    if (is_settled(fisher, settings) && fisher->place >= fisher->early_end + FIRST_LATE_WINDOW)
        fisher->lowest_log_step = fmin(fisher->lowest_log_step, fisher->recent_log_step);
}

/* A step size that suits the mean acceptance of the last draws may be too long for the posterior's most
 * curved parts, and two signs show that. A chain that wanders slowly through a funnel has needed shorter
 * steps for a while. And though few trajectories of warm-up diverge, many more have a large energy error. */
double fisher_safe_step(const Fisher *fisher, const FisherSettings *settings, double tuned)
{
    double share = fisher->unstable / (fisher->watched + 20);
    double for_errors = sqrt(1 + 25 * share);
    double for_wandering = pow(tuned / exp(fisher->lowest_log_step) / CHANCE_DIP, 2);
    return tuned / fmin(settings->caution, fmax(for_errors, for_wandering));
}
