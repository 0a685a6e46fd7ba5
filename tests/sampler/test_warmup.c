/* The parts of warm-up: its list of stages, the step size, and the fitting of a metric. */
#include "lib/base/memory.h"
#include "sampler/nuts/warmup/warmup.h"
#include "tests/sampler/targets.h"

/* ---- Lists of stages ---- */

enum { UNSET = -1 };

static bool try_stages(Stages *stages, const char *text, long draws, pmjit_error **error)
{
    Recipe recipe = {0};
    StageDefaults defaults = {.has_draws = draws != UNSET, .draws = (size_t)draws, .target = 0.9};
    *stages = (Stages){0};
    bool ok = recipe_parse(&recipe, text, error) && stages_make(stages, &recipe, &defaults, error);
    mem_free(recipe.items);
    return ok;
}

static Stages stages_of(const char *text, long draws)
{
    Stages stages;
    pmjit_error *error = NULL;
    if (!try_stages(&stages, text, draws, &error))
        ck_abort_msg("%s: %s", text, pmjit_error_message(error));
    return stages;
}

/* A stage is its draws, or else its name, and `m` marks one that fits the metric. */
static const struct {
    const char *text;
    long draws;
    const char *stages;
} lists[] = {{"windowed", UNSET, "search 75 25m 50m 100m 200m 400m 50"},
             {"windowed", 1000, "search 75 25m 50m 100m 200m 500m 50"},
             {"windowed", 100, "search 30 40m search 30"},
             {"windowed(search=no, opening=5, first=10, windows=3, closing=0)", UNSET, "5 10m 20m 40m 0"},
             {"fixed-step", UNSET, "climb search 25m 50m 100m 200m 400m"},
             {"fisher", UNSET, "climb guess search 400m"},
             {"fisher(metric=low-rank, climb=no)", UNSET, "guess search 800m"},
             {"fisher", 20, "search 20"},
             {"fisher", 0, "search 0"},
             {" search ,tune(7,metric=dense) , search(), tune", 10, "search 7m search 3"},
             {"tune(draws=30), fisher(100)", 130, "search 30 climb 100m"}};

START_TEST(lists_have_the_stages_that_they_spell)
{
    Stages stages = stages_of(lists[_i].text, lists[_i].draws);
    Text text = {0};
    for (const Stage *stage = stages.items; stage < stages.items + stages.count; stage++) {
        if (stage->kind == STAGE_TUNE || stage->kind == STAGE_FISHER)
            text_format(&text, " %zu%s", stage->draws, stage->fits_metric ? "m" : "");
        else
            text_format(&text, " %s", stage_name(stage->kind));
    }
    ck_assert_str_eq(text.bytes + 1, lists[_i].stages);
    text_discard(&text);
    mem_free(stages.items);
}
END_TEST

START_TEST(settings_reach_their_stage)
{
    Stages stages =
        stages_of("search(guess=0.1, lowest=0.2, highest=0.3, factor=4, brackets=5, bisections=6),"
                  "tune(100, metric=dense), tune(9, target=0.7, gamma=0.2, kappa=0.6, t0=3, step=fixed,"
                  "metric=diagonal, shrinkage=0.5, toward=median)",
                  UNSET);
    SearchSettings search = stages.items[0].search;
    ck_assert(search.guess == 0.1 && search.lowest == 0.2 && search.highest == 0.3 && search.factor == 4 &&
              search.max_brackets == 5 && search.max_bisections == 6);
    Stage usual = stages.items[1], own = stages.items[2];
    ck_assert(usual.averaging.target == 0.9 && usual.averaging.shrinkage == 0.05 &&
              usual.averaging.decay == 0.75 && usual.averaging.delay == 10 && !usual.is_step_fixed);
    ck_assert(usual.shrinkage.share == 0.05 && !usual.shrinkage.is_toward_median);
    ck_assert(own.averaging.target == 0.7 && own.averaging.shrinkage == 0.2 && own.averaging.decay == 0.6 &&
              own.averaging.delay == 3 && own.is_step_fixed);
    ck_assert(own.shrinkage.share == 0.5 && own.shrinkage.is_toward_median);
    mem_free(stages.items);
}
END_TEST

