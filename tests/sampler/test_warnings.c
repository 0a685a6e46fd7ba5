/* Posteriors that NUTS finds hard must be warned about, by the name of the parameter at fault. */
#include "tests/sampler/targets.h"

/* Neal's funnel, centred: v ~ Normal(0, 3), and each x ~ Normal(0, exp(v / 2)). */
static double funnel_gradient(void *local, const double *u, double *gradient)
{
    size_t width = *(size_t *)local;
    double v = u[width], precision = exp(-v), squares = 0;
    for (size_t i = 0; i < width; i++) {
        gradient[i] = -u[i] * precision;
        squares += u[i] * u[i] * precision;
    }
    gradient[width] = -v / 9 + 0.5 * (squares - (double)width);
    return -v * v / 18 - 0.5 * (squares + (double)width * v);
}

static Fit fitted_funnel(size_t width)
{
    Fit fit = fit_new(density_of(width + 1, funnel_gradient, &width));
    pmjit_density_add_variable(fit.density, "x", 1, &width, NULL);
    pmjit_density_add_variable(fit.density, "v", 0, NULL, NULL);
    fit_run(&fit);
    return fit;
}

START_TEST(divergences_in_a_funnels_neck_are_blamed_on_its_scale)
{
    Fit fit = fitted_funnel(2);
    ck_assert(warning_with(fit.summary, "diverged"));
    ASSERT_CONTAINS(warning_with(fit.summary, "diverged"), "They gather where v is low");
    ASSERT_CONTAINS(warning_with(fit.summary, "diverged"), "non-centred");
    fit_free(&fit);
}
END_TEST

/* One draw is divergent. Its `a` is the median, and its `b` is only fairly low. */
START_TEST(divergences_that_nothing_sets_apart_get_only_a_hint)
{
    pmjit_draws *draws = pmjit_draws_new("made_up", 1, NULL);
    pmjit_draws_add_statistic(draws, "divergent__", NULL);
    pmjit_draws_add_variable(draws, "a", 0, NULL, NULL);
    pmjit_draws_add_variable(draws, "b", 0, NULL, NULL);
    for (int i = 0; i < 100; i++)
        pmjit_draws_add_rows(draws, 0, (double[]){i == 50, i, (i + 60) % 100}, 1, NULL);
    pmjit_summary *summary = pmjit_summarise(draws, 1, NULL);
    ck_assert(
        warning_with(summary, "No variable clearly sets them apart, but they lean most to where b is low."));
    pmjit_summary_free(summary);
    pmjit_draws_free(draws);
}
END_TEST

START_TEST(a_wide_funnels_slow_energy_is_blamed_on_its_scale)
{
    Fit fit = fitted_funnel(20);
    ck_assert(warning_with(fit.summary, "E-BFMI"));
    ASSERT_CONTAINS(warning_with(fit.summary, "E-BFMI"), "The energy moves with v.");
    fit_free(&fit);
}
END_TEST

START_TEST(trees_cut_short_are_counted)
{
    Normals normals = {.dimension = 2, .scale = 1, .growth = 1, .correlation = 0.9999};
    Fit fit = fit_new(normals_density(&normals));
    pmjit_nuts_set_max_depth(fit.nuts, 3, NULL);
    pmjit_nuts_set_metric(fit.nuts, PMJIT_METRIC_DIAGONAL, NULL);
    fit_run(&fit);
    ck_assert_double_eq(spread_of(fit.draws, "n_leapfrog__").most, 7);
    ck_assert_double_gt(pmjit_summary_chain_figure(fit.summary, 0, PMJIT_CHAIN_MAX_DEPTH_HITS), 100);
    ck_assert(warning_with(fit.summary, "stopped at the maximum tree depth"));
    ck_assert(warning_with(fit.summary, "Slowest to mix: x["));
    fit_free(&fit);
}
END_TEST

/* The second coordinate has modes at ±20. */
static double two_modes_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = -u[0];
    gradient[1] = copysign(20, u[1]) - u[1];
    return -0.5 * (gradient[0] * gradient[0] + gradient[1] * gradient[1]);
}

START_TEST(chains_in_different_modes_disagree)
{
    Fit fit = fit_new(density_of(2, two_modes_gradient, NULL));
    for (int chain = 0; chain < 4; chain++)
        pmjit_run_add_start(fit.run, (double[]){0, chain % 2 ? 20 : -20}, 2, NULL);
    pmjit_nuts_set_warmup(fit.nuts, 0, NULL);
    pmjit_nuts_set_step_size(fit.nuts, 0.5, NULL);
    fit_run(&fit);
    ck_assert(warning_with(fit.summary, "R-hat is above 1.01 for x[2] ("));
    ck_assert(!warning_with(fit.summary, "x[1]"));
    fit_free(&fit);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("warnings");
    tcase_add_test(tests, divergences_in_a_funnels_neck_are_blamed_on_its_scale);
    tcase_add_test(tests, divergences_that_nothing_sets_apart_get_only_a_hint);
    tcase_add_test(tests, a_wide_funnels_slow_energy_is_blamed_on_its_scale);
    tcase_add_test(tests, trees_cut_short_are_counted);
    tcase_add_test(tests, chains_in_different_modes_disagree);
    Suite *suite = suite_create("warnings");
    suite_add_tcase(suite, tests);
    return suite;
}
