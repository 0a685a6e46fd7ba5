/* The matrix product on parts of matrices, which the kernels of matrix.h are built from, and its back ends.
 */
#ifndef LIB_MATH_PRODUCT_H
#define LIB_MATH_PRODUCT_H

#include <stdbool.h>
#include <stdint.h>

/* Cell (i, j), counted from 0, is cells[i·down + j·across]. One of the two steps is 1. */
typedef struct {
    const double *cells;
    int64_t down, across;
} View;

static inline View view_of(const double *cells, int64_t stored_rows, bool transposed)
{
    return transposed ? (View){cells, stored_rows, 1} : (View){cells, 1, stored_rows};
}

static inline View view_from(View view, int64_t i, int64_t j)
{
    return (View){view.cells + i * view.down + j * view.across, view.down, view.across};
}

static inline View view_transposed(View view)
{
    return (View){view.cells, view.across, view.down};
}

static inline double view_at(View view, int64_t i, int64_t j)
{
    return view.cells[i * view.down + j * view.across];
}

/* Which cells of an operand may be other than 0. */
typedef enum { FILL_ALL, FILL_LOWER, FILL_UPPER } Fill;

/* C (m×n) += sign · A (m×k) · B (k×n). */
typedef struct {
    int64_t m, n, k;
    double sign;
    View a, b;
    double *c;
    int64_t c_across;
    Fill a_fill, b_fill;
    bool lower_only;   /* leave the cells of C above its diagonal */
    int64_t blas_from; /* the shortest side that goes to OpenBLAS, or 0 for the default */
} Product;

/* Runs the back end that is fastest for these sizes. */
void product_add(const Product *product);

/* Register tiles, which skip the zeros of triangles. Call only if tiles_available. */
bool tiles_available(void);
void tiles_product(const Product *product);

/* The tiles that the above uses for tall products where there is AVX-512. */
void wide_tiles_product(const Product *product);

/* OpenBLAS. It takes no notice of fills or of lower_only. */
void blas_product(const Product *product);

/* Whether OpenBLAS chose kernels that use AVX2 or better. On a CPU newer than itself it may choose SSE3. */
bool blas_is_modern(void);

#endif