#define TEN_BYTES "σσσσσ"

static const struct {
    const char *text;
    long draws;
    const char *message;
} faults[] = {{"", UNSET, "expected a stage at the end"},
              {"fishr", UNSET, "`fishr` is not a stage of warm-up; use `search`, `tune`, `windowed`,"},
              {"\033[2J\xff", UNSET, "`\\x1b[2J\\xff` is not a stage"},
              {"tune(5, t0=\xff)", UNSET, "not `\\xff`"},
              {"tune(5) \033", UNSET, "before `\\x1b`"},
              {"a" TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES TEN_BYTES,
               UNSET, "σσ…` is not a stage"},
              {"search(5)", UNSET, "`draws` is not a setting of search; use `guess`,"},
              {"tune(5", UNSET, "expected `,` or `)` at the end"},
              {"tune(5) tune(6)", UNSET, "expected `,` in the warm-up stages, before `tune(6)`"},
              {"tune(2.5)", UNSET, "`draws` of tune must be a whole number from 0 to"},
              {"tune(5, target=1)", UNSET, "must be a number between 0 and 1, not `1`"},
              {"tune(5, gamma=)", UNSET, "`gamma` of tune must be a number above 0, not ``"},
              {"tune(5, t0=NaN)", UNSET, "not `NaN`"},
              {"tune(5, metric=full)", UNSET, "`full` is not a kind of metric"},
              {"tune(5, draws=6)", UNSET, "`draws` of tune is given twice"},
              {"tune", UNSET, "tune needs a number of draws"},
              {"search(lowest=0.9)", UNSET, "`lowest` of search, 0.9, must be below `highest`, 0.75"},
              {"tune(5), tune(6)", 12, "is to have 12 draws, but its stages take 11"},
              {"windowed(500, windows=3)", UNSET, "not both"},
              {"windowed(opening=300)", 200, "need 350 draws, but it has only 200"},
              {"windowed(windows=30)", UNSET, "at most 1000000000 draws"}};

START_TEST(a_faulty_list_is_refused_with_the_reason)
{
    Stages stages;
    pmjit_error *error = NULL;
    ck_assert(!try_stages(&stages, faults[_i].text, faults[_i].draws, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), faults[_i].message);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_ARGUMENT);
    pmjit_error_free(error);
    mem_free(stages.items);
}
END_TEST

START_TEST(every_length_is_used_up)
{
    static const char *const names[] = {"windowed", "windowed(first=2)", "fixed-step", "fisher"};
    for (long draws = 0; draws <= MOST_WARMUP; draws += draws < 1000 ? 1 : draws) {
        Stages stages = stages_of(names[_i], draws);
        if (stages.draws != (size_t)draws)
            ck_abort_msg("%zu draws, not %ld", stages.draws, draws);
        mem_free(stages.items);
    }
}
END_TEST

/* ---- The step size ---- */

START_TEST(a_final_window_of_no_draws_leaves_the_step_size_alone)
{
    static const char *const texts[] = {"tune(60, metric=dense)",
                                        "tune(60, metric=dense), tune(0, metric=diagonal)"};
    Normals normals = STANDARD_NORMALS(3);
    Fit fit = fit_new(normals_density(&normals));
    pmjit_nuts_state *states[2];
    for (int i = 0; i < 2; i++) {
        pmjit_nuts *nuts = pmjit_nuts_new(NULL);
        pmjit_nuts_add_stages(nuts, texts[i], NULL);
        states[i] = pmjit_nuts_warm_up(nuts, fit.density, 1, NULL, NULL);
        pmjit_nuts_free(nuts);
    }
    ck_assert_double_eq(pmjit_nuts_state_step_size(states[0]), pmjit_nuts_state_step_size(states[1]));
    ck_assert_int_eq(pmjit_nuts_state_metric(states[1]), PMJIT_METRIC_DENSE);
    pmjit_nuts_state_free(states[0]);
    pmjit_nuts_state_free(states[1]);
    fit_free(&fit);
}
END_TEST

