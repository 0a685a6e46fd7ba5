#include "sampler/nuts/warmup/warmup.h"

#include "sampler/nuts/warmup/climb.h"
#include "sampler/nuts/warmup/costs.h"

/* A rich fit keeps five matrices of dimension × draws. Past this many cells, it is not chosen unasked. */
enum { MOST_HISTORY_CELLS = 1 << 22, FEWEST_HISTORY_DRAWS = 256 };

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* ---- What the stages need ---- */

/* The rank is 0 unless the stage fits more than a diagonal to draws and their gradients. */
static SpectrumSettings rich_settings(const Stage *stage, size_t dimension, double cost)
{
    SpectrumSettings settings = stage->metric;
    bool is_rich = stage->kind == STAGE_FISHER ? settings.kind != PMJIT_METRIC_DIAGONAL
                                               : stage->fits_metric && settings.kind == PMJIT_METRIC_LOW_RANK;
    bool is_too_large = dimension > MOST_HISTORY_CELLS / FEWEST_HISTORY_DRAWS;
    if (!is_rich || (settings.kind == PMJIT_METRIC_AUTOMATIC && (dimension == 1 || is_too_large)))
        settings.most_rank = 0;
    else if (settings.most_rank == 0)
        settings.most_rank =
            settings.kind == PMJIT_METRIC_DENSE ? dimension : affordable_rank(dimension, cost);
    settings.most_rank = smaller(settings.most_rank, dimension);
    return settings;
}

typedef struct {
    MetricRoom room;
    pmjit_metric moments;
    size_t history, basis;
    bool has_dense_fit;
} Needs;

static void add_needs(Needs *needs, const Stage *stage, size_t dimension, double cost)
{
    if (stage->kind == STAGE_TUNE && stage->fits_metric && stage->metric.kind == PMJIT_METRIC_DENSE) {
        needs->moments = PMJIT_METRIC_DENSE;
        needs->room.is_dense = true;
    }
    SpectrumSettings rich = rich_settings(stage, dimension, cost);
    if (rich.most_rank == 0)
        return;
    size_t useful = larger(2 * FEWEST_HISTORY_DRAWS, 8 * rich.most_rank);
    size_t draws =
        smaller(stage->draws, smaller(useful, larger(MOST_HISTORY_CELLS / dimension, FEWEST_HISTORY_DRAWS)));
    needs->history = larger(needs->history, draws);
    /* Another stage may lengthen the history, so this allows for all the stage's draws. */
    size_t basis = spectrum_basis_size(&rich, dimension, stage->draws), rank = smaller(basis, rich.most_rank);
    needs->basis = larger(needs->basis, basis);
    needs->has_dense_fit |= rich.kind == PMJIT_METRIC_DENSE ||
                            (rich.kind == PMJIT_METRIC_AUTOMATIC && dense_is_cheaper(dimension, rank));
    needs->room.is_dense |= needs->has_dense_fit;
    if (rich.kind != PMJIT_METRIC_DENSE)
        needs->room.rank = larger(needs->room.rank, rank);
}

bool warmup_init(Warmup *warmup, const Stages *stages, size_t dimension, double gradient_cost,
                 double step_size, MetricParts start)
{
    *warmup = (Warmup){.stages = stages,
                       .has_metric = start.kind != PMJIT_METRIC_AUTOMATIC,
                       .rich.step_cost = step_cost(dimension, gradient_cost),
                       .step_size = step_size};
    Needs needs = {.room = metric_room_for(start), .moments = PMJIT_METRIC_DIAGONAL};
    for (size_t i = 0; i < stages->count; i++)
        add_needs(&needs, &stages->items[i], dimension, warmup->rich.step_cost);
    return metric_init(&warmup->metric, dimension, needs.room) &&
           moments_init(&warmup->moments, dimension, needs.moments) &&
           fisher_init(&warmup->fisher, dimension) &&
           draw_history_init(&warmup->rich.history, dimension, needs.history) &&
           spectrum_init(&warmup->rich.spectrum, dimension, needs.history, needs.basis,
                         needs.has_dense_fit) &&
           (!warmup->has_metric || metric_set(&warmup->metric, start));
}

/* What only the stages need, which may be many times the rest. */
static void release_history(Warmup *warmup)
{
    draw_history_release(&warmup->rich.history);
    spectrum_release(&warmup->rich.spectrum);
    warmup->rich = (RichFit){0};
}

void warmup_release(Warmup *warmup)
{
    metric_release(&warmup->metric);
    moments_release(&warmup->moments);
    fisher_release(&warmup->fisher);
    release_history(warmup);
}

/* ---- Between stages ---- */

static const Stage *current_stage(const Warmup *warmup)
{
    return &warmup->stages->items[warmup->stage];
}

void warmup_take_up(Warmup *warmup)
{
    if (warmup_is_over(warmup))
        release_history(warmup);
    else
        warmup->rich.settings =
            rich_settings(current_stage(warmup), warmup->metric.dimension, warmup->rich.step_cost);
}

