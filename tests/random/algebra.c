/* Linear algebra for the reference evaluator, as in a textbook. */
#include <assert.h>
#include <math.h>

#include "tests/random/objects.h"

Object transpose_of(Arena *arena, Object array)
{
    Object result = new_matrix(arena, array.sizes[1], array.sizes[0]);
    for (int i = 0; i < array.sizes[0]; i++)
        for (int j = 0; j < array.sizes[1]; j++)
            *matrix_cell(result, j, i) = *matrix_cell(array, i, j);
    result.rank = array.is_row ? 1 : 2;
    result.is_row = array.rank == 1;
    return result;
}

Object product_of(Arena *arena, Object left, Object right)
{
    assert(left.sizes[1] == right.sizes[0]);
    Object result = new_matrix(arena, left.sizes[0], right.sizes[1]);
    for (int i = 0; i < left.sizes[0]; i++)
        for (int j = 0; j < right.sizes[1]; j++)
            for (int k = 0; k < left.sizes[1]; k++)
                *matrix_cell(result, i, j) += *matrix_cell(left, i, k) * *matrix_cell(right, k, j);
    result.rank = right.rank == 2 ? 2 : !left.is_row;
    result.is_row = left.is_row && right.rank == 2;
    return result;
}

static void add_row(Object matrix, int to, int from, Real factor)
{
    for (int column = 0; column < matrix.sizes[1]; column++)
        *matrix_cell(matrix, to, column) += factor * *matrix_cell(matrix, from, column);
}

/* Makes `matrix` diagonal by adding rows to each other, here and in `right`. The grammar's matrices are
 * definite, triangular or diagonally dominant, so they need no pivoting. */
static void eliminate(Object matrix, Object right)
{
    for (int pivot = 0; pivot < matrix.sizes[0]; pivot++)
        for (int row = 0; row < matrix.sizes[0]; row++) {
            Real factor = -*matrix_cell(matrix, row, pivot) / *matrix_cell(matrix, pivot, pivot);
            if (row == pivot)
                continue;
            add_row(matrix, row, pivot, factor);
            add_row(right, row, pivot, factor);
        }
}

Object solution_of(Arena *arena, Object matrix, Object right)
{
    matrix = copy_of(arena, matrix);
    right = copy_of(arena, right);
    eliminate(matrix, right);
    for (int row = 0; row < right.sizes[0]; row++)
        for (int column = 0; column < right.sizes[1]; column++)
            *matrix_cell(right, row, column) /= *matrix_cell(matrix, row, row);
    return right;
}

Real log_determinant(Arena *arena, Object matrix)
{
    matrix = copy_of(arena, matrix);
    eliminate(matrix, new_matrix(arena, matrix.sizes[0], 0));
    Real determinant = 1;
    for (int i = 0; i < matrix.sizes[0]; i++)
        determinant *= *matrix_cell(matrix, i, i);
    return logl(determinant);
}

Object diagonal_from(Arena *arena, Object diagonal, int size)
{
    Object matrix = new_matrix(arena, size, size);
    for (int i = 0; i < size; i++)
        *matrix_cell(matrix, i, i) = diagonal.cells[diagonal.rank ? i : 0];
    return matrix;
}

static Object diagonal_of(Arena *arena, Object matrix)
{
    Object diagonal = new_vector(arena, matrix.sizes[0]);
    for (int i = 0; i < matrix.sizes[0]; i++)
        diagonal.cells[i] = *matrix_cell(matrix, i, i);
    return diagonal;
}

static Object lower_triangle(Arena *arena, Object matrix)
{
    matrix = copy_of(arena, matrix);
    for (int j = 0; j < matrix.sizes[0]; j++)
        for (int i = 0; i < j; i++)
            *matrix_cell(matrix, i, j) = 0;
    return matrix;
}

static Object cholesky(Arena *arena, Object matrix)
{
    Object factor = lower_triangle(arena, matrix);
    for (int j = 0; j < matrix.sizes[0]; j++)
        for (int i = j; i < matrix.sizes[0]; i++) {
            Real *cell = matrix_cell(factor, i, j);
            for (int k = 0; k < j; k++)
                *cell -= *matrix_cell(factor, i, k) * *matrix_cell(factor, j, k);
            *cell = i == j ? sqrtl(*cell) : *cell / *matrix_cell(factor, j, j);
        }
    return factor;
}

static Object kronecker(Arena *arena, Object a, Object b)
{
    int rows = b.sizes[0], columns = b.sizes[1];
    Object result = new_matrix(arena, a.sizes[0] * rows, a.sizes[1] * columns);
    for (int i = 0; i < result.sizes[0]; i++)
        for (int j = 0; j < result.sizes[1]; j++)
            *matrix_cell(result, i, j) =
                *matrix_cell(a, i / rows, j / columns) * *matrix_cell(b, i % rows, j % columns);
    return result;
}

static Object covariance_over_time(Arena *arena, Object decays, Object loadings, Object times)
{
    int length = times.sizes[0], size = length * loadings.sizes[0];
    Object result = new_matrix(arena, size, size);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            for (int m = 0; m < decays.sizes[0]; m++)
                *matrix_cell(result, i, j) +=
                    *matrix_cell(loadings, i / length, m) * *matrix_cell(loadings, j / length, m) *
                    powl(decays.cells[m], fabsl(times.cells[i % length] - times.cells[j % length]));
    return result;
}

static Object expected_over_time(Arena *arena, const Object *arguments)
{
    const Real *time = arguments[0].cells, *gain = arguments[1].cells, *rate = arguments[2].cells;
    Object result = new_matrix(arena, arguments[0].sizes[0], arguments[1].sizes[0]);
    for (int i = 0; i < result.sizes[0]; i++)
        for (int k = 0; k < result.sizes[1]; k++)
            *matrix_cell(result, i, k) = arguments[3].cells[k] + gain[k] * (1 - expl(-rate[k] * time[i]));
    return result;
}

Object apply_algebra(Arena *arena, const char *name, const Object *arguments)
{
    Object a = arguments[0];
    CASE("'", transpose_of(arena, a));
    CASE("transpose", transpose_of(arena, a));
    CASE("\\", solution_of(arena, a, arguments[1]));
    CASE("inv", solution_of(arena, a, diagonal_from(arena, new_scalar(arena, 1), a.sizes[0])));
    CASE("logdet", new_scalar(arena, log_determinant(arena, a)));
    CASE("cholesky", cholesky(arena, a));
    CASE("Diagonal", diagonal_from(arena, a, a.sizes[0]));
    CASE("diag", diagonal_of(arena, a));
    CASE("tr", apply_function(arena, "sum", false, (Object[]){diagonal_of(arena, a)}, 1, 0));
    CASE("LowerTriangular", lower_triangle(arena, a));
    CASE("CovarianceMatrix", covariance_over_time(arena, a, arguments[1], arguments[2]));
    CASE("ITPExpectedValue", expected_over_time(arena, arguments));
    a.is_covariance = true;
    CASE("Symmetric", a);
    CASE("kron", kronecker(arena, a, arguments[1]));
    return (Object){0};
}
