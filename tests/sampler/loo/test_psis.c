/* PSIS-LOO and comparisons against ArviZ 0.23.4, on the log likelihoods that `evaluate` makes. ArviZ was
 * given each observation's relative efficiency, from its own `ess(exp(log_lik), method="mean")`, since it
 * takes one for all. */
#include <math.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/suite.h"

#define ASSERT_NEAR(found, wanted, tolerance) ck_assert_double_eq_tol(found, wanted, tolerance)

enum { COUNT = 8, CHAINS = 4, LENGTH = 501 };

static const double y[COUNT] = {-1.3, -0.6, -0.2, 0.1, 0.4, 0.9, 1.7, 9};
static const size_t lengths[CHAINS] = {LENGTH, LENGTH, LENGTH, LENGTH};

/* A normal likelihood whose mean is a chain with autocorrelation 0.6. */
typedef struct {
    double centre, spread, sigma;
    const double *y;
    size_t draws;
} Source;

/* Park and Miller's generator, through the inverse of a logistic with unit variance. */
static double next_variate(uint64_t *state)
{
    *state = *state * 48271 % 2147483647;
    double uniform = (double)*state / 2147483647;
    return log(uniform / (1 - uniform)) * sqrt(3) / M_PI;
}

static bool evaluate(void *context, size_t first, size_t count, double *log_likelihoods, pmjit_error **error)
{
    (void)error;
    const Source *source = context;
    uint64_t state = 20240229;
    double wander = 0;
    for (size_t draw = 0; draw < source->draws; draw++) {
        wander = 0.6 * wander + 0.8 * next_variate(&state);
        for (size_t i = 0; i < count; i++) {
            double z = (source->y[first + i] - source->centre - source->spread * wander) / source->sigma;
            log_likelihoods[i * source->draws + draw] = -z * z / 2 - log(source->sigma);
        }
    }
    return true;
}

static pmjit_loo *loo_of(Source source, size_t count, const char *const *names, size_t threads)
{
    source.y = source.y ? source.y : y;
    source.draws = CHAINS * LENGTH;
    return pmjit_loo_new(count, names, source.y, CHAINS, lengths, evaluate, &source, threads, NULL);
}

static const Source sources[] = {{.centre = 0.5, .spread = 0.3, .sigma = 1},
                                 {.centre = 1, .spread = 0.4, .sigma = 3.5},
                                 {.centre = -2, .spread = 0.2, .sigma = 3}};

START_TEST(figures_agree_with_arviz)
{
    static const double elpds[] = {-1.8610479032, -0.7290017741, -0.3264805922, -0.1407634990,
                                   -0.0544592565, -0.1309539455, -0.8248610693, -39.6536440759};
    static const double shapes[] = {0.3519529967, 0.2723825976, 0.2472763097, 0.2299728944,
                                    0.2548436854, 0.2660144044, 0.2937224735, 1.2658697166};
    static const double efficiencies[] = {0.2741856035, 0.2680740085, 0.2750600091, 0.3021341670,
                                          0.4547288082, 0.2934865022, 0.2692866981, 0.9680970387};
    pmjit_loo *loo = loo_of(sources[0], COUNT, NULL, (size_t)_i);
    for (size_t i = 0; i < COUNT; i++) {
        ASSERT_NEAR(pmjit_loo_pointwise(loo, PMJIT_POINTWISE_ELPD)[i], elpds[i], 1e-8);
        ASSERT_NEAR(pmjit_loo_pointwise(loo, PMJIT_POINTWISE_K)[i], shapes[i], 1e-8);
        ASSERT_NEAR(pmjit_loo_pointwise(loo, PMJIT_POINTWISE_R_EFF)[i], efficiencies[i], 1e-8);
    }
    ASSERT_NEAR(pmjit_loo_estimate(loo, PMJIT_LOO_ELPD), -43.7212121158, 1e-8);
    ASSERT_NEAR(pmjit_loo_estimate(loo, PMJIT_LOO_ELPD_SE), 36.5826502217, 1e-8);
    ASSERT_NEAR(pmjit_loo_estimate(loo, PMJIT_LOO_P), 8.5017661667, 1e-8);
    ASSERT_NEAR(pmjit_loo_estimate(loo, PMJIT_LOO_K_THRESHOLD), 0.6971438592, 1e-8);
    ck_assert(isnan(pmjit_loo_estimate(loo, PMJIT_LOO_MCSE)));
    ck_assert_uint_eq(pmjit_loo_ranked(loo, 0), 7);
    ASSERT_CONTAINS(pmjit_loo_warning(loo, 0), "for 1 of 8 observations, y[8] (");
    pmjit_loo_free(loo);
}
END_TEST

