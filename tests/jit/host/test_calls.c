/* Models that call a host's functions, against the same models with the functions written in the language. */
#include "tests/jit/host/hosting.h"

static const char json[] = "{\"t\": [0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 7, 8, 9], \"none\": [], \"k\": [2, 3, "
                           "2, 4, 2, 3, 5, 2, 3, 2, 2, 3],"
                           " \"y\": [1.2, -0.8, 0.3, 2, 1, -1, 0.4, 0.1, 0.9, -0.2, 1.5, 0.7], \"M\": [[2, "
                           "1, 0], [0.5, 3, 1], [1, 0, 4]],"
                           " \"gap\": [0.4, null, 1.1]}";

static const char twins[] = "root(x) = sqrt(x)\n"
                            "wave(x) = sin(x)\n"
                            "power(k, x) = x^k\n"
                            "mix(a, w, b) = w * a * exp(b)\n"
                            "decay(t, scale, rate) = scale .* exp.(-rate .* t)\n"
                            "form(A, x) = dot(x, A * x)\n"
                            "horner(x, c) = sum(c[i] * x^(i - 1) for i in 1:length(c))\n"
                            "outer(x, y) = x * y'\n"
                            "count_up(n) = 1:n\n";

#define PRIORS "a ~ Normal(0, 1)\nb ~ Normal(0, 1)\nz::RealVector{3}\nz ~ Normal(0, 1)\n"

static const char *const models[] = {
    "y ~ Normal(wave(a), 1)",
    "y ~ Normal(wave.(a .* t .+ b), 1)\nw := wave.(z')",
    "y ~ Normal(power.(k, a .+ t ./ 10) .+ power.(k, b), 1)",
    "for i in 1:12\n y[i] ~ Normal(mix(a, t[i], b * y[i]) + mix(2, t[i], a), 1)\nend",
    "y ~ Normal(decay(t, a, exp(b)), 1)\nlater := decay([10, 20], a, exp(b))",
    "target += -form(M, z) - form(outer(z, z .+ a), exp.(z))",
    "y ~ Normal(horner.(t ./ 9, z), 1)",
    /* A recurrence; and shapes that differ between turns. */
    "x = a\nfor i in 1:12\n x = wave(x) + mix(x, t[i] / 20, b)\n y[i] ~ Normal(x, 1)\nend",
    "for i in 0:12\n target += -sum(decay(t[1:i], a, b^2).^2)\nend",
    /* The root is NaN in the arms that are not taken. */
    "for i in 1:12\n y[i] ~ Normal(y[i] > a ? root(y[i] - a) : root(a - y[i]), 1)\nend",
    "for i in 1:12\n if y[i] > 0\n  target += root(y[i] * exp(a)) + root(y[i]) * b\n end\nend",
    "y ~ Normal(ifelse.(y .> a, root.(y .- a), b), 1)",
    "for i in 1:12\n if y[i] > b + 9\n  target += root(-1 - a^2)\n end\nend",
    "y ~ Normal(a .* count_up(length(y)) .+ wave.(t) .+ sum(decay(none, a, b)), 1)",
    ("x = zeros(12)\nx[1] = a\nfor i in 2:12\n x[i] = x[i - 1] > 0.5 ? wave(x[i - 1] * b) : mix(x[i - 1] + "
     "1, "
     "t[i], b)\nend\ny ~ Normal(x, 1)"),
    ("s = 0.1\nfor i in 1:12\n s = wave(s + t[i])\n for j in 2:min(k[i], 4)\n  y[i] ~ Normal(s * wave(z[j - "
     "1]), 1)\n end\nend"),
    "target += sum(mix.(z, t', b).^2) + sum(wave(t[i] * a) for i in 1:12 if t[i] > 2)",
    "y ~ MixtureModel([Normal(wave(a), 1), Normal(mix(a, 2, b), 2)], [0.3, 0.7])",
    "gap ~ Normal(0, 1)\ntarget += sum(wave.(gap .* a))",
};

static Compiled twin_of(const char *text)
{
    Text whole = {0};
    /* A dot would broadcast over the coefficients too. */
    const char *dotted = strstr(text, "horner.(");
    text_format(&whole, "%s%s", twins, dotted ? PRIORS "y ~ Normal([horner(x / 9, z) for x in t], 1)" : text);
    Compiled twin = compile_variant(whole.bytes, json, (Variant){.is_hasty = true});
    text_discard(&whole);
    return twin;
}

static void assert_all_near(const double *found, const double *wanted, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_near(found[i], wanted[i], 1e-10);
}

