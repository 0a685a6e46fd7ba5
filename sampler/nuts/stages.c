#include "sampler/nuts/stages.h"

#include <assert.h>
#include <math.h>

enum { OPENING_DRAWS = 75, FIRST_WINDOW = 25, CLOSING_DRAWS = 50 };

/* With fewer than this, the draws are better spent on the step size alone. */
enum { FEWEST_FOR_METRIC = 50 };

static void add(Stages *stages, Stage stage)
{
    assert(stages->count < MAX_STAGES);
    stages->items[stages->count++] = stage;
}

void stages_add_search(Stages *stages, size_t tuning_draws)
{
    Stage stage = {.kind = STAGE_SEARCH, .search = search_defaults};
    /* One step may do well at a size at which many steps diverge, and little tuning cannot mend that. */
    if (tuning_draws < FIRST_WINDOW)
        stage.search.share = 0.25;
    add(stages, stage);
}

static Stage step_size_stage(size_t draws, double target_acceptance)
{
    Stage stage = {.kind = STAGE_TUNING, .draws = draws, .tuning.averaging = averaging_defaults};
    stage.tuning.averaging.target = target_acceptance;
    /* Dual averaging begins by aiming high, and a short stage would end before it had come back. */
    if (draws < FIRST_WINDOW)
        stage.tuning.averaging.aim = 1;
    return stage;
}

static Stage window(size_t draws, pmjit_metric metric, double target_acceptance)
{
    Stage stage = step_size_stage(draws, target_acceptance);
    stage.tuning.fit = FIT_AT_END;
    stage.tuning.metric = metric;
    stage.tuning.shrinkage = fmin(1, 5 / (double)draws);
    return stage;
}

void stages_add_windowed(Stages *stages, size_t draws, pmjit_metric metric, double target_acceptance)
{
    if (draws < FEWEST_FOR_METRIC) {
        add(stages, step_size_stage(draws, target_acceptance));
        return;
    }
    bool is_short = draws < OPENING_DRAWS + FIRST_WINDOW + CLOSING_DRAWS;
    size_t opening = is_short ? draws * 3 / 10 : OPENING_DRAWS;
    size_t closing = is_short ? draws * 3 / 10 : CLOSING_DRAWS;

    add(stages, step_size_stage(opening, target_acceptance));
    size_t left = draws - opening - closing;
    for (size_t length = FIRST_WINDOW; left > 0; length *= 2) {
        /* The last window takes what would be too little for another. */
        if (left < 3 * length)
            length = left;
        add(stages, window(length, metric, target_acceptance));
        left -= length;
    }
    /* The first metric may change the right step size by more than a short closing stage could follow. */
    if (is_short)
        stages_add_search(stages, closing);
    add(stages, step_size_stage(closing, target_acceptance));
}

void stages_add_fisher(Stages *stages, size_t draws, double target_acceptance)
{
    Stage stage = step_size_stage(draws, target_acceptance);
    if (draws >= FEWEST_FOR_METRIC) {
        add(stages, (Stage){.kind = STAGE_GUESS_METRIC});
        stage.tuning.fit = FIT_FISHER;
        stage.tuning.metric = PMJIT_METRIC_DIAGONAL;
        stage.tuning.schedule = (FisherSchedule){.early_end = draws * 3 / 10,
                                                 .early_window = 10,
                                                 .late_window = 80,
                                                 .metric_end = draws * 85 / 100};
    }
    stages_add_search(stages, draws);
    add(stages, stage);
}

pmjit_metric stages_richest_metric(const Stages *stages)
{
    for (size_t i = 0; i < stages->count; i++) {
        const Stage *stage = &stages->items[i];
        if (stage->kind == STAGE_TUNING && stage->tuning.metric == PMJIT_METRIC_DENSE)
            return PMJIT_METRIC_DENSE;
    }
    return PMJIT_METRIC_DIAGONAL;
}
