/* Searches for a mode against closed forms, and the outcome of each kind of density that has none. */
#include <math.h>

#include "lib/base/memory.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

enum { SEEDS = 16 };

static pmjit_mode *search(const pmjit_density *density, uint64_t seed, const double *start,
                          size_t hessian_limit)
{
    pmjit_error *error = NULL;
    pmjit_optimizer *optimizer = pmjit_optimizer_new(NULL);
    pmjit_optimizer_set_seed(optimizer, seed);
    pmjit_optimizer_set_hessian_limit(optimizer, hessian_limit);
    if (start)
        ck_assert(pmjit_optimizer_set_start(optimizer, start, pmjit_density_dimension(density), NULL));
    pmjit_mode *mode = pmjit_optimize(density, optimizer, &error);
    ck_assert_msg(mode, "%s", pmjit_error_message(error));
    pmjit_optimizer_free(optimizer);
    return mode;
}

static pmjit_density *density_of(Compiled compiled, pmjit_scale scale)
{
    return pmjit_model_density(pmjit_model_on_scale(compiled.model, scale, NULL), NULL);
}

static pmjit_mode *mode_of(const char *text, const char *json, pmjit_scale scale, const double *start)
{
    Compiled compiled = compile(text, json);
    pmjit_density *density = density_of(compiled, scale);
    pmjit_mode *mode = search(density, 1, start, SIZE_MAX);
    pmjit_density_free(density);
    compiled_free(compiled);
    return mode;
}

static void assert_converged(const pmjit_mode *mode)
{
    ck_assert_msg(pmjit_mode_outcome(mode) == PMJIT_MODE_CONVERGED, "%s", pmjit_mode_warning(mode, 0));
}

/* Both within `tolerance` of the standard error. */
static void assert_cell(const pmjit_mode *mode, size_t cell, double value, double error, double tolerance)
{
    assert_converged(mode);
    assert_near((pmjit_mode_values(mode)[cell] - value) / error, 0, tolerance);
    assert_near(pmjit_mode_standard_errors(mode)[cell] / error, 1, tolerance);
}

/* ---- Closed forms ---- */

/* The posterior is Beta(9, 16), and the Jacobian adds 1 to each power. */
START_TEST(a_proportion_on_either_scale)
{
    pmjit_mode *mode = mode_of("p ~ Beta(2, 3); k ~ Binomial(20, p); odds := p / (1 - p)", "{\"k\": 7}",
                               _i ? PMJIT_SCALE_UNCONSTRAINED : PMJIT_SCALE_NO_JACOBIAN, NULL);
    double n = _i ? 25 : 23, p = (_i ? 9 : 8) / n, error = sqrt(p * (1 - p) / n);
    assert_cell(mode, 0, p, error, 1e-6);
    assert_cell(mode, 1, p / (1 - p), error / (1 - p) / (1 - p), 1e-6);
    ck_assert_str_eq(pmjit_mode_name(mode, 1), "odds");
    ck_assert_uint_eq(pmjit_mode_warning_count(mode), 0);
    pmjit_mode_free(mode);
}
END_TEST

/* x = offset + unit·t for t = -2 … 2, and y = level·(1 + 2t + e), where e sums to 0, also against t. */
static const struct {
    double offset, unit, level, tolerance;
} regressions[] = {{0, 1, 1, 1e-6},      {0, 1e8, 1e-6, 1e-6}, {0, 1e-7, 1e7, 1e-6},
                   {2000, 1, 1e4, 1e-6}, {1e5, 1, 1, 1e-4},    {1e9, 1e4, 1e-3, 1e-4}};

