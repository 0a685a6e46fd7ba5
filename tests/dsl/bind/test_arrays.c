/* Broadcasting, indexing, reductions and linear algebra, against values worked by hand. */
#include "tests/dsl/bind/constructs.h"

static const Construct constructs[] = {
    /* Broadcasting */
    {"target += abs2.(x[1:3] .- x[1:3]')", 12},
    {"target += reshape(x, 2, 5) .* [1, 10]", 25 + 300},
    {"target += reshape(x[1:8], 2, 1, 2, 2) .* w'", 36 * 111},
    {"target += x[1:1] .* w", 111},
    {"target += x[1:0] .* x[1:1]; target += x[2]", 2},
    {"f(a, b) = a > 2.5 ? a * b : b\ntarget += f.(x[1:3], w)", 311},
    {"f(a) = a + 1\ntarget += f.(x[1:3]') * w > 0 ? 1 : 0", 1},

    /* Reading */
    {"A = reshape(x, 2, 5); target += A[2, end] + A[7] + sum(A[:, 2:2:end]) + sum(A[[2, 2], [1, 3]])",
     10 + 7 + 22 + 16},
    {"target += x[g][odd]", 1 + 1 + 2 + 3 + 1},
    {"target += x[[1 2; 3 4]] * [1, 10]", 64},
    {"A = reshape(x, 2, 5); target += A[reshape(odd, 2, 5)]", 25},
    {"target += x[end:-3:1] .* [1, 2, 3, 4]", 10 + 14 + 12 + 4},
    {"target += x[none]; target += x[5:4]; target += x[g[end]]", 2},
    {"target += [x[1:2]; 7; x[none]; x[10]] .* [1, 2, 3, 4]", 1 + 4 + 21 + 40},
    {"target += [x[1:2] x[3:4]; 1 0][:, 2]", 7},
    {"B = [x[1:2], x[3:5]]; target += B[2][end]", 5},
    {"target += logccdf(Exponential.(x)[end], 1)", -10},
    {"target += logccdf(Exponential.(reshape(x, 2, 5))[end, end - 1], 1)", -8},

    /* Filters */
    {"target += sum(x[i] for i in 1:10 if odd[i])", 25},
    {"target += sum(x[i] for i in none if odd[i]) + x[2]", 2},
    {"target += sum(x[k] for k in (1, 4, 7) if k > 1)", 11},
    {"target += sum(dot(v, x[1:2]) for v in ([1, 2], [3, 4]) if v[1] > 1)", 11},
    {"target += sum(x[k] for k in Symmetric([1 2; 0 3]) if k > 1)", 7},
    {"target += sum(x[1] * logccdf(D, 1) for D in Exponential.(w) if logccdf(D, 1) < -5)", -110},

    /* Writing */
    {"y = x; y[1] = 100; target += x[1] + y[1]", 101},
    {"y = zeros(3); y[g] = x; target += dot(y, w)", 909},
    {"y = ones(3); y[g] += x; target += dot(y, w)", 909 + 111},
    {"y = x; y[odd] .= 0; target += y", 30},
    {"y = x; y[2:end] = y[1:end - 1]; target += y", 46},
    {"y = x; y[1], y[10] = y[10], y[1]; target += y[1] - y[10]", 9},
    {"A = zeros(3, 3); A[2:3, [1, 3]] = reshape(x[1:4], 2, 2); target += w' * A * w",
     10 + 200 + 3000 + 40000},
    {"k = zeros(Int, 2); k[1] = x[1] / 2; target += k", 0.5},
    {"L = LowerTriangular(reshape(x[1:4], 2, 2)); L[1, 2] = 1; target += L \\ [2, 6]", 2},

    /* Reductions */
    {"target += sum(reshape(x, 2, 5), dims = 2) .* [1, 10]", 325},
    {"target += mean(x) + var(x) + prod(x[1:5]) + maximum(x) - minimum(x)", 5.5 + 55.0 / 6 + 120 + 9},
    {"target += maximum(reshape(x, 2, 5), dims = 1)", 30},
    {"target += sum(x[none]) + prod(x[none]) + exp(logsumexp(x[none])) + x[1]", 2},
    {"target += exp(logsumexp(log.(x)))", 55},
    {"target += sum(x[i] * x[j] for i in 1:3, j in 1:2)", 18},
    {"target += sum(sum(x[1:i]) for i in 1:10)", 220},
    {"target += cumsum(x)[4] + sum(diff(x .^ 2))", 109},

    /* Matrices */
    {"A = x * x'; target += A * A / 385", 55 * 55},
    {"target += exp(logdet(x * x' + I)) / 386", 1},
    {"target += (x * x' + I) \\ x", 55.0 / 386},
    {"target += x' * inv(x * x' + I) * x", 385.0 / 386},
    {"L = cholesky(x * x' + I); target += L * L'", 55 * 55 + 10},
    {"target += kron(x[1:2], w) .* (1:6)", 321 + 2 * 654},
    {"b = x[1:2]; target += none * b; target += b", 3},
    {"S = Symmetric([x[1] 0; 0 x[2]]); [0, 0] ~ Normal([0, 0], 2 .* S ./ 2 .+ Diagonal([3, 2]))",
     -1.8378770664093455 - 1.3862943611198906}, /* -log(2π) - log(4) */
};

START_TEST(each_has_its_closed_form)
{
    assert_construct(constructs[_i]);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("arrays");
    TCase *cases = tcase_create("arrays");
    tcase_add_loop_test(cases, each_has_its_closed_form, 0, COUNT(constructs));
    suite_add_tcase(suite, cases);
    return suite;
}
