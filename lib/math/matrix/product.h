/* The matrix product on parts of matrices, which the kernels of matrix.h are built from, and its back ends.
 */
#ifndef LIB_MATH_MATRIX_PRODUCT_H
#define LIB_MATH_MATRIX_PRODUCT_H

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

/* The one that matrix_product makes of these arguments. */
Product product_from_arguments(int64_t m, int64_t n, int64_t k, int64_t flags, const double *a,
                               const double *b, double *c);

/* T · X = B, where T is a triangle and X overwrites B. A solve from the right is the transpose of this. */
typedef struct {
    int64_t order, count; /* B is order×count */
    View triangle;
    bool upper;
    double *x;
    int64_t down, across;
    int64_t blas_from;
} System;

/* Runs the back end that is fastest for these sizes. */
void product_add(const Product *product);

/* Register tiles, which skip the zeros of triangles. Call only if tiles_available. A system's order may be at
 * most TILES_DEPTH, the columns of a panel that stays close to the processor. */
enum { TILES_DEPTH = 192 };
bool tiles_available(void);
void tiles_product(const Product *product);
void tiles_solve(const System *system);

/* What the above choose between. The wide ones need AVX-512. */
void narrow_tiles_product(const Product *product);
void narrow_tiles_solve(const System *system);
void wide_tiles_product(const Product *product);
void wide_tiles_solve(const System *system);

/* OpenBLAS. It takes no notice of fills or of lower_only. */
void blas_product(const Product *product);

/* Whether OpenBLAS chose kernels that use AVX2 or better. On a CPU newer than itself it may choose SSE3. */
bool blas_is_modern(void);

#endif
