/* Every univariate distribution: it has the density that the reference gives, that integrates or sums to 1,
 * its log CDF and log CCDF agree with the running total, and all three have the gradients of their values. */
#include <math.h>
#include <stdio.h>

#include "tests/support/model.h"
#include "tests/support/suite.h"

typedef enum { PDF, CDF, CCDF } Method;

/* In `distribution`, a and b are parameters. They are 2 and 3, except in differences. */
typedef struct {
    const char *distribution;
    const char *formula; /* the density at x, written out */
    double knots[5];     /* rising; the density is smooth between them and 0 outside */
    bool no_cdf;
    bool atoms; /* the outer knots have mass of their own */
} Continuous;

#define LINE {-INFINITY, -1, 2, 4, INFINITY}
#define HALF_LINE {0, 0.3, 1, 4, INFINITY}
#define PHI(z) "exp(-(" z ")^2 / 2) / sqrt(2π)"

static const Continuous CONTINUOUS[] = {
    {"Normal()", PHI("x"), .knots = LINE},
    {"Normal(a)", PHI("x / 2") "/ 2", .knots = LINE},
    {"Normal(a, b)", PHI("(x - 2) / 3") "/ 3", .knots = LINE},
    {"Cauchy(a, b)", "3 / (π * (9 + (x - 2)^2))", .knots = LINE},
    {"StudentT(a, a, b)", "(2 + (x - 2)^2 / 9)^-1.5 / 3", .knots = LINE},
    {"Laplace(a, b)", "exp(-abs(x - 2) / 3) / 6", .knots = LINE},
    {"Logistic(a, b)", "1 / (12 * cosh((x - 2) / 6)^2)", .knots = LINE},
    {"Gumbel(a, b)", "exp((2 - x) / 3 - exp((2 - x) / 3)) / 3", .knots = LINE},
    {"SkewNormal(1, a, b)", PHI("(x - 1) / 2") "* normcdf(1.5 * (x - 1))", LINE, .no_cdf = true},
    {"lsgg(a, 1, b, 2)", "3 * exp(2 * (1 - x) - exp(3 * (1 - x)) - loggamma(2 / 3))", LINE, .no_cdf = true},
    {"HalfNormal(a)", PHI("x / 2"), .knots = HALF_LINE},
    {"HalfCauchy(a)", "4 / (π * (4 + x^2))", .knots = HALF_LINE},
    {"LogNormal(a, b)", PHI("(log(x) - 2) / 3") "/ (3x)", .knots = HALF_LINE},
    {"Exponential(a)", "2 * exp(-2x)", .knots = HALF_LINE},
    {"Exponential(scale = a)", "exp(-x / 2) / 2", .knots = HALF_LINE},
    {"Gamma(a, b)", "9x * exp(-3x)", .knots = HALF_LINE},
    {"Gamma(a - 1, scale = b)", "exp(-x / 3) / 3", .knots = HALF_LINE},
    {"InverseGamma(a, b)", "9 * exp(-3 / x) / x^3", .knots = HALF_LINE},
    {"Chisq(b)", "sqrt(x / (2π)) * exp(-x / 2)", .knots = HALF_LINE},
    {"Weibull(a, b)", "2x / 9 * exp(-x^2 / 9)", .knots = HALF_LINE},
    {"Pareto(a, b)", "18 / x^3", .knots = {3, 4, 5, 9, INFINITY}},
    {"Beta(a, b)", "12x * (1 - x)^2", .knots = {0, 0.1, 0.4, 0.9, 1}},
    {"Beta(1 / a, b - 2)", "0.5 / sqrt(x)", .knots = {0, 0.1, 0.4, 0.9, 1}},
    {"Uniform(-a, b)", "0.2", .knots = {-2, -1, 0, 2, 3}},
    {"truncated(Normal(1, b), -a, b)", PHI("(x - 1) / 3") "/ (3 * (normcdf(2 / 3) - normcdf(-1)))",
     .knots = {-2, -1, 0, 2, 3}},
    {"truncated(Exponential(a), lower = b)", "2 * exp(6 - 2x)", .knots = {3, 4, 5, 9, INFINITY}},
    {"truncated(Exponential(a), -1, b)", "2 * exp(-2x) / (1 - exp(-6))", .knots = {0, 0.5, 1, 2, 3}},
    {"truncated(Cauchy(0, a), upper = 0)", "4 / (π * (4 + x^2))", .knots = {-INFINITY, -4, -2, -1, 0}},
    {"censored(Logistic(a, b), -2, 3)", "1 / (12 * cosh((x - 2) / 6)^2)", {-2, -1, 0, 2, 3}, .atoms = true},
    {"MixtureModel([Normal(a), Exponential(b)], [1 / b, 1 - 1 / b])",
     PHI("x / 2") "/ 6 + (x > 0 ? 2 * exp(-3x) : 0)", .knots = {-INFINITY, -1, 0, 1, INFINITY}},
    {"truncated(MixtureModel([Uniform(0, a), Uniform(0, 2b)], [0.5, 0.5]), 1, 5)", "x < 2 ? 4 / 7 : 1 / 7",
     .knots = {1, 1.5, 1.7, 2, 5}},
};

