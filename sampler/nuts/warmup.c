#include "sampler/nuts/warmup.h"

bool warmup_init(Warmup *warmup, const Stages *stages, size_t dimension, double step_size)
{
    *warmup = (Warmup){.stages = stages, .step_size = step_size};
    pmjit_metric richest = stages_richest_metric(stages);
    return metric_init(&warmup->metric, dimension, richest) &&
           moments_init(&warmup->moments, dimension, richest) && fisher_init(&warmup->fisher, dimension);
}

void warmup_release(Warmup *warmup)
{
    metric_release(&warmup->metric);
    moments_release(&warmup->moments);
    fisher_release(&warmup->fisher);
}

/* NULL once they are over. */
static const Stage *current_stage(const Warmup *warmup)
{
    return warmup->stage < warmup->stages->count ? &warmup->stages->items[warmup->stage] : NULL;
}

/* ---- Before a draw ---- */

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

static void begin_tuning(Warmup *warmup, const TuningSettings *tuning, const Point *point)
{
    warmup->averaging = averaging_start(&tuning->averaging, warmup->step_size);
    warmup->refits = 0;
    if (tuning->fit == FIT_AT_END)
        moments_restart(&warmup->moments, tuning->metric);
    if (tuning->fit == FIT_FISHER)
        fisher_restart(&warmup->fisher, &tuning->schedule, point);
}

bool warmup_prepare(Warmup *warmup, Integrator *integrator, pmjit_error **error)
{
    /* A tuning stage with no draws has learnt nothing, and is passed over. */
    const Stage *stage = current_stage(warmup);
    for (; stage && stage->draws == 0; warmup->stage++, stage = current_stage(warmup)) {
        if (stage->kind == STAGE_GUESS_METRIC)
            fisher_guess(&warmup->fisher, integrator_point(integrator), &warmup->metric);
        if (stage->kind == STAGE_SEARCH && !search(warmup, &stage->search, integrator, error))
            return false;
    }
    if (!stage)
        return true;
    if (warmup->draws_in_stage == 0) {
        begin_tuning(warmup, &stage->tuning, integrator_point(integrator));
    } else if (warmup->is_search_due) {
        if (!search(warmup, &search_defaults, integrator, error))
            return false;
        warmup->averaging = averaging_start(&stage->tuning.averaging, warmup->step_size);
    }
    warmup->is_search_due = false;
    return true;
}

/* ---- After a draw ---- */

/* Returns the acceptance to tune by. The plain one is near 1 while a chain falls toward the posterior, which
 * keeps its steps long; the symmetric one is the less noisy once it is there. */
static double learn_from_gradient(Warmup *warmup, const FisherSchedule *schedule, const Point *draw,
                                  const TreeResult *tree)
{
    size_t place = warmup->draws_in_stage;
    /* The first fit replaces a guess, and leaves the step size far off. Later ones change little. */
    if (fisher_learn(&warmup->fisher, schedule, place, draw, tree, &warmup->metric))
        warmup->is_search_due = warmup->refits++ == 0;
    return fisher_is_settled(&warmup->fisher, schedule, place) ? tree->symmetric_acceptance
                                                               : tree->acceptance;
}

void warmup_learn(Warmup *warmup, const Point *draw, const TreeResult *tree)
{
    const Stage *stage = current_stage(warmup);
    if (!stage)
        return;
    const TuningSettings *tuning = &stage->tuning;
    double acceptance = tree->acceptance;
    if (tuning->fit == FIT_AT_END)
        moments_add(&warmup->moments, draw->position);
    if (tuning->fit == FIT_FISHER)
        acceptance = learn_from_gradient(warmup, &tuning->schedule, draw, tree);
    warmup->step_size = averaging_update(&warmup->averaging, &tuning->averaging, acceptance);
    if (++warmup->draws_in_stage < stage->draws)
        return;

    warmup->step_size = averaging_result(&warmup->averaging);
    if (tuning->fit == FIT_AT_END)
        moments_fit(&warmup->moments, tuning->shrinkage, &warmup->metric);
    warmup->stage++;
    warmup->draws_in_stage = 0;
}
