/* The special functions against closed forms, recurrences, quadrature and finite differences. */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "lib/math/special.h"
#include "tests/support/suite.h"

#define CLOSE(found, wanted, tolerance) close_at(__LINE__, found, (double)(wanted), tolerance)

enum { BY_A = SPECIAL_BY(0), BY_B = SPECIAL_BY(1) };

static const double EULER = 0.57721566490153286, APERY = 1.2020569031595943;

static void close_at(int line, double found, double wanted, double tolerance)
{
    ck_assert_msg(found == wanted || fabs(found - wanted) <= tolerance * fabs(wanted),
                  "line %d: %.17g, not %.17g", line, found, wanted);
}

static const SpecialInfo *find(const char *name)
{
    const SpecialInfo *info = special_functions;
    while (info->name && strcmp(info->name, name) != 0)
        info++;
    ck_assert_ptr_nonnull(info->name);
    return info;
}

static double unary(const char *name, double a, SpecialOrder order)
{
    return find(name)->evaluate(a, 0, 0, order);
}

static double binary(const char *name, double a, double b, SpecialOrder order)
{
    return find(name)->evaluate(a, b, 0, order);
}

static double log_beta_cdf(double a, double b, double logit_x)
{
    return find("_logbetacdf")->evaluate(a, b, logit_x, 0);
}

START_TEST(gamma_family_closed_forms)
{
    CLOSE(unary("loggamma", 0.5, 0), log(M_PI) / 2, 1e-15);
    CLOSE(unary("loggamma", 21, 0), log(2432902008176640000.0), 1e-15);
    CLOSE(unary("digamma", 1, 0), -EULER, 4e-15);
    CLOSE(unary("digamma", -0.5, 0), 2 - EULER - 2 * M_LN2, 1e-13);
    CLOSE(unary("digamma", 1, 1), M_PI * M_PI / 6, 2e-15);
    CLOSE(unary("digamma", 1, 2), -2 * APERY, 2e-15);
    CLOSE(unary("digamma", 1e-100, 1), 1e200, 1e-15);
    CLOSE(unary("_stirling_remainder", 1, 0), 1 - log(2 * M_PI) / 2, 1e-14);
    CLOSE(unary("_stirling_remainder", 1e20, 0), 1 / 12e20, 1e-15);
    CLOSE(binary("logbeta", 1, 1e-20, BY_A), -1e-20 * M_PI * M_PI / 6, 1e-14);
    ck_assert(isnan(unary("digamma", -3, 0)) && unary("loggamma", 0, 0) == INFINITY);
}
END_TEST

static const double SHAPES[] = {1e-12, 5e-4, 0.3, 1, 2.5, 9.5, 10.5, 70, 400, 3000, 1e6, 1e15};

START_TEST(gamma_family_recurrences)
{
    double a = SHAPES[_i];
    CLOSE(unary("digamma", a, 0), unary("digamma", a + 1, 0) - 1 / a, 1e-14);
    CLOSE(binary("logbeta", a, 2, 0), -log(a) - log1p(a), 1e-14);
    CLOSE(binary("logbeta", a, 2, BY_A), -1 / a - 1 / (a + 1), 1e-14);
    CLOSE(binary("logbeta", 1, a, 2 * BY_B), 1 / (a * a), 1e-14);
    /* Legendre's duplication formula. */
    CLOSE(binary("logbeta", a, a, 0) + 1, (1 - 2 * a) * M_LN2 + binary("logbeta", a, 0.5, 0) + 1, 1e-14);
    long double excess = 0, slope = 0;
    for (int n = 0; n < 40; n++) {
        CLOSE(binary("_logrising_excess", a, n, 0), excess, 1e-13);
        CLOSE(binary("_logrising_excess", a, n, BY_A), slope, 1e-13);
        excess += log1pl(n / (long double)a);
        slope -= n / (a * (a + n));
    }
}
END_TEST

