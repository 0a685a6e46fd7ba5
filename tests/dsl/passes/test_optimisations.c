/* Each optimisation does what it is for, can be switched off, and leaves the answers alone. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

/* The adjoint program holds `sign` only with the optimisation or, if `removes`, only without it. */
static const struct {
    Optimisation optimisation;
    const char *model, *sign;
    bool removes;
} cases[] = {
    {OPTIMISE_SIMPLIFY, "a::RealVector{n}; target += x .* log.(exp.(a))", "exp(", true},
    {OPTIMISE_FOLD, "a::RealVector{n}; target += sin.(a ./ (2 .+ x))", " / ", true},
    {OPTIMISE_DISTRIBUTE, "a::RealVector{n}; target += -2 * sum(sin.(a))", "t5", true},
    {OPTIMISE_COMPRESS, "a ~ Normal(); b ~ Normal(); s ~ HalfNormal(1); y ~ Normal(a + b * x, s)", "240 rows",
     true},
    {OPTIMISE_COMPRESS, "a::RealVector{7}; s::PositiveVector{7}; y ~ Normal(a[h] .* x + a[8 .- h], s[h])",
     "240 rows", true},
    {OPTIMISE_COMPRESS, "b::RealVector{6}; y ~ Normal([x .^ 2 x w z k w] * b, 1 .+ w)", "240 rows", true},
    {OPTIMISE_COMPRESS,
     "b::RealVector{40}; a ~ Normal(); s ~ HalfNormal(1); y ~ Normal(a * x + sin.(y .* (1:40)') * tanh.(b) - "
     "a, s)",
     "240 rows", true},
    {OPTIMISE_PRODUCT,
     "b::RealVector{40}; for i in 1:n; z[i] ~ BernoulliLogit(sum(sin(y[i] * j) * tanh(b[j]) for j in 1:40)); "
     "end",
     "matrix_product", false},
    {OPTIMISE_PRODUCT,
     "b::RealVector{40}; X = sin.(y .* (1:40)'); y ~ Normal(X * b + [dot(X[i, :], b[40:-1:1]) for i in 1:n], "
     "1 .+ w)",
     "240 rows", true},
    {OPTIMISE_TRIANGLE,
     "a ~ Normal(); K = exp.(-abs2.(x[1:12] .- x[1:12]') * exp(a)) + I; y[1:12] ~ MvNormal(zeros(12), K)",
     "144 rows", true},
    {OPTIMISE_MERGE, "a::RealVector{3}; z ~ BernoulliLogit(a[g] .* w)", "240 rows", true},
    {OPTIMISE_HOIST, "a::RealVector{7}; target += sin.(erf.(a[h]) .* x)", "map of 7 rows", false},
    {OPTIMISE_HOIST, "r::UnitFloat; v = r\nfor i in 1:n; v = sin(v) + erf(r * x[i]); end; target += v",
     "= erf(%9)\n        %11 = sin(", true},
    {OPTIMISE_THIN,
     "r::UnitFloat; v = fill(r, n); e = v\nfor i in 2:n; v[i] = r * e[i-1]; e[i] = sin(y[i] - v[i]); end; "
     "target += e",
     "\n    map of 239 rows, at step row    # line 2\n        %1 = data", true},
    {OPTIMISE_CARRY,
     "r::UnitFloat; v = fill(r, n)\nfor i in 2:n; v[i] = sqrt(x[i]^2 + r * v[i-1]^2); end; target += sin.(v)",
     "        %4 = sqrt(", true},
    {OPTIMISE_CARRY,
     "r::UnitFloat; v = fill(r, n)\nfor i in 2:n; v[i] = exp(x[i] + 0.5r * log(v[i-1])); end; target += "
     "sin.(v)",
     "        %1 = log(", true},
    {OPTIMISE_UNROLL,
     "A::RealMatrix{3,3}; f = A[:, 1]\nfor i in 1:n; f = [logsumexp(f + A[k, :] * x[i]) for k in 1:3]; end; "
     "target += sin.(f)",
     "backwards\n    map of 240 rows, at step row", false},
    {OPTIMISE_FORMULAS, "a ~ Normal(); k ~ BetaBinomial(50, exp(a * x), exp(a * y))", " + 8\n", false},
    {OPTIMISE_FORMULAS, "a ~ Normal(); target += sin.(abs.(x) .^ a)", "exp(", false},
    {OPTIMISE_FUSE, "a::RealVector{n}; target += sin.(a)\ntarget += erf.(a)", "# line 2", true},
    {OPTIMISE_SORT, "a::RealVector{n}; target += sin.(a[n:-1:1][[121:240; 1:120]] .* x)", "index", true},
    {OPTIMISE_LOG_PRODUCT, "a ~ Normal(); z ~ BernoulliLogit(a * x)", "log of", false},
    {OPTIMISE_REUSE, "a::RealVector{n}; target += sin(sum(exp.(a)) / n)", "[row] = %1", false},
    {OPTIMISE_FIRST_WRITE, "a::RealVector{n}; target += sin.(a)", "output[row] = ", false}};

