/* The kernels that add a product or a matrix. triangular.c and lu.c hold the factorisations. */
#include "lib/math/matrix/matrix.h"

#include "lib/math/matrix/product.h"

static Fill fill_of(bool stored_lower, bool transposed)
{
    return !stored_lower ? FILL_ALL : transposed ? FILL_UPPER : FILL_LOWER;
}

Product product_from_arguments(int64_t m, int64_t n, int64_t k, int64_t flags, const double *a,
                               const double *b, double *c)
{
    bool a_transposed = flags & MATRIX_TRANSPOSE_A, b_transposed = flags & MATRIX_TRANSPOSE_B;
    return (Product){.m = m,
                     .n = n,
                     .k = k,
                     .sign = flags & MATRIX_NEGATE ? -1 : 1,
                     .a = view_of(a, a_transposed ? k : m, a_transposed),
                     .b = view_of(b, b_transposed ? n : k, b_transposed),
                     .c = c,
                     .c_across = m,
                     .a_fill = fill_of(flags & MATRIX_A_IS_LOWER, a_transposed),
                     .b_fill = fill_of(flags & MATRIX_B_IS_LOWER, b_transposed),
                     .lower_only = flags & MATRIX_LOWER,
                     .blas_from = flags >> MATRIX_BLAS_FROM_SHIFT};
}

MATRIX_KERNEL(matrix_product)
{
    Product product = product_from_arguments(m, n, k, flags, a, b, c);
    product_add(&product);
}

/* Adds to the cells of a column from `first` up to `end`. */
static inline void add_cells(double *column, int64_t first, int64_t end, double sign, View from)
{
    typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));
    for (; from.down == 1 && first + 2 <= end; first += 2)
        *(Pair *)(column + first) += sign * *(const Pair *)(from.cells + first);
    for (; first < end; first++)
        column[first] += sign * view_at(from, first, 0);
}

MATRIX_KERNEL(matrix_add)
{
    bool transposed = flags & MATRIX_TRANSPOSE_A;
    View from = view_of(a, transposed ? n : m, transposed);
    double sign = flags & MATRIX_NEGATE ? -1 : 1;
    for (int64_t j = 0; j < n; j++) {
        double *column = c + j * m;
        if (!(flags & MATRIX_LOWER))
            add_cells(column, 0, j < m ? j : m, sign, view_from(from, 0, j));
        if (j < m)
            column[j] += (flags & MATRIX_HALVE_DIAGONAL ? 0.5 * sign : sign) * view_at(from, j, j);
        add_cells(column, j + 1, m, sign, view_from(from, 0, j));
    }
}
