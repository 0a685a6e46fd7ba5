#include "sampler/nuts/warmup.h"

bool warmup_init(Warmup *warmup, const Stages *stages, size_t dimension, double step_size)
{
    *warmup = (Warmup){.stages = stages, .step_size = step_size};
    pmjit_metric richest = stages_richest_metric(stages);
    return metric_init(&warmup->metric, dimension, richest) &&
           moments_init(&warmup->moments, dimension, richest);
}

void warmup_release(Warmup *warmup)
{
    metric_release(&warmup->metric);
    moments_release(&warmup->moments);
}

/* NULL once they are over. */
static const Stage *current_stage(const Warmup *warmup)
{
    return warmup->stage < warmup->stages->count ? &warmup->stages->items[warmup->stage] : NULL;
}

static double try_step(void *integrator, double step_size)
{
    return integrator_try_step(integrator, step_size);
}

bool warmup_prepare(Warmup *warmup, Integrator *integrator, pmjit_error **error)
{
    /* A tuning stage with no draws has learnt nothing, and is passed over. */
    const Stage *stage = current_stage(warmup);
    for (; stage && stage->draws == 0; warmup->stage++, stage = current_stage(warmup)) {
        if (stage->kind != STAGE_SEARCH)
            continue;
        integrator_draw_momentum(integrator);
        if (!step_size_search(&stage->search, try_step, integrator, &warmup->step_size, error))
            return false;
    }
    if (stage && warmup->draws_in_stage == 0) {
        warmup->averaging = averaging_start(&stage->tuning.averaging, warmup->step_size);
        if (stage->tuning.fits_metric)
            moments_restart(&warmup->moments, stage->tuning.metric);
    }
    return true;
}

void warmup_learn(Warmup *warmup, const Point *draw, const TreeResult *tree)
{
    const Stage *stage = current_stage(warmup);
    if (!stage)
        return;
    const TuningSettings *tuning = &stage->tuning;
    warmup->step_size = averaging_update(&warmup->averaging, &tuning->averaging, tree->acceptance);
    if (tuning->fits_metric)
        moments_add(&warmup->moments, draw->position);
    if (++warmup->draws_in_stage < stage->draws)
        return;

    warmup->step_size = averaging_result(&warmup->averaging);
    if (tuning->fits_metric)
        moments_fit(&warmup->moments, tuning->shrinkage, &warmup->metric);
    warmup->stage++;
    warmup->draws_in_stage = 0;
}