START_TEST(normal_tails)
{
    for (double x = -120; x < 30; x += 0.73) {
        long double tail = erfcl(fabsl(x) / sqrtl(2)) / 2, cdf = x < 0 ? tail : 1 - tail;
        CLOSE(unary("_lognormcdf", x, 0), x < 0 ? logl(tail) : log1pl(-tail), 1e-12);
        CLOSE(unary("_lognormcdf", x, 1), expl(-(long double)x * x / 2) / sqrtl(2 * M_PI) / cdf, 1e-12);
    }
    CLOSE(unary("_lognormcdf", -1e100, 0), -5e199, 1e-15);
    CLOSE(unary("_lognormcdf", -1e100, 2), -1, 1e-15);
}
END_TEST

START_TEST(incomplete_closed_forms)
{
    for (double u = -700; u < 700; u += fabs(u) < 8 ? 0.7 : 23) {
        CLOSE(binary("_loggammaccdf", 1, u, 0), -exp(u), 1e-12);
        if (u < 6)
            CLOSE(binary("_loggammaccdf", 0.5, u, 0), u < 0 ? log1p(-erf(exp(u / 2))) : log(erfc(exp(u / 2))),
                  1e-12);
        for (int i = 0; i < COUNT(SHAPES); i++)
            CLOSE(log_beta_cdf(SHAPES[i], 1, u), -SHAPES[i] * log1pl(expl(-u)), 1e-11);
    }
    CLOSE(binary("_loggammacdf", 3, -2000, 0), -6000 - log(6), 1e-15);
    /* Q(a, 1) tends to a·E₁(1), and P(a, a) to ½ + 1/(3√(2πa)). */
    CLOSE(binary("_loggammaccdf", 1e-20, 0, 0), log(0.21938393439552027e-20), 1e-14);
    CLOSE(binary("_loggammacdf", 1e10, log(1e10), 0), log(0.5 + 1 / (3 * sqrt(2e10 * M_PI))), 1e-9);
    CLOSE(log_beta_cdf(1e18, 1e18, 0), -M_LN2, 1e-13);
}
END_TEST

/* Log densities of log x for the gamma (b = 0), and of logit x for the beta. */
static long double log_density(long double a, long double b, long double u)
{
    if (b == 0)
        return a * u - expl(u) - lgammal(a);
    return -a * log1pl(expl(-u)) - b * log1pl(expl(u)) + lgammal(a + b) - lgammal(a) - lgammal(b);
}

/* Simpson's rule, relative to the density at `from`, on steps that widen away from it. */
static long double log_tail(double a, double b, double from, double width)
{
    long double sum = 0, start = log_density(a, b, from), step = 1.0L / 256;
    for (int i = 0; i <= 10 * 256; i++)
        sum += (i == 0  ? 1
                : i % 2 ? 4
                        : 2) *
               expl(log_density(a, b, from + width * expm1l(i * step)) - start + i * step);
    return start + logl(sum * step / 3 * fabs(width));
}

START_TEST(incomplete_functions_integrate_their_densities)
{
    static const double shapes[] = {0.3, 2.5, 70, 400, 3000, 1e6};
    double a = shapes[_i];
    for (int other = -1; other < COUNT(shapes); other++) {
        double b = other < 0 ? 0 : shapes[other], mode = b ? log(a / b) : log(a);
        double spread = sqrt(1 / a + (b ? 1 / b : 0));
        for (double z = -20.3; z < 25; z += fabs(z) < 3 ? 1.7 : 9) {
            double u = mode + z * spread, slope = b ? a - (a + b) / (1 + exp(-u)) : a - exp(u);
            double wanted = (double)log_tail(a, b, u, copysign(0.05, z) / (fabs(slope) + 1 / spread));
            double lower = b ? log_beta_cdf(a, b, u) : binary("_loggammacdf", a, u, 0);
            double upper = b ? log_beta_cdf(b, a, -u) : binary("_loggammaccdf", a, u, 0);
            if (wanted > -1e12)
                CLOSE(z < 0 ? lower : upper, wanted, 1e-9);
            CLOSE(exp(lower) + exp(upper), 1, 1e-12);
        }
    }
}
END_TEST

