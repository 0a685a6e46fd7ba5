/* Every type's transform, through the C interface: its values are of the type, it round-trips, and its log
 * Jacobian is that of a matrix of differences. */
#include <math.h>
#include <stdlib.h>

#include "tests/dsl/bind/binding.h"

enum { MOST = 32 };

/* The cells of x that the density is over. The others follow from them. */
typedef enum { ALL, BUT_LAST_ROW, BELOW_DIAGONAL, LOWER_TRIANGLE } FreeCells;

static const struct {
    const char *model; /* `holds` says, in the model's own words, what the type promises */
    FreeCells cells;
    size_t dimension;
} types[] = {
    {"x::RealArray{2,1,3}; holds := true", ALL, 6},
    {"x::PositiveVector{3}; holds := all(x .> 0)", ALL, 3},
    {"x::UnitVector{3}; holds := all(0 .< x .< 1)", ALL, 3},
    {"x::RealFloat{Bounds(-Inf, -2)}; holds := x < -2", ALL, 1},
    {"x::RealMatrix{2,2,Bounds(-3, [1 2; 3 4])}; holds := all(-3 .< x .< [1 2; 3 4])", ALL, 4},
    {"x::RealVector{3,Bounds([0, -Inf, -Inf], [Inf, 1, Inf])}; holds := x[1] > 0 && x[2] < 1", ALL, 3},
    {"a::PositiveFloat; x::RealVector{2,Bounds(-a, a^2)}; holds := all(-a .< x .< a^2)", ALL, 3},
    {"a::RealFloat; y ~ Uniform(a - 9, a + 9); holds := abs(y[2] - a) < 9", ALL, 2},
    {"x::Ordered{1}; holds := true", ALL, 1},
    {"x::Ordered{5}; holds := all(diff(x) .> 0)", ALL, 5},
    {"x::PositiveOrdered{12}; holds := all(diff([0; x]) .> 0)", ALL, 12},
    {"x::Simplex{1}; holds := x[1] == 1", BUT_LAST_ROW, 0},
    {"x::Simplex{2}; holds := all(x .> 0) && abs(sum(x) - 1) < 1e-14", BUT_LAST_ROW, 1},
    {"x::Simplex{11}; holds := all(x .> 0) && abs(sum(x) - 1) < 1e-14", BUT_LAST_ROW, 10},
    {"x::Simplex{4,3}; holds := all(x .> 0) && all(abs(sum(x, dims = 1) - 1) .< 1e-14)", BUT_LAST_ROW, 9},
    {"x::SumToZero{2}; holds := abs(sum(x)) < 1e-14", BUT_LAST_ROW, 1},
    {"x::SumToZero{6}; holds := abs(sum(x)) < 1e-14", BUT_LAST_ROW, 5},
    {"x::LKJCorrCholesky{1}; holds := x[1, 1] == 1", BELOW_DIAGONAL, 0},
    {"x::LKJCorrCholesky{5}; holds := all(abs(diag(x * x') - 1) .< 1e-14) && x[2, 4] == 0", BELOW_DIAGONAL,
     10},
    {"x::CorrMatrix{2}; holds := all(abs(diag(x) - 1) .< 1e-14)", BELOW_DIAGONAL, 1},
    {"x::CorrMatrix{4}; holds := all(abs(x - x') .< 1e-14) && all(diag(cholesky(x)) .> 0)", BELOW_DIAGONAL,
     6},
    {"x::CovMatrix{1}; holds := x[1, 1] > 0", LOWER_TRIANGLE, 1},
    {"x::CovMatrix{4}; holds := all(abs(x - x') .< 1e-13) && all(diag(cholesky(x)) .> 0)", LOWER_TRIANGLE,
     10}};

static double constrain(Compiled compiled, const double *u, double *values)
{
    double log_jacobian = NAN;
    ck_assert(pmjit_constrain(compiled.workspace, u, values, &log_jacobian, NULL));
    return log_jacobian;
}

static void free_cells_at(Compiled compiled, FreeCells kind, const double *u, double *cells)
{
    double values[MOST];
    constrain(compiled, u, values);
    const pmjit_layout *layout = pmjit_model_layout(compiled.model);
    size_t rows = pmjit_variable_extent(pmjit_layout_variable(layout, 0), 0), count = 0;
    for (size_t cell = 0; cell + 1 < pmjit_layout_value_count(layout); cell++) {
        size_t i = cell % rows, j = cell / rows;
        if (kind == ALL || (kind == BUT_LAST_ROW ? i + 1 < rows : kind == BELOW_DIAGONAL ? i > j : i >= j))
            cells[count++] = values[cell];
    }
    ck_assert_uint_eq(count, compiled.dimension);
}

