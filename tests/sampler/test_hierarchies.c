/* NUTS on hierarchical models, whose scales are themselves unknown. */
#include <stdlib.h>

#include "tests/sampler/targets.h"

static const char *const tunings[] = {"fisher", "windowed", "fisher(metric=low-rank)",
                                      "windowed(metric=dense)"};

/* ---- Neal's funnel, centred: v ~ Normal(0, 3), and nine x ~ Normal(0, exp(v / 2)) ---- */

enum { FUNNEL = 10 };

static double funnel_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    double precision = exp(-u[0]), squares = 0;
    for (int i = 1; i < FUNNEL; i++) {
        squares += u[i] * u[i];
        gradient[i] = -precision * u[i];
    }
    gradient[0] = -u[0] / 9 - 0.5 * (FUNNEL - 1) + 0.5 * precision * squares;
    return -u[0] * u[0] / 18 - 0.5 * (FUNNEL - 1) * u[0] - 0.5 * precision * squares;
}

START_TEST(the_funnel_is_right_or_warned_about)
{
    Fit fit = fit_new(density_of(FUNNEL, funnel_gradient, NULL));
    pmjit_nuts_add_stages(fit.nuts, tunings[_i % COUNT(tunings)], NULL);
    pmjit_run_set_seed(fit.run, (uint64_t)_i);
    fit_run(&fit);
    if (pmjit_summary_warning_count(fit.summary) == 0)
        assert_moments(fit.summary, 1, 0, 3);
    fit_free(&fit);
}
END_TEST

/* ---- Simulation-based calibration (Talts et al. 2018) ----
 * μ ~ Normal(0, 2), log τ ~ Normal(0, 0.5), z ~ Normal(), and y ~ Normal(μ + τ z, 1). With parameters drawn
 * from the prior and data from those, each parameter's rank among posterior draws is uniform. */

enum { GROUPS = 5, DIMENSION = 2 + GROUPS, BINS = 10, THIN = 8 };

static double groups_gradient(void *local, const double *u, double *gradient)
{
    const double *y = local, *z = u + 2;
    double tau = exp(u[1]), value = -u[0] * u[0] / 8 - 2 * u[1] * u[1];
    gradient[0] = -u[0] / 4;
    gradient[1] = -4 * u[1];
    for (int j = 0; j < GROUPS; j++) {
        double residual = y[j] - u[0] - tau * z[j];
        value -= 0.5 * (residual * residual + z[j] * z[j]);
        gradient[0] += residual;
        gradient[1] += residual * tau * z[j];
        gradient[2 + j] = residual * tau - z[j];
    }
    return value;
}

static void simulate(pmjit_random *random, double *truth, double *y)
{
    pmjit_random_normals(random, truth, DIMENSION);
    pmjit_random_normals(random, y, GROUPS);
    truth[0] *= 2;
    truth[1] *= 0.5;
    for (int j = 0; j < GROUPS; j++)
        y[j] += truth[0] + exp(truth[1]) * truth[2 + j];
}

/* The last rank is that of the log density, which sees faults in the joint that the margins miss. */
static void rank_truth(pmjit_chain *chain, size_t warmup, const double *truth, int ranks[DIMENSION + 1])
{
    double true_density = pmjit_chain_logdensity(chain, truth);
    for (size_t step = 1; step <= warmup + (BINS - 1) * THIN; step++) {
        if (!pmjit_chain_step(chain, NULL))
            ck_abort_msg("a step failed");
        if (step <= warmup || (step - warmup) % THIN != 0)
            continue;
        for (int i = 0; i < DIMENSION; i++)
            ranks[i] += pmjit_chain_position(chain)[i] < truth[i];
        ranks[DIMENSION] += pmjit_chain_statistics(chain)[0] < true_density;
    }
}

START_TEST(ranks_of_the_truth_are_uniform)
{
    const char *asked = getenv("PMJIT_CALIBRATION_FITS");
    long fits = asked ? strtol(asked, NULL, 10) : 500;
    double truth[DIMENSION], y[GROUPS], counts[DIMENSION + 1][BINS] = {0};
    Fit fit = fit_new(density_of(DIMENSION, groups_gradient, y));
    pmjit_nuts_add_stages(fit.nuts, tunings[_i], NULL);
    pmjit_nuts_set_warmup(fit.nuts, 150, NULL);
    fit.sampler = pmjit_nuts_sampler(fit.nuts, NULL);
    pmjit_random *random = pmjit_random_new(2, 0, NULL);
    for (long number = 1; number <= fits; number++) {
        simulate(random, truth, y);
        int ranks[DIMENSION + 1] = {0};
        pmjit_chain *chain = pmjit_chain_new(fit.sampler, fit.density, 1, (size_t)number, NULL, NULL);
        rank_truth(chain, pmjit_sampler_warmup(fit.sampler), truth, ranks);
        pmjit_chain_free(chain);
        for (int i = 0; i <= DIMENSION; i++)
            counts[i][ranks[i]]++;
    }
    for (int i = 0; i <= DIMENSION; i++) {
        double expected = (double)fits / BINS, chi_square = 0;
        for (int bin = 0; bin < BINS; bin++)
            chi_square += pow(counts[i][bin] - expected, 2) / expected;
        ck_assert_msg(chi_square < 29.67, "χ² of %d is %g", i, chi_square); /* p = 0.0005, on 9 degrees */
    }
    pmjit_random_free(random);
    fit_free(&fit);
}
END_TEST

/* The posterior narrows as τ grows, and the step size that suits its bulk diverges there. */
START_TEST(caution_spares_the_draws_most_divergences)
{
    double y[GROUPS] = {6, -5, 0.5, 9, -2}, divergences[2];
    for (int i = 0; i < 2; i++) {
        Fit fit = fit_new(density_of(DIMENSION, groups_gradient, y));
        pmjit_nuts_add_stages(fit.nuts, i ? "fisher" : "fisher(caution=1)", NULL);
        pmjit_run_set_chains(fit.run, 20, NULL);
        fit_run(&fit);
        divergences[i] = spread_of(fit.draws, "divergent__").mean;
        fit_free(&fit);
    }
    ck_assert_double_lt(divergences[1], divergences[0] / 4);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("hierarchies");
    tcase_add_loop_test(tests, the_funnel_is_right_or_warned_about, 0, 2 * COUNT(tunings));
    tcase_add_loop_test(tests, ranks_of_the_truth_are_uniform, 0, 2);
    tcase_add_test(tests, caution_spares_the_draws_most_divergences);
    Suite *suite = suite_create("hierarchies");
    suite_add_tcase(suite, tests);
    return suite;
}
