/* A model without its Jacobian, and on the constrained scale, against densities written out by hand. */
#include <math.h>

#include "tests/support/model.h"
#include "tests/support/suite.h"

#define GAMMA "λ ~ Gamma(3, 2)\nk ~ Poisson(λ)\ntwice := 2λ"

static Compiled on_scale(Compiled original, pmjit_scale scale)
{
    pmjit_model *model = (pmjit_model *)pmjit_model_on_scale(original.model, scale, NULL);
    ck_assert_ptr_nonnull(model);
    return (Compiled){model, pmjit_workspace_new(model, NULL), pmjit_dimension(model)};
}

static double gamma_density(double rate)
{
    return log(4.0 / 24) + 6 * log(rate) - 3 * rate;
}

START_TEST(the_jacobian_can_be_left_out)
{
    Compiled original = compile(GAMMA, "{\"k\": 4}"), plain = on_scale(original, PMJIT_SCALE_NO_JACOBIAN);
    double u = 0.3, slope, curvature, values[2];
    assert_near(density_at(plain, &u, &slope), gamma_density(exp(u)), 1e-13);
    assert_near(slope, 6 - 3 * exp(u), 1e-13);
    ck_assert(pmjit_hessian(plain.workspace, &u, &curvature, NULL));
    assert_near(curvature, -3 * exp(u), 1e-13);
    ck_assert(pmjit_constrain(plain.workspace, &u, values, NULL, NULL));
    assert_near(values[1], 2 * exp(u), 1e-15);
    ck_assert_ptr_eq(pmjit_model_on_scale(plain.model, PMJIT_SCALE_UNCONSTRAINED, NULL), original.model);
    pmjit_workspace_free(plain.workspace);
    compiled_free(original);
}
END_TEST

START_TEST(the_constrained_scale_takes_the_values_themselves)
{
    Compiled original = compile(GAMMA, "{\"k\": 4}"), direct = on_scale(original, PMJIT_SCALE_CONSTRAINED);
    double rate = 1.7, slope, curvature, values[2];
    assert_near(density_at(direct, &rate, &slope), gamma_density(rate), 1e-13);
    assert_near(slope, 6 / rate - 3, 1e-13);
    ck_assert(pmjit_hessian(direct.workspace, &rate, &curvature, NULL));
    assert_near(curvature, -6 / (rate * rate), 1e-13);
    ck_assert(pmjit_constrain(direct.workspace, &rate, values, NULL, NULL));
    ck_assert(values[0] == rate && values[1] == 2 * rate);
    pmjit_workspace_free(direct.workspace);
    compiled_free(original);
}
END_TEST

static const struct {
    const char *text;
    pmjit_scale scale;
    double inside[2], outside[2];
} limits[] = {{"x::RealVector{2,Bounds(1,2)}", PMJIT_SCALE_CONSTRAINED, {1.5, 1.1}, {1.5, 2.1}},
              {"x::Ordered{2}", PMJIT_SCALE_CONSTRAINED, {-1, 1}, {1, -1}},
              {"a::RealFloat; x::RealFloat{Bounds(a,1)}", PMJIT_SCALE_CONSTRAINED, {0, 0.5}, {0.6, 0.5}},
              {"a::RealFloat; x::RealFloat{Bounds(a,1)}", PMJIT_SCALE_NO_JACOBIAN, {0, 0.5}, {2, 0.5}}};

START_TEST(bounds_still_rule_points_out)
{
    Compiled original = compile(limits[_i].text, NULL), scaled = on_scale(original, limits[_i].scale);
    ck_assert(density_at(scaled, limits[_i].inside, NULL) == 0);
    ck_assert(density_at(scaled, limits[_i].outside, NULL) == -INFINITY);
    pmjit_workspace_free(scaled.workspace);
    compiled_free(original);
}
END_TEST

START_TEST(a_simplex_has_no_constrained_density)
{
    Compiled original = compile("p ~ Dirichlet([1, 2, 3])", NULL);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_model_on_scale(original.model, PMJIT_SCALE_CONSTRAINED, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "model:1:3: error: `p` has the type Simplex{3}");
    pmjit_error_free(error);
    compiled_free(original);
}
END_TEST

START_TEST(a_chain_starts_inside_the_bounds)
{
    Compiled original =
        compile("x::RealVector{2,Bounds(10,11)}\ns::PositiveVector{30}\ns ~ Exponential(1)", NULL);
    pmjit_density *density =
        pmjit_model_density(pmjit_model_on_scale(original.model, PMJIT_SCALE_CONSTRAINED, NULL), NULL);
    pmjit_sampler *sampler = pmjit_nuts_sampler(NULL, NULL);
    double start[32] = {10.25};
    for (int i = 1; i < 32; i++)
        start[i] = NAN;
    for (int is_given = 0; is_given < 2; is_given++) {
        pmjit_chain *chain = pmjit_chain_new(sampler, density, 1, 1, is_given ? start : NULL, NULL);
        ck_assert_ptr_nonnull(chain);
        const double *u = pmjit_chain_position(chain);
        ck_assert_int_eq(u[0] == 10.25, is_given);
        for (int i = 0; i < 32; i++)
            ck_assert(i < 2 ? u[i] > 10 && u[i] < 11 : u[i] > 0);
        pmjit_chain_free(chain);
    }
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
    compiled_free(original);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("scales");
    tcase_add_test(tests, the_jacobian_can_be_left_out);
    tcase_add_test(tests, the_constrained_scale_takes_the_values_themselves);
    tcase_add_loop_test(tests, bounds_still_rule_points_out, 0, COUNT(limits));
    tcase_add_test(tests, a_chain_starts_inside_the_bounds);
    tcase_add_test(tests, a_simplex_has_no_constrained_density);
    Suite *suite = suite_create("scales");
    suite_add_tcase(suite, tests);
    return suite;
}
