#include "sampler/nuts/warmup/stages.h"

#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

enum { OPENING_DRAWS = 75, FIRST_WINDOW = 25, WINDOW_COUNT = 5, CLOSING_DRAWS = 50 };
enum { FISHER_DRAWS = 400, LOW_RANK_DRAWS = 800 };

static const double FISHER_CAUTION = 2.5;

/* With fewer than this, the draws are better spent on the step size alone. */
enum { FEWEST_FOR_METRIC = 50 };

/* Room enough, since windows double. */
enum { MOST_STAGES_IN_ITEM = 40 };

typedef struct {
    Stages *stages;
    StageDefaults defaults; /* which come to have a step size and a metric as stages make them */
    pmjit_error **error;
} Builder;

const char *stage_name(StageKind kind)
{
    static const char *const names[] = {"climb", "guess", "search", "tune", "fisher"};
    return names[kind];
}

static size_t count_of(const Item *item, Setting setting, size_t otherwise)
{
    return (size_t)item_value(item, setting, (double)otherwise);
}

static int metric_of(const Builder *builder, const Item *item)
{
    int usual = item->kind == ITEM_TUNE ? METRIC_KEEP : (int)builder->defaults.metric;
    return (int)item_value(item, SETTING_METRIC, usual);
}

/* ---- Single stages ---- */

static void add(Builder *builder, Stage stage)
{
    Stages *stages = builder->stages;
    stages->items[stages->count++] = stage;
    stages->draws += stage.draws;
    builder->defaults.has_step_size |= stage.kind != STAGE_CLIMB && stage.kind != STAGE_GUESS;
    builder->defaults.has_metric |= stage.fits_metric && stage.draws > 0;
}

/* A search that suits the number of tuning draws to follow. */
static void add_search(Builder *builder, size_t tuning_draws)
{
    Stage stage = {.kind = STAGE_SEARCH, .search = search_defaults};
    /* One step may do well at a size at which many steps diverge, and little tuning cannot mend that. */
    if (tuning_draws < FIRST_WINDOW)
        stage.search.share = 0.25;
    add(builder, stage);
}

static bool add_own_search(Builder *builder, const Item *item)
{
    SearchSettings search = search_defaults;
    search.guess = item_value(item, SETTING_GUESS, search.guess);
    search.lowest = item_value(item, SETTING_LOWEST, search.lowest);
    search.highest = item_value(item, SETTING_HIGHEST, search.highest);
    search.factor = item_value(item, SETTING_FACTOR, search.factor);
    search.max_brackets = (int)item_value(item, SETTING_BRACKETS, search.max_brackets);
    search.max_bisections = (int)item_value(item, SETTING_BISECTIONS, search.max_bisections);
    if (search.lowest >= search.highest)
        return error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                         "`lowest` of search, %s, must be below `highest`, %s",
                         number_text(search.lowest).text, number_text(search.highest).text);
    add(builder, (Stage){.kind = STAGE_SEARCH, .search = search});
    return true;
}

static Stage step_size_stage(const Builder *builder, const Item *item, size_t draws)
{
    AveragingSettings usual = averaging_defaults;
    return (Stage){
        .kind = STAGE_TUNE,
        .draws = draws,
        .is_step_fixed =
            item->kind == ITEM_FIXED_STEP || item_value(item, SETTING_STEP, STEP_ADAPT) == STEP_FIXED,
        .averaging = {
            .target = item_value(item, SETTING_TARGET, builder->defaults.target),
            .shrinkage = item_value(item, SETTING_GAMMA, usual.shrinkage),
            .decay = item_value(item, SETTING_KAPPA, usual.decay),
            .delay = item_value(item, SETTING_T0, usual.delay),
            /* Dual averaging begins by aiming high, and a short stage would end before it had come back. */
            .aim = draws < FIRST_WINDOW ? 1 : usual.aim}};
}

static Stage metric_stage(const Builder *builder, const Item *item, size_t draws)
{
    Stage stage = step_size_stage(builder, item, draws);
    int kind = metric_of(builder, item);
    if (kind == METRIC_KEEP)
        return stage;
    if (kind == PMJIT_METRIC_AUTOMATIC && item->kind != ITEM_FISHER)
        kind = PMJIT_METRIC_DIAGONAL;
    stage.fits_metric = true;
    double cutoff = kind == PMJIT_METRIC_DENSE ? 1 : kind == PMJIT_METRIC_LOW_RANK ? 2 : 0;
    stage.metric = (SpectrumSettings){.kind = (pmjit_metric)kind,
                                      .most_rank = count_of(item, SETTING_RANK, 0),
                                      .cutoff = item_value(item, SETTING_CUTOFF, cutoff)};
    stage.shrinkage = (Shrinkage){item_value(item, SETTING_SHRINKAGE, 5 / fmax(5, (double)draws)),
                                  item_value(item, SETTING_TOWARD, TOWARD_DIAGONAL) == TOWARD_MEDIAN};
    return stage;
}