START_TEST(least_squares_however_scaled_or_collinear)
{
    double offset = regressions[_i].offset, unit = regressions[_i].unit, level = regressions[_i].level;
    Text json = {0};
    text_format(&json,
                "{\"offset\": %.17g, \"unit\": %.17g, \"t\": [-2, -1, 0, 1, 2], \"y\": [%.17g, %.17g, %.17g, "
                "%.17g, %.17g]}",
                offset, unit, -2 * level, -3 * level, 3 * level, 1 * level, 6 * level);
    Compiled compiled = compile("a ~ Flat(); b ~ Flat(); σ::PositiveFloat\n"
                                "y ~ Normal(a + b * (offset + unit * t), σ)",
                                json.bytes);
    pmjit_density *density = density_of(compiled, PMJIT_SCALE_NO_JACOBIAN);
    double sigma = level * sqrt(14.0 / 5), slope = 2 * level / unit, slope_error = sigma / sqrt(10) / unit;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        pmjit_mode *mode = search(density, seed, NULL, SIZE_MAX);
        double tolerance = regressions[_i].tolerance;
        assert_cell(mode, 0, level - slope * offset, hypot(sigma / sqrt(5), offset * slope_error), tolerance);
        assert_cell(mode, 1, slope, slope_error, tolerance);
        assert_cell(mode, 2, sigma, sigma / sqrt(10), tolerance);
        pmjit_mode_free(mode);
    }
    pmjit_density_free(density);
    compiled_free(compiled);
    text_discard(&json);
}
END_TEST

START_TEST(a_simplex)
{
    pmjit_mode *mode = mode_of("θ ~ Dirichlet([4, 11, 8])", NULL, PMJIT_SCALE_NO_JACOBIAN, NULL);
    const double shares[] = {0.15, 0.5, 0.35};
    for (size_t i = 0; i < 3; i++)
        assert_cell(mode, i, shares[i], sqrt(shares[i] * (1 - shares[i]) / 20), 1e-6);
    pmjit_mode_free(mode);
}
END_TEST

START_TEST(it_leaves_a_saddle)
{
    pmjit_mode *mode = mode_of("x ~ Flat(); y ~ Normal(); target += -(x^2 - 1)^2", NULL,
                               PMJIT_SCALE_UNCONSTRAINED, (const double[]){0, 0});
    assert_cell(mode, 0, copysign(1, pmjit_mode_values(mode)[0]), sqrt(1.0 / 8), 1e-6);
    pmjit_mode_free(mode);
}
END_TEST

/* At the start, τ·z is 0 with no slope in either. At the mode τ = z, so 2τ = 2τ(5 - τ²). */
START_TEST(it_leaves_a_collapsed_scale)
{
    Compiled compiled = compile("τ ~ HalfNormal(1); z ~ Normal(); y ~ Normal(τ * z, 1)", "{\"y\": 5}");
    pmjit_density *density = density_of(compiled, PMJIT_SCALE_NO_JACOBIAN);
    pmjit_mode *mode = search(density, 1, (const double[]){-60, _i}, SIZE_MAX);
    assert_converged(mode);
    assert_near(pmjit_mode_values(mode)[0], 2, 1e-6);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
    compiled_free(compiled);
}
END_TEST

/* With θ = μ ± d, the mode has d = 100τ² / (900 + τ²) and τ = d, so τ is 90. */
START_TEST(it_finds_the_mode_beside_a_funnel)
{
    pmjit_mode *mode =
        mode_of("μ ~ Flat(); τ::PositiveFloat; θ ~ filldist(Normal(μ, τ), 2); y ~ Normal(θ, 30)",
                "{\"y\": [800, 1000]}", PMJIT_SCALE_NO_JACOBIAN, (const double[]){900, -4, 900, 900});
    assert_converged(mode);
    assert_near(pmjit_mode_values(mode)[1], 90, 1e-6);
    ck_assert_uint_eq(pmjit_mode_warning_count(mode), 1);
    ASSERT_CONTAINS(pmjit_mode_warning(mode, 0), "without end towards a limit of τ.");
    pmjit_mode_free(mode);
}
END_TEST

