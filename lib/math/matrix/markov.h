/* Kernels for a covariance matrix of order m whose cell (i, j), for i > j, is Σ u[i]·v[j]·f[j+1]·…·f[i] over
 * k terms. Such is that of k processes that forget at their own rates. Its Cholesky factor has the same form,
 * with w for v, so the work grows as m and not as m³ (Foreman-Mackey et al. 2017, AJ 154:220).
 *
 * Either matrix is m records, each of u, v or w, and f, padded with zeros, and then the diagonal cell. */
#ifndef LIB_MATH_MATRIX_MARKOV_H
#define LIB_MATH_MATRIX_MARKOV_H

#include "lib/math/matrix/matrix.h"

enum { MARKOV_MOST_TERMS = 16, MARKOV_GRAIN = 8, MARKOV_PANEL = 3 * MARKOV_GRAIN };
enum { MARKOV_U = 0, MARKOV_V = 1, MARKOV_W = 1, MARKOV_F = 2, MARKOV_DIAGONAL = 3 };

/* Scratch, for each record. */
enum { MARKOV_SCRATCH = (MARKOV_MOST_TERMS + 1) * MARKOV_PANEL };

/* Where a part starts in a record, and the record's length. */
static inline int64_t markov_place(int64_t terms, int part)
{
    return part * ((terms + MARKOV_GRAIN - 1) / MARKOV_GRAIN * MARKOV_GRAIN);
}

static inline int64_t markov_record(int64_t terms)
{
    return markov_place(terms, MARKOV_DIAGONAL) + MARKOV_GRAIN;
}

/* C = the factor of A, and then a cell of 1. If A is not positive definite, or not finite, they are I and 0.
 */
MATRIX_KERNEL(markov_cholesky);

/* Given a factor A and its adjoint B, adds to C the adjoint of the matrix that was factorised. */
MATRIX_KERNEL(markov_cholesky_adjoint);

/* C[0] = |A⁻¹B|², for a factor A and an m×n matrix B that is stored row by row. With SLOPES_BY_A its
 * derivative by A follows, and with SLOPES_BY_B as well that by B. LOWER promises zeros above the diagonal of
 * B. */
MATRIX_KERNEL(markov_squares);

/* The above, at one width of vector. */
typedef struct {
    MatrixKernel cholesky, cholesky_adjoint, squares;
} MarkovKernels;

extern const MarkovKernels plain_markov_kernels, narrow_markov_kernels, wide_markov_kernels;

#endif