/* ---- The ready-made lists ---- */

static size_t draws_in_windows(const Item *item)
{
    return count_of(item, SETTING_FIRST, FIRST_WINDOW) *
           (((size_t)1 << count_of(item, SETTING_WINDOWS, WINDOW_COUNT)) - 1);
}

static void add_windows(Builder *builder, const Item *item, size_t draws)
{
    for (size_t length = count_of(item, SETTING_FIRST, FIRST_WINDOW); draws > 0; length *= 2) {
        /* The last window takes what would be too little for another. */
        if (draws < 3 * length)
            length = draws;
        add(builder, metric_stage(builder, item, length));
        draws -= length;
    }
}

static bool check_phases(const Builder *builder, const Item *item, size_t ends, size_t draws)
{
    return ends <= draws || error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                                      "the opening and closing of %s need %zu draws, but it has only %zu",
                                      item_name(item->kind), ends, draws);
}

static bool add_windowed(Builder *builder, const Item *item, size_t draws, bool is_usual_length)
{
    bool is_short = !is_usual_length && draws < OPENING_DRAWS + FIRST_WINDOW + CLOSING_DRAWS;
    size_t opening = count_of(item, SETTING_OPENING, is_short ? draws * 3 / 10 : OPENING_DRAWS);
    size_t closing = count_of(item, SETTING_CLOSING, is_short ? draws * 3 / 10 : CLOSING_DRAWS);
    if (!check_phases(builder, item, opening + closing, draws))
        return false;
    if (item_value(item, SETTING_SEARCH, !builder->defaults.has_step_size) != 0)
        add_search(builder, draws);
    if (is_short && draws < FEWEST_FOR_METRIC) {
        add(builder, step_size_stage(builder, item, draws));
        return true;
    }
    add(builder, step_size_stage(builder, item, opening));
    add_windows(builder, item, draws - opening - closing);
    /* The first metric may change the right step size by more than a short closing stage could follow. */
    if (is_short && closing > 0 && item_value(item, SETTING_SEARCH, true) != 0)
        add_search(builder, closing);
    add(builder, step_size_stage(builder, item, closing));
    return true;
}

/* Dual averaging that is never restarted can afford to be calmer than usual, which wastes fewer steps. Not so
 * for a high target, where the shortfalls that drive it are small. */
static void calm_averaging(AveragingSettings *averaging, const Item *item)
{
    double gamma = fmax(averaging_defaults.shrinkage, fmin(0.15, 0.75 * (1 - averaging->target)));
    averaging->shrinkage = item_value(item, SETTING_GAMMA, gamma);
    averaging->aim = 1;
}

static bool add_fisher(Builder *builder, const Item *item, size_t draws)
{
    size_t opening = count_of(item, SETTING_OPENING, draws * 3 / 10);
    size_t closing = count_of(item, SETTING_CLOSING, draws * 15 / 100);
    if (!check_phases(builder, item, opening + closing, draws))
        return false;
    Stage stage = draws < FEWEST_FOR_METRIC ? step_size_stage(builder, item, draws)
                                            : metric_stage(builder, item, draws);
    if (stage.fits_metric) {
        stage.kind = STAGE_FISHER;
        calm_averaging(&stage.averaging, item);
        stage.fisher = (FisherSettings){.early_end = opening,
                                        .metric_end = draws - closing,
                                        .caution = item_value(item, SETTING_CAUTION, FISHER_CAUTION)};
        if (item_value(item, SETTING_CLIMB, true) != 0)
            add(builder, (Stage){.kind = STAGE_CLIMB});
        if (!builder->defaults.has_metric && !builder->defaults.has_step_size)
            add(builder, (Stage){.kind = STAGE_GUESS});
    }
    if (!builder->defaults.has_step_size)
        add_search(builder, draws);
    add(builder, stage);
    return true;
}

/* ---- The whole list ---- */

/* Whether its own settings fix its length. */
static bool has_length(const Item *item)
{
    return item->kind == ITEM_SEARCH || item->is_given[SETTING_DRAWS] || item->is_given[SETTING_WINDOWS];
}