START_TEST(a_jump_has_no_standard_error)
{
    pmjit_mode *mode = mode_of("x ~ Normal(); is_positive := x > 0; is_large := x > 1", NULL,
                               PMJIT_SCALE_UNCONSTRAINED, NULL);
    ck_assert(isnan(pmjit_mode_standard_errors(mode)[1]));
    ck_assert(pmjit_mode_standard_errors(mode)[2] == 0);
    pmjit_mode_free(mode);
}
END_TEST

/* ---- Densities by hand, with no Hessian ---- */

static double rosenbrock(void *local, const double *u, double *gradient)
{
    (void)local;
    double valley = u[1] - u[0] * u[0];
    gradient[0] = 2 * (1 - u[0]) + 400 * u[0] * valley;
    gradient[1] = -200 * valley;
    return -(1 - u[0]) * (1 - u[0]) - 100 * valley * valley;
}

/* Gamma(3, 1000), on its own scale. */
static double beside_a_cliff(void *local, const double *u, double *gradient)
{
    (void)local;
    gradient[0] = 2 / u[0] - 1000;
    return 2 * log(u[0]) - 1000 * u[0];
}

enum { WIDE = 300 };

static double scale_at(size_t i)
{
    return pow(10, 8.0 * (double)i / WIDE - 4);
}

static double wide_normal(void *local, const double *u, double *gradient)
{
    const double *scales = local;
    double sum = 0;
    for (size_t i = 0; i < WIDE; i++) {
        double z = u[i] / scales[i] - 3;
        gradient[i] = -z / scales[i];
        sum -= z * z / 2;
    }
    return sum;
}

static pmjit_density *by_hand(pmjit_density_gradient_fn gradient, size_t dimension, void *context)
{
    pmjit_density *density = pmjit_density_new("by hand", dimension, context, NULL);
    pmjit_density_set_gradient(density, gradient);
    return density;
}

START_TEST(a_curved_valley)
{
    pmjit_density *density = by_hand(rosenbrock, 2, NULL);
    pmjit_mode *mode = search(density, 0, (const double[]){-1.2, 1}, SIZE_MAX);
    assert_cell(mode, 0, 1, sqrt(0.5), 1e-6);
    assert_cell(mode, 1, 1, sqrt(2.005), 1e-6);
    ck_assert_uint_lt(pmjit_mode_iterations(mode), 100);
    ck_assert_str_eq(pmjit_mode_name(mode, 1), "x[2]");
    double covariance[4];
    ck_assert(pmjit_mode_covariance(mode, covariance, NULL));
    for (int i = 0; i < 4; i++)
        assert_near(covariance[i], ((const double[]){0.5, 1, 1, 2.005})[i], 1e-6);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
}
END_TEST

START_TEST(steps_that_are_ruled_out_are_shortened)
{
    pmjit_density *density = by_hand(beside_a_cliff, 1, NULL);
    pmjit_mode *mode = search(density, (uint64_t)_i, NULL, SIZE_MAX);
    assert_cell(mode, 0, 0.002, 0.002 / sqrt(2), 1e-6);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
}
END_TEST

START_TEST(bad_scales_above_the_hessian_limit)
{
    double scales[WIDE];
    for (size_t i = 0; i < WIDE; i++)
        scales[i] = scale_at(i);
    pmjit_density *density = by_hand(wide_normal, WIDE, scales);
    pmjit_mode *mode = search(density, 1, NULL, WIDE - 1);
    assert_converged(mode);
    for (size_t i = 0; i < WIDE; i++)
        assert_near(pmjit_mode_values(mode)[i] / scales[i], 3, 1e-6);
    ck_assert_ptr_null(pmjit_mode_standard_errors(mode));
    ASSERT_CONTAINS(pmjit_mode_warning(mode, 0), "300, is above the limit of 299");
    pmjit_mode_free(mode);
    pmjit_density_free(density);
}
END_TEST

