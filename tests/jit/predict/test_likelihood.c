/* Pointwise log likelihoods, against normal densities worked out by hand. */
#include "tests/jit/predict/predicting.h"

#define DATA "{\"y\": [1, 2, 4], \"w\": [3, null, 5], \"x\": [0, 1, 2], \"Y\": [[1, 2], [3, 5]]}"

/* Each observation is of `cells` standard normal residuals, whose squares add up to `squares`. */
static const struct {
    const char *model, *new_data;
    double point[2];
    struct {
        const char *name;
        double observed, cells, squares;
    } wanted[4];
} cases[] = {
    {"μ ~ Normal(); y ~ Normal(μ, 1); target += -μ^2",
     NULL,
     {1},
     {{"y[1]", 1, 1, 0}, {"y[2]", 2, 1, 1}, {"y[3]", 4, 1, 9}}},
    {"μ ~ Normal(); for i in 3:-1:2; y[i] ~ Normal(μ * y[i - 1], 1); end",
     NULL,
     {1},
     {{"y[2]", 2, 1, 1}, {"y[3]", 4, 1, 4}}},
    {"μ ~ Normal(); m = 0; for k in 1:9; m = m * μ + 1; if k > 7; y[k - 7] ~ Normal(m, 1); end; end",
     NULL,
     {1},
     {{"y[1]", 1, 1, 49}, {"y[2]", 2, 1, 49}}},
    {"μ ~ Normal(); w[2:3] ~ Normal(μ * w[1:2], 1)", NULL, {1, 7}, {{"w[3]", 5, 1, 4}}},
    {"μ ~ Normal(); Y ~ MvNormal([μ, μ], I); y[1:2] ~ MvNormal([0, 0], I)",
     NULL,
     {1},
     {{"Y[:,1]", 1, 2, 4}, {"Y[:,2]", 2, 2, 17}, {"y[1:2]", 1, 2, 5}}},
    {"μ ~ Normal(); if μ > 0; y[1] ~ Normal(3, 1); else; y[1] ~ Normal(9, 1); end",
     NULL,
     {1},
     {{"y[1]", 1, 1, 4}}},
    {"μ ~ Normal(); 2y[1:2] ~ Normal(μ, 1)", NULL, {1}, {{"2y[1:2] #1", 2, 1, 1}, {"2y[1:2] #2", 4, 1, 9}}},
    {"b ~ Normal(); y ~ Normal(b * (x .- mean(x)), 1)",
     "{\"x\": [5, 0], \"y\": [1, null]}",
     {1},
     {{"y[1]", 1, 1, 9}}}};

START_TEST(each_observation_has_its_own_term)
{
    pmjit_error *error = NULL;
    pmjit_model *model = model_from(cases[_i].model, DATA);
    pmjit_data *new_data = data_from(cases[_i].new_data);
    pmjit_likelihood *likelihood = pmjit_likelihood_new(model, new_data, &error);
    MUST(likelihood, error);
    pmjit_draws *posterior = posterior_at(model, cases[_i].point, 2);
    pmjit_model_free(model);
    pmjit_data_free(new_data);
    size_t count = 0;
    for (; cases[_i].wanted[count].name; count++) {
        double terms[2];
        MUST(pmjit_likelihood_evaluate(likelihood, posterior, count, 1, terms, &error), error);
        ck_assert_str_eq(pmjit_likelihood_name(likelihood, count), cases[_i].wanted[count].name);
        ck_assert(pmjit_likelihood_observed(likelihood, count) == cases[_i].wanted[count].observed);
        assert_near(terms[1],
                    -(cases[_i].wanted[count].cells * log(2 * M_PI) + cases[_i].wanted[count].squares) / 2,
                    1e-13);
    }
    ck_assert_uint_eq(pmjit_likelihood_count(likelihood), count);
    ck_assert(!pmjit_likelihood_evaluate(likelihood, posterior, count, 1, NULL, NULL));
    pmjit_draws_free(posterior);
    pmjit_likelihood_free(likelihood);
}
END_TEST

START_TEST(an_observation_has_its_draws_together)
{
    pmjit_model *model = model_from("λ ~ Exponential(1); y ~ Exponential(λ)", DATA);
    pmjit_likelihood *likelihood = pmjit_likelihood_new(model, NULL, NULL);
    pmjit_draws *posterior = pmjit_draws_new("two", 2, NULL);
    double rates[] = {1, 2, 3}, terms[2][3];
    ck_assert(pmjit_draws_add_statistic(posterior, "lp__", NULL) &&
              pmjit_draws_add_variable(posterior, "λ", 0, NULL, NULL));
    for (int i = 0; i < 3; i++)
        ck_assert(pmjit_draws_add_rows(posterior, i > 0, (double[]){0, rates[i]}, 1, NULL));
    ck_assert(pmjit_likelihood_evaluate(likelihood, posterior, 1, 2, terms[0], NULL));
    for (int i = 0; i < 3; i++) {
        assert_near(terms[0][i], log(rates[i]) - 2 * rates[i], 1e-14);
        assert_near(terms[1][i], log(rates[i]) - 4 * rates[i], 1e-14);
    }
    pmjit_draws_free(posterior);
    pmjit_likelihood_free(likelihood);
    pmjit_model_free(model);
}
END_TEST

static const Example refusals[] = {
    {"μ ~ Normal()\ntarget += logpdf(Normal(μ, 1), y)", DATA,
     "model:2:8: error: this adds to `target` a term that uses the data `y`"},
    {"μ ~ Normal()\ny ~ MvNormal(fill(μ, 3), I)", DATA,
     "model:2:1: error: this distribution takes all of `y` as one observation"},
    {"μ ~ Normal()\ny - μ ~ Normal()", DATA,
     "model:2:1: error: the left side of this `~` is computed from `y`"},
    {"μ ~ Normal()\ny ~ Normal(μ, 1)\ny ~ Normal(μ, 2)", DATA,
     "model:3:1: error: y[1] is given a distribution twice"},
    {"μ ~ Normal()\ny .> 1 ~ BernoulliLogit(μ)\ny[y .> 1] ~ Normal(μ, 1)", DATA,
     "model:2:1: error: this is computed from `y`, which has a `~` of its own"},
    {"μ ~ Normal()", DATA, "no observed data stand on the left of a `~`"}};

START_TEST(a_likelihood_that_does_not_split_is_refused)
{
    pmjit_error *error = NULL;
    pmjit_model *model = model_from(refusals[_i].model, refusals[_i].json);
    ck_assert_ptr_null(pmjit_likelihood_new(model, NULL, &error));
    assert_contains(pmjit_error_message(error), refusals[_i].wanted);
    pmjit_error_free(error);
    pmjit_model_free(model);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("likelihood");
    tcase_add_loop_test(tests, each_observation_has_its_own_term, 0, COUNT(cases));
    tcase_add_test(tests, an_observation_has_its_draws_together);
    tcase_add_loop_test(tests, a_likelihood_that_does_not_split_is_refused, 0, COUNT(refusals));
    Suite *suite = suite_create("likelihood");
    suite_add_tcase(suite, tests);
    return suite;
}