static const struct {
    const char *name;
    double at[SPECIAL_MAX_ARITY];
} POINTS[] = {
    {"loggamma", {0.2}},
    {"loggamma", {31}},
    {"digamma", {-2.3}},
    {"digamma", {4}},
    {"logbeta", {0.4, 3}},
    {"logbeta", {2, 50}},
    {"logbeta", {200, 50}},
    {"_lognormcdf", {-14}},
    {"_lognormcdf", {-3}},
    {"_lognormcdf", {2}},
    {"_stirling_remainder", {0.7}},
    {"_stirling_remainder", {15}},
    {"_logrising_excess", {0.6, 5}},
    {"_logrising_excess", {3, 20.5}},
    {"_logrising_excess", {400, 2.5}},
    {"_loggammacdf", {2e-4, -1}},
    {"_loggammacdf", {3, 2}},
    {"_loggammacdf", {150, 4.9}},
    {"_loggammaccdf", {2.5, 0.3}},
    {"_loggammaccdf", {2000, 7.62}},
    {"_logbetacdf", {2, 3, -1}},
    {"_logbetacdf", {0.5, 40, -2}},
    {"_logbetacdf", {3, 2e-4, 2}},
    {"_logbetacdf", {150, 200, -0.4}},
    {"_logbetacdf", {3000, 1500, 0.68}},
    {"_logbetacdf", {1500, 3000, -0.72}},
};

static void check_derivative(const SpecialInfo *info, const double *point, SpecialOrder order, int by)
{
    static const double weights[] = {1, -8, 0, 8, -1};
    double step = 1e-4 * fabs(point[by]), difference = 0, at[SPECIAL_MAX_ARITY];
    memcpy(at, point, sizeof at);
    for (int i = 0; i < COUNT(weights); i++) {
        at[by] = point[by] + (i - 2) * step;
        difference += weights[i] * info->evaluate(at[0], at[1], at[2], order) / (12 * step);
    }
    CLOSE(info->evaluate(point[0], point[1], point[2], order + SPECIAL_BY(by)), difference, 1e-6);
}

START_TEST(derivatives_match_differences)
{
    const SpecialInfo *info = find(POINTS[_i].name);
    for (int by = 0; by < info->arity; by++) {
        check_derivative(info, POINTS[_i].at, 0, by);
        for (int first = 0; first < info->arity; first++)
            check_derivative(info, POINTS[_i].at, SPECIAL_BY(first), by);
    }
}
END_TEST

/* Idle vector lanes hold anything. A call must end, NaN must give NaN, and a log CDF is never positive. */
START_TEST(any_arguments_at_all)
{
    static const double values[] = {NAN,    -INFINITY, -1e308, -3,   -0.0,  5e-324,
                                    1e-200, 0.5,       7,      1e30, 1e308, INFINITY};
    enum { N = COUNT(values) };
    for (const SpecialInfo *info = special_functions; info->name; info++) {
        for (int code = 0; code < (int)pow(N, info->arity); code++) {
            double a = values[code % N], b = values[code / N % N], c = values[code / N / N];
            double value = info->evaluate(a, b, c, 0), curvature = info->evaluate(a, b, c, 2 * BY_A);
            if (isnan(a) || (info->arity > 1 && isnan(b)) || (info->arity > 2 && isnan(c)))
                ck_assert_msg(isnan(value) && isnan(curvature), "%s(%g, %g, %g)", info->name, a, b, c);
            if (strstr(info->name, "cdf"))
                ck_assert_msg(!(value > 0), "%s(%g, %g, %g) = %g", info->name, a, b, c, value);
        }
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *cases = tcase_create("special");
    tcase_add_test(cases, gamma_family_closed_forms);
    tcase_add_loop_test(cases, gamma_family_recurrences, 0, COUNT(SHAPES));
    tcase_add_test(cases, normal_tails);
    tcase_add_test(cases, incomplete_closed_forms);
    tcase_add_loop_test(cases, incomplete_functions_integrate_their_densities, 0, 6);
    tcase_add_loop_test(cases, derivatives_match_differences, 0, COUNT(POINTS));
    tcase_add_test(cases, any_arguments_at_all);
    Suite *suite = suite_create("special");
    suite_add_tcase(suite, cases);
    return suite;
}
