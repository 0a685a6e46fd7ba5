/* The distributions of the reference evaluator, from their textbook formulas. */
#include <assert.h>
#include <math.h>

#include "tests/random/objects.h"

#define PI 3.14159265358979323846264338327950288L

static Real logistic(Real x)
{
    return 1 / (1 + expl(-x));
}

static Real normal_cdf(Real z)
{
    return erfcl(-z / sqrtl(2)) / 2;
}

static Real log_normal(Real x, Real mean, Real scale)
{
    return -powl((x - mean) / scale, 2) / 2 - logl(scale * sqrtl(2 * PI));
}

static Real log_beta(Real a, Real b)
{
    return lgammal(a) + lgammal(b) - lgammal(a + b);
}

static Real log_choose(Real n, Real k)
{
    return lgammal(n + 1) - lgammal(k + 1) - lgammal(n - k + 1);
}

static Real log_gamma_density(Real x, Real shape, Real rate)
{
    return shape * logl(rate) + (shape - 1) * logl(x) - rate * x - lgammal(shape);
}

/* Of a t distribution in `size` dimensions, with unit scale. */
static Real log_student(Real squares, Real freedom, int size)
{
    return lgammal((freedom + size) / 2) - lgammal(freedom / 2) - size * logl(freedom * PI) / 2 -
           (freedom + size) / 2 * log1pl(squares / freedom);
}

/* NaN if the family is not one of counts. */
static Real log_mass(const char *name, Real x, Real a, Real b, Real c)
{
    CASE("Bernoulli", logl(x ? a : 1 - a));
    CASE("BernoulliLogit", logl(logistic(x ? a : -a)));
    CASE("Binomial", x > a ? -INFINITY : log_choose(a, x) + x * logl(b) + (a - x) * log1pl(-b));
    CASE("BinomialLogit", log_mass("Binomial", x, a, logistic(b), 0));
    CASE("BetaBinomial", log_choose(a, x) + log_beta(x + b, a - x + c) - log_beta(b, c));
    CASE("Poisson", x * logl(a) - a - lgammal(x + 1));
    CASE("PoissonLog", log_mass("Poisson", x, expl(a), 0, 0));
    CASE("NegativeBinomial2", log_choose(x + b - 1, x) + x * logl(a / (a + b)) + b * logl(b / (a + b)));
    CASE("NegativeBinomial2Log", log_mass("NegativeBinomial2", x, expl(a), b, 0));
    CASE("Geometric", logl(a) + x * log1pl(-a));
    return NAN;
}

static Real log_density(const char *name, Real x, const Real *arguments)
{
    Real a = arguments[0], b = arguments[1], c = arguments[2], z = (x - a) / b, u = arguments[3] - x - b;
    CASE("Normal", log_normal(x, a, b));
    CASE("Cauchy", -logl(PI * b * (1 + z * z)));
    CASE("StudentT", log_student(powl((x - b) / c, 2), a, 1) - logl(c));
    CASE("Laplace", -fabsl(z) - logl(2 * b));
    CASE("Logistic", logl(logistic(z) * logistic(-z) / b));
    CASE("Gumbel", -z - expl(-z) - logl(b));
    CASE("SkewNormal", log_normal(x, a, b) + logl(2 * normal_cdf(c * z)));
    CASE("lsgg", a * u - expl(c * u) + logl(c) - lgammal(a / c));
    CASE("HalfNormal", log_normal(x, 0, a) + logl(2));
    CASE("HalfCauchy", logl(2 * a / (PI * (a * a + x * x))));
    CASE("LogNormal", log_normal(logl(x), a, b) - logl(x));
    CASE("Exponential", log_gamma_density(x, 1, a));
    CASE("Gamma", log_gamma_density(x, a, b));
    CASE("InverseGamma", log_gamma_density(1 / x, a, b) - 2 * logl(x));
    CASE("Chisq", log_gamma_density(x, a / 2, 0.5L));
    CASE("Weibull", logl(a / b) + (a - 1) * logl(x / b) - powl(x / b, a));
    CASE("Pareto", x < b ? -INFINITY : logl(a / x) + a * logl(b / x));
    CASE("Beta", (a - 1) * logl(x) + (b - 1) * log1pl(-x) - log_beta(a, b));
    CASE("Flat", 0);
    CASE("Uniform", -logl(b - a));
    return log_mass(name, x, a, b, c);
}

static Real side_of(Real log_upper, bool is_upper)
{
    return is_upper ? expl(log_upper) : -expm1l(log_upper);
}