/* By elimination with partial pivoting. */
static double log_abs_determinant(double a[MOST][MOST], size_t n)
{
    double total = 0;
    for (size_t k = 0; k < n; k++) {
        size_t pivot = k;
        for (size_t i = k; i < n; i++)
            pivot = fabs(a[i][k]) > fabs(a[pivot][k]) ? i : pivot;
        for (size_t j = 0; j < n; j++) {
            double swapped = a[k][j];
            a[k][j] = a[pivot][j];
            a[pivot][j] = swapped;
        }
        total += log(fabs(a[k][k]));
        for (size_t i = k + 1; i < n; i++)
            for (size_t j = n; j-- > k;)
                a[i][j] -= a[i][k] / a[k][k] * a[k][j];
    }
    return total;
}

static double log_jacobian_by_differences(Compiled compiled, FreeCells kind, double *u)
{
    const double step = 1e-5;
    double slopes[MOST][MOST] = {{0}}, above[MOST] = {0}, below[MOST] = {0};
    for (size_t i = 0; i < compiled.dimension; i++) {
        double middle = u[i];
        u[i] = middle + step;
        free_cells_at(compiled, kind, u, above);
        u[i] = middle - step;
        free_cells_at(compiled, kind, u, below);
        u[i] = middle;
        for (size_t j = 0; j < compiled.dimension; j++)
            slopes[i][j] = (above[j] - below[j]) / (2 * step);
    }
    return log_abs_determinant(slopes, compiled.dimension);
}

START_TEST(the_transform_round_trips_and_has_the_right_jacobian)
{
    Compiled compiled = compile(types[_i].model, "{\"y\": [1, null]}");
    ck_assert_uint_eq(compiled.dimension, types[_i].dimension);
    const pmjit_layout *layout = pmjit_model_layout(compiled.model);
    double *u = some_point(compiled.dimension), values[MOST], back[MOST];
    for (int point = 0; point < 3; point++) {
        double log_jacobian = constrain(compiled, u, values);
        ck_assert_double_eq(values[pmjit_variable_offset(pmjit_layout_find(layout, "holds"))], 1);
        assert_near(log_jacobian, log_jacobian_by_differences(compiled, types[_i].cells, u), 1e-7);
        if (!strchr(types[_i].model, '~'))
            assert_near(density_at(compiled, u, NULL), log_jacobian, 1e-13);
        ck_assert(pmjit_unconstrain(compiled.workspace, values, back, NULL));
        for (size_t i = 0; i < compiled.dimension; i++) {
            assert_near(back[i], u[i], 1e-10);
            u[i] = 0.2 - 1.2 * u[i];
        }
    }
    assert_gradient_is_right(compiled, u);
    free(u);
    compiled_free(compiled);
}
END_TEST

START_TEST(the_fixed_transforms_are_as_documented)
{
    Compiled compiled = compile("a::RealVector{3,Bounds([1, -Inf, 1], [Inf, 2, 5])}; b::Ordered{2}\n"
                                "c::PositiveOrdered{2}; L::LKJCorrCholesky{4}",
                                NULL);
    double *u = some_point(compiled.dimension), x[MOST];
    constrain(compiled, u, x);
    const double wanted[] = {1 + exp(u[0]),    2 - exp(u[1]), 1 + 4 / (1 + exp(-u[2])), u[3],
                             u[3] + exp(u[4]), exp(u[5]),     exp(u[5]) + exp(u[6])};
    for (int i = 0; i < COUNT(wanted); i++)
        assert_near(x[i], wanted[i], 1e-14);
    for (int i = 0, next = 7; i < 4; i++) {
        double left = 1;
        for (int j = 0; j <= i; j++) {
            double cell = (j < i ? tanh(u[next++]) : 1) * sqrt(left);
            assert_near(x[7 + i + 4 * j], cell, 1e-14);
            left -= cell * cell;
        }
    }
    free(u);
    compiled_free(compiled);
}
END_TEST

