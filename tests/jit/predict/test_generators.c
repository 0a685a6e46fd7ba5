/* Each random generator against its own distribution. */
#include <stdlib.h>

#include "tests/jit/predict/predicting.h"

/* Build with a larger -DDRAWS for a sharper test. */
#ifndef DRAWS
#define DRAWS 5000
#endif

/* Those with a CDF. The later ones of each family are extreme. */
static const char *const continuous[] = {
    "Normal(1, 2)",
    "Cauchy(1, 2)",
    "StudentT(3, 1, 2)",
    "StudentT(0.05, 0, 1)",
    "Laplace(1, 2)",
    "Logistic(1, 2)",
    "Gumbel(1, 2)",
    "HalfNormal(2)",
    "HalfCauchy(2)",
    "LogNormal(1, 2)",
    "Exponential(2)",
    "Gamma(2.5, 2)",
    "Gamma(0.02, 2)",
    "Gamma(1e14, 2)",
    "InverseGamma(3, 2)",
    "Chisq(3)",
    "Weibull(1.5, 2)",
    "Pareto(3, 2)",
    "Beta(2, 3)",
    "Beta(0.03, 1e6)",
    "Uniform(-1, 3)",
    "MixtureModel([Normal(-2, 1), Gamma(2, 1), Uniform(5, 6)], [0.2, 0.5, 0.3])",
    "truncated(Normal(1, 2), 0, 3)",
    "truncated(Normal(), lower = 1000)",
    "truncated(Normal(), -40.01, -40)",
    "truncated(Cauchy(0, 1), lower = 1e100)",
    "truncated(StudentT(4, 0, 1), upper = -1e5)",
    "truncated(StudentT(4, 0, 1), -0.1, 0.2)",
    "truncated(Laplace(0, 1), lower = 900)",
    "truncated(Gumbel(0, 1), lower = 900)",
    "truncated(HalfNormal(2), lower = 50)",
    "truncated(HalfNormal(2), upper = 0.01)",
    "truncated(HalfCauchy(2), upper = 1e-20)",
    "truncated(LogNormal(0, 1), upper = 1e-30)",
    "truncated(Gamma(2, 1), lower = 2000)",
    "truncated(Gamma(500, 1), upper = 3)",
    "truncated(Gamma(0.001, 1), 0.001, 5)",
    "truncated(InverseGamma(3, 2), lower = 1e5)",
    "truncated(Chisq(3), 50, 51)",
    "truncated(Weibull(2, 1), upper = 1e-170)",
    "truncated(Beta(200, 3), upper = 0.01)",
    "truncated(Beta(2, 3000), lower = 0.5)",
    "truncated(truncated(Normal(), lower = 5), upper = 5.2)",
    "truncated(MixtureModel([Normal(0, 1), Normal(-10, 2)], [0.9, 0.1]), lower = 10)"};

static const char *const discrete[] = {"Bernoulli(0.3)",
                                       "BernoulliLogit(1)",
                                       "Binomial(12, 0.3)",
                                       "Binomial(60, 0.8)",
                                       "Binomial(1e12, 0.4)",
                                       "BinomialLogit(1e9, 20)",
                                       "Poisson(3)",
                                       "Poisson(10.5)",
                                       "Poisson(1e13)",
                                       "PoissonLog(4)",
                                       "NegativeBinomial2(8, 0.7)",
                                       "NegativeBinomial2Log(12, 30)",
                                       "Geometric(0.2)",
                                       "Geometric(1e-10)",
                                       "Categorical([0.2, 0, 0.5, 0.3])",
                                       "CategoricalLogit(1000 .+ sin.(1:12))",
                                       "OrderedLogistic(0.5, [-1, 0, 2])",
                                       "MixtureModel([Poisson(0), Poisson(4)], [0.3, 0.7])",
                                       "censored(Poisson(4), 2, 6)",
                                       "truncated(Poisson(0.1), lower = 1)",
                                       "truncated(Poisson(300), upper = 100)",
                                       "truncated(PoissonLog(5), lower = 400)",
                                       "truncated(Binomial(1000, 0.5), lower = 800)",
                                       "truncated(BinomialLogit(30, 1), 2.5, 7.5)",
                                       "truncated(NegativeBinomial2(5, 2), lower = 500)",
                                       "truncated(NegativeBinomial2Log(9, 20), upper = 900)",
                                       "truncated(Geometric(0.3), 4000, 4004)",
                                       "truncated(Bernoulli(0.1), lower = 1)",
                                       "truncated(Categorical([0.2, 0.1, 0.4, 0.3]), 2, 3)",
                                       "truncated(CategoricalLogit([0, -900, -901]), lower = 2)",
                                       "truncated(OrderedLogistic(-50, [-1, 0, 1]), lower = 2)",
                                       "truncated(censored(Poisson(4), upper = 6), lower = 5)"};

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Draws, each as a level that is spread over the step of the CDF there. The binder computes them by itself,
 * far sooner than it could compile them, so only some are compiled. */
