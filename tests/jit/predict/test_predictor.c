/* Prior and posterior predictive draws, against means that are worked out by hand. */
#include "lib/base/memory.h"
#include "tests/jit/predict/predicting.h"

enum { DRAWS = 3000 };

#define SERIES "{\"y\": [8, 0, 0, 0, 0, 0, 0, 0, 0, 0]}"
#define ROWS "x,town,y\n1,Oslo,0\n2,Bergen,0\n3,Oslo,0\n6,Alta,0\n"
#define TOWNS "a::RealVector{maximum(town)}; a ~ Normal(); b ~ Normal()\n"
#define MATRIX "{\"X\": [[1, 10], [2, 20], [6, 60]], \"y\": [0, 0, 0]}"

typedef struct {
    const char *model, *data, *new_data;
    double point[5];
    struct {
        const char *name;
        double mean;
    } wanted[3];
} Case;

static const Case posteriors[] = {
    {"μ ~ Normal(); y ~ Normal(μ, 2); spread := (y[1] - y[2])^2",
     SERIES,
     NULL,
     {3},
     {{"y[10]", 3}, {"spread", 8}}},

    /* Recurrences use the simulated past, however they are written. */
    {"ρ ~ Normal(); for t in 2:10; y[t] ~ Normal(ρ * y[t - 1], 0.1); end",
     SERIES,
     NULL,
     {0.5},
     {{"y[1]", 8}, {"y[4]", 1}}},
    {"ρ ~ Normal(); y[2:end] ~ Normal(ρ * y[1:end - 1], 0.1)", SERIES, NULL, {0.5}, {{"y[4]", 1}}},
    {"ρ ~ Normal(); y ~ Normal([8; ρ * y[1:end - 1]], 0.1)", SERIES, NULL, {0.5}, {{"y[4]", 1}}},
    {"ρ ~ Normal(); for t in 1:10; y[t] ~ Normal(t > 1 ? ρ * y[t - 1] : 8, 0.1); end",
     SERIES,
     NULL,
     {0.5},
     {{"y[4]", 1}}},
    {"ρ ~ Normal(); for t in 9:-1:1; y[t] ~ Normal(ρ + y[t + 1], 0.1); end",
     SERIES,
     NULL,
     {0.5},
     {{"y[2]", 4}}},
    {"ρ ~ Normal(); for t in 3:10; y[t] ~ Normal(mean(y[t - 2:t - 1]), 0.1); end",
     SERIES,
     NULL,
     {0},
     {{"y[5]", 3}}},
    {"α ~ Beta(1, 1); v = ones(10); for t in 2:10; v[t] = 1 + α * y[t - 1]^2 + 0.25v[t - 1]; end\n"
     "y ~ Normal(0, sqrt(v)); square := y .^ 2",
     SERIES,
     NULL,
     {0.25},
     {{"square[2]", 1.5}, {"square[10]", 2 - 1.0 / 512}}},
    {"ρ ~ Normal(); y[2:end] ~ Normal(([j <= i for i in 1:9, j in 1:10] * [y y y y])[:, 1] / 8, 0.1)",
     SERIES,
     NULL,
     {0},
     {{"y[3]", 1.125}}},
    {"p ~ Beta(1, 1); P = [p 0; 1 - p 1]; for t in 2:4; s[t] ~ Categorical(P[:, s[t - 1]]); end",
     "{\"s\": [1, 1, 1, 1]}",
     NULL,
     {0.5},
     {{"s[4]", 1.875}}},

    /* Outcomes that depend on others, which come later in the text. */
    {"b ~ Normal(); y ~ Normal(b * x, 1); x ~ Poisson(3)",
     "{\"x\": [0, 0], \"y\": [0, 0]}",
     NULL,
     {2},
     {{"y[2]", 6}}},
    {"p ~ Beta(1, 1); for i in 1:2; if z[i] == 1; y[i] ~ Normal(4, 1); else; y[i] ~ Normal(-4, 1); end; end; "
     "z ~ Bernoulli(p)",
     "{\"z\": [0, 0], \"y\": [0, 0]}",
     NULL,
     {0.75},
     {{"y[1]", 2}}},
    {"μ ~ Normal(); y ~ Poisson(exp(μ)); w ~ Normal(μ, 1)",
     "{\"y\": [1, null], \"w\": [null, 2]}",
     NULL,
     {0, 9},
     {{"y[2]", 1}, {"w[1]", 0}}},
    {"μ::RealVector{2}; Y ~ MvNormal(μ, [1 0.5; 0.5 1]); product := Y[1, 3] * Y[2, 3]",
     "{\"Y\": [[0, 0, 0], [0, 0, 0]]}",
     NULL,
     {1, 2},
     {{"Y[2,2]", 2}, {"product", 2.5}}},
    {"p ~ Dirichlet(3, 1); k ~ Categorical(p)",
     "{\"k\": [1, 2]}",
     NULL,
     {0.333333, 0.333333, 0.333333},
     {{"k[1]", 2}}},
    {"a::RealVector{2}; target += -sum(abs2(a[pair])); sum(a) ~ Normal(); y ~ Normal(a[1], 1)",
     "{\"y\": 0, \"pair\": [2, 1]}",
     NULL,
     {5, 0},
     {{"y", 5}}},

    /* New data: codes and summaries stay, and lengths do not. */
    {TOWNS "y ~ Normal(a[town] + b * (x .- mean(x)) / std(x), 0.1); n := length(y)",
     ROWS,
     "town,x\nBergen,10\n",
     {10, 20, 30, 2.1602468994692867},
     {{"y[1]", 27}, {"n", 1}}},
    {TOWNS "for i in eachindex(y); y[i] ~ Normal(a[town[i]] + b * (x[i] - sum(x) / length(x)), 0.1); end",
     ROWS,
     "town,x\nOslo,0\nOslo,0\nOslo,0\nOslo,0\nAlta,4\n",
     {10, 20, 30, 1},
     {{"y[1]", 27}, {"y[5]", 11}}},
    {"centred(v) = v .- mean(v)\nb ~ Normal(); y ~ Normal(centred(x) + centred(2x), 0.1)",
     ROWS,
     "x\n4\n",
     {0},
     {{"y[1]", 3}}},
    {"b ~ Normal(); m = [mean(x[town .== j]) for j in 1:maximum(town)]; y ~ Normal(x - m[town], 0.1)",
     ROWS,
     "town,x\nOslo,7\n",
     {0},
     {{"y[1]", 5}}},
    {"b ~ Normal(); y ~ Normal((X .- mean(X, dims = 1)) * [1, 1], 0.1)",
     MATRIX,
     "{\"X\": [[4, 40]]}",
     {0},
     {{"y[1]", 11}}},
    {"b ~ Normal(); y ~ Normal([sum(X[i, k] - mean(X[:, k]) for k in 1:2) for i in eachindex(y)], 0.1)",
     MATRIX,
     "{\"X\": [[4, 40]]}",
     {0},
     {{"y[1]", 11}}},
    {"b ~ Normal(); y ~ Normal(vec(mean(X, dims = 2)) + [maximum(X[i, :]) for i in eachindex(y)], 0.1)",
     MATRIX,
     "{\"X\": [[4, 2], [0, 0], [0, 0]]}",
     {0},
     {{"y[1]", 7}}},
    {"a ~ Normal(mean(y), 1); y ~ Normal(a + mean(y), 0.1)", SERIES, NULL, {1}, {{"y[1]", 1.8}}},
    {"b ~ Normal(); x ~ Normal(); y ~ Normal(b * x, 0.1)", ROWS, "x\n5\n", {2}, {{"y[1]", 10}}},
    {"ρ ~ Normal(); y[2:end] ~ Normal(ρ * y[1:end - 1], 0.1)",
     SERIES,
     "{\"y\": [0, 16, null, null]}",
     {0.5},
     {{"y[4]", 4}}}};