START_TEST(a_draw_has_names_shapes_and_recorded_quantities)
{
    Compiled compiled =
        compile("s ~ Gamma(2, 1); grid := s * [1 2 3; 4 5 6]; y ~ Normal(0, s); p::Simplex{3}\n"
                "total := sum(y)",
                "{\"y\": [1, null]}");
    const struct {
        const char *name;
        pmjit_role role;
        size_t rank, size, offset, unconstrained_size;
    } wanted[] = {{"s", PMJIT_ROLE_PARAMETER, 0, 1, 0, 1},     {"y[2]", PMJIT_ROLE_MISSING, 0, 1, 1, 1},
                  {"p", PMJIT_ROLE_PARAMETER, 1, 3, 2, 2},     {"grid", PMJIT_ROLE_RECORDED, 2, 6, 5, 0},
                  {"total", PMJIT_ROLE_RECORDED, 0, 1, 11, 0}, {"y", PMJIT_ROLE_DATA, 1, 2, 0, 0}};
    const pmjit_layout *layout = pmjit_model_layout(compiled.model);
    ck_assert_uint_eq(pmjit_layout_variable_count(layout), COUNT(wanted));
    for (size_t i = 0; i < COUNT(wanted); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        ck_assert_str_eq(pmjit_variable_name(variable), wanted[i].name);
        ck_assert(pmjit_variable_role(variable) == wanted[i].role &&
                  pmjit_variable_rank(variable) == wanted[i].rank &&
                  pmjit_variable_size(variable) == wanted[i].size &&
                  pmjit_variable_offset(variable) == wanted[i].offset &&
                  pmjit_variable_unconstrained_size(variable) == wanted[i].unconstrained_size);
    }
    const double draw[] = {2, 7, 1.0 / 3, 1.0 / 3, 1.0 / 3, 2, 8, 4, 10, 6, 12, 8};
    double values[MOST];
    ck_assert_uint_eq(pmjit_layout_value_count(layout), COUNT(draw));
    constrain(compiled, (double[]){M_LN2, 7, 0, 0}, values);
    for (int i = 0; i < COUNT(draw); i++)
        assert_near(values[i], draw[i], 1e-15);
    compiled_free(compiled);
}
END_TEST

static const struct {
    const char *model;
    double values[4];
    const char *wanted;
} misfits[] = {{"x::PositiveFloat", {-1}, "the value of `x` does not fit its type, PositiveFloat: it is -1"},
               {"x::UnitVector{2}", {0.5, 1.5}, "x[2] is 1.5"},
               {"x::PositiveVector{2}", {1e9, -1e-3}, "x[2] is -0.001"},
               {"x::RealVector{2}", {0, NAN}, "x[2] is NaN"},
               {"a::RealFloat; x::RealFloat{Bounds(a, Inf)}", {2, 1}, "the value of `x`"},
               {"x::Ordered{3}", {1, 3, 2}, "x[3] is 2"},
               {"x::Simplex{3}", {0.2, 0.2, 0.2}, "Simplex{3}"},
               {"x::SumToZero{2}", {1, 1}, "SumToZero{2}"},
               {"x::LKJCorrCholesky{2}", {1, 0.6, 0, 0.6}, "LKJCorrCholesky{2}"},
               {"x::CorrMatrix{2}", {2, 0, 0, 1}, "x[1,1] is 2"},
               {"x::CovMatrix{2}", {1, 2, 2, 1}, "CovMatrix{2}"},
               {"x::CovMatrix{2}", {1, 0.5, 0, 1}, "x[1,2] is 0"}};

START_TEST(a_value_outside_its_type_is_named)
{
    Compiled compiled = compile(misfits[_i].model, NULL);
    pmjit_error *error = NULL;
    double u[4];
    ck_assert(!pmjit_unconstrain(compiled.workspace, misfits[_i].values, u, &error));
    assert_contains(pmjit_error_message(error), misfits[_i].wanted);
    pmjit_error_free(error);
    compiled_free(compiled);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("transforms");
    tcase_add_loop_test(tests, the_transform_round_trips_and_has_the_right_jacobian, 0, COUNT(types));
    tcase_add_test(tests, the_fixed_transforms_are_as_documented);
    tcase_add_test(tests, a_draw_has_names_shapes_and_recorded_quantities);
    tcase_add_loop_test(tests, a_value_outside_its_type_is_named, 0, COUNT(misfits));
    Suite *suite = suite_create("transforms");
    suite_add_tcase(suite, tests);
    return suite;
}