static double try_step(void *integrator, double step_size)
{
    return integrator_try_step(integrator, step_size);
}

static bool search(Warmup *warmup, const SearchSettings *settings, Integrator *integrator,
                   pmjit_error **error)
{
    integrator_draw_momentum(integrator);
    return step_size_search(settings, try_step, integrator, &warmup->step_size, error);
}

static void end_tuning(Warmup *warmup, const Stage *stage)
{
    RichFit *rich = &warmup->rich;
    if (warmup->averaging.count > 0)
        warmup->step_size = averaging_result(&warmup->averaging);
    if (stage->kind == STAGE_FISHER)
        warmup->step_size = fisher_safe_step(&warmup->fisher, &stage->fisher, warmup->step_size);
    warmup->has_metric |= stage->fits_metric;
    if (stage->kind != STAGE_TUNE || !stage->fits_metric)
        return;
    if (stage->metric.kind == PMJIT_METRIC_LOW_RANK)
        spectrum_fit(&rich->spectrum, &rich->settings, &rich->history,
                     draw_history_available(&rich->history, stage->draws), &warmup->metric);
    else
        moments_fit(&warmup->moments, stage->shrinkage, &warmup->metric);
}

bool warmup_stage_is_due(const Warmup *warmup)
{
    return !warmup_is_over(warmup) && warmup->draws_in_stage == current_stage(warmup)->draws;
}

bool warmup_end_stage(Warmup *warmup, Integrator *integrator, pmjit_error **error)
{
    const Stage *stage = current_stage(warmup);
    if (stage->kind == STAGE_CLIMB)
        climb(integrator);
    if (stage->kind == STAGE_GUESS)
        fisher_guess(&warmup->fisher, integrator_point(integrator), &warmup->metric);
    if (stage->kind == STAGE_SEARCH && !search(warmup, &stage->search, integrator, error))
        return false;
    /* A tuning stage with no draws has learnt nothing. */
    if (stage->draws > 0)
        end_tuning(warmup, stage);
    warmup->stage++;
    warmup->draws_in_stage = 0;
    if (warmup_is_over(warmup))
        release_history(warmup);
    return true;
}

/* ---- Around a draw ---- */

static void begin_tuning(Warmup *warmup, const Stage *stage, const Point *point)
{
    warmup->averaging = averaging_start(&stage->averaging, warmup->step_size);
    warmup->rich.settings = rich_settings(stage, warmup->metric.dimension, warmup->rich.step_cost);
    warmup->rich.history.added = 0;
    if (stage->kind == STAGE_FISHER)
        fisher_restart(&warmup->fisher, &stage->fisher, warmup->has_metric, point);
    else if (stage->fits_metric)
        moments_restart(&warmup->moments, stage->metric.kind);
}

void warmup_prepare(Warmup *warmup, const Point *point, Move *move)
{
    const Stage *stage = current_stage(warmup);
    if (warmup->draws_in_stage == 0)
        begin_tuning(warmup, stage, point);
    if (stage->kind == STAGE_FISHER)
        fisher_prepare(&warmup->fisher, &stage->fisher, point, move);
}

static bool learn_from_gradient(Warmup *warmup, const Stage *stage, Integrator *integrator,
                                const TreeResult *tree, pmjit_error **error)
{
    Fisher *fisher = &warmup->fisher;
    bool is_refitted = fisher_learn(fisher, &stage->fisher, &warmup->rich, integrator_point(integrator), tree,
                                    &warmup->metric);
    warmup->step_size = averaging_update(&warmup->averaging, &stage->averaging,
                                         fisher_acceptance(fisher, &stage->fisher, tree));
    fisher_watch_step(fisher, &stage->fisher, warmup->step_size);
    if (!is_refitted || warmup->has_metric)
        return true;

    /* The first fit replaces a guess, and leaves the step size far off. Later ones change less. */
    warmup->has_metric = true;
    if (!search(warmup, &search_defaults, integrator, error))
        return false;
    warmup->averaging = averaging_start(&stage->averaging, warmup->step_size);
    return true;
}

bool warmup_learn(Warmup *warmup, Integrator *integrator, const TreeResult *tree, pmjit_error **error)
{
    const Stage *stage = current_stage(warmup);
    warmup->draws++;
    warmup->draws_in_stage++;
    if (stage->kind == STAGE_FISHER)
        return learn_from_gradient(warmup, stage, integrator, tree, error);
    if (warmup->rich.settings.most_rank > 0)
        draw_history_add(&warmup->rich.history, integrator_point(integrator));
    else if (stage->fits_metric)
        moments_add(&warmup->moments, integrator_point(integrator)->position);
    if (!stage->is_step_fixed)
        warmup->step_size = averaging_update(&warmup->averaging, &stage->averaging, tree->acceptance);
    return true;
}