static void draw_levels(const char *distribution, const char *just_below, bool is_compiled, double *levels)
{
    Text text = {0};
    text_format(&text,
                "D = %s; x = rand(D, %d); share = rand(Uniform(0, 1), length(x))\n"
                "levels %s share .* exp(logcdf.(D, x)) + (1 - share) .* exp(logcdf.(D, %s))",
                distribution, DRAWS, is_compiled ? ":=" : "=", just_below);
    pmjit_error *error = NULL;
    pmjit_draws *draws = is_compiled ? predictions(text.bytes, NULL, NULL, NULL, 1) : NULL;
    pmjit_value *value = is_compiled ? NULL : pmjit_evaluate(text.bytes, NULL, NULL, 1, &error);
    MUST(draws || value, error);
    memcpy(levels, draws ? pmjit_draws_values(draws, 0) : pmjit_value_cells(value), DRAWS * sizeof *levels);
    pmjit_draws_free(draws);
    pmjit_value_free(value);
    text_discard(&text);
}

/* Kolmogorov's test. */
static void assert_levels_are_uniform(const char *distribution, const char *just_below, int number)
{
    static double levels[DRAWS];
    draw_levels(distribution, just_below, number % 8 == 0, levels);
    qsort(levels, DRAWS, sizeof *levels, ascending);
    int strays = 0;
    for (int i = 0; i < DRAWS; i++)
        strays += !(fabs(levels[i] - (i + 0.5) / DRAWS) < 2.1 / sqrt(DRAWS));
    ck_assert_msg(strays == 0, "%s strays from its CDF, whose median draw is at %g", distribution,
                  levels[DRAWS / 2]);
}

START_TEST(continuous_draws_follow_their_cdf)
{
    assert_levels_are_uniform(continuous[_i], "x", _i);
}
END_TEST

START_TEST(discrete_draws_follow_their_cdf)
{
    assert_levels_are_uniform(discrete[_i], "x - 1", _i);
}
END_TEST

/* A distribution, and two that are near it and narrower. */
static const char *const neighbours[][3] = {
    {"SkewNormal(1, 2, 3)", "SkewNormal(1.2, 1.6, 3)", "SkewNormal(1, 2, 5)"},
    {"lsgg(2, 0.5, 1.5, 1)", "lsgg(3, 0.5, 1.5, 1)", "lsgg(2, 0.5, 2, 1)"},
    {"BetaBinomial(20, 2, 3)", "BetaBinomial(20, 3, 3)", "BetaBinomial(20, 4, 7)"},
    {"censored(Normal(0, 1), -1, 0.5)", "censored(Normal(0.4, 1), -1, 0.5)",
     "censored(Normal(0, 0.6), -1, 0.5)"},
    {"MvNormal([1, 2, 3], S)", "MvNormal([1.4, 2, 3], S)", "MvNormal([1, 2, 3], S - 0.4I)"},
    {"MvNormalCholesky([1, 2, 3], S)", "MvNormalCholesky([1, 2, 3.4], S)",
     "MvNormalCholesky([1, 2, 3], 0.8S)"},
    {"MvStudentT(4, [1, 2, 3], S)", "MvStudentT(9, [1, 2, 3], S)", "MvStudentT(4, [1, 2.3, 3], S - 0.4I)"},
    {"Dirichlet([0.3, 2, 5])", "Dirichlet([0.5, 2, 5])", "Dirichlet([0.3, 3, 6])"},
    {"Multinomial(9, [0.2, 0, 0.5, 0.3])", "Multinomial(9, [0.25, 0, 0.45, 0.3])",
     "Multinomial(9, [0.2, 0, 0.4, 0.4])"},
    {"Multinomial(200, fill(0.1, 10))", "Multinomial(200, softmax(0.01 * (1:10)))",
     "Multinomial(200, softmax(0.05sin.(1:10)))"},
    {"LKJCholesky(4, 1.5)", "LKJCholesky(4, 2)", "LKJCholesky(4, 3)"},
    {"Wishart(4.5, S)", "Wishart(5, S)", "Wishart(4.5, S - 0.2I)"},
    {"InverseWishart(4.5, S)", "InverseWishart(5, S)", "InverseWishart(4.5, S + 0.2I)"},
    {"MixtureModel([MvNormal([0, 0, 0], S), MvNormal([4, 0, 0], I)], [0.3, 0.7])", "MvNormal([4, 0, 0], I)",
     "MvNormal([0, 0, 0], S)"}};

