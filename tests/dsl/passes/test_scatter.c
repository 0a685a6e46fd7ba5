/* Many observations under one covariance, against the interpreter, which takes them one by one. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/model.h"
#include "tests/support/suite.h"

#define SETTING(order)                                                         \
    "d = " #order "; A::RealMatrix{d,d}; m::RealMatrix{d,3}; S = A * A' + I\n" \
    "Y = [sin(i * j^2) for i in 1:d, j in 1:40]\n"

static const struct {
    const char *model;
    bool compresses;
} cases[] = {
    {SETTING(2) "Y ~ MvNormal(m[:, 1], S)", true},
    {SETTING(11) "Y ~ MvNormal(m[:, 1], S)", true},
    {SETTING(5) "Y ~ MvNormal(S)", true},
    {SETTING(5) "for j in 1:40; Y[:, j] ~ MvNormal(exp.(m[:, 1 + j % 3]), S); end", true},
    {SETTING(5) "for j in 1:40; Y[:, j] ~ MvNormal(m[:, 1] * (j > 1), S); end", true},
    /* the scatter is singular */
    {SETTING(5) "Z = Y[[1, 2, 1, 2, 3], :]; Z ~ MvNormal(m[:, 1], S)", true},
    /* no two share a mean, the weights differ, or the squares serve something else */
    {SETTING(5) "for j in 1:40; Y[:, j] ~ MvNormal(m[:, 1] * j / 40, S); end", false},
    {SETTING(5) "for j in 1:40; target += j * logpdf(MvNormal(m[:, 1], S), Y[:, j]) / 40; end", false},
    {SETTING(5) "Y ~ MvStudentT(4, m[:, 1], S)", false},
    {SETTING(5) "Z = cholesky(S) \\ (Y .- m[:, 1]); target += -abs2.(Z); target += sin(Z[7])", false}};

START_TEST(it_applies_where_it_may_and_keeps_the_answers)
{
    char *program = explained(cases[_i].model, NULL, "ir");
    ck_assert_msg(!strstr(program, "n = 40") == cases[_i].compresses, "%s", program);
    pmjit_text_free(program);
    Compiled compiled = compile(cases[_i].model, NULL);
    double *u = some_point(compiled.dimension);
    assert_gradient_is_right(compiled, u);
    free(u);
    compiled_free(compiled);
}
END_TEST

START_TEST(it_keeps_digits_under_a_large_mean)
{
    Compiled compiled =
        compile("m::RealVector{2}; r::RealFloat; Y = [1e9 + sin(i * j^2) for i in 1:2, j in 1:40]\n"
                "Y ~ MvNormal(m, [2 r; r 2])",
                NULL);
    double u[] = {1e9 + 0.5, 1e9 - 0.25, 0.3}, found[3], wanted[3];
    assert_near(density_at(compiled, u, found), interpreted_density_at(compiled, u, wanted), 1e-13);
    for (int i = 0; i < 3; i++)
        assert_near(found[i], wanted[i], 1e-13);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("scatter");
    TCase *tests = tcase_create("scatter");
    tcase_add_loop_test(tests, it_applies_where_it_may_and_keeps_the_answers, 0, COUNT(cases));
    tcase_add_test(tests, it_keeps_digits_under_a_large_mean);
    suite_add_tcase(suite, tests);
    return suite;
}
