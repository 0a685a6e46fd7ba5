/* Missing cells of data: which become parameters, with what bounds, and what they add to the density. */
#include <math.h>
#include <stdlib.h>

#include "tests/dsl/bind/binding.h"

#define VECTOR "{\"y\": [1, null, 2]}"

static const Example parameters[] = {
    {"y ~ Normal()", VECTOR, "y[2]::RealFloat"},
    {"y ~ Gamma(2, 1)", "{\"y\": null}", "y::PositiveFloat"},
    {"s ~ Normal(sum(y), 1); y ~ Gamma(2, 1); t ~ Normal()", VECTOR,
     "s::RealFloat y[2]::PositiveFloat t::RealFloat"},
    {"y::RealVector{3,Bounds([0, 5, 0], Inf)}; y ~ Normal()", VECTOR, "y[2]::RealFloat{Bounds(5, Inf)}"},
    {"for i in 1:3 y[i] ~ Uniform(0, 2i) end", VECTOR, "y[2]::RealFloat{Bounds(0, 4)}"},
    {"y[2:3][1] ~ Gamma(1, 1)", VECTOR, "y[2]::PositiveFloat"},
    {"y ~ Normal(); y ~ Gamma(1, 1)", VECTOR, "y[2]::PositiveFloat"},
    {"Y' ~ MvNormal(zeros(2), I)", "{\"Y\": [[1, null], [null, 2]]}", "Y[2,1]::RealFloat Y[1,2]::RealFloat"},
    {"@model M begin Y ~ Gamma(1, 1); target += Y end\nM(Y = y)", VECTOR, "y[2]::PositiveFloat"},

    /* Supports that depend on parameters */
    {"a ~ Gamma(5, 1); n = length(y); y ~ Uniform(0, a * (1:n))", VECTOR,
     "a::PositiveFloat y[2]::RealFloat{Bounds(0, …)}"},
    {"a ~ Gamma(5, 1); target += y; y ~ Uniform(0, a)", VECTOR, "a::PositiveFloat y[2]::PositiveFloat"},

    /* Discrete cells */
    {"y ~ Poisson(2); target += y[1] + length(y)", VECTOR, ""},
    {"y[1] ~ Poisson(2)", VECTOR, ""},
    {"@model M begin Y ~ Poisson(length(Y)) end\nM(Y = y)", VECTOR, ""},
    {"@model M begin Y ~ Poisson(2) end\nM(Y = (y, z))", "{\"y\": [null, 1], \"z\": 2}", ""},
    {"Y[1, :] ~ Poisson(1); Y[2, :] ~ Normal()", "{\"Y\": [[1, null], [null, 2]]}", "Y[2,1]::RealFloat"},
};

static const Example refusals[] = {
    {"a ~ Normal(y[1], 1)", VECTOR, "y[2] is missing, and `y` does not stand"},
    {"log.(y) ~ Normal()", VECTOR, "y[2] is missing, and `y` does not stand"},
    {"target += sum(y); y ~ Poisson(2)", VECTOR, "y[2] is missing, and it is discrete"},
    {"for i in 2:3 y[i] ~ Poisson(y[i-1]) end", VECTOR, "y[2] is missing, and it is discrete"},
    {"target += [5, 6][y]; y ~ Categorical([0.5, 0.5])", VECTOR, "y[2] is missing"},
    {"y ~ Multinomial(3, ones(3) / 3)", VECTOR, "y[2] is missing, and a count cannot be a parameter"},
    {"y::Ordered{3}; y ~ Normal()", VECTOR, "y[2] is missing, and one cell of the type Ordered{3}"},
    {"y ~ Dirichlet(ones(3))", VECTOR, "y[2] is missing, and one cell of the type Simplex{3}"},
    {"@model M begin y ~ Normal() end\nM(y = y[1:2])", VECTOR,
     "y[2] is missing, so it cannot go into a new value"},
    {"y ~ Uniform(0, 1.5)", VECTOR, "y[3] is 2, which is outside the support of Uniform"},
};

START_TEST(missing_cells_take_their_bounds)
{
    assert_parameters(&parameters[_i]);
}
END_TEST

START_TEST(cells_that_cannot_be_parameters_are_named)
{
    assert_refused(&refusals[_i]);
}
END_TEST

START_TEST(a_cell_that_nothing_uses_is_warned_of)
{
    assert_warns(&(Example){"y[[1, 3]] ~ Normal()", VECTOR,
                            "y[2] is missing, so it is a parameter, but the model never uses it"});
}
END_TEST

START_TEST(a_bound_that_is_a_parameter_enters_the_jacobian)
{
    Compiled compiled = compile("m::PositiveFloat; y ~ Pareto(3, m)", VECTOR);
    double u[] = {-0.5, 0.25}, m = exp(u[0]), cell = m + exp(u[1]);
    assert_near(density_at(compiled, u, NULL), 3 * log(3 * m * m * m) - 4 * log(1 * cell * 2) + u[0] + u[1],
                1e-14);
    assert_gradient_is_right(compiled, u);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_discrete_cell_drops_its_own_term)
{
    Compiled compiled = compile("η::RealFloat; y ~ PoissonLog(η * [1, 2, 3])", VECTOR);
    assert_near(density_at(compiled, &(double){0.1}, NULL), 0.1 - exp(0.1) + 0.6 - exp(0.3) - log(2), 1e-14);
    compiled_free(compiled);
}
END_TEST

/* The same model, with the holes filled by hand from a vector of parameters. */
START_TEST(the_array_is_whole_wherever_it_is_used)
{
    const char *rest = "for t in 2:3 Y[:, t] ~ MvNormal(a * Y[:, t-1], [2 1; 1 2]) end; target += Y[2, 2]^3";
    Text with_holes = {0}, by_hand = {0};
    text_format(&with_holes, "a ~ Normal(); %s", rest);
    text_format(&by_hand, "a ~ Normal(); h::RealVector{3}; Y = [h[1] 1 h[3]; 2 h[2] 3]; %s", rest);
    Compiled first = compile(with_holes.bytes, "{\"Y\": [[null, 1, null], [2, null, 3]]}");
    Compiled second = compile(by_hand.bytes, NULL);
    ck_assert_uint_eq(first.dimension, 4);
    double *u = some_point(4), gradients[2][4];
    assert_near(density_at(first, u, gradients[0]), density_at(second, u, gradients[1]), 1e-13);
    for (int i = 0; i < 4; i++)
        assert_near(gradients[0][i], gradients[1][i], 1e-13);
    free(u);
    compiled_free(first);
    compiled_free(second);
    text_discard(&with_holes);
    text_discard(&by_hand);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("missing");
    tcase_add_loop_test(tests, missing_cells_take_their_bounds, 0, COUNT(parameters));
    tcase_add_loop_test(tests, cells_that_cannot_be_parameters_are_named, 0, COUNT(refusals));
    tcase_add_test(tests, a_cell_that_nothing_uses_is_warned_of);
    tcase_add_test(tests, a_bound_that_is_a_parameter_enters_the_jacobian);
    tcase_add_test(tests, a_discrete_cell_drops_its_own_term);
    tcase_add_test(tests, the_array_is_whole_wherever_it_is_used);
    Suite *suite = suite_create("missing");
    suite_add_tcase(suite, tests);
    return suite;
}