/* Under p, the mean of q(x) / p(x) is 1. */
START_TEST(draws_weigh_other_densities_to_one)
{
    Text text = {0};
    text_format(&text,
                "S = [2 0.8 0.3; 0.8 1.5 -0.4; 0.3 -0.4 1]; D = %s; x = rand(D)\n"
                "one := exp(logpdf(%s, x) - logpdf(D, x)); other := exp(logpdf(%s, x) - logpdf(D, x))",
                neighbours[_i][0], neighbours[_i][1], neighbours[_i][2]);
    pmjit_draws *draws = predictions(text.bytes, NULL, NULL, NULL, DRAWS);
    assert_mean(draws, "one", 1);
    assert_mean(draws, "other", 1);
    pmjit_draws_free(draws);
    text_discard(&text);
}
END_TEST

START_TEST(cells_calls_and_turns_are_independent)
{
    pmjit_draws *draws = predictions(
        "f() = rand(Normal()); z = rand(Normal(), 2); Z = rand(MvNormal([0, 0], I), 2); walk = 0\n"
        "for t in 1:20; walk = 1 * (walk + f()); end\n"
        "cells := z[1] * z[2]; calls := f() * f(); columns := Z[1, 1] * Z[1, 2]; turns := walk^2\n"
        "at_once := sum(f() for i in 1:9)^2; picked := [10, 20, 30][rand(Categorical([0.5, 0.25, 0.25]))]",
        NULL, NULL, NULL, DRAWS);
    assert_mean(draws, "cells", 0);
    assert_mean(draws, "calls", 0);
    assert_mean(draws, "columns", 0);
    assert_mean(draws, "turns", 20);
    assert_mean(draws, "at_once", 9);
    assert_mean(draws, "picked", 17.5);
    pmjit_draws_free(draws);
}
END_TEST

static pmjit_draws *sampled(const char *text, size_t threads)
{
    pmjit_model *model = model_from(text, NULL);
    pmjit_density *density = pmjit_model_density(model, NULL);
    pmjit_metropolis *settings = pmjit_metropolis_new(PMJIT_PROPOSAL_RANDOM_WALK, NULL);
    pmjit_sampler *sampler = pmjit_metropolis_sampler(settings, NULL);
    pmjit_run *run = pmjit_run_new(NULL);
    pmjit_run_set_threads(run, threads);
    pmjit_draws *draws = pmjit_sample(sampler, density, run, NULL);
    ck_assert_ptr_nonnull(draws);
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    pmjit_metropolis_free(settings);
    pmjit_density_free(density);
    pmjit_model_free(model);
    return draws;
}

START_TEST(rand_in_a_run_leaves_the_chain_alone)
{
    const char *text = "a ~ Normal(); e := rand(Normal(a, 2)) - a; square := e^2";
    pmjit_draws *plain = sampled("a ~ Normal()", 1), *one = sampled(text, 1), *many = sampled(text, 3);
    size_t length = pmjit_draws_length(one, 0), width = pmjit_draws_column_count(one);
    for (size_t chain = 0; chain < 4; chain++)
        ck_assert_mem_eq(pmjit_draws_values(one, chain), pmjit_draws_values(many, chain),
                         length * width * sizeof(double));
    for (size_t draw = 1; draw < length; draw++) {
        ck_assert(drawn(one, draw, "a") == drawn(plain, draw, "a"));
        ck_assert(drawn(one, draw, "e") != drawn(one, draw - 1, "e"));
    }
    assert_mean(one, "square", 4);
    pmjit_draws_free(plain);
    pmjit_draws_free(one);
    pmjit_draws_free(many);
}
END_TEST

static const Example refusals[] = {
    {"e := rand(Normal())\nx ~ Normal(e, 1)", NULL,
     "model:2:1: error: the log density would depend on a value from `rand`, whose first use is on line 1"},
    {"e := rand(Normal(), 50)\ntarget += sum(e)^2", NULL, "model:2:1: error: the log density would depend"},
    {"e := rand(Flat())", NULL, "there is no way to draw from Flat"},
    {"e := rand(LKJ(2))", NULL, "help: write `LKJCholesky(K, η)`"},
    {"e := rand(Normal(0, -1))", NULL, "Normal's σ must be positive, but it is -1"},
    {"e := rand(3)", NULL, "`rand` takes a distribution"}};

START_TEST(rand_is_refused)
{
    char *message = refusal_of(refusals[_i].model, NULL);
    assert_contains(message, refusals[_i].wanted);
    pmjit_text_free(message);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("generators");
    tcase_add_loop_test(tests, continuous_draws_follow_their_cdf, 0, COUNT(continuous));
    tcase_add_loop_test(tests, discrete_draws_follow_their_cdf, 0, COUNT(discrete));
    tcase_add_loop_test(tests, draws_weigh_other_densities_to_one, 0, COUNT(neighbours));
    tcase_add_test(tests, cells_calls_and_turns_are_independent);
    tcase_add_test(tests, rand_in_a_run_leaves_the_chain_alone);
    tcase_add_loop_test(tests, rand_is_refused, 0, COUNT(refusals));
    Suite *suite = suite_create("generators");
    suite_add_tcase(suite, tests);
    return suite;
}