START_TEST(a_model_agrees_with_its_twin)
{
    Text text = {0};
    text_format(&text, PRIORS "%s\n", models[_i]);
    Compiled both[] = {compile_with(options_with(hosted), text.bytes, json), twin_of(text.bytes)};
    size_t n = both[0].dimension;
    double *u = some_point(n), density[2], gradient[2][6], hessian[2][36], values[2][16];
    for (int i = 0; i < 2; i++) {
        pmjit_error *error = NULL;
        density[i] = density_at(both[i], u, gradient[i]);
        MUST(pmjit_hessian(both[i].workspace, u, hessian[i], &error), error);
        MUST(pmjit_constrain(both[i].workspace, u, values[i], NULL, &error), error);
    }
    assert_all_near(density, density + 1, 1);
    assert_all_near(gradient[0], gradient[1], n);
    assert_all_near(hessian[0], hessian[1], n * n);
    assert_all_near(values[0], values[1], pmjit_layout_value_count(pmjit_model_layout(both[1].model)));
    assert_gradient_is_right(both[0], u);

    long allocations = mem_allocation_count();
    pmjit_gradient_function(both[0].model)(both[0].workspace, u, gradient[0]);
    ck_assert_int_eq(mem_allocation_count(), allocations);
    free(u);
    compiled_free(both[0]);
    compiled_free(both[1]);
    text_discard(&text);
}
END_TEST

/* The wanted values are from tables 9.1 and 9.2 of Abramowitz and Stegun. */
START_TEST(functions_of_libm_are_called_as_they_are)
{
    pmjit_error *error = NULL;
    pmjit_options *options = options_with(hosted);
    Compiled compiled = compile_with(options, "a ~ Normal(0, 1)\nv := [j0(1), jn(2, 3), ilogb(0.01)]", NULL);
    double values[4];
    MUST(pmjit_constrain(compiled.workspace, (double[]){0}, values, NULL, &error), error);
    assert_near(values[1], 0.765197686557967, 1e-14);
    assert_near(values[2], 0.4860912606, 1e-10);
    ck_assert_double_eq(values[3], -7);
    compiled_free(compiled);
}
END_TEST

static double checked_root(double x)
{
    ck_assert_double_gt(x, 0);
    return sqrt(x);
}

START_TEST(an_arm_that_is_not_taken_makes_no_call)
{
    const pmjit_function_entry strict[] = {
        {"root", "(real) -> real", AT(checked_root), AT(checked_root), NULL, NULL}, {0}};
    Compiled compiled =
        compile_with(options_with(strict),
                     "a ~ Normal(0, 1)\nfor i in 1:12\n"
                     " target += (y[i] > 0 ? root(y[i]) : 0) + (y[i] > a && i > 1 ? root(y[i] - a) : 0)\nend",
                     json);
    double gradient;
    ck_assert_double_finite(density_at(compiled, (double[]){0.35}, &gradient));
    compiled_free(compiled);
}
END_TEST

/* `j0` has no derivative, which matters only to the density: here a prediction gives it drawn values. */
START_TEST(predictions_and_likelihoods_call_them)
{
    Compiled compiled = compile_with(options_with(hosted),
                                     "a ~ Normal(0, 1)\ny[1] ~ Normal(wave(a), 1e-9)\nfor i in 2:3\n"
                                     " y[i] ~ Normal(mix(a, y[i - 1], 0) + j0(y[i - 1]), 1e-9)\nend",
                                     "{\"y\": [0.5, 1, 2]}");
    pmjit_error *error = NULL;
    pmjit_draws *posterior = posterior_at(compiled.model, (double[]){0.3}, 1);
    pmjit_predictor *predictor = pmjit_posterior_predictor(compiled.model, NULL, &error);
    pmjit_likelihood *likelihood = pmjit_likelihood_new(compiled.model, NULL, &error);
    MUST(predictor && likelihood, error);
    compiled_free(compiled);

    pmjit_draws *draws = pmjit_predict(predictor, posterior, 0, 1, &error);
    MUST(draws, error);
    const double *drawn = pmjit_draws_values(draws, 0) +
                          pmjit_draws_variable_column(draws, pmjit_draws_find_variable(draws, "y"));
    assert_near(drawn[0], sin(0.3), 1e-7);
    for (int i = 1; i < 3; i++)
        assert_near(drawn[i], 0.3 * drawn[i - 1] + j0(drawn[i - 1]), 1e-7);
    double pointwise[3], score = (2 - 0.3 - j0(1)) / 1e-9;
    MUST(pmjit_likelihood_evaluate(likelihood, posterior, 0, 3, pointwise, &error), error);
    assert_near(pointwise[2], -0.5 * score * score - log(1e-9 * sqrt(2 * M_PI)), 1e-12);
    pmjit_draws_free(draws);
    pmjit_draws_free(posterior);
    pmjit_predictor_free(predictor);
    pmjit_likelihood_free(likelihood);
}
END_TEST

