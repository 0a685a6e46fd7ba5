/* Linear algebra for fitting a metric. Matrices are stored column by column, with no padding. */
#ifndef SAMPLER_NUTS_WARMUP_VECTORS_H
#define SAMPLER_NUTS_WARMUP_VECTORS_H

#include <stdbool.h>
#include <stddef.h>

#include "lib/math/matrix/matrix.h"

/* out = base + factor · addend. Here and below, `out` may be any of the others. */
void vector_combine(double *out, const double *base, double factor, const double *addend, size_t count);

/* out = a · b and out += a · a, cell by cell. */
void vector_multiply(double *out, const double *a, const double *b, size_t count);
void vector_add_squares(double *out, const double *a, size_t count);

/* C (m×n) = op(A) (m×k) · op(B) (k×n), with the flags of matrix_product. */
void set_to_product(double *c, size_t m, size_t n, size_t k, int flags, const double *a, const double *b);

/* Makes the columns orthonormal, drops those that add nothing to the ones before, and says how many stay. */
size_t orthonormalise(double *matrix, size_t rows, size_t columns);

/* Replaces a symmetric matrix, of which it reads the lower triangle, with its eigenvectors, and writes the
 * eigenvalues in rising order. Fails if it is not finite. */
size_t eigen_scratch_size(size_t order);
bool eigen_decompose(double *matrix, size_t order, double *eigenvalues, double *scratch);

#endif