/* ArviZ's optimiser stops within about 1e-4 of the weights. */
START_TEST(a_comparison_agrees_with_arviz)
{
    static const double differences[] = {-30.5485781983, 0.0000000000, -4.4874000255},
                        errors[] = {34.1709380946, 0.0000000000, 3.6982624799},
                        weights[] = {0.73722, 0.26278, 0.00000};
    pmjit_loo *fits[3];
    for (size_t i = 0; i < 3; i++)
        fits[i] = loo_of(sources[i], COUNT, NULL, 1);
    pmjit_comparison *comparison =
        pmjit_compare((const pmjit_loo *const *)fits, (const char *[]){"narrow", "wide", "shifted"}, 3, NULL);
    for (size_t i = 0; i < 3; i++) {
        ASSERT_NEAR(pmjit_comparison_estimate(comparison, i, PMJIT_COMPARISON_DIFFERENCE), differences[i],
                    1e-8);
        ASSERT_NEAR(pmjit_comparison_estimate(comparison, i, PMJIT_COMPARISON_DIFFERENCE_SE), errors[i],
                    1e-8);
        ASSERT_NEAR(pmjit_comparison_estimate(comparison, i, PMJIT_COMPARISON_WEIGHT), weights[i], 1e-3);
        pmjit_loo_free(fits[i]);
    }
    ck_assert_uint_eq(pmjit_comparison_ranked(comparison, 0), 1);
    ASSERT_CONTAINS(pmjit_comparison_verdict(comparison), "`wide` does not clearly predict better than");
    pmjit_comparison_free(comparison);
}
END_TEST

static const struct {
    size_t count;
    const char *names[3];
    double y[3];
    const char *refusal;
} others[] = {
    {3, {"b", "c", "a"}, {2, 3, 1}, NULL},
    {3, {"p", "q", "r"}, {1, 2, 3}, NULL},
    {2, {"a", "b"}, {1, 2}, "one has 3 and the other 2"},
    {3, {"a", "b", "d"}, {1, 2, 4}, "only the first has c"},
    {3, {"a", "b", "c"}, {1, 2.5, 3}, "b is 2 in one and 2.5 in the other"},
};

START_TEST(only_the_same_observations_are_compared)
{
    Source source = {.centre = 2, .spread = 0.1, .sigma = 1, .y = (const double[]){1, 2, 3}};
    pmjit_loo *first = loo_of(source, 3, (const char *[]){"a", "b", "c"}, 1);
    source.y = others[_i].y;
    pmjit_loo *second = loo_of(source, others[_i].count, others[_i].names, 1);
    pmjit_error *error = NULL;
    pmjit_comparison *comparison =
        pmjit_compare((const pmjit_loo *[]){first, second}, (const char *[]){"one", "two"}, 2, &error);
    if (others[_i].refusal) {
        ck_assert_ptr_null(comparison);
        ASSERT_CONTAINS(pmjit_error_message(error), others[_i].refusal);
    } else {
        for (size_t fit = 0; fit < 2; fit++) {
            ck_assert(pmjit_comparison_estimate(comparison, fit, PMJIT_COMPARISON_DIFFERENCE_SE) == 0);
            ck_assert(pmjit_comparison_estimate(comparison, fit, PMJIT_COMPARISON_WEIGHT) == 0.5);
        }
    }
    pmjit_error_free(error);
    pmjit_comparison_free(comparison);
    pmjit_loo_free(first);
    pmjit_loo_free(second);
}
END_TEST

