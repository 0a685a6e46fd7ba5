/* How each unknown gets its role, its type and its place in the unconstrained vector. */
#include <math.h>

#include "tests/dsl/bind/binding.h"

#define DATA "{\"x\": [1, 2, 3], \"n\": 3}"

static const Example roles[] = {
    /* Forms of model */
    {"@model coin() = p ~ Beta(3, 3)", DATA, "p::UnitFloat"},
    {"@model function f(x, n)\n m ~ Normal()\n x ~ Normal(m, n)\nend", DATA, "m::RealFloat"},
    {"const K = 2; twice(a) = K * a; z::RealVector{twice(n)}", DATA, "z::RealVector{6}"},
    {"K = J + 1\nJ = length(x)\n@model M begin z::Simplex{K} end", DATA, "z::Simplex{4}"},

    /* Types from priors */
    {"a ~ Normal(x, 1); b ~ Dirichlet(x); c ~ LKJCholesky(n, 1)", DATA,
     "a::RealVector{3} b::Simplex{3} c::LKJCorrCholesky{3}"},
    {"a ~ filldist(Dirichlet(x), 2); b ~ filldist(MvNormal(x, I), 2)", DATA,
     "a::Simplex{3,2} b::RealMatrix{3,2}"},
    {"a ~ truncated(Normal(x, 1), lower = 0); b ~ Wishart(n, Diagonal(x))", DATA,
     "a::PositiveVector{3} b::CovMatrix{3}"},
    {"a ~ HalfNormal(1); b ~ Uniform(0, a)", DATA, "a::PositiveFloat b::RealFloat{Bounds(0, …)}"},
    {"(a, b) ~ Gamma((1, x), 1)", DATA, "a::PositiveFloat b::PositiveVector{3}"},
    {"a ~ MixtureModel(Gamma.(x, 1), x / 6)", DATA, "a::PositiveFloat"},
    {"D = Gamma.(x, 1); a ~ D[length(D)]", DATA, "a::PositiveFloat"},
    {"if n > 5\n a ~ Normal()\nelse\n a ~ Gamma(1, 1)\nend", DATA, "a::PositiveFloat"},
    {"I ~ Gamma(1, 1); pi ~ Beta(1, 1)", DATA, "I::PositiveFloat pi::UnitFloat"},

    /* The order is that of first mention */
    {"x ~ Normal(b + a, 1); a::RealFloat; b::RealFloat", DATA, "b::RealFloat a::RealFloat"},
    {"a ~ Normal(b, 1); b::RealFloat", DATA, "a::RealFloat b::RealFloat"},
    {"a::RealMatrix{size(x * x')}; b::RealVector{0}", DATA, "a::RealMatrix{3,3} b::RealVector{0}"},

    /* Instances */
    {"@model M begin z ~ Normal(m, s) end\nM(s = PositiveFloat, z = RealVector{n}, m = 1)", DATA,
     "z::RealVector{3} s::PositiveFloat"},
    {"@model M begin z ~ Normal(m, s) end\nM(s = 2n, z = x .+ 1, m = RealFloat)", DATA, "m::RealFloat"},
    {"@model M begin z ~ Normal() end\ndata = M(z = RealVector{K}, K = 4)", DATA, "z::RealVector{4}"},
    {"@model M begin x ~ Normal(0, n) end\nM(x = RealVector{3}, n = n)", DATA, ""},
    {"@model M begin Y ~ Normal(m, 1) end\nM(Y = (x, n), m = (RealFloat, UnitFloat))", DATA,
     "m_1::RealFloat m_2::UnitFloat"},
    {"@model M begin Y ~ Normal(m, 1) end\nM(Y = (RealVector{2}, x), m = (1, RealFloat))", DATA,
     "Y_1::RealVector{2} m_2::RealFloat"},

    /* Types that are no wider than their priors */
    {"s::PositiveFloat; s ~ Normal()", DATA, "s::PositiveFloat"},
    {"s::RealVector{2,Bounds([0, -Inf], Inf)}; s[1] ~ Gamma(1, 1)", DATA, "s::RealVector{2,Bounds(…, Inf)}"},
    {"s::CorrMatrix{3}; s ~ LKJ(2); s ~ Wishart(4, Diagonal(x))", DATA, "s::CorrMatrix{3}"},
    {"s::Simplex{3,2}; s[:, 1] ~ Dirichlet(x)", DATA, "s::Simplex{3,2}"},
};

static const Example warnings[] = {
    {"X ~ Normal()", DATA, "`X` is a parameter, but the data has `x`"},
    {"y1 ~ Normal()", "{\"y₁\": 2}", "the data has `y₁`"},
    {"n = 4\n@model M begin x ~ Normal(n) end", DATA,
     "this value of `n` overrides a different one in the data"},
    {"K = 4\n@model M begin x ~ Normal(K) end\nM(K = 5)", DATA, "overrides a different one in the constant"},
    {"@model M begin x ~ Normal() end\nM(size = 2)", DATA, "the model has no unknown named `size`"},
    {"@model M begin s = 2; x ~ Normal(s) end\nM(s = 3)", DATA, "it assigns that name itself"},
    {"s::RealFloat; s ~ Exponential(1)", DATA, "allows values outside the support of Exponential"},
    {"s::RealVector{n}; for i in 1:n s[i] ~ Gamma(1, 1) end", DATA,
     "allows values outside the support of Gamma"},
    {"s::RealVector{2,Bounds([0, -Inf], Inf)}; s[2] ~ Gamma(1, 1)", DATA, "outside the support of Gamma"},
    {"s::Ordered{3}; s ~ Dirichlet(x)", DATA, "outside the support of Dirichlet"},
    {"s::CovMatrix{2}; s ~ LKJ(1)", DATA, "outside the support of LKJ"},
    {"s::CorrMatrix{2}; s ~ LKJCholesky(2, 1)", DATA, "outside the support of LKJCholesky"},
    {"θ = zeros(n); for i in 1:n θ[i] ~ Normal() end", DATA, "this observes zeros and makes no parameter"},
};

