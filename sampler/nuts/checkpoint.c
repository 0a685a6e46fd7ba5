#include "sampler/nuts/checkpoint.h"

#include "lib/base/memory.h"
#include "sampler/nuts/warmup/recipe.h"

/* ---- Settings. They are read through the public functions, which check them. ---- */

static void note_outcome(pmjit_archive *archive, bool ok, pmjit_error *cause)
{
    if (cause && pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
        archive->written.failed = true;
    else
        pmjit_archive_require(archive, ok);
    pmjit_error_free(cause);
}

static bool add_start(pmjit_nuts *nuts, const pmjit_nuts_state *saved, pmjit_error **error)
{
    MetricParts parts = saved->metric;
    pmjit_nuts_state *state = pmjit_nuts_state_new(saved->dimension, error);
    bool ok = state && pmjit_nuts_state_set_position(state, saved->position, error) &&
              (saved->step_size == 0 || pmjit_nuts_state_set_step_size(state, saved->step_size, error));
    if (ok && parts.kind == PMJIT_METRIC_DIAGONAL)
        ok = pmjit_nuts_state_set_diagonal(state, parts.inverse_mass, error);
    else if (ok && parts.kind == PMJIT_METRIC_DENSE)
        ok = pmjit_nuts_state_set_dense(state, parts.inverse_mass, error);
    else if (ok && parts.kind == PMJIT_METRIC_LOW_RANK)
        ok = pmjit_nuts_state_set_low_rank(state, parts.inverse_mass, parts.rank, parts.eigenvalues,
                                           parts.eigenvectors, error);
    ok = ok && pmjit_nuts_add_start(nuts, state, error);
    pmjit_nuts_state_free(state);
    return ok;
}

static void archive_start(pmjit_archive *archive, pmjit_nuts *nuts, size_t index)
{
    pmjit_nuts_state state = archive->is_reading ? (pmjit_nuts_state){0} : *nuts->starts[index];
    MetricParts *parts = &state.metric;
    bool has_position = state.position != NULL;
    ARCHIVE_COUNT(archive, state.dimension, INT32_MAX);
    ARCHIVE_NUMBER(archive, state.step_size);
    ARCHIVE_FLAG(archive, has_position);
    ARCHIVE_COUNT(archive, parts->kind, PMJIT_METRIC_LOW_RANK);
    ARCHIVE_COUNT(archive, parts->rank, state.dimension);
    size_t n = state.dimension, size = parts->kind ? metric_size(parts->kind, n) : 0;
    if (has_position)
        archive_new_numbers(archive, &state.position, n);
    archive_new_numbers(archive, &state.numbers, size + parts->rank * (1 + n));
    if (!archive->is_reading)
        return;
    if (archive_is_sound(archive)) {
        *parts = (MetricParts){parts->kind, state.numbers, parts->rank, state.numbers + size,
                               state.numbers + size + parts->rank};
        pmjit_error *cause = NULL;
        bool ok = add_start(nuts, &state, &cause);
        note_outcome(archive, ok, cause);
    }
    mem_free(state.position);
    mem_free(state.numbers);
}

void archive_nuts(pmjit_archive *archive, pmjit_nuts *nuts, const char *folder)
{
    pmjit_nuts saved = *nuts;
    bool has_folder = nuts->folder != NULL;
    Text stages = {0};
    recipe_spell(&nuts->recipe, &stages);
    archive_block(archive, &stages);
    ARCHIVE_FLAG(archive, saved.has_warmup);
    ARCHIVE_COUNT(archive, saved.warmup, MOST_WARMUP);
    ARCHIVE_FLAG(archive, saved.has_jitter);
    ARCHIVE_NUMBER(archive, saved.jitter);
    ARCHIVE_COUNT(archive, saved.metric, PMJIT_METRIC_LOW_RANK);
    ARCHIVE_NUMBER(archive, saved.target_acceptance);
    ARCHIVE_COUNT(archive, saved.max_depth, TREE_DEPTH_LIMIT);
    ARCHIVE_NUMBER(archive, saved.step_size);
    ARCHIVE_FLAG(archive, has_folder);
    ARCHIVE_FLAG(archive, saved.writes_every_stage);
    ARCHIVE_COUNT(archive, saved.start_count, SIZE_MAX);
    for (size_t i = 0; i < saved.start_count && archive_is_sound(archive); i++)
        archive_start(archive, nuts, i);
    if (archive->is_reading && archive_is_sound(archive)) {
        pmjit_error *cause = NULL;
        bool ok = (!stages.length || pmjit_nuts_add_stages(nuts, stages.bytes, &cause)) &&
                  (!saved.has_warmup || pmjit_nuts_set_warmup(nuts, saved.warmup, &cause)) &&
                  (!saved.has_jitter || pmjit_nuts_set_jitter(nuts, saved.jitter, &cause)) &&
                  (saved.step_size == 0 || pmjit_nuts_set_step_size(nuts, saved.step_size, &cause)) &&
                  pmjit_nuts_set_metric(nuts, saved.metric, &cause) &&
                  pmjit_nuts_set_target_acceptance(nuts, saved.target_acceptance, &cause) &&
                  pmjit_nuts_set_max_depth(nuts, (size_t)saved.max_depth, &cause) &&
                  pmjit_nuts_set_output(nuts, has_folder ? folder : NULL, saved.writes_every_stage, &cause);
        note_outcome(archive, ok, cause);
    }
    text_discard(&stages);
}

/* ---- Warm-up ---- */

/* A dense metric is factorised again. A low-rank one is kept as it is used, since it is rounded when set. */
static void archive_metric(pmjit_archive *archive, Metric *metric)
{
    size_t n = metric->dimension;
    ARCHIVE_COUNT(archive, metric->kind, PMJIT_METRIC_LOW_RANK);
    ARCHIVE_COUNT(archive, metric->rank, metric->room.rank);
    bool is_dense = metric->kind == PMJIT_METRIC_DENSE;
    if (!pmjit_archive_require(archive, metric->kind != PMJIT_METRIC_AUTOMATIC &&
                                            (!is_dense || metric->room.is_dense) &&
                                            (metric->kind != PMJIT_METRIC_LOW_RANK || metric->rank > 0)))
        return;
    pmjit_archive_numbers(archive, metric->scales, n);
    pmjit_archive_numbers(archive, metric->inverse_mass, metric_size(metric->kind, n));
    if (metric->kind == PMJIT_METRIC_LOW_RANK) {
        pmjit_archive_numbers(archive, metric->eigenvalues, metric->rank);
        for (size_t k = 0; k < padded_to(metric->rank, RANK_BLOCK) && archive->is_reading; k++)
            metric->stretches[k] = 0;
        archive_bytes(archive, metric->stretches, metric->rank * sizeof(float));
        for (size_t k = 0; k < metric->rank; k++)
            archive_bytes(archive, (float *)metric_direction(metric, k), n * sizeof(float));
    }
    if (is_dense && archive->is_reading)
        pmjit_archive_require(archive,
                              metric_set(metric, (MetricParts){.kind = PMJIT_METRIC_DENSE,
                                                               .inverse_mass = metric->inverse_mass}));
}

static void archive_moments(pmjit_archive *archive, Moments *moments, pmjit_metric kind)
{
    if (archive->is_reading)
        moments_restart(moments, kind);
    ARCHIVE_COUNT(archive, moments->count, MOST_WARMUP + 1);
    pmjit_archive_numbers(archive, (double *)moments->mean, moments->dimension);
    pmjit_archive_numbers(archive, moments->scatter, metric_size(kind, moments->dimension));
}

static void archive_fisher(pmjit_archive *archive, Fisher *fisher, size_t draws)
{
    ARCHIVE_COUNT(archive, fisher->place, draws);
    ARCHIVE_COUNT(archive, fisher->last_fit, fisher->place);
    size_t *places[] = {&fisher->late_window, &fisher->early_end, &fisher->metric_start};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++)
        ARCHIVE_COUNT(archive, *places[i], UINT32_MAX);
    double *numbers[] = {&fisher->falling_from, &fisher->work_since_fit,  &fisher->watched,
                         &fisher->unstable,     &fisher->recent_log_step, &fisher->lowest_log_step};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        ARCHIVE_NUMBER(archive, *numbers[i]);
    Moments *windows[] = {&fisher->older.positions, &fisher->older.gradients, &fisher->younger.positions,
                          &fisher->younger.gradients};
    for (size_t i = 0; i < sizeof windows / sizeof *windows; i++)
        archive_moments(archive, windows[i], PMJIT_METRIC_DIAGONAL);
}