static double smooth_trial(void *scale, double step_size)
{
    return -pow(step_size / *(double *)scale, 8);
}

static double wall_trial(void *scale, double step_size)
{
    return step_size < *(double *)scale ? 0 : -INFINITY;
}

START_TEST(the_search_finds_a_step_at_any_scale)
{
    for (int exponent = -30; exponent <= 30; exponent++) {
        double scale = pow(7, exponent), step_size = 1;
        ck_assert(step_size_search(&search_defaults, smooth_trial, &scale, &step_size, NULL));
        ck_assert_double_eq_tol(exp(smooth_trial(&scale, step_size)), 0.5, 0.25);

        step_size = 1;
        ck_assert(step_size_search(&search_defaults, wall_trial, &scale, &step_size, NULL));
        ck_assert(step_size < scale && step_size > 0.99 * scale);
    }
}
END_TEST

START_TEST(dual_averaging_finds_the_step_with_the_target_acceptance)
{
    double step_size = 50;
    DualAveraging averaging = averaging_start(&averaging_defaults, step_size);
    for (int i = 0; i < 5000; i++)
        step_size = averaging_update(&averaging, &averaging_defaults, exp(-step_size));
    ck_assert_double_eq_tol(exp(-averaging_result(&averaging)), 0.8, 0.01);
}
END_TEST

/* ---- Metrics from draws ---- */

/* Variances 4 and 7, and covariance 5, on a mean that raw sums of squares could not bear. */
static const double spread_draws[3][BLOCK] = {{1e9 - 2, -2}, {1e9, -1}, {1e9 + 2, 3}};

static Metric fitted(pmjit_metric kind, const double draws[3][BLOCK], bool is_toward_median)
{
    Metric metric;
    Moments moments;
    ck_assert(metric_init(&metric, 2, (MetricRoom){.is_dense = true}) && moments_init(&moments, 2, kind));
    moments_restart(&moments, kind);
    for (size_t i = 0; i < 3; i++)
        moments_add(&moments, draws[i]);
    moments_fit(&moments, (Shrinkage){0.25, is_toward_median}, &metric);
    moments_release(&moments);
    return metric;
}

START_TEST(a_metric_is_the_covariance_shrunk_by_either_rule)
{
    const double expected[2][4] = {{4, 3.75, 3.75, 7}, {4.375, 3.75, 3.75, 6.625}};
    Metric dense = fitted(PMJIT_METRIC_DENSE, spread_draws, _i);
    Metric diagonal = fitted(PMJIT_METRIC_DIAGONAL, spread_draws, _i);
    for (size_t i = 0; i < 4; i++)
        ck_assert_double_eq_tol(dense.inverse_mass[i], expected[_i][i], 1e-12);
    ck_assert_double_eq_tol(diagonal.inverse_mass[0], expected[_i][0], 1e-12);
    ck_assert_double_eq_tol(diagonal.inverse_mass[1], expected[_i][3], 1e-12);
    metric_release(&dense);
    metric_release(&diagonal);
}
END_TEST

START_TEST(a_window_that_did_not_move_leaves_the_metric_alone)
{
    const double draws[3][BLOCK] = {{0.3, 0.7}, {0.3, 0.7}, {0.3, 0.7}};
    Metric metric = fitted(_i ? PMJIT_METRIC_DENSE : PMJIT_METRIC_DIAGONAL, draws, false);
    ck_assert_int_eq(metric.kind, PMJIT_METRIC_DIAGONAL);
    ck_assert(metric.inverse_mass[0] == 1 && metric.inverse_mass[1] == 1);
    metric_release(&metric);
}
END_TEST

/* ---- Metrics from gradients ---- */

