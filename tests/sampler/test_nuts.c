/* NUTS on densities whose answers are known. */
#include "lib/base/memory.h"
#include "tests/sampler/targets.h"

static const char *const tunings[] = {
    "fisher",   "fisher(metric=diagonal)", "fisher(metric=dense)",     "fisher(metric=low-rank)",
    "windowed", "windowed(metric=dense)",  "windowed(metric=low-rank)"};
enum { USUAL, FISHER_DIAGONAL, FISHER_DENSE, FISHER_LOW_RANK, DIAGONAL, DENSE, LOW_RANK, TUNINGS };

static void choose_tuning(Fit *fit, int tuning)
{
    ck_assert(pmjit_nuts_add_stages(fit->nuts, tunings[tuning], NULL));
}

START_TEST(normals_of_every_length_around_the_vector_width)
{
    size_t dimension = (size_t[]){1, 4, 5, 9, 17}[_i / TUNINGS];
    Normals normals = {.dimension = dimension, .mean = 3, .scale = 0.5, .growth = 1.5, .correlation = 0.7};
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, _i % TUNINGS);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_uint_eq(pmjit_summary_warning_count(fit.summary), 0);
    fit_free(&fit);
}
END_TEST

/* A slip in the tree's weights shows as a bias of a percent or so, which only a long run can see. */
START_TEST(a_long_run_with_coarse_steps_has_no_bias)
{
    Normals normals = {.dimension = 2, .scale = 1, .growth = 1, .correlation = 0.7};
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, (int[]){USUAL, FISHER_LOW_RANK, DIAGONAL}[_i]);
    pmjit_nuts_set_target_acceptance(fit.nuts, 0.55, NULL);
    pmjit_run_set_draws(fit.run, 100000, NULL);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    assert_moments(fit.summary, 0, -1, 1); /* minus the log density is exponential */
    ck_assert_double_eq_tol(spread_of(fit.draws, "energy__").mean, 2, 0.02);
    fit_free(&fit);
}
END_TEST

START_TEST(scales_that_differ_by_a_million_are_learnt)
{
    Normals normals = {.dimension = 4, .scale = 1e-4, .growth = 100};
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, _i);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_double_lt(spread_of(fit.draws, "n_leapfrog__").mean, 10);
    fit_free(&fit);
}
END_TEST

/* With exact scales, the problem and so the step size are those of standard normals. */
START_TEST(gradients_give_the_scales_of_normals_exactly)
{
    Normals targets[] = {STANDARD_NORMALS(30), {.dimension = 30, .mean = 1, .scale = 1e-7, .growth = 3}};
    double step_sizes[2];
    for (int i = 0; i < 2; i++) {
        Fit fit = fit_new(normals_density(&targets[i]));
        choose_tuning(&fit, USUAL);
        fit_run(&fit);
        assert_normals(fit.summary, &targets[i]);
        step_sizes[i] = spread_of(fit.draws, "stepsize__").mean;
        fit_free(&fit);
    }
    ck_assert_double_eq_tol(step_sizes[1] / step_sizes[0], 1, 0.1);
}
END_TEST

/* The gradient of two Laplace variables is 0 at the mode, and the same all along each side. */
static double laplace_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    for (size_t i = 0; i < 2; i++)
        gradient[i] = (u[i] < 0) - (u[i] > 0);
    return -fabs(u[0]) - fabs(u[1]);
}

START_TEST(fisher_copes_with_gradients_that_tell_nothing)
{
    Fit fit = fit_new(density_of(2, laplace_gradient, NULL));
    choose_tuning(&fit, USUAL);
    pmjit_run_add_start(fit.run, (double[]){0, 50}, 2, NULL);
    fit_run(&fit);
    assert_moments(fit.summary, 1, 0, M_SQRT2);
    assert_moments(fit.summary, 2, 0, M_SQRT2);
    fit_free(&fit);
}
END_TEST

START_TEST(richer_metrics_undo_strong_correlation)
{
    Normals normals = {.dimension = 6, .scale = 1, .growth = 3, .correlation = 0.99};
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, _i);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    double steps = spread_of(fit.draws, "n_leapfrog__").mean;
    ck_assert_msg(_i == DIAGONAL || _i == FISHER_DIAGONAL ? steps > 15 : steps < 9, "%g steps", steps);
    fit_free(&fit);
}
END_TEST

