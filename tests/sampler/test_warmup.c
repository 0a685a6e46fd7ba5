/* The parts of warm-up: its list of stages, the step size, and the fitting of a metric. */
#include "sampler/nuts/warmup.h"
#include "tests/sampler/targets.h"

START_TEST(the_usual_list_has_five_windows_that_double)
{
    static const size_t draws[] = {75, 25, 50, 100, 200, 400, 50};
    Stages stages = {0};
    stages_add_windowed(&stages, 900, PMJIT_METRIC_DENSE, 0.9);
    ck_assert_uint_eq(stages.count, 7);
    for (size_t i = 0; i < stages.count; i++) {
        ck_assert_uint_eq(stages.items[i].draws, draws[i]);
        ck_assert_int_eq(stages.items[i].tuning.fit, i > 0 && i < 6 ? FIT_AT_END : FIT_NONE);
        ck_assert_double_eq(stages.items[i].tuning.averaging.target, 0.9);
    }
    ck_assert_double_eq(stages.items[3].tuning.shrinkage, 0.05);
}
END_TEST

START_TEST(every_length_is_used_up_and_ends_on_the_step_size)
{
    for (size_t draws = 0; draws <= 1000000000; draws += draws < 1000 ? 1 : draws) {
        Stages stages = {0};
        stages_add_windowed(&stages, draws, PMJIT_METRIC_DIAGONAL, 0.8);
        size_t total = 0;
        for (size_t i = 0; i < stages.count; i++)
            total += stages.items[i].draws;
        ck_assert_uint_eq(total, draws);
        ck_assert_int_eq(stages.items[stages.count - 1].tuning.fit, FIT_NONE);
    }
}
END_TEST

START_TEST(a_final_window_of_no_draws_leaves_the_step_size_alone)
{
    Stages stages = {.count = 2};
    for (size_t i = 0; i < 2; i++)
        stages.items[i] = (Stage){STAGE_TUNING, .draws = i ? 0 : 3, .tuning.averaging = averaging_defaults};
    Warmup warmup;
    ck_assert(warmup_init(&warmup, &stages, 1, 0.02));
    for (int draw = 0; draw < 6; draw++) {
        ck_assert(warmup_prepare(&warmup, &(Integrator){.points = &(Point){0}}, NULL));
        warmup_learn(&warmup, NULL, &(TreeResult){.acceptance = draw < 3 ? 0.8 : 0});
        /* On target, dual averaging stays at its aim of ten times the start. */
        ck_assert_double_eq_tol(warmup.step_size, 0.2, 1e-12);
    }
    warmup_release(&warmup);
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

static Metric fitted(pmjit_metric kind, const Lanes *draws, size_t count)
{
    Metric metric;
    Moments moments;
    ck_assert(metric_init(&metric, 2, kind) && moments_init(&moments, 2, kind));
    moments_restart(&moments, kind);
    for (size_t i = 0; i < count; i++)
        moments_add(&moments, &draws[i]);
    moments_fit(&moments, 0.25, &metric);
    moments_release(&moments);
    return metric;
}

START_TEST(a_metric_is_the_covariance_shrunk_toward_its_diagonal)
{
    /* Variances 4 and 7, and covariance 5, on a mean that raw sums of squares could not bear. */
    const Lanes draws[] = {{1e9 - 2, -2}, {1e9, -1}, {1e9 + 2, 3}};
    Metric dense = fitted(PMJIT_METRIC_DENSE, draws, 3), diagonal = fitted(PMJIT_METRIC_DIAGONAL, draws, 3);
    const double expected[] = {4, 3.75, 3.75, 7};
    for (size_t i = 0; i < 4; i++)
        ck_assert_double_eq_tol(dense.inverse_mass[i], expected[i], 1e-12);
    ck_assert_double_eq_tol(diagonal.inverse_mass[0], 4, 1e-12);
    ck_assert_double_eq_tol(diagonal.inverse_mass[1], 7, 1e-12);

    Lanes unit = {0, 1}, half, column;
    metric_multiply_transposed(&dense, &unit, &half);
    metric_multiply(&dense, &half, &column);
    ck_assert_double_eq_tol(column[0], 3.75, 1e-12);
    ck_assert_double_eq_tol(column[1], 7, 1e-12);
    metric_release(&dense);
    metric_release(&diagonal);
}
END_TEST

START_TEST(a_window_that_did_not_move_leaves_the_metric_alone)
{
    const Lanes draws[] = {{0.3, 0.7}, {0.3, 0.7}, {0.3, 0.7}};
    Metric metric = fitted(_i ? PMJIT_METRIC_DENSE : PMJIT_METRIC_DIAGONAL, draws, 3);
    ck_assert_int_eq(metric.kind, PMJIT_METRIC_DIAGONAL);
    ck_assert(metric.inverse_mass[0] == 1 && metric.inverse_mass[1] == 1);
    metric_release(&metric);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("warmup");
    tcase_add_test(tests, the_usual_list_has_five_windows_that_double);
    tcase_add_test(tests, every_length_is_used_up_and_ends_on_the_step_size);
    tcase_add_test(tests, a_final_window_of_no_draws_leaves_the_step_size_alone);
    tcase_add_test(tests, the_search_finds_a_step_at_any_scale);
    tcase_add_test(tests, dual_averaging_finds_the_step_with_the_target_acceptance);
    tcase_add_test(tests, a_metric_is_the_covariance_shrunk_toward_its_diagonal);
    tcase_add_loop_test(tests, a_window_that_did_not_move_leaves_the_metric_alone, 0, 2);
    Suite *suite = suite_create("warmup");
    suite_add_tcase(suite, tests);
    return suite;
}
