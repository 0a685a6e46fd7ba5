/* Multivariate distributions against closed forms, and univariate ones at extremes where plain formulas fail.
 * Each case is two expressions of the parameter a, whose values and derivatives must agree. */
#include <math.h>
#include <stdio.h>

#include "tests/support/model.h"
#include "tests/support/suite.h"

typedef struct {
    double a;
    const char *found, *wanted;
} Identity;

/* S = [a 1; 1 2] has determinant 2a - 1, and [1, 2]' * inv(S) * [1, 2] = 2. */
static const Identity MULTIVARIATE[] = {
    {3, "logpdf(MvNormal([0, 1], [a 1; 1 2]), [1, 3])", "-log(2π) - log(2a - 1) / 2 - 1"},
    {3, "logpdf(Normal([0, 1], Symmetric([a 1; 1 2])), [1, 3])", "-log(2π) - log(2a - 1) / 2 - 1"},
    {3, "logpdf(MvNormal([a, 1], a * I), [1 2; 3 4])", "logpdf(Normal([a, 1], sqrt(a)), [1 2; 3 4])"},
    {3, "logpdf(MvNormal([a 1; 0 2], Diagonal([a^2, 4])), [1 2; 3 4])",
     "logpdf(Normal([a 1; 0 2], [a, 2]), [1 2; 3 4])"},
    {3, "logpdf(MvNormalCholesky([0, 0], [a 99; 1 2]), [1, 3])",
     "logpdf(Normal(a), 1) + logpdf(Normal(1 / a, 2), 3)"},
    {3, "logpdf(MvStudentT(a, [0, 1], [a 1; 1 2]), [1, 3])",
     "-log(2π) - log(2a - 1) / 2 - (a + 2) / 2 * log(1 + 2 / a)"},
    {3, "logpdf(MvStudentT(a, [1], fill(4, 1, 1)), [2])", "logpdf(StudentT(a, 1, 2), 2)"},
    {3, "logpdf(Dirichlet([a, 1, 2]), [0.5, 0.3, 0.2])", "log(a * (a + 1) * (a + 2) * 0.5^(a - 1) * 0.2)"},
    {3, "logpdf(Dirichlet(2, a), [0.25, 0.75])", "logpdf(Beta(a, a), 0.25)"},
    {3, "logpdf(MvNormal([a 1; 1 2]), [1, 2])", "-log(2π) - log(2a - 1) / 2 - 1"},
    {3, "logpdf(MixtureModel([Uniform(0, a), Uniform(0, 2)]), 1)", "log(0.5 / a + 0.25)"},
    {3e9, "logpdf(Dirichlet([a, 3a]), [0.25, 0.75])", "logpdf(Beta(a, 3a), 0.25)"},
    {0.3, "logpdf(Multinomial(5, [a, 0, 0.5, 0.5 - a]), [2, 0, 1, 2])", "log(15 * a^2 * (0.5 - a)^2)"},
    {0.30001, "logpdf(Multinomial(10^9, [a, 1 - a]), [3 * 10^8, 7 * 10^8])",
     "logpdf(Binomial(10^9, a), 3 * 10^8)"},
    {3, "logpdf(LKJ(a), [1 0.6; 0.6 1])", "logpdf(Beta(a, a), 0.8) - log(2)"},
    /* The 3×3 correlation matrices have volume π²/2, and the 4×4 ones 32π²/27. */
    {0.3, "logpdf(LKJ(1), [1 a 0; a 1 0; 0 0 1])", "-log(π^2 / 2)"},
    {0.3, "logpdf(LKJ(1), [1 a 0 0; a 1 0 0; 0 0 1 0; 0 0 0 1])", "-log(32 * π^2 / 27)"},
    {3, "logpdf(LKJCholesky(3, a), [1 0 0; 0.6 0.8 0; 0 0.6 0.8])",
     "logpdf(LKJ(a), [1 0.6 0; 0.6 1 0.48; 0 0.48 1]) + log(0.8)"},
    {0.6, "logpdf(LKJ(2), cholesky([1 a 0; a 1 0; 0 0 1]))", "1.5 * log(1 - a^2) - log(3 * π^2 / 16)"},
    {3, "logpdf(Wishart(a, fill(2, 1, 1)), fill(5, 1, 1))", "logpdf(Gamma(a / 2, 1 / 4), 5)"},
    {3, "logpdf(Wishart(3, [a 1; 1 2]), [2 1; 1 1])", "-(2 + a) / (4a - 2) - 1.5 * log(2a - 1) - log(4π)"},
    {3, "logpdf(InverseWishart(a, fill(2, 1, 1)), fill(5, 1, 1))", "logpdf(InverseGamma(a / 2, 1), 5)"},
    {3, "logpdf(InverseWishart(a, [2 1; 1 1]), [a 1; 1 2])",
     "logpdf(Wishart(a, [1 -1; -1 2]), [2 -1; -1 a] / (2a - 1)) - 3 * log(2a - 1)"},
    {0.3, "logpdf(MixtureModel([MvNormal([0, 0], I), MvNormal([1, 1], I)], [a, 1 - a]), [1, 1])",
     "log((a * exp(-1) + 1 - a) / (2π))"},
};