START_TEST(a_thousand_dimensions)
{
    Normals normals = {.dimension = 1000, .scale = 1, .growth = 1.002};
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, (int[]){USUAL, DIAGONAL, LOW_RANK}[_i]);
    pmjit_nuts_set_warmup(fit.nuts, 200, NULL);
    pmjit_run_set_chains(fit.run, 2, NULL);
    fit_run(&fit);
    assert_moments(fit.summary, 0, -500, sqrt(500));
    assert_moments(fit.summary, 1, 0, 1);
    assert_moments(fit.summary, 1000, 0, pow(1.002, 999));
    fit_free(&fit);
}
END_TEST

/* Standard normals, but that their sum has a hundredth of its usual spread, and their alternating sum has
 * thirty times its own. */
enum { SPIKED = 300 };

static double spiked_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    double sum = 0, alternating = 0, value = 0;
    for (int i = 0; i < SPIKED; i++) {
        sum += u[i];
        alternating += i % 2 ? u[i] : -u[i];
    }
    for (int i = 0; i < SPIKED; i++) {
        gradient[i] = -u[i] - (9999 * sum + (1.0 / 900 - 1) * (i % 2 ? alternating : -alternating)) / SPIKED;
        value += 0.5 * u[i] * gradient[i];
    }
    return value;
}

START_TEST(a_few_bad_directions_among_many_are_found)
{
    Fit fit = fit_new(density_of(SPIKED, spiked_gradient, NULL));
    pmjit_run_set_chains(fit.run, 1, NULL);
    fit_run(&fit);
    assert_moments(fit.summary, 0, -SPIKED / 2.0, sqrt(SPIKED / 2.0));
    assert_moments(fit.summary, 1, 0, sqrt(1 + (899 - 0.9999) / SPIKED));
    ck_assert_double_lt(spread_of(fit.draws, "n_leapfrog__").mean, 32); /* a diagonal needs over 1,000 */
    fit_free(&fit);
}
END_TEST

/* Poisson counts k with a Gamma(2, 1) prior on each rate, as logarithms. The posterior is Gamma(2 + k, 2). */
static const double counts[] = {1, 8, 98, 9998};

static double poisson_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    double value = 0;
    for (int i = 0; i < COUNT(counts); i++) {
        gradient[i] = 2 + counts[i] - 2 * exp(u[i]);
        value += (2 + counts[i]) * u[i] - 2 * exp(u[i]);
    }
    return value;
}

static bool exponentiate(void *local, const double *u, double *values, pmjit_error **error)
{
    (void)local, (void)error;
    for (int i = 0; i < COUNT(counts); i++)
        values[i] = exp(u[i]);
    return true;
}

static Fit poisson_fit(void)
{
    Fit fit = fit_new(density_of(COUNT(counts), poisson_gradient, NULL));
    pmjit_density_add_variable(fit.density, "rate", 1, (size_t[]){COUNT(counts)}, NULL);
    pmjit_density_set_constrain(fit.density, exponentiate);
    return fit;
}

static void assert_poisson_rates(Fit *fit)
{
    fit_run(fit);
    for (size_t i = 0; i < COUNT(counts); i++)
        assert_moments(fit->summary, 1 + i, (2 + counts[i]) / 2, sqrt(2 + counts[i]) / 2);
    fit_free(fit);
}

START_TEST(a_conjugate_posterior_is_found)
{
    static const char *const others[] = {
        "search(guess=0.001, factor=3, lowest=0.5, highest=0.9), tune(100), tune(200, metric=diagonal), "
        "tune(50)",
        "windowed(opening=50, first=20, windows=4, closing=100, metric=dense, toward=median, "
        "shrinkage=0.001)",
        "fisher(100, metric=diagonal), fixed-step(first=100, windows=2, metric=dense)"};
    Fit fit = poisson_fit();
    ck_assert(pmjit_nuts_add_stages(fit.nuts, _i < TUNINGS ? tunings[_i] : others[_i - TUNINGS], NULL));
    assert_poisson_rates(&fit);
}
END_TEST

/* There the log density is about −1e26, and its curvature changes e-fold with each unit. */
START_TEST(a_start_far_up_an_exponential_wall_is_left_behind)
{
    Fit fit = poisson_fit();
    pmjit_nuts_set_warmup(fit.nuts, 100, NULL);
    pmjit_run_add_start(fit.run, (double[]){60, 40, -30, 50}, 4, NULL);
    assert_poisson_rates(&fit);
}
END_TEST