/* P(X > x) or P(X ≤ x). With `includes`, X = x counts as above. */
static Real tail(const char *name, Real x, const Real *arguments, bool is_upper, bool includes)
{
    Real a = arguments[0], b = arguments[1], sign = is_upper ? -1 : 1, z = sign * (x - a) / b;
    if (isinf(x))
        return (x < 0) == is_upper;
    CASE("Normal", normal_cdf(z));
    CASE("Cauchy", atan2l(1, -z) / PI);
    CASE("Laplace", z < 0 ? expl(z) / 2 : 1 - expl(-z) / 2);
    CASE("Logistic", logistic(z));
    CASE("Gumbel", side_of(-expl((a - x) / b), !is_upper));
    CASE("LogNormal", normal_cdf(sign * (logl(x) - a) / b));
    CASE("Exponential", side_of(-a * x, is_upper));
    CASE("Weibull", side_of(-powl(x / b, a), is_upper));
    CASE("HalfNormal", side_of(logl(2 * normal_cdf(-x / a)), is_upper));
    CASE("HalfCauchy", side_of(logl(2 * atanl(a / x) / PI), is_upper));
    CASE("Pareto", side_of(a * logl(b / x), is_upper));
    Real below = 0;
    for (int count = 0; count <= x - includes; count++)
        below += expl(log_mass(name, count, a, b, arguments[2]));
    return is_upper ? 1 - below : below;
}

/* One cell of a univariate distribution. */
typedef struct {
    Object whole;
    int cell;
} Position;

static const Real *arguments_at(Object distribution, Position at, Real numbers[4])
{
    bool lacks_mean = same_text(distribution.family, "Normal") && distribution.count < 2;
    numbers[0] = numbers[2] = numbers[3] = 0, numbers[1] = 1;
    for (int i = 0; i < distribution.count; i++)
        numbers[i + lacks_mean] = stretched_cell(distribution.items[i], at.whole, at.cell);
    return numbers;
}

static Real tail_at(Object distribution, Position at, Real x, bool is_upper, bool includes)
{
    return tail(distribution.family, x, arguments_at(distribution, at, (Real[4]){0}), is_upper, includes);
}

static Real density_at(Object distribution, Position at, Real x)
{
    const char *name = distribution.family;
    const Object *items = distribution.items;
    CASE("filldist", density_at(items[0], at, x));
    if (same_text(name, "MixtureModel")) {
        Real total = 0;
        for (int i = 0; i < items[0].count; i++)
            total += items[1].cells[i] * expl(density_at(items[0].items[i], at, x));
        return logl(total);
    }
    if (!same_text(name, "truncated") && !same_text(name, "censored"))
        return log_density(name, x, arguments_at(distribution, at, (Real[4]){0}));
    Real lower = stretched_cell(items[1], at.whole, at.cell),
         upper = stretched_cell(items[2], at.whole, at.cell);
    CASE("censored", x == lower   ? logl(tail_at(items[0], at, x, false, false))
                     : x == upper ? logl(tail_at(items[0], at, x, true, true))
                                  : density_at(items[0], at, x));
    bool is_upper = tail_at(items[0], at, lower, true, true) < 0.5L; /* the side that does not cancel */
    Real mass = tail_at(items[0], at, upper, is_upper, false) - tail_at(items[0], at, lower, is_upper, true);
    return density_at(items[0], at, x) - logl(fabsl(mass));
}

/* ---- Vectors and matrices ---- */

static Real sum_of(Arena *arena, const char *name, Object array)
{
    return apply_function(arena, name, false, &array, 1, 0).cells[0];
}

static Object column_of(Object matrix, int column)
{
    matrix.cells += matrix.sizes[1] > 1 ? column * matrix.sizes[0] : 0;
    matrix.rank = matrix.sizes[1] = 1;
    return matrix;
}

static Real log_category(Arena *arena, Object distribution, int cell, int x)
{
    const char *name = distribution.family;
    Object first = distribution.items[0];
    CASE("Categorical", logl(column_of(first, cell).cells[x - 1]));
    CASE("CategoricalLogit",
         column_of(first, cell).cells[x - 1] - sum_of(arena, "logsumexp", column_of(first, cell)));
    Object cuts = distribution.items[1];
    Real score = first.cells[first.rank ? cell : 0], upper = x > cuts.sizes[0] ? INFINITY : cuts.cells[x - 1],
         lower = x > 1 ? cuts.cells[x - 2] : -INFINITY;
    return logl(logistic(upper - score) * logistic(score - lower) * -expm1l(lower - upper));
}

