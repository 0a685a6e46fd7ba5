/* The smallest blocks of the triangular kernels, in AVX2 registers. Call only if tiles_available. */
#ifndef LIB_MATH_MATRIX_SMALL_H
#define LIB_MATH_MATRIX_SMALL_H

#include "lib/math/matrix/product.h"

enum { CHOLESKY_BLOCK = 16 };

/* Writes the transpose of a matrix of that size. Both are stored by columns, which lie `across` apart. */
void small_transpose(int64_t rows, int64_t columns, const double *from, int64_t from_across, double *to,
                     int64_t to_across);

/* These do what `factorise` and `unfactorise` in triangular.c do, at orders from 5 to CHOLESKY_BLOCK. */
bool small_factorise(int64_t order, double *l, int64_t across);
void small_unfactorise(int64_t order, const double *l, double *w, int64_t across);

#endif
