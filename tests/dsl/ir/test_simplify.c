/* Natural spellings stay accurate where their plain formulas overflow or cancel, and no rewrite makes an
 * invalid expression valid. The answers are closed forms, exact to a double this far out. */
#include <math.h>

#include "lib/base/text.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

static const struct {
    const char *statement;
    double a, value, slope;
} cases[] = {{"target += log(logistic(a))", -900, -900, 1},
             {"target += log(1 - logistic(a))", 900, -900, -1},
             {"target += log1p(-logistic(a))", 900, -900, -1},
             {"target += log(1 / (1 + exp(-a)))", -900, -900, 1},
             {"target += log(1 - exp(a) / (1 + exp(a)))", 900, -900, -1},
             {"target += log(1 + exp(a))", 900, 900, 1},
             {"target += log(1 + 2exp(a))", 900, 900 + M_LN2, 1},
             {"target += log1p(exp(a) / 2)", 900, 900 - M_LN2, 1},
             {"0 ~ NegativeBinomial2(exp(a), 2)", 800, -2 * (800 - M_LN2), -2},
             {"target += log(exp(a) + exp(2a))", -900, -900, 1},
             {"target += log(normcdf(a))", -1e9, -5e17, 1e9},
             {"target += log(1 - normcdf(a))", 1e9, -5e17, -1e9},
             {"target += log(erfc(a))", 1e9, -1e18, -2e9},
             {"0 ~ Bernoulli(logistic(a))", 900, -900, -1},
             {"p = logistic.([a, -a]); [0, 1] ~ Bernoulli(p)", 900, -1800, -2},
             {"1 ~ Poisson(exp(a))", -900, -900, 1},
             {"2 ~ Categorical(softmax([a, 0, a]))", 900, -900 - M_LN2, -1},
             {"target += mod(a, 3) + div(1, 0.1) + mod(-7, 3)", 1e17, 1 + 9 + 2, 1},
             {"target += exp(log(a))", -1, -INFINITY, 0},
             {"target += 0 * log(a)", -1, -INFINITY, 0},
             {"target += sqrt(a) - sqrt(a)", -1, -INFINITY, 0},
             {"target += sqrt(a)^2", -1, -INFINITY, 0},
             {"target += log(exp(a) * a)", -1, -INFINITY, 0}};

START_TEST(alone_and_in_a_loop)
{
    enum { TURNS = 37 };
    for (int turns = 1; turns <= TURNS; turns += TURNS - 1) {
        Text text = {0};
        text_format(&text, "v::RealVector{%d}\nfor i in eachindex(v)\na = v[i]\n%s\nend", turns,
                    cases[_i].statement);
        Compiled compiled = compile(text.bytes, NULL);
        double u[TURNS], gradient[TURNS];
        for (int i = 0; i < turns; i++)
            u[i] = cases[_i].a;
        assert_near(density_at(compiled, u, gradient), turns * cases[_i].value, 1e-13);
        for (int i = 0; isfinite(cases[_i].value) && i < turns; i++)
            assert_near(gradient[i], cases[_i].slope, 1e-12);
        compiled_free(compiled);
        text_discard(&text);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("simplifier");
    TCase *tests = tcase_create("simplifier");
    tcase_add_loop_test(tests, alone_and_in_a_loop, 0, COUNT(cases));
    suite_add_tcase(suite, tests);
    return suite;
}