typedef struct {
    const char *distribution;
    double mass_at_one;
    bool no_cdf;
} Discrete;

/* The mass beyond it is below 1e-15 in every case. */
enum { LAST_COUNT = 120 };

static const Discrete DISCRETE[] = {
    {"Bernoulli(1 / b)", .mass_at_one = 1.0 / 3},
    {"BernoulliLogit(log(a))", .mass_at_one = 2.0 / 3},
    {"Binomial(4, 1 / b)", .mass_at_one = 32.0 / 81},
    {"BinomialLogit(4, log(a))", .mass_at_one = 8.0 / 81},
    {"BetaBinomial(2, a, b)", 0.4, .no_cdf = true},
    {"Poisson(a)", .mass_at_one = 2 / (M_E * M_E)},
    {"PoissonLog(a - 2)", .mass_at_one = 1 / M_E},
    {"NegativeBinomial2(a, b)", .mass_at_one = 3 * 0.4 * 0.216},
    {"NegativeBinomial2Log(log(b), a)", .mass_at_one = 2 * 0.6 * 0.16},
    {"Geometric(1 / b)", .mass_at_one = 2.0 / 9},
    {"Categorical([a, b, 5] / (a + b + 5))", .mass_at_one = 0.2},
    {"CategoricalLogit(log.([a, b, 3]))", .mass_at_one = 0.25},
    {"OrderedLogistic(log(a), [0, 1, b])", .mass_at_one = 1.0 / 3},
    {"truncated(Poisson(a), lower = 1)", .mass_at_one = 2 / (M_E * M_E - 1)},
    {"truncated(Poisson(a), 0.5, 3.5)", .mass_at_one = 3.0 / 8},
    {"censored(Geometric(1 / b), 1, 4)", .mass_at_one = 5.0 / 9},
    {"MixtureModel([Poisson(a), Bernoulli(1 / b)], [0.5, 0.5])", .mass_at_one = 1 / (M_E * M_E) + 1.0 / 6},
};

/* One model gives all three methods: its parameters are a, b, x and the method. */
static Compiled compile_methods(const char *distribution, const char *logpdf, bool no_cdf)
{
    char text[1000];
    snprintf(text, sizeof text,
             "a::RealFloat; b::RealFloat; x::RealFloat; method::RealFloat\n"
             "D = %s\n"
             "target += method == 0 ? %s : %s\n",
             distribution, logpdf, no_cdf ? "0" : "method == 1 ? logcdf(D, x) : logccdf(D, x)");
    return compile(text, NULL);
}

static double probability(Compiled model, Method method, double x)
{
    return exp(density_at(model, (double[]){2, 3, x, method}, NULL));
}

static void check_close(const char *distribution, const char *what, double x, double found, double wanted,
                        double tolerance)
{
    if (!(fabs(found - wanted) <= tolerance))
        ck_abort_msg("%s: %s at %g is %.15g, not %.15g", distribution, what, x, found, wanted);
}

static void check_totals(const char *distribution, Compiled model, double x, double below)
{
    check_close(distribution, "the CDF", x, probability(model, CDF, x), below, 1e-11);
    check_close(distribution, "the CCDF", x, probability(model, CCDF, x), 1 - below, 1e-11);
}