START_TEST(draws_have_the_covariance)
{
    enum { DRAWS = 20000 };
    pmjit_density *density = by_hand(rosenbrock, 2, NULL);
    pmjit_mode *mode = search(density, 0, NULL, SIZE_MAX);
    pmjit_sampler *sampler = pmjit_laplace_sampler(mode, NULL);
    pmjit_chain *chain = pmjit_chain_new(sampler, density, 1, 1, pmjit_mode_position(mode), NULL);
    double moments[3] = {0}, gradient[2], worst = 0;
    for (int i = 0; i < DRAWS && pmjit_chain_step(chain, NULL); i++) {
        const double *u = pmjit_chain_position(chain), *statistics = pmjit_chain_statistics(chain);
        double x = u[0] - 1, across = u[1] - 1 - 2 * x; /* independent, with variances 1/2 and 1/200 */
        moments[0] += 2 * x * x / DRAWS;
        moments[1] += 200 * across * across / DRAWS;
        moments[2] += 20 * x * across / DRAWS;
        worst = fmax(worst, fabs(statistics[0] - rosenbrock(NULL, u, gradient)));
        worst = fmax(worst, fabs(statistics[1] - (log(10 / M_PI) - x * x - 100 * across * across)));
    }
    for (int i = 0; i < 3; i++)
        assert_near(moments[i], i < 2, 4 * sqrt(2.0 / DRAWS));
    ck_assert_double_lt(worst, 1e-4);
    pmjit_chain_free(chain);
    pmjit_sampler_free(sampler);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
}
END_TEST

/* ---- No mode ---- */

/* Each has an innocent parameter, `fine`, which must not be named. */
static const struct {
    const char *text, *json;
    pmjit_search_outcome outcome;
    const char *culprit, *other_culprit;
} failures[] = {
    {"a ~ Flat(); b ~ Flat(); y ~ Normal(a + 1000b, 1)", "{\"y\": [1, 2]}", PMJIT_MODE_NOT_DEFINITE, "a (",
     "b ("},
    {"a ~ Flat(); b ~ Flat(); y ~ Normal(a * b, 1)", "{\"y\": [3, 4]}", PMJIT_MODE_NOT_DEFINITE, "a (",
     "b ("},
    {"unused ~ Flat()", NULL, PMJIT_MODE_NOT_DEFINITE, "unused (", ""},
    {"x ~ Flat(); target += -x^4", NULL, PMJIT_MODE_NOT_DEFINITE, "x (", ""},
    {"τ ~ Exponential(1)", NULL, PMJIT_MODE_BOUNDARY, "τ (", ""},
    {"p ~ Beta(1, 1); k ~ Binomial(9, p)", "{\"k\": 9}", PMJIT_MODE_BOUNDARY, "p (1)", ""},
    {"b ~ Flat(); y ~ BernoulliLogit(b * x)", "{\"x\": [-2e3, -1e3, 1e3], \"y\": [0, 0, 1]}",
     PMJIT_MODE_BOUNDARY, "b (", ""},
    {"a ~ Flat(); b ~ Flat(); y ~ BernoulliLogit(a + b * x)", "{\"x\": [0, 1, 1, 2], \"y\": [0, 0, 1, 1]}",
     PMJIT_MODE_BOUNDARY, "a (", "b ("},
    {"x ~ Flat(); target += x", NULL, PMJIT_MODE_UNBOUNDED, "x (", ""},
    {"p ~ Beta(0.5, 0.5)", NULL, PMJIT_MODE_UNBOUNDED, "p (", ""},
    {"μ ~ Normal(); τ ~ HalfNormal(1); θ ~ filldist(Normal(μ, τ), 3); y ~ Normal(θ, 5)", "{\"y\": [1, 2, 4]}",
     PMJIT_MODE_UNBOUNDED, "τ (", ""},
    {"m ~ Normal(0, 10); y ~ Laplace(m, 1)", "{\"y\": [0.3, 0.7, 4]}", PMJIT_MODE_STALLED, "m (0.7)", ""},
};