START_TEST(the_fixed_step_list_fits_only_the_metric)
{
    Normals normals = {.dimension = 4, .scale = 1, .growth = 3, .correlation = 0.5};
    Fit fit = fit_new(normals_density(&normals));
    pmjit_nuts_add_stages(fit.nuts, "fixed-step", NULL);
    pmjit_nuts_set_metric(fit.nuts, (pmjit_metric)_i, NULL);
    pmjit_nuts_set_step_size(fit.nuts, 0.4, NULL);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_uint_eq(pmjit_sampler_warmup(fit.sampler), 775);
    ck_assert(spread_of(fit.draws, "stepsize__").least == 0.4 &&
              spread_of(fit.draws, "stepsize__").most == 0.4);
    ck_assert_double_lt(spread_of(fit.draws, "n_leapfrog__").mean, 16);
    fit_free(&fit);
}
END_TEST

/* Student's t with 3 degrees of freedom. */
static double student_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = -4 * u[0] / (3 + u[0] * u[0]);
    return -2 * log1p(u[0] * u[0] / 3);
}

START_TEST(heavy_tails_have_the_right_quantiles)
{
    Fit fit = fit_new(density_of(1, student_gradient, NULL));
    choose_tuning(&fit, (int[]){USUAL, FISHER_LOW_RANK, DENSE}[_i]);
    pmjit_run_set_draws(fit.run, 25000, NULL);
    fit_run(&fit);
    ck_assert_double_eq_tol(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_Q75), 0.7649, 0.03);
    ck_assert_double_eq_tol(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_Q2_5), -3.1824, 0.2);
    fit_free(&fit);
}
END_TEST

/* An orbit takes 2π / step size steps. Where that is near a power of two, a test across whole subtrees
 * alone misses the turn, and the trajectory goes round many times. */
START_TEST(no_step_size_makes_trajectories_go_round_and_round)
{
    Normals normals = STANDARD_NORMALS(100);
    for (int i = 0; i < 80; i++) {
        double step_size = 0.08 * pow(1.03, i);
        Fit fit = fit_new(normals_density(&normals));
        pmjit_nuts_set_warmup(fit.nuts, 0, NULL);
        pmjit_nuts_set_step_size(fit.nuts, step_size, NULL);
        pmjit_run_set_chains(fit.run, 1, NULL);
        pmjit_run_set_draws(fit.run, 100, NULL);
        fit_run(&fit);
        ck_assert_double_eq(spread_of(fit.draws, "stepsize__").most, step_size);
        ck_assert_double_lt(spread_of(fit.draws, "n_leapfrog__").most * step_size, 4 * M_PI);
        fit_free(&fit);
    }
}
END_TEST

START_TEST(short_warm_ups_work)
{
    Normals normals = {.dimension = 5, .scale = 0.5, .growth = 1.5};
    Fit fit = fit_new(normals_density(&normals));
    /* Under 50 draws no metric is fitted, so there are only two lists. */
    bool fits_metric = _i >= 10;
    pmjit_nuts_set_warmup(
        fit.nuts, fits_metric ? (size_t[]){50, 100}[_i % 2] : (size_t[]){0, 1, 2, 20, 49}[_i / 2], NULL);
    choose_tuning(&fit, fits_metric ? (_i - 10) / 2 : _i % 2 ? DIAGONAL : USUAL);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_double_eq(spread_of(fit.draws, "divergent__").most, 0);
    fit_free(&fit);
}
END_TEST

START_TEST(a_higher_target_gives_a_higher_acceptance)
{
    Normals normals = STANDARD_NORMALS(50);
    Fit fit = fit_new(normals_density(&normals));
    pmjit_nuts_set_target_acceptance(fit.nuts, 0.97, NULL);
    fit_run(&fit);
    ck_assert_double_eq_tol(spread_of(fit.draws, "accept_stat__").mean, 0.97, 0.015);
    fit_free(&fit);
}
END_TEST

/* A standard normal in two dimensions, but for a value or a gradient that is NaN where u[0] > 1. */
static double walled_gradient(void *spoils_value, const double *u, double *gradient)
{
    double poison = u[0] > 1 ? NAN : 0;
    gradient[0] = -u[0];
    gradient[1] = -u[1] + (*(bool *)spoils_value ? 0 : poison);
    return -0.5 * (u[0] * u[0] + u[1] * u[1]) + (*(bool *)spoils_value ? poison : 0);
}