static size_t usual_length(const Builder *builder, const Item *item)
{
    switch (item->kind) {
    case ITEM_WINDOWED:
        return count_of(item, SETTING_OPENING, OPENING_DRAWS) + draws_in_windows(item) +
               count_of(item, SETTING_CLOSING, CLOSING_DRAWS);
    case ITEM_FIXED_STEP: return draws_in_windows(item);
    case ITEM_FISHER:
        return metric_of(builder, item) == PMJIT_METRIC_LOW_RANK ? LOW_RANK_DRAWS : FISHER_DRAWS;
    default: return 0;
    }
}

static size_t own_length(const Builder *builder, const Item *item)
{
    return count_of(item, SETTING_DRAWS, usual_length(builder, item));
}

/* A total that was given goes to the last item without a length. Sets *elastic to that, or to NULL. */
static bool share_draws(const Builder *builder, const Recipe *recipe, const Item **elastic, size_t *left)
{
    const StageDefaults *defaults = &builder->defaults;
    size_t fixed = 0;
    for (size_t i = recipe->count; i-- > 0;) {
        const Item *item = &recipe->items[i];
        if (item->is_given[SETTING_DRAWS] && item->is_given[SETTING_WINDOWS])
            return error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                             "give %s its `draws` or its `windows`, not both", item_name(item->kind));
        if (!has_length(item) && defaults->has_draws && !*elastic)
            *elastic = item;
        else if (!has_length(item) && item->kind == ITEM_TUNE)
            return error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                             "tune needs a number of draws, as in `tune(100)`");
        else
            fixed += own_length(builder, item);
    }
    if (fixed > MOST_WARMUP)
        return error_set(builder->error, PMJIT_ERROR_ARGUMENT, "warm-up can have at most %d draws, not %zu",
                         MOST_WARMUP, fixed);
    if (defaults->has_draws && (*elastic ? fixed > defaults->draws : fixed != defaults->draws))
        return error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                         "the warm-up is to have %zu draws, but its stages take %zu; leave out that total",
                         defaults->draws, fixed);
    *left = *elastic ? defaults->draws - fixed : 0;
    return true;
}

/* A step size that will never be tuned must at least be found near the posterior. */
static void add_first_search(Builder *builder, const Item *item, size_t draws)
{
    bool is_fixed = step_size_stage(builder, item, draws).is_step_fixed;
    if (is_fixed)
        add(builder, (Stage){.kind = STAGE_CLIMB});
    add_search(builder, is_fixed ? 0 : draws);
}

static bool add_item(Builder *builder, const Item *item, size_t draws)
{
    if ((item->kind == ITEM_TUNE || item->kind == ITEM_FIXED_STEP) && !builder->defaults.has_step_size)
        add_first_search(builder, item, draws);
    switch (item->kind) {
    case ITEM_SEARCH: return add_own_search(builder, item);
    case ITEM_WINDOWED: return add_windowed(builder, item, draws, draws == usual_length(builder, item));
    case ITEM_FISHER: return add_fisher(builder, item, draws);
    case ITEM_FIXED_STEP: add_windows(builder, item, draws); return true;
    default: add(builder, metric_stage(builder, item, draws)); return true;
    }
}

static bool check_metric_is_used(const Builder *builder, const Recipe *recipe)
{
    if (builder->defaults.metric == PMJIT_METRIC_AUTOMATIC)
        return true;
    for (size_t i = 0; i < recipe->count; i++) {
        const Item *item = &recipe->items[i];
        if (item->kind != ITEM_SEARCH && metric_of(builder, item) == (int)builder->defaults.metric)
            return true;
    }
    const char *name = pmjit_metric_name(builder->defaults.metric);
    return error_set(builder->error, PMJIT_ERROR_ARGUMENT,
                     "the metric is to be %s, but no stage fits that; write it as in `tune(100, metric=%s)`",
                     name, name);
}

bool stages_make(Stages *stages, const Recipe *recipe, const StageDefaults *defaults, pmjit_error **error)
{
    Recipe usual = {&(Item){.kind = ITEM_FISHER}, 1};
    if (recipe->count == 0)
        recipe = &usual;
    *stages = (Stages){.items = mem_alloc(recipe->count, MOST_STAGES_IN_ITEM * sizeof(Stage))};
    if (!stages->items)
        return error_out_of_memory(error);
    Builder builder = {stages, *defaults, error};
    const Item *elastic = NULL;
    size_t left = 0;
    if (!share_draws(&builder, recipe, &elastic, &left) || !check_metric_is_used(&builder, recipe))
        return false;
    for (const Item *item = recipe->items; item < recipe->items + recipe->count; item++) {
        if (!add_item(&builder, item, item == elastic ? left : own_length(&builder, item)))
            return false;
    }
    return true;
}