static Real log_elliptical(Arena *arena, Object distribution, Object x, int column)
{
    int size = x.sizes[0];
    Object scale = distribution.items[distribution.count - 1];
    Object mean = column_of(distribution.items[distribution.count - 2], column);
    if (scale.kind == OBJECT_IDENTITY)
        scale = diagonal_from(arena, scale, size);
    if (same_text(distribution.family, "MvNormalCholesky"))
        scale = product_of(arena, scale, transpose_of(arena, scale));
    Object gap = apply_function(arena, "-", true, (Object[]){x, mean}, 2, 0);
    Real squares = product_of(arena, transpose_of(arena, gap), solution_of(arena, scale, gap)).cells[0];
    Real standard = distribution.count == 3 ? log_student(squares, distribution.items[0].cells[0], size)
                                            : -squares / 2 - size * logl(2 * PI) / 2;
    return standard - log_determinant(arena, scale) / 2;
}

static Real log_vector_density(Arena *arena, Object distribution, Object x, int column)
{
    if (strncmp(distribution.family, "Mv", 2) == 0)
        return log_elliptical(arena, distribution, x, column);
    bool is_dirichlet = same_text(distribution.family, "Dirichlet");
    Object a = distribution.items[distribution.count - 1];
    Real total = lgammal(is_dirichlet ? sum_of(arena, "sum", a) : sum_of(arena, "sum", x) + 1);
    for (int i = 0; i < x.sizes[0]; i++)
        total += is_dirichlet ? (a.cells[i] - 1) * logl(x.cells[i]) - lgammal(a.cells[i])
                              : x.cells[i] * logl(a.cells[i]) - lgammal(x.cells[i] + 1);
    return total;
}

static Real log_wishart(Arena *arena, Object x, Real freedom, Object scale)
{
    int size = x.sizes[0];
    Real total = (freedom - size - 1) * log_determinant(arena, x) - freedom * log_determinant(arena, scale) -
                 sum_of(arena, "tr", solution_of(arena, scale, x)) - freedom * size * logl(2) -
                 size * (size - 1) * logl(PI) / 2;
    for (int i = 0; i < size; i++)
        total -= 2 * lgammal((freedom - i) / 2);
    return total / 2;
}

/* Lewandowski, Kurowicka and Joe (2009), equation 16. A factor is told by its zero corner. */
static Real log_lkj(Arena *arena, Object x, Real shape)
{
    int size = x.sizes[0];
    bool is_factor = *matrix_cell(x, 0, size - 1) == 0;
    Real total = (shape - 1) * log_determinant(arena, x) * (is_factor ? 2 : 1);
    for (int k = 1; k < size; k++) {
        Real half = shape + (size - k - 1) / 2.0L;
        total -= (size - k) * ((2 * half - 1) * logl(2) + log_beta(half, half));
        total += is_factor ? (size - k - 1) * logl(*matrix_cell(x, k, k)) : 0;
    }
    return total;
}

static Real log_matrix_density(Arena *arena, Object distribution, Object x)
{
    const char *name = distribution.family;
    const Object *items = distribution.items;
    CASE("LKJ", log_lkj(arena, x, items[0].cells[0]));
    CASE("LKJCholesky", log_lkj(arena, x, items[1].cells[0]));
    CASE("Wishart", log_wishart(arena, x, items[0].cells[0], items[1]));
    Object inverse = apply_algebra(arena, "inv", &x), scale = apply_algebra(arena, "inv", &items[1]);
    return log_wishart(arena, inverse, items[0].cells[0], scale) -
           (x.sizes[0] + 1) * log_determinant(arena, x);
}

Object score(Arena *arena, const char *what, Object distribution, Object x)
{
    const char *name = distribution.family;
    if (strstr(name, "Wishart") || strstr(name, "LKJ"))
        return new_scalar(arena, log_matrix_density(arena, distribution, x));
    if (strncmp(name, "Mv", 2) == 0 || same_text(name, "Dirichlet") || same_text(name, "Multinomial")) {
        Object scores = new_vector(arena, x.sizes[1]);
        for (int column = 0; column < x.sizes[1]; column++)
            scores.cells[column] = log_vector_density(arena, distribution, column_of(x, column), column);
        return scores;
    }
    bool has_categories = strstr(name, "Categorical") || same_text(name, "OrderedLogistic");
    Object scores = new_broadcast(arena, (Object[]){x, distribution}, has_categories ? 1 : 2);
    for (Position at = {scores, 0}; at.cell < cell_count(scores); at.cell++) {
        Real value = stretched_cell(x, scores, at.cell);
        scores.cells[at.cell] =
            isnan(value)     ? 0
            : has_categories ? log_category(arena, distribution, at.cell, (int)value)
            : same_text(what, "logpdf")
                ? density_at(distribution, at, value)
                : logl(tail_at(distribution, at, value, same_text(what, "logccdf"), false));
    }
    return scores;
}