START_TEST(a_constant_likelihood_is_exact)
{
    pmjit_loo *loo = loo_of((Source){.sigma = 1}, COUNT, NULL, 1);
    ASSERT_NEAR(pmjit_loo_pointwise(loo, PMJIT_POINTWISE_ELPD)[7], -40.5, 1e-12);
    ck_assert(pmjit_loo_estimate(loo, PMJIT_LOO_P) == 0);
    ck_assert_uint_eq(pmjit_loo_warning_count(loo), 0);
    pmjit_loo_free(loo);
}
END_TEST

START_TEST(weights_beyond_the_range_of_a_double_are_warned_about)
{
    pmjit_loo *loo = loo_of((Source){.spread = 1, .sigma = 0.01}, COUNT, NULL, 1);
    ck_assert(isfinite(pmjit_loo_estimate(loo, PMJIT_LOO_ELPD)) &&
              isfinite(pmjit_loo_estimate(loo, PMJIT_LOO_P)));
    ASSERT_CONTAINS(pmjit_loo_warning(loo, 0), "8 of 8");
    pmjit_loo_free(loo);
}
END_TEST

START_TEST(few_and_uneven_draws)
{
    static const size_t uneven[][3] = {{2, 0, 0}, {3, 3, 3}, {0, 11, 5}};
    Source source = sources[1];
    source.y = y;
    source.draws = uneven[_i][0] + uneven[_i][1] + uneven[_i][2];
    pmjit_loo *loo = pmjit_loo_new(COUNT, NULL, NULL, 3, uneven[_i], evaluate, &source, 1, NULL);
    ck_assert_uint_eq(pmjit_loo_draw_count(loo), source.draws);
    ck_assert(isfinite(pmjit_loo_estimate(loo, PMJIT_LOO_ELPD)));
    ASSERT_CONTAINS(pmjit_loo_warning(loo, 0), "Try more draws");
    pmjit_loo_free(loo);
}
END_TEST

START_TEST(a_likelihood_of_zero_is_refused)
{
    pmjit_error *error = NULL;
    Source source = {.spread = 1, .sigma = 1, .y = (const double[]){0, INFINITY}, .draws = LENGTH};
    ck_assert_ptr_null(pmjit_loo_new(2, NULL, NULL, 1, lengths, evaluate, &source, 1, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "y[2] is -Inf at draw 1 of chain 1");
    pmjit_error_free(error);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    Source source = {.spread = 1, .sigma = 1, .y = y, .draws = LENGTH};
    pmjit_comparison *comparison = NULL;
    for (long count = 0; !comparison; count++) {
        pmjit_error *error = NULL;
        mem_fail_after(count);
        pmjit_loo *loo = pmjit_loo_new(2, NULL, y, 1, lengths, evaluate, &source, 1, &error);
        if (loo)
            comparison =
                pmjit_compare((const pmjit_loo *[]){loo, loo}, (const char *[]){"a", "b"}, 2, &error);
        mem_fail_after(-1);
        ck_assert(comparison || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
        pmjit_loo_free(loo);
    }
    pmjit_comparison_free(comparison);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("psis");
    TCase *tests = tcase_create("psis");
    tcase_set_timeout(tests, 60);
    tcase_add_loop_test(tests, figures_agree_with_arviz, 1, 3);
    tcase_add_test(tests, a_comparison_agrees_with_arviz);
    tcase_add_loop_test(tests, only_the_same_observations_are_compared, 0, COUNT(others));
    tcase_add_test(tests, a_constant_likelihood_is_exact);
    tcase_add_test(tests, weights_beyond_the_range_of_a_double_are_warned_about);
    tcase_add_loop_test(tests, few_and_uneven_draws, 0, 3);
    tcase_add_test(tests, a_likelihood_of_zero_is_refused);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    suite_add_tcase(suite, tests);
    return suite;
}