static const Identity EXTREMES[] = {
    {1e200, "logpdf(Cauchy(0, 1), a)", "-2 * log(a) - log(π)"},
    {-1e30, "logcdf(Cauchy(0, 1), a)", "-log(-π * a)"},
    {3, "logpdf(StudentT(1e18, 0, 1), a)", "logpdf(Normal(), a)"},
    {-9, "logcdf(StudentT(1e18, 0, 1), a)", "logcdf(Normal(), a)"},
    {0, "logcdf(StudentT(1, 0, 1), a)", "log(0.5 + atan(a) / π)"},
    {1, "var(fill(a, 0)) == 0 ? 0 : a", "a"}, /* no elements have no variance */
    {1000, "logccdf(Gumbel(0, 1), a)", "-a"},
    {1e-160, "logpdf(Cauchy(0, a), 3)", "log(a) - log(9π)"},
    {1e-200, "logcdf(Exponential(a), 1e-200)", "log(a) + log(1e-200)"},
    {1e-100, "logcdf(Weibull(5, 1), a)", "5 * log(a)"},
    {2000, "logccdf(Gamma(2, 1), a)", "log1p(a) - a"},
    {1, "logpdf(Gamma(a, 1), 3)", "(a - 1) * log(3) - 3 - loggamma(a)"},
    {2, "logpdf(Gamma(1, a), 0)", "log(a)"},
    /* Central limits, whose errors are of order 2⁻⁴⁰. */
    {1, "logpdf(Gamma(2.0^80, 1), 2.0^80 + a * 2.0^40)", "logpdf(Normal(), a) - 40 * log(2)"},
    {1, "logpdf(Poisson(2.0^80 + a * 2.0^40), 2.0^80)", "logpdf(Normal(), a) - 40 * log(2)"},
    {1, "logpdf(Beta(2.0^79, 2.0^79), 0.5 + a / 2.0^41)", "logpdf(Normal(), a) + 41 * log(2)"},
    /* Steps across the switch from the plain forms to the saddle-point ones. */
    {9900, "logpdf(Poisson(a), 10000) - logpdf(Poisson(a), 9999)", "log(a / 10000)"},
    {0.3, "logpdf(Binomial(30000, a), 10000) - logpdf(Binomial(30000, a), 9999)",
     "log(2.0001 * a / (1 - a))"},
    {0.7, "logpdf(BinomialLogit(30000, a), 20000) - logpdf(BinomialLogit(30000, a), 20001)",
     "log(2.0001) - a"},
    {3, "logpdf(NegativeBinomial2(5000, a), 10000) - logpdf(NegativeBinomial2(5000, a), 9999)",
     "log((9999 + a) / (10000 + 2a))"},
    {2e4, "logpdf(InverseGamma(10000, a), 2) - logpdf(InverseGamma(9999, a), 2)", "log(a / 2 / 9999)"},
    {3, "logpdf(BetaBinomial(10^9, a, 1), 10^9)", "log(a / (a + 10^9))"},
    {2, "logpdf(BetaBinomial(10^9, a - 1, 1), 1)", "log(a - 1) + log(10^9) + logbeta(a, 10^9)"},
    {0.3, "logpdf(BetaBinomial(20, 1e18 * a, 1e18 * (1 - a)), 7)", "logpdf(Binomial(20, a), 7)"},
    {5, "logpdf(NegativeBinomial2(a, 1e18), 7)", "logpdf(Poisson(a), 7)"},
    {5, "logcdf(NegativeBinomial2(a, 1e18), 7)", "logcdf(Poisson(a), 7)"},
    {-900, "logccdf(PoissonLog(a), 2)", "3a - log(6)"},
    {-900, "logpdf(truncated(PoissonLog(a), lower = 1), 2)", "a - log(2)"},
    {900, "logcdf(BinomialLogit(5, a), 1)", "log(5) - 4a"},
    {50, "1e20 * logpdf(CategoricalLogit([0, a, 0]), 2)", "-2e20 * exp(-a)"},
    {50, "1e20 * logpdf(Categorical(softmax([0, a, 0])), 2)", "-2e20 * exp(-a)"},
    {900, "logpdf(OrderedLogistic(a, [0, 1]), 2)", "log(exp(1) - 1) - a"},
    {2, "logpdf(truncated(Exponential(a), 900, 901), 900.5)", "log(a / (2 * sinh(a / 2)))"},
    {2, "logpdf(truncated(Laplace(0, 1 / a), -901, -900), -900.5)", "log(a / (2 * sinh(a / 2)))"},
    {1, "logpdf(censored(Uniform(0, a), lower = 2), 2)", "0"},
    {-900, "logpdf(MixtureModel([Normal(5, 1), Normal(a, 1)], softmax([a, 0])), -899)",
     "logpdf(Normal(a, 1), -899)"},
};

