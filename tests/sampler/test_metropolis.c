/* Random-walk Metropolis and MALA, on densities with known answers. Loops run over the two proposals. */
#include "tests/sampler/targets.h"

enum { FIRST = PMJIT_PROPOSAL_RANDOM_WALK, END = PMJIT_PROPOSAL_LANGEVIN + 1, USUAL = -1 };

/* A `step_size` of 0 and a `warmup` of USUAL leave the defaults. */
static Fit fit_with(int proposal, pmjit_density *density, int warmup, double step_size)
{
    Fit fit = fit_new(density);
    pmjit_metropolis *settings = pmjit_metropolis_new((pmjit_proposal)proposal, NULL);
    ck_assert(warmup == USUAL || pmjit_metropolis_set_warmup(settings, (size_t)warmup, NULL));
    ck_assert(step_size == 0 || pmjit_metropolis_set_step_size(settings, step_size, NULL));
    fit.sampler = pmjit_metropolis_sampler(settings, NULL);
    pmjit_metropolis_free(settings);
    pmjit_run_set_draws(fit.run, 2000, NULL);
    pmjit_run_set_thin(fit.run, 4, NULL);
    return fit;
}

static void assert_acceptance(const Fit *fit, int proposal)
{
    ck_assert_double_eq_tol(spread_of(fit->draws, "accept_stat__").mean,
                            proposal == PMJIT_PROPOSAL_LANGEVIN ? 0.574 : 0.234, 0.05);
}

START_TEST(correlated_and_badly_scaled_normals_are_recovered)
{
    Normals normals = {.dimension = 4, .mean = 1, .scale = 0.01, .growth = 20, .correlation = 0.99};
    Fit fit = fit_with(_i, normals_density(&normals), USUAL, 0);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    assert_acceptance(&fit, _i);
    ck_assert_uint_eq(pmjit_summary_warning_count(fit.summary), 0);
    fit_free(&fit);
}
END_TEST

START_TEST(a_diagonal_shape_serves_in_higher_dimensions)
{
    Normals normals = {.dimension = 40, .scale = 0.5, .growth = 1.04};
    bool is_walk = _i == PMJIT_PROPOSAL_RANDOM_WALK;
    Fit fit = fit_with(_i, normals_density(&normals), is_walk ? 20000 : USUAL, 0);
    pmjit_run_set_draws(fit.run, 500, NULL);
    pmjit_run_set_thin(fit.run, is_walk ? 100 : 5, NULL);
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    assert_acceptance(&fit, _i);
    fit_free(&fit);
}
END_TEST

/* The squared length of a standard normal is χ², which shows a small bias that all coordinates share. */
START_TEST(mala_is_right_in_a_thousand_dimensions)
{
    Normals normals = STANDARD_NORMALS(1000);
    Fit fit = fit_with(PMJIT_PROPOSAL_LANGEVIN, normals_density(&normals), 1000, 0);
    pmjit_run_set_chains(fit.run, 1, NULL);
    pmjit_run_set_draws(fit.run, 600, NULL);
    pmjit_run_set_thin(fit.run, 20, NULL);
    fit_run(&fit);
    assert_moments(fit.summary, 0, -500, sqrt(500));
    fit_free(&fit);
}
END_TEST

/* The log odds of p, after 3 successes and 9 failures under a flat prior. */
static double log_odds_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = 4 - 14 / (1 + exp(-u[0]));
    return 4 * u[0] - 14 * log1p(exp(u[0]));
}

static bool to_probability(void *local, const double *u, double *values, pmjit_error **error)
{
    (void)local;
    (void)error;
    values[0] = 1 / (1 + exp(-u[0]));
    return true;
}

START_TEST(a_conjugate_beta_is_recovered)
{
    Fit fit = fit_with(_i, density_of(1, log_odds_gradient, NULL), USUAL, 0);
    pmjit_density_add_variable(fit.density, "p", 0, NULL, NULL);
    pmjit_density_set_constrain(fit.density, to_probability);
    fit_run(&fit);
    assert_moments(fit.summary, 1, 4.0 / 14, sqrt(40.0 / (14 * 14 * 15)));
    fit_free(&fit);
}
END_TEST

/* Student's t with 2 degrees of freedom, whose quartiles are ±√(2/3) and whose variance is infinite. */
static double heavy_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = -3 * u[0] / (2 + u[0] * u[0]);
    return -1.5 * log(2 + u[0] * u[0]);
}

START_TEST(heavy_tails_have_their_quantiles)
{
    Fit fit = fit_with(_i, density_of(1, heavy_gradient, NULL), USUAL, 0);
    pmjit_run_set_draws(fit.run, 5000, NULL);
    pmjit_run_set_thin(fit.run, 20, NULL);
    fit_run(&fit);
    ck_assert_double_eq_tol(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_Q25), -sqrt(2.0 / 3), 0.07);
    ck_assert_double_eq_tol(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_Q75), sqrt(2.0 / 3), 0.07);
    ck_assert_double_eq_tol(pmjit_summary_figure(fit.summary, 1, PMJIT_FIGURE_Q97_5), 4.303, 0.7);
    fit_free(&fit);
}
END_TEST