static const Case priors[] = {
    {"y ~ Normal(μ, σ); μ ~ Normal(3, 1); square := (y[1] - 3)^2; σ ~ Normal(0, 2); μ::RealFloat; "
     "σ::PositiveFloat",
     SERIES,
     NULL,
     {0},
     {{"σ", 1.5957691216}, {"square", 5}}},
    {"x::RealVector{12}; x[1] ~ Normal(1, 1); x[2:end] ~ Normal(x[1:end - 1] .+ 1, 1); square := (x[12] - "
     "12)^2",
     NULL,
     NULL,
     {0},
     {{"x[12]", 12}, {"square", 12}}},
    {"c::Ordered{3}; c ~ Uniform(0, 1); p::Simplex{4}; u::RealFloat{Bounds(c[1], 2)}",
     NULL,
     NULL,
     {0},
     {{"c[1]", 0.25}, {"p[2]", 0.25}, {"u", 1.125}}},
    {"z::SumToZero{4}; z ~ Normal(5, 2); square := z[1]^2", NULL, NULL, {0}, {{"z[4]", 0}, {"square", 3}}},
    {"R::CorrMatrix{3}; R ~ LKJ(2); L::LKJCorrCholesky{3}; L ~ LKJ(2); r := R[3, 2]^2; l := L[3, 1]^2",
     NULL,
     NULL,
     {0},
     {{"r", 1.0 / 6}, {"l", 1.0 / 6}, {"L[1,3]", 0}}},
    {"Σ ~ Wishart(3, [2 1; 1 2]); y ~ Normal([0, 0], Σ); product := y[1] * y[2]",
     "{\"y\": [0, 0]}",
     NULL,
     {0},
     {{"product", 3}}},
    {TOWNS "y ~ Normal(a[town] + b * x, 1); gap := y[1] - a[2] - 10b",
     ROWS,
     "town,x\nBergen,10\n",
     {0},
     {{"a[Alta]", 0}, {"gap", 0}}}};