static const Example refusals[] = {
    {"@model function f(x, q)\n x ~ Normal()\nend", DATA,
     "the model's argument `q` has no value in the data"},
    {"x ~ Normal(p, q)", DATA, "`p`, `q` have no value, type or prior"},
    {"x ~ Normal(a, 1)\na ~ Normal()", DATA, "`a` is used before its prior, on line 2"},
    {"x ~ Normal(pi, 1)\npi ~ Beta(1, 1)", DATA, "`pi` is used before its prior"},
    {"@model M begin s::PositiveFloat end\nM(s = PositiveFloat)", DATA,
     "`s` has a type both here and in the model"},
    {"a::RealFloat{Bounds(b, Inf)}; b::RealFloat{Bounds(a, Inf)}", DATA, "`a` is defined in terms of itself"},
    {"for i in 1:30\n a::RealVector{i}\nend", DATA, "a size cannot differ between the turns of a loop"},
    {"target += a; J = 2; a::RealVector{J}", DATA, "that line has not run when this is needed"},
    {"x::RealVector{2}", DATA, "`x` is a vector of 3, but its type is RealVector{2}"},
    {"x::UnitVector{3}", DATA, "each value must be at most its upper bound, but x[2] is 2"},
    {"x::Simplex{3}", DATA, "`x` does not fit its type, Simplex{3}: its sum must be 1, but it is 6"},
    {"a::Simplex{0}", DATA, "it needs at least one element"},
    {"a::RealFloat{Bounds(1, 0)}", DATA, "the bounds of `a` leave it no room: they are 1 and 0"},
    {"a ~ LKJ(2)", DATA, "LKJ does not say what type `a` has"},
};

START_TEST(unknowns_take_their_roles)
{
    assert_parameters(&roles[_i]);
}
END_TEST

START_TEST(likely_slips_are_warned_of)
{
    assert_warns(&warnings[_i]);
}
END_TEST

START_TEST(impossible_roles_are_refused)
{
    assert_refused(&refusals[_i]);
}
END_TEST

START_TEST(the_instance_beats_constants_and_they_the_data)
{
    Compiled compiled = compile("a = 20; b = 200\n@model M begin target += a + b + c end\nM(a = 10)",
                                "{\"a\": 1, \"b\": 2, \"c\": 3}");
    assert_near(density_at(compiled, &(double){0}, NULL), 213, 0);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_batch_of_distributions_mixes_as_a_list)
{
    Compiled compiled = compile("m::RealVector{2}; 0.5 ~ MixtureModel(Normal.(m, 1), [0.3, 0.7])", NULL);
    double wanted = log((0.3 * exp(-0.5 * 1.5 * 1.5) + 0.7 * exp(-0.5 * 0.5 * 0.5)) / sqrt(2 * M_PI));
    assert_near(density_at(compiled, (double[]){-1, 1}, NULL), wanted, 1e-14);
    compiled_free(compiled);
}
END_TEST

START_TEST(tuples_and_batches_score_as_their_members)
{
    Compiled compiled = compile("r::RealFloat; target += logpdf(Exponential((r, 2r)), (x, n)); for D in "
                                "Exponential.(r * x) 1 ~ D end",
                                DATA);
    assert_near(density_at(compiled, &(double){2}, NULL), 3 * log(2) - 12 + log(4) - 12 + log(2 * 4 * 6) - 12,
                1e-14);
    compiled_free(compiled);
}
END_TEST

START_TEST(dots_keep_a_covariance_value)
{
    Compiled compiled = compile(
        "S = Symmetric([2 1; 1 2]); [1, 0] ~ Normal(zeros(2), 4 .* S ./ 2 .+ Diagonal([1, 1]))", NULL);
    /* The covariance is [5 2; 2 5]. */
    assert_near(density_at(compiled, &(double){0}, NULL), -2.5 / 21 - log(2 * M_PI * sqrt(21)), 1e-14);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("unknowns");
    tcase_add_loop_test(tests, unknowns_take_their_roles, 0, COUNT(roles));
    tcase_add_loop_test(tests, likely_slips_are_warned_of, 0, COUNT(warnings));
    tcase_add_loop_test(tests, impossible_roles_are_refused, 0, COUNT(refusals));
    tcase_add_test(tests, the_instance_beats_constants_and_they_the_data);
    tcase_add_test(tests, a_batch_of_distributions_mixes_as_a_list);
    tcase_add_test(tests, tuples_and_batches_score_as_their_members);
    tcase_add_test(tests, dots_keep_a_covariance_value);
    Suite *suite = suite_create("unknowns");
    suite_add_tcase(suite, tests);
    return suite;
}