/* At this step size MALA proposes from Normal(0, √2) wherever it is. Without the proposal's densities the
 * draws would have the variance 2/3, and with no test at all, 2. */
START_TEST(mala_weighs_its_proposal_in_both_directions)
{
    Normals normals = STANDARD_NORMALS(1);
    Fit fit = fit_with(PMJIT_PROPOSAL_LANGEVIN, normals_density(&normals), 0, sqrt(2));
    fit_run(&fit);
    assert_normals(fit.summary, &normals);
    ck_assert_double_eq(spread_of(fit.draws, "stepsize__").most, sqrt(2));
    fit_free(&fit);
}
END_TEST

/* On a standard normal, a random walk with step size s accepts (2/π) atan(2/s) of its proposals. */
START_TEST(the_random_walk_accepts_as_theory_says)
{
    Normals normals = STANDARD_NORMALS(1);
    Fit fit = fit_with(PMJIT_PROPOSAL_RANDOM_WALK, normals_density(&normals), 0, 3);
    fit_run(&fit);
    ck_assert_double_eq_tol(spread_of(fit.draws, "accept_stat__").mean, 2 / M_PI * atan(2.0 / 3), 0.015);
    fit_free(&fit);
}
END_TEST

/* A half normal, beside which lie NaN and, further off, a log density of +Inf. */
static double half_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = u[0] > 0 ? -u[0] : NAN;
    return u[0] > 0 ? -0.5 * u[0] * u[0] : u[0] > -1 ? NAN : INFINITY;
}

START_TEST(what_is_not_finite_is_rejected_and_does_not_reach_the_tuning)
{
    Fit fit = fit_with(_i, density_of(1, half_gradient, NULL), USUAL, 0);
    fit_run(&fit);
    ck_assert_double_gt(spread_of(fit.draws, "x[1]").least, 0);
    assert_moments(fit.summary, 1, sqrt(2 / M_PI), sqrt(1 - 2 / M_PI));
    assert_acceptance(&fit, _i);
    fit_free(&fit);
}
END_TEST

START_TEST(short_warm_ups_work)
{
    Normals normals = STANDARD_NORMALS(2);
    static const int lengths[] = {0, 1, 20, 100};
    for (int i = 0; i < COUNT(lengths); i++) {
        Fit fit = fit_with(_i, normals_density(&normals), lengths[i], 0);
        fit_run(&fit);
        assert_normals(fit.summary, &normals);
        ck_assert_double_eq(pmjit_summary_chain_figure(fit.summary, 0, PMJIT_CHAIN_STEP_SIZE),
                            pmjit_draws_values(fit.draws, 0)[pmjit_draws_find(fit.draws, "stepsize__")]);
        fit_free(&fit);
    }
}
END_TEST

static double parabola(void *local, const double *u)
{
    (void)local;
    return -0.5 * u[0] * u[0];
}

START_TEST(only_mala_needs_a_gradient)
{
    Fit fit = fit_with(_i, pmjit_density_new("plain", 1, NULL, NULL), 100, 0);
    pmjit_density_set_value(fit.density, parabola);
    if (_i == PMJIT_PROPOSAL_LANGEVIN) {
        fit_must_fail(&fit, PMJIT_ERROR_ARGUMENT, "`mala` needs a gradient");
        return;
    }
    fit_run(&fit);
    assert_moments(fit.summary, 1, 0, 1);
    fit_free(&fit);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("metropolis");
    tcase_add_loop_test(tests, correlated_and_badly_scaled_normals_are_recovered, FIRST, END);
    tcase_add_loop_test(tests, a_diagonal_shape_serves_in_higher_dimensions, FIRST, END);
    tcase_add_test(tests, mala_is_right_in_a_thousand_dimensions);
    tcase_add_loop_test(tests, a_conjugate_beta_is_recovered, FIRST, END);
    tcase_add_loop_test(tests, heavy_tails_have_their_quantiles, FIRST, END);
    tcase_add_test(tests, mala_weighs_its_proposal_in_both_directions);
    tcase_add_test(tests, the_random_walk_accepts_as_theory_says);
    tcase_add_loop_test(tests, what_is_not_finite_is_rejected_and_does_not_reach_the_tuning, FIRST, END);
    tcase_add_loop_test(tests, short_warm_ups_work, FIRST, END);
    tcase_add_loop_test(tests, only_mala_needs_a_gradient, FIRST, END);
    Suite *suite = suite_create("metropolis");
    suite_add_tcase(suite, tests);
    return suite;
}
