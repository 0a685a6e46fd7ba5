/* What is said of a point where the log density or its gradient is not finite. Each cell of the point is 0.5.
 */
#include "lib/pmjit.h"
#include "tests/dsl/bind/binding.h"

#define DATA "{\"x\": [0.25, 1, 2], \"k\": [1, 0, 2], \"y\": [10, null]}"

static const Example faults[] = {
    {"z::RealFloat\nx ~ Normal(0, z - 1)", DATA,
     "model:2:3: error: Normal's σ must be positive, but it is -0.5"},
    {"z::RealFloat; k ~ Poisson(z .- x)", DATA,
     "Poisson's λ must be at least 0, but it is -0.5 (at element 2)"},
    {"z::RealFloat; for i in 1:3 x[i] ~ Normal(0, z - x[i]) end", DATA, "but it is -0.5 (where i = 2)"},
    {"z::RealFloat; h = z; for t in 1:40 h -= 1 / 64; 0 ~ Normal(h) end", DATA, "but it is 0 (where t = 32)"},
    {"z::RealFloat; m = 1 .+ sqrt(z .- x); x ~ Normal(m, 1)", DATA, "note: that comes from sqrt(-0.5)"},
    {"z::RealFloat; k ~ PoissonLog(2000z)", DATA,
     "the log density of PoissonLog(η = 1000) at k[1] = 1 is -Inf"},
    {"z::RealFloat; x ~ Uniform(0, 3z)", DATA, "x[3] is 2, which is outside the support of Uniform"},
    {"z::RealFloat; z ~ Uniform(1, 2)", DATA, "`z` is 0.5, which is outside the support of Uniform"},
    {"z::RealFloat; for j in 1:3 zeros(2) ~ MvNormal(zeros(2), [z x[j]; x[j] z]) end", DATA,
     "not positive definite (where j = 2)"},
    {"z::RealFloat; v::RealFloat{Bounds(z, 0)}", DATA,
     "the bounds of `v` leave it no room: they are 0.5 and 0"},
    {"z::RealFloat; target += log(z .- x)", DATA, "is NaN at element [2]"},
    {"z::RealFloat\nterms = logpdf.(Normal(0, -z), x)\ntarget += terms", DATA,
     "note: on line 2, Normal's σ must be positive, but it is -0.5"},
    {"m::PositiveFloat; for i in 1:2 y[i] ~ Pareto(2, m) end", DATA,
     "`y[i]` is 0.5, which is outside the support of Pareto"},
    {"z::RealFloat; r := log(-z); q := cholesky([z 1; 1 z])\ntarget += z > 0 ? -Inf : 0", DATA,
     "model:2:8: error: what this adds to the log density is -Inf"},
    {"z::RealVector{3}\ntarget += sqrt(abs(z .- x .+ 0.5))", DATA,
     "the gradient for z[2] is NaN, from row 2 of this statement"},
    {"z::RealFloat; target += sqrt(z - 0.5)", DATA, "the gradient for z is Inf"},
};

static const double point[] = {0.5, 0.5, 0.5};

START_TEST(the_fault_is_named)
{
    Compiled compiled = compile(faults[_i].model, faults[_i].json);
    pmjit_error *error = NULL;
    ck_assert(!pmjit_diagnose(compiled.workspace, point, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_RUN);
    assert_contains(pmjit_error_message(error), faults[_i].wanted);
    pmjit_error_free(error);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_sound_point_passes)
{
    Compiled compiled = compile("z::RealFloat; target += logaddexp(logpdf(Gamma(1, 1), -z), z)", NULL);
    ck_assert(pmjit_diagnose(compiled.workspace, point, NULL));
    compiled_free(compiled);
}
END_TEST

START_TEST(a_chain_that_cannot_start_says_why)
{
    Compiled compiled = compile("p ~ Beta(1, 1)\nx ~ Normal(0, [p, -1 - p, p])", DATA);
    pmjit_density *density = pmjit_model_density(compiled.model, NULL);
    pmjit_sampler *sampler = pmjit_nuts_sampler(NULL, NULL);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_sample(sampler, density, NULL, &error));
    assert_contains(pmjit_error_message(error),
                    "model:2:3: error: Normal's σ must be positive, but it is -1.");
    assert_contains(pmjit_error_message(error), "(at element 2)");
    pmjit_error_free(error);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("diagnose");
    tcase_add_loop_test(tests, the_fault_is_named, 0, COUNT(faults));
    tcase_add_test(tests, a_sound_point_passes);
    tcase_add_test(tests, a_chain_that_cannot_start_says_why);
    Suite *suite = suite_create("diagnose");
    suite_add_tcase(suite, tests);
    return suite;
}