START_TEST(a_nan_reaches_neither_the_step_size_nor_the_metric)
{
    bool spoils_value = _i / TUNINGS;
    Fit fit = fit_new(density_of(2, walled_gradient, &spoils_value));
    choose_tuning(&fit, _i % TUNINGS);
    fit_run(&fit);
    assert_moments(fit.summary, 1, -0.28760, 0.79353); /* of a normal cut off at 1 */
    assert_moments(fit.summary, 2, 0, 1);
    ck_assert_double_gt(spread_of(fit.draws, "divergent__").mean, 0.05);
    ck_assert_double_gt(spread_of(fit.draws, "stepsize__").least, 0.05);
    ck_assert(isfinite(spread_of(fit.draws, "accept_stat__").mean + spread_of(fit.draws, "energy__").mean));
    fit_free(&fit);
}
END_TEST

static double flat_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    (void)u;
    return gradient[0] = 0;
}

START_TEST(a_flat_density_is_called_improper)
{
    Fit fit = fit_new(density_of(1, flat_gradient, NULL));
    fit_must_fail(&fit, PMJIT_ERROR_RUN, "improper");
}
END_TEST

START_TEST(a_step_allocates_nothing)
{
    Normals normals = STANDARD_NORMALS(7);
    Fit fit = fit_new(normals_density(&normals));
    choose_tuning(&fit, _i);
    fit.sampler = pmjit_nuts_sampler(fit.nuts, NULL);
    pmjit_chain *chain = pmjit_chain_new(fit.sampler, fit.density, 1, 1, NULL, NULL);
    long before = mem_allocation_count();
    for (int i = 0; i < 1000; i++)
        ck_assert(pmjit_chain_step(chain, NULL));
    ck_assert_int_eq(mem_allocation_count(), before);
    pmjit_chain_free(chain);
    fit_free(&fit);
}
END_TEST

START_TEST(settings_out_of_range_are_refused)
{
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    ck_assert(!pmjit_nuts_set_target_acceptance(nuts, 1, NULL));
    ck_assert(!pmjit_nuts_set_target_acceptance(nuts, NAN, NULL));
    ck_assert(!pmjit_nuts_set_step_size(nuts, 0, NULL));
    ck_assert(!pmjit_nuts_set_warmup(nuts, SIZE_MAX, NULL));
    ck_assert(!pmjit_nuts_set_metric(nuts, (pmjit_metric)9, NULL));
    ck_assert(!pmjit_nuts_set_jitter(nuts, 1, NULL));
    pmjit_error *error = NULL;
    ck_assert(!pmjit_nuts_set_max_depth(nuts, 21, &error));
    ck_assert_str_eq(pmjit_error_message(error), "error: the maximum depth must be from 1 to 20, not 21");
    pmjit_error_free(error);
    pmjit_nuts_free(nuts);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("nuts");
    tcase_add_loop_test(tests, normals_of_every_length_around_the_vector_width, 0, TUNINGS * 5);
    tcase_add_loop_test(tests, a_long_run_with_coarse_steps_has_no_bias, 0, 3);
    tcase_add_loop_test(tests, scales_that_differ_by_a_million_are_learnt, 0, TUNINGS);
    tcase_add_loop_test(tests, richer_metrics_undo_strong_correlation, 0, TUNINGS);
    tcase_add_loop_test(tests, a_thousand_dimensions, 0, 3);
    tcase_add_test(tests, a_few_bad_directions_among_many_are_found);
    tcase_add_loop_test(tests, a_conjugate_posterior_is_found, 0, TUNINGS + 3);
    tcase_add_test(tests, a_start_far_up_an_exponential_wall_is_left_behind);
    tcase_add_loop_test(tests, the_fixed_step_list_fits_only_the_metric, PMJIT_METRIC_DIAGONAL,
                        PMJIT_METRIC_LOW_RANK + 1);
    tcase_add_loop_test(tests, heavy_tails_have_the_right_quantiles, 0, 3);
    tcase_add_test(tests, no_step_size_makes_trajectories_go_round_and_round);
    tcase_add_loop_test(tests, short_warm_ups_work, 0, 10 + TUNINGS * 2);
    tcase_add_test(tests, a_higher_target_gives_a_higher_acceptance);
    tcase_add_loop_test(tests, a_nan_reaches_neither_the_step_size_nor_the_metric, 0, TUNINGS * 2);
    tcase_add_test(tests, a_flat_density_is_called_improper);
    tcase_add_loop_test(tests, a_step_allocates_nothing, 0, TUNINGS);
    tcase_add_test(tests, settings_out_of_range_are_refused);
    tcase_add_test(tests, gradients_give_the_scales_of_normals_exactly);
    tcase_add_test(tests, fisher_copes_with_gradients_that_tell_nothing);
    Suite *suite = suite_create("nuts");
    suite_add_tcase(suite, tests);
    return suite;
}
