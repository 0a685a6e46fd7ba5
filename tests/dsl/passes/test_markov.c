/* Covariances that are factorised in linear time give what the dense factor gives, and no others are. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/math/matrix/markov.h"
#include "lib/math/matrix/product.h"
#include "tests/support/model.h"
#include "tests/support/sample_data.h"
#include "tests/support/suite.h"

#define PARAMETERS "a::RealVector{3}; s = exp.(a); t = x[1:40]; D = abs.(t .- t')\n"
#define MANY "Y = sin.((1:40) .* (1:47)' .^ 1.5) .+ 3\n"

static const struct {
    const char *model;
    bool is_markov;
} cases[] = {
    {"y[1:40] ~ MvNormal(a[1] * t, s[1] * exp.(-D / s[2]) + s[3] * I)", true},
    {"y[1:40] ~ MvNormal(logistic(a[1]) .^ abs.((1:40) .- (1:40)'))", true},
    {"y[1:40] ~ MvNormal((-0.5s[1]) .^ abs.((1:40) .- (1:40)') + 9I)", true},
    {"g = s[1] .+ t .^ 2; y[1:40] ~ MvNormal(g .* g' .* exp.(-s[2] * D) .+ s[3] + Diagonal(g))", true},
    {"y[1:40] ~ MvStudentT(2 + s[3], fill(a[1], 40), exp.(-s[1] * D) + exp.(-D / s[2]) + I)", true},
    {MANY "for j in 1:47; Y[:, j] ~ MvNormal(a[1] * t, exp.(-D * s[2]) + s[3] * I); end", true},
    {MANY "for j in 1:5; Y[:, j] ~ MvNormal(a[1] * t * j, exp.(-D * s[2]) + s[3] * I); end", true},
    {"A = [s[1] 0 0; a[2] 1 0; a[3] a[1] s[2]]; kept = [i % 5 != 0 for i in 1:60]\n"
     "y[1:48] ~ MvNormal(CovarianceMatrix(logistic.(a), A, (1:20) .^ 1.2)[kept, kept])",
     true},
    {"y[1:40] ~ MvNormal(exp.(-s[1] * D .^ 2) + I)", false},
    {"u = y[1:40]; u ~ MvNormal(exp.(-s[1] * (D + abs.(u .- u'))) + I)", false},
    {"u = y[1:40]; u ~ MvNormal(exp.(-s[1] * D) + exp.(-s[2] * abs.(u .- u')) + I)", false},
    {"y[1:40] ~ MvNormal((1 .+ 0.1 * s[1] * t .^ 2) .* exp.(-D) + 50I)", false},
    {"L = cholesky(exp.(-s[1] * D) + I); target += sin.(L * t)", false},
    {"L = cholesky(exp.(-s[1] * D) + I); target += sum(t .* abs2.(L \\ t))", false},
    {"L = cholesky(exp.(-s[1] * D) + I); target += sum(diag(L))", false},
    {"L = cholesky(exp.(-s[1] * D) + I); target += sum(log.(diag(L)[1:39]))", false}};

START_TEST(it_is_found_only_where_it_holds)
{
    Text model = {0};
    text_format(&model, PARAMETERS "%s", cases[_i].model);
    char *json = sample_data(60), *listing = explained(model.bytes, json, "adjoint");
    ck_assert_int_eq(strstr(listing, "markov_cholesky") != NULL, cases[_i].is_markov);
    ck_assert_int_eq(strstr(listing, "matrix_cholesky") != NULL, !cases[_i].is_markov);
    Compiled compiled = compile(model.bytes, json);
    double *u = some_point(compiled.dimension);
    assert_gradient_is_right(compiled, u);
    assert_near(pmjit_logdensity_function(compiled.model)(compiled.workspace, u),
                interpreted_density_at(compiled, u, NULL), 1e-12);
    free(u);
    compiled_free(compiled);
    pmjit_text_free(listing);
    pmjit_text_free(json);
    text_discard(&model);
}
END_TEST

START_TEST(a_matrix_that_is_not_definite_is_ruled_out_and_leaks_nothing)
{
    char *json = sample_data(60);
    Compiled compiled = compile(
        PARAMETERS "target += a[2] > 0 ? logpdf(MvNormal(exp.(-a[1] * D) + 0.1I), y[1:40]) : a[1]", json);
    Compiled plain = compile(PARAMETERS "y[1:40] ~ MvNormal(exp.(-a[1] * D) + 0.1I)", json);
    double gradient[3];
    ck_assert(density_at(plain, (double[]){-1, 0, 0}, gradient) == -INFINITY);
    ck_assert(density_at(plain, (double[]){NAN, 0, 0}, gradient) == -INFINITY);
    assert_near(density_at(compiled, (double[]){-1, -1, 0}, gradient), -1, 0);
    assert_near(gradient[0], 1, 0);
    compiled_free(compiled);
    compiled_free(plain);
    pmjit_text_free(json);
}
END_TEST

START_TEST(the_hessian_takes_the_dense_factor)
{
    char *json = sample_data(60);
    Compiled compiled = compile(PARAMETERS "y[1:40] ~ MvNormal(s[1] * exp.(-D / s[2]) + s[3] * I)", json);
    double hessian[9], above[3], below[3];
    ck_assert(pmjit_hessian(compiled.workspace, (double[]){0.1, 0.2, 0.3}, hessian, NULL));
    density_at(compiled, (double[]){0.1, 0.2 + 1e-5, 0.3}, above);
    density_at(compiled, (double[]){0.1, 0.2 - 1e-5, 0.3}, below);
    for (int i = 0; i < 3; i++)
        assert_near(hessian[3 + i], (above[i] - below[i]) / 2e-5, 1e-7);
    compiled_free(compiled);
    pmjit_text_free(json);
}
END_TEST

enum { ORDER = 29, TERMS = 9, COLUMNS = 27, MOST_CELLS = 2 * ORDER * (3 * MARKOV_MOST_TERMS + MARKOV_GRAIN) };

/* The adjoint of the matrix under |L⁻¹B|², after that sum and its derivatives. */
static void run_kernels(const MarkovKernels *kernels, double *squares, double *adjoint)
{
    static double matrix[MOST_CELLS], factor[MOST_CELLS], sides[ORDER * COLUMNS],
        scratch[ORDER * MARKOV_SCRATCH];
    for (int i = 0; i < ORDER; i++) {
        double *record = matrix + i * markov_record(TERMS);
        for (int part = MARKOV_U; part <= MARKOV_F; part++)
            for (int term = 0; term < TERMS; term++)
                record[markov_place(TERMS, part) + term] = 0.5 + 0.4 * sin(i * i + 3 * term + 7 * part);
        record[markov_place(TERMS, MARKOV_DIAGONAL)] = 40;
    }
    for (int cell = 0; cell < ORDER * COLUMNS; cell++)
        sides[cell] = sin(cell * cell);
    kernels->cholesky(ORDER, 0, TERMS, 0, matrix, NULL, factor, scratch);
    ck_assert(factor[ORDER * markov_record(TERMS)] == 1);
    kernels->squares(ORDER, COLUMNS, TERMS, MATRIX_SLOPES_BY_A | MATRIX_SLOPES_BY_B, factor, sides, squares,
                     scratch);
    kernels->cholesky_adjoint(ORDER, 0, TERMS, 0, factor, squares + 1, adjoint, scratch);
}

START_TEST(every_width_agrees)
{
    static double squares[2][MOST_CELLS], adjoints[2][MOST_CELLS];
    run_kernels(&plain_markov_kernels, squares[0], adjoints[0]);
    const MarkovKernels chosen = {markov_cholesky, markov_cholesky_adjoint, markov_squares};
    run_kernels(_i && tiles_available() ? &narrow_markov_kernels : &chosen, squares[1], adjoints[1]);
    for (int cell = 0; cell < MOST_CELLS; cell++) {
        assert_near(squares[1][cell], squares[0][cell], 1e-13);
        assert_near(adjoints[1][cell], adjoints[0][cell], 1e-13);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("markov");
    TCase *tests = tcase_create("markov");
    tcase_add_loop_test(tests, it_is_found_only_where_it_holds, 0, COUNT(cases));
    tcase_add_test(tests, a_matrix_that_is_not_definite_is_ruled_out_and_leaks_nothing);
    tcase_add_test(tests, the_hessian_takes_the_dense_factor);
    tcase_add_loop_test(tests, every_width_agrees, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