static const struct {
    const char *line, *message;
} refused[] = {
    {"target += 1 + j0(a)",
     "model:5:15: error: `j0` has no derivative, so it may take only data, but argument 1"},
    {"w := j0.(z)", "`j0` has no derivative"},
    {"target += j0(gap[2])\ngap ~ Normal(0, 1)", "`j0` has no derivative"},
    {"target += mix(a, b, a)", "the argument `w` of `mix` must be fixed by the data"},
    {"target += power(b, a)", "the argument `k` of `power` must be fixed by the data"},
    {"target += power.(t, a)", "`k` of `power` must be a whole number that fits an `int`, but it is 0.5"},
    {"target += power(3e9, a)", "must be a whole number that fits an `int`"},
    {"target += wave(a, b)", "`wave` cannot take 2 arguments\n"},
    {"target += form(M, t)", "`x` of `form` must be a vector of 3, but it is a vector of 12"},
    {"target += form(z, z)", "`A` of `form` must be a matrix, but it is a vector of 3"},
    {"target += decay(t, z, a)", "`scale` of `decay` must be a number"},
    {"target += mix.(z, t, a)", "`mix` cannot pair off"},
    {"target += wave(Normal(0, 1))", "argument 1 of `wave` must be a number or an array"},
    {"target += count_up(-1)", "not negative, but it is -1"},
    {"target += wave(a, by = 2)", "`wave` does not take these keywords"},
    {"target += decai(t, a, b)", "did you mean `decay`?"},
    {"target += y0(1)", "there is no function or distribution named `y0`"},
};

START_TEST(a_bad_call_is_refused)
{
    Text text = {0};
    text_format(&text, PRIORS "%s\n", refused[_i].line);
    pmjit_error *error = NULL;
    pmjit_data *data = data_from(json);
    pmjit_options *options = options_with(hosted);
    ck_assert_ptr_null(pmjit_check(text.bytes, data, options, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_MODEL);
    ck_assert_msg(strstr(pmjit_error_message(error), refused[_i].message), "%s", pmjit_error_message(error));
    pmjit_error_free(error);
    pmjit_options_free(options);
    pmjit_data_free(data);
    text_discard(&text);
}
END_TEST

START_TEST(a_hessian_needs_a_second_derivative)
{
    pmjit_error *error = NULL;
    double hessian;
    Compiled compiled = compile_with(options_with(hosted), "a ~ Normal(rough(1), 2)\nw := rough(a)", NULL);
    MUST(pmjit_hessian(compiled.workspace, (double[]){1}, &hessian, &error), error);
    assert_near(hessian, -0.25, 1e-15);
    compiled_free(compiled);

    compiled = compile_with(options_with(hosted), "a ~ Normal(0, 1)\ntarget += wave(a) * rough(a)", NULL);
    ck_assert(!pmjit_hessian(compiled.workspace, (double[]){1}, &hessian, &error));
    ASSERT_CONTAINS(pmjit_error_message(error),
                    "model:2:21: error: a Hessian through `rough` needs its second derivative");
    pmjit_error_free(error);
    compiled_free(compiled);
}
END_TEST

START_TEST(nan_rules_a_point_out_and_is_traced)
{
    Compiled compiled = compile_with(options_with(hosted), "a ~ Normal(0, 1)\ntarget += root(a)", NULL);
    pmjit_error *error = NULL;
    ck_assert(density_at(compiled, (double[]){-1}, NULL) == -INFINITY);
    for (int a = -1; a <= 0; a++) { /* the value fails, and then only the slope */
        ck_assert(!pmjit_diagnose(compiled.workspace, (double[]){a}, &error));
        ASSERT_CONTAINS(pmjit_error_message(error), "model:2:");
        pmjit_error_free(error);
    }
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("calls");
    tcase_add_loop_test(tests, a_model_agrees_with_its_twin, 0, COUNT(models));
    tcase_add_test(tests, functions_of_libm_are_called_as_they_are);
    tcase_add_test(tests, an_arm_that_is_not_taken_makes_no_call);
    tcase_add_test(tests, predictions_and_likelihoods_call_them);
    tcase_add_loop_test(tests, a_bad_call_is_refused, 0, COUNT(refused));
    tcase_add_test(tests, a_hessian_needs_a_second_derivative);
    tcase_add_test(tests, nan_rules_a_point_out_and_is_traced);
    Suite *suite = suite_create("host functions");
    suite_add_tcase(suite, tests);
    return suite;
}