static bool shows_sign(int index, const pmjit_data *data, const char *disabled)
{
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(pmjit_options_set(options, "disable", disabled, NULL));
    char *listing = pmjit_explain(cases[index].model, data, options, "adjoint", NULL);
    ck_assert_ptr_nonnull(listing);
    bool shows = strstr(listing, cases[index].sign);
    pmjit_text_free(listing);
    pmjit_options_free(options);
    return shows;
}

START_TEST(it_has_its_effect)
{
    char *json = sample_data(240);
    pmjit_data *data = pmjit_data_from_json(json, NULL);
    ck_assert_int_eq(shows_sign(_i, data, ""), !cases[_i].removes);
    ck_assert_int_eq(shows_sign(_i, data, optimisation_names[cases[_i].optimisation]), cases[_i].removes);
    pmjit_data_free(data);
    pmjit_text_free(json);
}
END_TEST

START_TEST(it_keeps_the_answers)
{
    char *json = sample_data(240);
    unsigned own = 1U << cases[_i].optimisation, choices[] = {0, own, ~own};
    for (int i = 0; i < 3; i++) {
        Compiled compiled = compile_variant(cases[_i].model, json, (Variant){.disabled = choices[i]});
        double *u = some_point(compiled.dimension);
        assert_gradient_is_right(compiled, u);
        free(u);
        compiled_free(compiled);
    }
    pmjit_text_free(json);
}
END_TEST

enum { ROWS = 10000 };

static void add_column(Text *json, const char *name, const double *values)
{
    text_format(json, "%s\"%s\": [", json->length ? ", " : "{", name);
    for (int i = 0; i < ROWS; i++)
        text_format(json, "%s%.17g", i ? "," : "", values[i]);
    text_add(json, "]");
}

/* At a point near the mode, where the gradient is what is left after the large mean has cancelled. */
START_TEST(compression_keeps_digits_under_a_large_mean_and_collinearity)
{
    static double x[ROWS], near[ROWS], y[ROWS];
    const double u[] = {1e8 + 0.01, 2.01, -0.99};
    long double wanted[3] = {0};
    for (int i = 0; i < ROWS; i++) {
        x[i] = 5 + sin(1.3 * i * i);
        near[i] = x[i] + (_i ? 1e-9 : 1e-4) * cos(0.7 * i * i);
        y[i] = 1e8 + 2 * x[i] - near[i] + sin(2.9 * i * i);
        long double residual =
            (long double)y[i] - u[0] - (long double)u[1] * x[i] - (long double)u[2] * near[i];
        wanted[0] += residual;
        wanted[1] += residual * x[i];
        wanted[2] += residual * near[i];
    }
    Text json = {0};
    add_column(&json, "x", x);
    add_column(&json, "near", near);
    add_column(&json, "y", y);
    text_add(&json, "}");
    Compiled compiled = compile("b::RealVector{3}; y ~ Normal(b[1] + b[2] * x + b[3] * near, 1)", json.bytes);
    ck_assert_uint_lt(compiled.model->gradient.constant_bytes, 1000);
    double gradient[3];
    density_at(compiled, u, gradient);
    for (int j = 0; j < 3; j++)
        assert_near(gradient[j], (double)wanted[j], 1e-9);
    compiled_free(compiled);
    text_discard(&json);
}
END_TEST

START_TEST(a_large_coefficient_keeps_its_logarithms_apart)
{
    char *json = sample_data(240);
    Compiled limit = compile("a ~ Normal(); target += -(a * x) .^ 2", json);
    Compiled near = compile("a ~ Normal(); target += -1e15 * log1p.((a * x) .^ 2 / 1e15)", json);
    assert_near(density_at(near, (double[]){0.7}, NULL), density_at(limit, (double[]){0.7}, NULL), 1e-13);
    compiled_free(limit);
    compiled_free(near);
    pmjit_text_free(json);
}
END_TEST

/* The hoisted logarithm must not reach the negative cell, which no row reads, and the one behind the
 * branch must not leak. */
START_TEST(hoisting_brings_in_no_nan)
{
    char *json = sample_data(240);
    Compiled compiled = compile("a::RealVector{8}; target += sin.(log.(a[h]) .* x)\n"
                                "for i in 1:n; target += x[i] * a[1] > 99 ? y[i] * sqrt(a[8]) : 0; end",
                                json);
    assert_gradient_is_right(compiled, (double[]){1, 2, 3, 4, 5, 6, 7, -1});
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("optimisations");
    TCase *tests = tcase_create("optimisations");
    tcase_add_loop_test(tests, it_has_its_effect, 0, COUNT(cases));
    tcase_add_loop_test(tests, it_keeps_the_answers, 0, COUNT(cases));
    tcase_add_loop_test(tests, compression_keeps_digits_under_a_large_mean_and_collinearity, 0, 2);
    tcase_add_test(tests, a_large_coefficient_keeps_its_logarithms_apart);
    tcase_add_test(tests, hoisting_brings_in_no_nan);
    suite_add_tcase(suite, tests);
    return suite;
}