/* The points need not come from the target at all. */
START_TEST(a_few_points_and_their_gradients_give_a_normal_covariance)
{
    enum { N = 6, POINTS = 12 };
    Normals normals = {.dimension = N, .mean = 5, .scale = 1, .growth = 3, .correlation = 0.9};
    History history;
    Spectrum spectrum;
    Metric metric;
    ck_assert(draw_history_init(&history, N, POINTS) && spectrum_init(&spectrum, N, POINTS, N, true) &&
              metric_init(&metric, N, (MetricRoom){true, N}));
    pmjit_random *random = pmjit_random_new(1, 1, NULL);
    for (int j = 0; j < POINTS + 5; j++) {
        double position[N], gradient[N];
        pmjit_random_normals(random, position, N);
        for (int i = 0; i < N; i++)
            position[i] *= 2 * pow(3, i);
        normals_gradient(&normals, position, gradient);
        draw_history_add(&history, &(Point){.position = position, .gradient = gradient});
    }
    pmjit_metric kind = _i ? PMJIT_METRIC_DENSE : PMJIT_METRIC_LOW_RANK;
    ck_assert(spectrum_fit(&spectrum, &(SpectrumSettings){kind, N, 1}, &history, POINTS, &metric));
    ck_assert_int_eq(metric.kind, kind);
    for (int i = 0; i < N; i++) {
        for (int j = _i ? 0 : i; j <= i; j++) {
            double cell = metric.inverse_mass[_i ? i + j * N : i];
            ck_assert_double_eq_tol(cell / pow(3, i + j), pow(0.9, i - j), 0.01);
        }
    }
    pmjit_random_free(random);
    draw_history_release(&history);
    spectrum_release(&spectrum);
    metric_release(&metric);
}
END_TEST

static pmjit_metric chosen_metric(Normals normals, double gradient_cost)
{
    pmjit_density *density = normals_density(&normals);
    pmjit_density_set_cost(density, gradient_cost);
    pmjit_nuts_state *state = pmjit_nuts_warm_up(NULL, density, 1, NULL, NULL);
    pmjit_metric kind = pmjit_nuts_state_metric(state);
    pmjit_nuts_state_free(state);
    pmjit_density_free(density);
    return kind;
}

START_TEST(the_metric_is_chosen_by_need_and_by_cost)
{
    Normals few = {.dimension = 5, .scale = 1, .growth = 1, .correlation = 0.9}, many = few;
    many.dimension = 100;
    ck_assert_int_eq(chosen_metric(STANDARD_NORMALS(5), 100), PMJIT_METRIC_DIAGONAL);
    ck_assert_int_eq(chosen_metric(STANDARD_NORMALS(100), 1e6), PMJIT_METRIC_DIAGONAL);
    ck_assert_int_eq(chosen_metric(few, 100), PMJIT_METRIC_DENSE);
    ck_assert_int_eq(chosen_metric(many, 1000), PMJIT_METRIC_LOW_RANK);
    ck_assert_int_eq(chosen_metric(many, 1e6), PMJIT_METRIC_DENSE);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("warmup");
    tcase_add_loop_test(tests, lists_have_the_stages_that_they_spell, 0, COUNT(lists));
    tcase_add_test(tests, settings_reach_their_stage);
    tcase_add_loop_test(tests, a_faulty_list_is_refused_with_the_reason, 0, COUNT(faults));
    tcase_add_loop_test(tests, every_length_is_used_up, 0, 4);
    tcase_add_test(tests, a_final_window_of_no_draws_leaves_the_step_size_alone);
    tcase_add_test(tests, the_search_finds_a_step_at_any_scale);
    tcase_add_test(tests, dual_averaging_finds_the_step_with_the_target_acceptance);
    tcase_add_loop_test(tests, a_metric_is_the_covariance_shrunk_by_either_rule, 0, 2);
    tcase_add_loop_test(tests, a_window_that_did_not_move_leaves_the_metric_alone, 0, 2);
    tcase_add_loop_test(tests, a_few_points_and_their_gradients_give_a_normal_covariance, 0, 2);
    tcase_add_test(tests, the_metric_is_chosen_by_need_and_by_cost);
    Suite *suite = suite_create("warmup");
    suite_add_tcase(suite, tests);
    return suite;
}