/* Compares the gradient in the first `count` parameters with central differences, wherever it exists. */
static void check_gradients(const char *distribution, Compiled model, double x, int count)
{
    for (Method method = PDF; method <= CCDF; method++) {
        double u[] = {2, 3, x, method}, gradient[4], step = 1e-6;
        if (density_at(model, u, gradient) == -INFINITY)
            continue;
        for (int i = 0; i < count; i++) {
            double moved[] = {2, 3, x, method};
            moved[i] = u[i] + step;
            double difference = density_at(model, moved, NULL);
            moved[i] = u[i] - step;
            difference = (difference - density_at(model, moved, NULL)) / (2 * step);
            check_close(distribution, "a gradient", x, gradient[i], difference,
                        1e-6 * (1 + fabs(difference)));
        }
    }
}

/* The double-exponential rule, which copes with a singular or an infinite end. */
static double integrate(Compiled model, double from, double to)
{
    double sum = 0, step = 1.0 / 64;
    for (double t = -4.5; t <= 4.5; t += step) {
        double e = exp(M_PI / 2 * sinh(t)), weight = step * M_PI / 2 * cosh(t) * e;
        double x = isinf(from) ? to - e : isinf(to) ? from + e : from + (to - from) * e / (1 + e);
        if (isfinite(to - from))
            weight *= (to - from) / ((1 + e) * (1 + e));
        if (x > from && x < to)
            sum += weight * probability(model, PDF, x);
    }
    return sum;
}

START_TEST(densities_integrate_to_their_cdfs)
{
    const Continuous *c = &CONTINUOUS[_i];
    const char *name = c->distribution;
    Compiled model = compile_methods(name, "logpdf(D, x)", c->no_cdf);
    double first = c->knots[0], last = c->knots[COUNT(c->knots) - 1];
    double total = c->atoms ? probability(model, PDF, first) : 0;
    for (int k = 1; k < COUNT(c->knots); k++) {
        total += integrate(model, c->knots[k - 1], c->knots[k]);
        if (c->atoms && c->knots[k] == last)
            total += probability(model, PDF, last);
        if (!c->no_cdf)
            check_totals(name, model, c->knots[k], total);
    }
    check_close(name, "the integral", last, total, 1, 1e-11);
    if (!c->no_cdf) {
        check_totals(name, model, first - 1, 0);
        check_totals(name, model, last + 1, 1);
        check_gradients(name, model, first - 1, 2);
        check_gradients(name, model, last + 1, 2);
    }
    check_close(name, "the density", first - 1, probability(model, PDF, first - 1), 0, 0);
    check_close(name, "the density", last + 1, probability(model, PDF, last + 1), 0, 0);

    char text[300];
    snprintf(text, sizeof text, "x::RealFloat\ntarget += %s\n", c->formula);
    Compiled formula = compile(text, NULL);
    for (int k = 1; k < COUNT(c->knots) - 1; k++) {
        double x = c->knots[k] + 0.01;
        check_close(name, "the density", x, probability(model, PDF, x), density_at(formula, &x, NULL), 1e-13);
        check_gradients(name, model, x, 3);
    }
    compiled_free(formula);
    compiled_free(model);
}
END_TEST

START_TEST(masses_sum_to_their_cdfs)
{
    const Discrete *d = &DISCRETE[_i];
    const char *name = d->distribution;
    char logpdf[100];
    snprintf(logpdf, sizeof logpdf, "sum(k == x ? logpdf(D, k) : 0 for k in -2:%d)", LAST_COUNT);
    Compiled model = compile_methods(name, logpdf, d->no_cdf);
    check_close(name, "the mass", 1, probability(model, PDF, 1), d->mass_at_one, 1e-14);
    double total = 0;
    for (int k = -2; k <= LAST_COUNT; k++) {
        total += probability(model, PDF, k);
        check_gradients(name, model, k, 2);
        if (!d->no_cdf) {
            check_totals(name, model, k, total);
            check_totals(name, model, k + 0.75, total);
        }
    }
    check_close(name, "the sum", LAST_COUNT, total, 1, 1e-13);
    if (!d->no_cdf) {
        check_totals(name, model, -INFINITY, 0);
        check_totals(name, model, INFINITY, 1);
    }
    compiled_free(model);
}
END_TEST

Suite *test_suite(void)
{
    TCase *cases = tcase_create("univariate");
    tcase_add_loop_test(cases, densities_integrate_to_their_cdfs, 0, COUNT(CONTINUOUS));
    tcase_add_loop_test(cases, masses_sum_to_their_cdfs, 0, COUNT(DISCRETE));
    Suite *suite = suite_create("distributions");
    suite_add_tcase(suite, cases);
    return suite;
}
