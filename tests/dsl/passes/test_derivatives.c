/* The first and second derivatives of every primitive, special function and matrix kernel. */
#include <math.h>
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/math/special.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

/* Each column of the Hessian against fourth-order differences of the gradient. */
static void assert_hessian_is_right(Compiled compiled, double *u)
{
    const double step = 1e-4, weights[] = {1, -8, 0, 8, -1};
    size_t n = compiled.dimension;
    double *hessian = some_point(n * n), *gradient = some_point(n), *product = some_point(n),
           *vector = some_point(n);
    ck_assert(pmjit_hessian(compiled.workspace, u, hessian, NULL));
    ck_assert(pmjit_hessian_vector(compiled.workspace, u, vector, product, NULL));
    for (size_t j = 0; j < n; j++) {
        double centre = u[j], *column = calloc(n, sizeof *column), wanted = 0;
        for (int k = -2; k <= 2; k++) {
            u[j] = centre + k * step;
            density_at(compiled, u, gradient);
            for (size_t i = 0; i < n; i++)
                column[i] += weights[k + 2] * gradient[i] / (12 * step);
        }
        u[j] = centre;
        for (size_t i = 0; i < n; i++) {
            assert_near(hessian[i + j * n], column[i], 1e-7);
            wanted += hessian[i + j * n] * vector[i];
        }
        assert_near(product[j], wanted, 1e-10);
        free(column);
    }
    free(hessian);
    free(gradient);
    free(product);
    free(vector);
}

static void check_derivatives(const char *model)
{
    Compiled compiled = compile(model, NULL);
    double *u = some_point(compiled.dimension);
    assert_gradient_is_right(compiled, u);
    assert_hessian_is_right(compiled, u);
    free(u);
    compiled_free(compiled);
}

/* The arguments are positive, and no bare exp that the simplifier could cancel. */
static void check_function(const char *name, int arity, const char *sign)
{
    Text text = {0};
    text_format(&text, "a::RealVector{3}; b::RealVector{3}\ntarget += cos.(a) .* %s.(%s(1.2 .+ a)%s)", name,
                sign, arity > 1 ? ", 1.3 .+ b" : "");
    check_derivatives(text.bytes);
    text_discard(&text);
}

START_TEST(primitives)
{
    if (ir_ops[_i].properties & OP_CALLABLE && ir_ops[_i].name[0] != '_')
        check_function(ir_ops[_i].name, ir_ops[_i].arity, _i == IR_LOG1MEXP ? "-" : "");
}
END_TEST

START_TEST(special_functions_by_name)
{
    for (const SpecialInfo *special = special_functions; special->name; special++)
        if (special->name[0] != '_')
            check_function(special->name, special->arity, "");
}
END_TEST

#define MATRICES "A::RealMatrix{7,7}; B::RealMatrix{7,6}; W = [sin(i + 2j) for i in 1:7, j in 1:6]\n"
#define SMALL "A::RealMatrix{3,3}; B::RealMatrix{3,2}; W = [sin(i + 2j) for i in 1:3, j in 1:2]\n"

static const char *const models[] = {
    "a::RealVector{3}; b::PositiveVector{3}; target += b .^ a + a ./ b - a .* b + xlogy.(a, 1 .+ b) + "
    "mod.(a, b)",
    "a::RealVector{5}; target += ifelse.(a .> 0, sqrt.(a), log.(-a))",
    "a::RealVector{9}; target += prod(a .+ 2) / 99 + logsumexp(a) * maximum(a) + var(cumsum(a))",
    /* the private special functions */
    "a::PositiveVector{3}; target += log(normcdf(a[1])) + logpdf(NegativeBinomial2(a[1], a[2]), 4) + "
    "logpdf(StudentT(a[3], 0, 1), 2)",
    "a::PositiveVector{3}; target += logcdf(Gamma(a[1], a[2]), a[3]) * logccdf(Gamma(a[1], a[2]), 2) + "
    "logcdf(Beta(a[1], a[2]), a[3] / 4)",
    MATRICES "target += W .* sin.(A * B)", MATRICES "target += W .* sin.(A' * B)",
    MATRICES "target += sin.(B * B') + sin.(A' * A')",
    MATRICES "target += W .* (LowerTriangular(A) * B) + sin.(B' * LowerTriangular(A))'",
    SMALL "target += W .* ((A + 3I) \\ B)",
    SMALL "target += W .* (LowerTriangular(A + 3I) \\ B) + W .* (LowerTriangular(A + 3I)' \\ B)",
    SMALL "target += W .* (cholesky(A * A' + I) * B)",
    SMALL "target += logdet(A + 3I) * sum(inv(A + 3I) * B)",
    MATRICES "Y = [sin(i * j^2) for i in 1:7, j in 1:24]; Y ~ MvNormal(B[:, 1], A * A' + I)",
    /* kernels on each turn of a loop, of sizes that differ, and in a recurrence */
    SMALL "for i in 1:9; target += logdet(cholesky(A * A' + i * I)[1:2 + i % 2, 1:2 + i % 2] * B[1]^2); end",
    SMALL "v = B[:, 1]; for i in 1:9; v = (A + (3 + v[1]^2) * I) \\ (v .+ i); end; target += v"};

START_TEST(operators_and_matrices)
{
    check_derivatives(models[_i]);
}
END_TEST

/* An adjoint of exactly 0 masks a NaN, but its own derivative need not be 0. */
START_TEST(second_derivatives_where_the_first_vanish)
{
    Compiled compiled = compile("a::RealVector{6}; target += -sum(exp.(a) .- 1)^2", NULL);
    double u[6] = {0}, hessian[36];
    ck_assert(pmjit_hessian(compiled.workspace, u, hessian, NULL));
    for (int i = 0; i < 36; i++)
        assert_near(hessian[i], -2, 1e-14);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("derivatives");
    TCase *tests = tcase_create("derivatives");
    tcase_add_loop_test(tests, primitives, IR_TIMES, IR_OP_COUNT);
    tcase_add_test(tests, special_functions_by_name);
    tcase_add_loop_test(tests, operators_and_matrices, 0, COUNT(models));
    tcase_add_test(tests, second_derivatives_where_the_first_vanish);
    suite_add_tcase(suite, tests);
    return suite;
}