static void assert_case(const Case *example, const double *point)
{
    pmjit_draws *draws = predictions(example->model, example->data, example->new_data, point, DRAWS);
    for (int i = 0; i < 3 && example->wanted[i].name; i++)
        assert_mean(draws, example->wanted[i].name, example->wanted[i].mean);
    pmjit_draws_free(draws);
}

START_TEST(posterior_predictions_have_their_means)
{
    assert_case(&posteriors[_i], posteriors[_i].point);
}
END_TEST

START_TEST(prior_predictions_have_their_means)
{
    assert_case(&priors[_i], NULL);
}
END_TEST

static const struct {
    bool is_prior;
    const char *model, *data, *new_data, *wanted;
} refusals[] = {
    {false, "μ ~ Normal()\nr = y .- μ\ntarget += -sum(abs2(r))", SERIES, NULL,
     "model:3:8: error: this adds to `target` a term that uses the data `y`"},
    {false, "μ ~ Normal()\nlog(x) ~ Normal(μ, 1)", ROWS, NULL,
     "model:2:1: error: the left side of this `~` is computed from `x`"},
    {false, "p ~ Dirichlet(3, 1)\ntarget += log(p[town])", ROWS, NULL,
     "model:2:8: error: no observed data stand on the left of a `~`"},
    {false, "μ ~ Normal()\ny ~ Normal(μ, 1)\ny[2] ~ Normal(μ, 2)", SERIES, NULL,
     "model:3:1: error: y[2] is given a distribution twice, first on line 2"},
    {false, "μ ~ Normal()\ny ~ Normal(μ * reverse(y), 1)", SERIES, NULL,
     "model:2:1: error: this cannot be simulated: a value on the left side depends on itself"},
    {true, "a ~ Normal()\nμ::RealVector{2}; μ[1] ~ Normal()", NULL, NULL,
     "model:2:1: error: μ[2] has a flat prior"},
    {false, "μ ~ Normal(); y[y .> 0] ~ Normal(μ, 1)", SERIES, NULL, "note: a prediction draws the outcomes"},
    {false, "b ~ Normal(); y[2:end] ~ Normal(b * x[2:end] + y[1:end - 1], 1)", ROWS, "x\n1\n2\n",
     "the simulation needs y[1]"},
    {true, "μ ~ Flat()", NULL, NULL, "μ has a flat prior"},
    {true, "μ::RealFloat\ntarget += -μ^2", NULL, NULL,
     "model:2:8: error: this adds to `target`, so the prior cannot"},
    {true, "μ::RealFloat\n2μ ~ Normal()", NULL, NULL,
     "model:2:1: error: the left side of this `~` is an expression"},
    {true, "c::Ordered{2}; c ~ Normal([0, 1], 1)", NULL, NULL,
     "draws from this Normal are not of the type Ordered{2}"},
    {false, TOWNS "y ~ Normal(a[town] + b * x, 1)", ROWS, "town,x\nParis,1\n", "Paris"},
    {false, TOWNS "y ~ Normal(a[town] + b * x, 1)", ROWS, "x\n1\n2\n3\n4\n", "the new data must give `town`"},
    {false, "b ~ Normal(); for i in 1:N; y[i] ~ Normal(b * x[i], 1); end",
     "{\"N\": 2, \"x\": [1, 2], \"y\": [1, 2]}", "x\n1\n2\n3\n", "the new data must give `N`: it was 2"},
    {false, "e::RealVector{length(x)}; y ~ Normal(x + e, 1)", ROWS, "x\n1\n",
     "the parameter `e` is a vector of 1 here, but the fit has a vector of 4"}};