static Compiled compile_expression(const char *expression)
{
    char text[400];
    snprintf(text, sizeof text, "a::RealFloat\ntarget += %s\n", expression);
    return compile(text, NULL);
}

static double evaluate(const char *expression, double a, double *derivative)
{
    Compiled model = compile_expression(expression);
    double value = density_at(model, &a, derivative);
    compiled_free(model);
    return value;
}

static void check_identity(const Identity *identity)
{
    double found_slope, found = evaluate(identity->found, identity->a, &found_slope);
    double wanted_slope, wanted = evaluate(identity->wanted, identity->a, &wanted_slope);
    ck_assert_msg(isfinite(wanted) && fabs(found - wanted) <= 1e-10 * fmax(1, fabs(wanted)),
                  "%s is %.15g, not %.15g", identity->found, found, wanted);
    double scale = fmax(fabs(wanted_slope), 1 / fmax(1, fabs(identity->a)));
    ck_assert_msg(fabs(found_slope - wanted_slope) <= 1e-9 * scale, "%s has slope %.15g, not %.15g",
                  identity->found, found_slope, wanted_slope);
}

START_TEST(multivariate_closed_forms)
{
    check_identity(&MULTIVARIATE[_i]);
}
END_TEST

START_TEST(extremes_keep_their_digits)
{
    check_identity(&EXTREMES[_i]);
}
END_TEST

/* At a = -1. Most of these would give a finite number without their checks. */
static const char *const IMPOSSIBLE[] = {
    "logpdf(Gamma(a / 2, 1), 1)",
    "logcdf(Normal(0, a), 1)",
    "logpdf(Uniform(0, a), -0.5)",
    "logpdf(Bernoulli(a), 0)",
    "logpdf(Poisson(a), 0)",
    "logpdf(Categorical([a, 2]), 2)",
    "logpdf(Categorical([-a, 1]), 2)",
    "logpdf(OrderedLogistic(0, [0, a]), 1)",
    "logpdf(MvNormal([0, 0], [1 2a; 2a 1]), [0, 0])",
    "logpdf(Dirichlet([1, 1]), [-a, 0.5])",
    "logpdf(LKJ(1), [-2a 0; 0 1])",
    "logpdf(Wishart(a + 1.5, [1 0; 0 1]), [1 0; 0 1])",
    "logcdf(truncated(Normal(), 0, a), 1)",
    "logpdf(truncated(Normal(), -a, 1), 1)",
    "logpdf(truncated(Exponential(1), upper = a), -2)",
    "logpdf(MixtureModel([Normal(), Normal(a)], [0.5, 0.5]), 0)",
};

START_TEST(invalid_arguments_give_minus_infinity)
{
    double slope, value = evaluate(IMPOSSIBLE[_i], -1, &slope);
    ck_assert_msg(value == -INFINITY, "%s is %g", IMPOSSIBLE[_i], value);
}
END_TEST

Suite *test_suite(void)
{
    TCase *cases = tcase_create("identities");
    tcase_add_loop_test(cases, multivariate_closed_forms, 0, COUNT(MULTIVARIATE));
    tcase_add_loop_test(cases, extremes_keep_their_digits, 0, COUNT(EXTREMES));
    tcase_add_loop_test(cases, invalid_arguments_give_minus_infinity, 0, COUNT(IMPOSSIBLE));
    Suite *suite = suite_create("distribution identities");
    suite_add_tcase(suite, cases);
    return suite;
}