static void archive_history(pmjit_archive *archive, History *history, size_t draws)
{
    ARCHIVE_COUNT(archive, history->added, draws);
    size_t cells = draw_history_available(history, SIZE_MAX) * history->dimension;
    pmjit_archive_numbers(archive, history->positions, cells);
    pmjit_archive_numbers(archive, history->gradients, cells);
}

/* All of this is set anew at a stage's first draw. */
static void archive_stage(pmjit_archive *archive, Warmup *warmup, const Stage *stage)
{
    DualAveraging *averaging = &warmup->averaging;
    ARCHIVE_NUMBER(archive, averaging->count);
    ARCHIVE_NUMBER(archive, averaging->log_aim);
    ARCHIVE_NUMBER(archive, averaging->mean_shortfall);
    ARCHIVE_NUMBER(archive, averaging->mean_log_step_size);
    archive_history(archive, &warmup->rich.history, warmup->draws_in_stage);
    if (stage->kind == STAGE_FISHER)
        archive_fisher(archive, &warmup->fisher, warmup->draws_in_stage);
    else if (stage->fits_metric && stage->metric.kind != PMJIT_METRIC_LOW_RANK)
        archive_moments(archive, &warmup->moments, stage->metric.kind);
}

void archive_warmup(pmjit_archive *archive, Warmup *warmup)
{
    ARCHIVE_COUNT(archive, warmup->stage, warmup->stages->count);
    ARCHIVE_COUNT(archive, warmup->draws, warmup->stages->draws);
    ARCHIVE_COUNT(archive, warmup->draws_in_stage, warmup->draws);
    ARCHIVE_FLAG(archive, warmup->has_metric);
    ARCHIVE_NUMBER(archive, warmup->step_size);
    archive_metric(archive, &warmup->metric);
    const Stage *stage = warmup_is_over(warmup) ? NULL : &warmup->stages->items[warmup->stage];
    if (!pmjit_archive_require(archive, !stage || warmup->draws_in_stage < stage->draws))
        return;
    if (stage && warmup->draws_in_stage > 0)
        archive_stage(archive, warmup, stage);
    if (archive->is_reading)
        warmup_take_up(warmup);
}