START_TEST(what_cannot_be_simulated_is_refused)
{
    pmjit_model *model = model_from(refusals[_i].model, refusals[_i].data);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(
        try_predict(model, refusals[_i].new_data, refusals[_i].is_prior ? NULL : (double[5]){0}, 1, &error));
    assert_contains(pmjit_error_message(error), refusals[_i].wanted);
    pmjit_error_free(error);
    pmjit_model_free(model);
}
END_TEST

START_TEST(a_predictor_knows_what_was_observed_and_thins_evenly)
{
    pmjit_model *model = model_from("μ ~ Normal(); twice := 2μ; y ~ Poisson(exp(μ))", "{\"y\": [4, null]}");
    pmjit_predictor *predictor = pmjit_posterior_predictor(model, NULL, NULL);
    pmjit_draws *posterior = posterior_at(model, (double[]){9}, 6);
    pmjit_model_free(model);
    const double *observed = pmjit_predictor_observed(predictor);
    ck_assert(observed[0] == 4 && isnan(observed[1]) && isnan(observed[2]));
    ck_assert_int_eq(pmjit_variable_role(pmjit_layout_variable(pmjit_predictor_layout(predictor), 0)),
                     PMJIT_ROLE_PREDICTED);
    pmjit_draws *all = pmjit_predict(predictor, posterior, 0, 7, NULL),
                *some = pmjit_predict(predictor, posterior, 2, 7, NULL);
    ck_assert(pmjit_draws_length(all, 0) == 6 && pmjit_draws_length(some, 0) == 2);
    ck_assert(drawn(some, 1, "y[1]") == drawn(all, 3, "y[1]") &&
              drawn(all, 3, "y[1]") != drawn(all, 2, "y[1]"));

    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_predict(predictor, some, 0, 7, &error));
    assert_contains(pmjit_error_message(error), "the draws have no `μ`");
    pmjit_error_free(error);
    pmjit_draws_free(all);
    pmjit_draws_free(some);
    pmjit_draws_free(posterior);
    pmjit_predictor_free(predictor);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    pmjit_model *model =
        model_from(TOWNS "y[2:end] ~ Normal(a[town[2:end]] + b * y[1:end - 1] .- mean(x), 1)", ROWS);
    pmjit_data *new_data = data_from("town,x,y\nBergen,10,1\nAlta,1,\nOslo,2,\n");
    pmjit_predictor *predictor = NULL;
    for (long count = 0; !predictor; count += 1 + count / 4) {
        pmjit_error *error = NULL;
        mem_fail_after(count);
        predictor = pmjit_prior_predictor(model, new_data, &error);
        mem_fail_after(-1);
        ck_assert(predictor || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
    }
    pmjit_predictor_free(predictor);
    pmjit_data_free(new_data);
    pmjit_model_free(model);
}
END_TEST

START_TEST(a_parameter_for_each_row_is_not_silently_reused)
{
    pmjit_model *model = model_from("b ~ Normal(0, 1)\ng ~ Normal(zeros(2), 1)\ne ~ Normal(zeros(3), 1)\n"
                                    "y ~ Normal(b * x + e .+ sum(g), 1)",
                                    "{\"x\": [1, 2, 3], \"y\": [2, 1, 4]}");
    const char *const new_data[] = {"{\"x\": [7, 8, 9]}", "{\"x\": [1, 2, 3]}", NULL};
    for (int i = 0; i < 3; i++) {
        pmjit_error *error = NULL;
        pmjit_data *data = data_from(new_data[i]);
        pmjit_predictor *predictor = pmjit_posterior_predictor(model, data, &error);
        MUST(predictor, error);
        const pmjit_layout *layout = pmjit_predictor_layout(predictor);
        ck_assert_uint_eq(pmjit_layout_warning_count(layout), i == 0);
        if (i == 0)
            ASSERT_CONTAINS(pmjit_layout_warning(layout, 0),
                            "warning: the parameter `e` has as many values as `x`");
        pmjit_predictor_free(predictor);
        pmjit_data_free(data);
    }
    pmjit_model_free(model);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("predictor");
    tcase_add_loop_test(tests, posterior_predictions_have_their_means, 0, COUNT(posteriors));
    tcase_add_loop_test(tests, prior_predictions_have_their_means, 0, COUNT(priors));
    tcase_add_loop_test(tests, what_cannot_be_simulated_is_refused, 0, COUNT(refusals));
    tcase_add_test(tests, a_predictor_knows_what_was_observed_and_thins_evenly);
    tcase_add_test(tests, a_parameter_for_each_row_is_not_silently_reused);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    Suite *suite = suite_create("predictor");
    suite_add_tcase(suite, tests);
    return suite;
}
