/* The functions that are written in line, and the sum of logarithms, against the C library's. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "lib/base/text.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

enum { POINTS = 4096 };

static long double log1pexpl(long double x)
{
    return x > 0 ? x + log1pl(expl(-x)) : log1pl(expl(x));
}

static const struct {
    const char *name;
    long double (*reference)(long double);
    double lowest, highest; /* of the argument, or with `is_geometric` of its logarithm */
    bool is_geometric;
} functions[] = {{"exp", expl, -708, 709.7, false},        {"exp", expl, -1, 1, false},
                 {"log", logl, -744, 709, true},           {"log", logl, 0.5, 2, false},
                 {"log1p", log1pl, -700, 709, true},       {"log1p", log1pl, -0.999, 3, false},
                 {"log1pexp", log1pexpl, -700, 40, false}, {"log1pexp", log1pexpl, -3, 3, false}};

/* The gradient for `w` is the function at each `x`. */
static void apply_in_loop(const char *name, const double *x, double *results)
{
    Text text = {0};
    text_format(&text, "w::RealVector{%d}; x::RealVector{%d}; target += w .* %s.(x)", POINTS, POINTS, name);
    Compiled compiled = compile(text.bytes, NULL);
    double *u = some_point(compiled.dimension), *gradient = some_point(compiled.dimension);
    for (int i = 0; i < POINTS; i++)
        u[POINTS + i] = x[i];
    density_at(compiled, u, gradient);
    for (int i = 0; i < POINTS; i++)
        results[i] = gradient[i];
    free(u);
    free(gradient);
    compiled_free(compiled);
    text_discard(&text);
}

START_TEST(within_a_few_ulp)
{
    static double x[POINTS], results[POINTS];
    for (int i = 0; i < POINTS; i++) {
        x[i] = functions[_i].lowest + (functions[_i].highest - functions[_i].lowest) * (i + 0.37) / POINTS;
        x[i] = functions[_i].is_geometric ? exp(x[i]) : x[i];
    }
    apply_in_loop(functions[_i].name, x, results);
    for (int i = 0; i < POINTS; i++) {
        long double wanted = functions[_i].reference(x[i]);
        ck_assert_msg(fabsl(results[i] - wanted) <= 3 * DBL_EPSILON * fabsl(wanted),
                      "%s(%.17g) is %.17g, not %.17Lg", functions[_i].name, x[i], results[i], wanted);
    }
}
END_TEST

START_TEST(at_the_edges)
{
    static double x[POINTS] = {NAN, INFINITY, -INFINITY, 0, -1, -2, 710, 1e308, -1e308, -750},
                  results[POINTS];
    apply_in_loop(functions[_i].name, x, results);
    for (int i = 0; i < 10; i++) {
        double wanted = (double)functions[_i].reference(x[i]);
        if (isnan(wanted))
            ck_assert_double_nan(results[i]);
        else
            assert_near(results[i], wanted, 1e-15);
    }
}
END_TEST

START_TEST(exp_underflows_gradually)
{
    static double x[POINTS] = {-720, -740, -745}, results[POINTS];
    apply_in_loop("exp", x, results);
    for (int i = 0; i < 3; i++)
        ck_assert_double_le(fabs(results[i] - exp(x[i])), DBL_TRUE_MIN);
}
END_TEST

/* Those that become formulas in a long loop, against the calls that they replace. */
static const struct {
    const char *call;
    double lowest, highest; /* of the arguments' logarithms */
} formulas[] = {
    {"loggamma(a)", -300, 300},
    {"loggamma(a)", -2, 3},
    {"loggamma(-a)", -2, 3},
    {"logbeta(a, b)", -5, 5},
    {"logbeta(a, b)", -250, 250},
    {"logpdf(NegativeBinomial2(3, a), ceil(b)) - 50a", -2, 5} /* the last term keeps the slope from 0 */,
    {"log(normcdf(a - b))", -3, 4},
    {"log(normcdf(a - b))", -3, 2},
    {"(a - 0.1)^b", -3, 4}};

static void assert_same_digits(double found, double wanted, const char *what, double a, double b)
{
    bool agrees =
        found == wanted || fabs(found - wanted) <= 2e-12 * fabs(wanted) || (isnan(found) && isnan(wanted));
    ck_assert_msg(agrees, "%s at %.17g, %.17g is %.17g, not %.17g", what, a, b, found, wanted);
}

START_TEST(formulas_keep_their_digits)
{
    Text text = {0};
    text_format(&text,
                "f(a, b) = %s\nw::RealVector{%d}; x::RealMatrix{%d, 2}; target += w .* f.(x[:, 1], x[:, 2])",
                formulas[_i].call, POINTS, POINTS);
    Compiled compiled = compile(text.bytes, NULL);
    double *u = some_point(compiled.dimension), *found = some_point(compiled.dimension),
           *wanted = some_point(compiled.dimension);
    for (int i = 0; i < 2 * POINTS; i++)
        u[POINTS + i] = exp(formulas[_i].lowest +
                            (formulas[_i].highest - formulas[_i].lowest) * fmod(M_SQRT2 * i * i, 1));
    density_at(compiled, u, found);
    Compiled calls = compile_variant(text.bytes, NULL, (Variant){.disabled = 1U << OPTIMISE_FORMULAS});
    density_at(calls, u, wanted);
    compiled_free(calls);
    for (int i = 0; i < 3 * POINTS; i++)
        assert_same_digits(found[i], wanted[i], formulas[_i].call, u[POINTS + i % POINTS],
                           u[2 * POINTS + i % POINTS]);
    free(u);
    free(found);
    free(wanted);
    compiled_free(compiled);
    text_discard(&text);
}
END_TEST

static const struct {
    double most, first, second, wanted; /* NaN for the sum of the logarithms */
} products[] = {{3, 2, 0.5, NAN},         {1e300, 1e308, 1, NAN},      {1e-300, 5e-324, 1, NAN},
                {1, 1e-320, 1e308, NAN},  {1.5, -2, -3, -INFINITY},    {1.5, 0, 1, -INFINITY},
                {1.5, NAN, 1, -INFINITY}, {1.5, INFINITY, 1, INFINITY}};

START_TEST(a_sum_of_logs_survives_any_factors)
{
    enum { LENGTH = 3001, SAME_LANE = 16 };
    Compiled compiled = compile("x::RealVector{3001}; target += log.(x)", NULL);
    double *u = some_point(LENGTH);
    long double sum = 0;
    for (int i = 0; i < LENGTH; i++) {
        u[i] = i == 0 ? products[_i].first : i == SAME_LANE ? products[_i].second : products[_i].most;
        sum += logl(u[i]);
    }
    assert_near(density_at(compiled, u, NULL), isnan(products[_i].wanted) ? (double)sum : products[_i].wanted,
                1e-13);
    free(u);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("inline mathematics");
    TCase *tests = tcase_create("inline mathematics");
    tcase_add_loop_test(tests, within_a_few_ulp, 0, COUNT(functions));
    tcase_add_loop_test(tests, at_the_edges, 0, COUNT(functions));
    tcase_add_loop_test(tests, formulas_keep_their_digits, 0, COUNT(formulas));
    tcase_add_test(tests, exp_underflows_gradually);
    tcase_add_loop_test(tests, a_sum_of_logs_survives_any_factors, 0, COUNT(products));
    suite_add_tcase(suite, tests);
    return suite;
}