START_TEST(a_failure_names_its_parameters)
{
    Text text = {0};
    text_format(&text, "fine ~ Normal(20, 3); %s", failures[_i].text);
    Compiled compiled = compile(text.bytes, failures[_i].json);
    pmjit_density *density = density_of(compiled, PMJIT_SCALE_NO_JACOBIAN);
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        bool is_blind = seed % 2 == 0 && failures[_i].outcome == PMJIT_MODE_UNBOUNDED;
        pmjit_mode *mode = search(density, seed, NULL, is_blind ? 0 : SIZE_MAX);
        const char *warning = pmjit_mode_warning(mode, 0);
        ck_assert_msg(pmjit_mode_outcome(mode) == failures[_i].outcome && !strstr(warning, "fine ("),
                      "seed %d: %s", (int)seed, warning);
        ASSERT_CONTAINS(warning, failures[_i].culprit);
        ASSERT_CONTAINS(warning, failures[_i].other_culprit);
        ck_assert_ptr_null(pmjit_mode_standard_errors(mode));
        pmjit_error *error = NULL;
        ck_assert_ptr_null(pmjit_laplace_sampler(mode, &error));
        ASSERT_CONTAINS(pmjit_error_message(error), "no Laplace approximation");
        pmjit_error_free(error);
        pmjit_mode_free(mode);
    }
    pmjit_density_free(density);
    compiled_free(compiled);
    text_discard(&text);
}
END_TEST

static bool is_before_third(void *context, size_t iterations, double logdensity)
{
    (void)context, (void)logdensity;
    return iterations < 3;
}

START_TEST(it_can_be_cut_short)
{
    pmjit_density *density = by_hand(rosenbrock, 2, NULL);
    pmjit_optimizer *optimizer = pmjit_optimizer_new(NULL);
    if (_i)
        pmjit_optimizer_set_progress(optimizer, is_before_third, NULL);
    else
        ck_assert(pmjit_optimizer_set_max_iterations(optimizer, 3, NULL));
    pmjit_mode *mode = pmjit_optimize(density, optimizer, NULL);
    ck_assert_int_eq(pmjit_mode_outcome(mode), _i ? PMJIT_MODE_STOPPED : PMJIT_MODE_ITERATION_LIMIT);
    ck_assert_uint_eq(pmjit_mode_iterations(mode), 3);
    ASSERT_CONTAINS(pmjit_mode_warning(mode, 0), "has not converged");
    pmjit_mode_free(mode);
    pmjit_optimizer_free(optimizer);
    pmjit_density_free(density);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    pmjit_density *density = by_hand(rosenbrock, 2, NULL);
    pmjit_mode *mode = NULL;
    for (long count = 0; !mode; count++) {
        pmjit_error *error = NULL;
        mem_fail_after(count);
        mode = pmjit_optimize(density, NULL, &error);
        mem_fail_after(-1);
        ck_assert(mode || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
    }
    assert_cell(mode, 0, 1, sqrt(0.5), 1e-6);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("modes");
    TCase *tests = tcase_create("modes");
    tcase_set_timeout(tests, 60);
    tcase_add_loop_test(tests, a_proportion_on_either_scale, 0, 2);
    tcase_add_loop_test(tests, least_squares_however_scaled_or_collinear, 0, COUNT(regressions));
    tcase_add_test(tests, a_simplex);
    tcase_add_test(tests, it_leaves_a_saddle);
    tcase_add_loop_test(tests, it_leaves_a_collapsed_scale, 0, 2);
    tcase_add_test(tests, it_finds_the_mode_beside_a_funnel);
    tcase_add_test(tests, a_jump_has_no_standard_error);
    tcase_add_test(tests, a_curved_valley);
    tcase_add_loop_test(tests, steps_that_are_ruled_out_are_shortened, 0, 4);
    tcase_add_test(tests, bad_scales_above_the_hessian_limit);
    tcase_add_test(tests, draws_have_the_covariance);
    tcase_add_loop_test(tests, a_failure_names_its_parameters, 0, COUNT(failures));
    tcase_add_loop_test(tests, it_can_be_cut_short, 0, 2);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    suite_add_tcase(suite, tests);
    return suite;
}
