/* The dense matrix kernels behind the IR's matrix primitives. Generated code and the interpreter call them.
 *
 * Matrices are stored column by column with no gaps and no alignment; sizes may be 0. A result never
 * overlaps an operand. Kernels run on the calling thread, allocate nothing, may be called from many threads
 * at once, and take NaN and Inf without harm. */
#ifndef LIB_MATH_MATRIX_MATRIX_H
#define LIB_MATH_MATRIX_MATRIX_H

#include <stdint.h>

enum {
    MATRIX_TRANSPOSE_A = 1 << 0,
    MATRIX_TRANSPOSE_B = 1 << 1,
    MATRIX_NEGATE = 1 << 2,
    MATRIX_LOWER = 1 << 3,
    MATRIX_HALVE_DIAGONAL = 1 << 4,
    MATRIX_FROM_RIGHT = 1 << 5,
    /* Promises that A or B, as stored, is square with zeros above its diagonal. A kernel may ignore them. */
    MATRIX_A_IS_LOWER = 1 << 6,
    MATRIX_B_IS_LOWER = 1 << 7,
    MATRIX_SLOPES_BY_A = 1 << 8,
    MATRIX_SLOPES_BY_B = 1 << 9,
    /* The flags from this bit up hold the shortest side of a product that goes to OpenBLAS; 0 is the default.
     */
    MATRIX_BLAS_FROM_SHIFT = 32
};

/* One signature serves all, so that callers need no cases. Unused sizes and pointers are ignored. */
typedef void (*MatrixKernel)(int64_t m, int64_t n, int64_t k, int64_t flags, const double *a, const double *b,
                             double *c, double *scratch);

#define MATRIX_UNUSED __attribute__((unused))
#define MATRIX_KERNEL(name)                                                                             \
    void name(int64_t m, MATRIX_UNUSED int64_t n, MATRIX_UNUSED int64_t k, MATRIX_UNUSED int64_t flags, \
              const double *a, MATRIX_UNUSED const double *b, double *c, MATRIX_UNUSED double *scratch)

/* C (m×n) += op(A) (m×k) · op(B) (k×n). Flags: TRANSPOSE_A, TRANSPOSE_B, NEGATE (subtract instead), LOWER (C
 * is square, and its cells above the diagonal stay as they are), A_IS_LOWER, B_IS_LOWER. */
MATRIX_KERNEL(matrix_product);

/* C (m×n) += op(A). Flags: TRANSPOSE_A, NEGATE, and, for a square C, LOWER (as above) and HALVE_DIAGONAL
 * (adds half of each diagonal cell). */
MATRIX_KERNEL(matrix_add);

/* C (m×m) = the lower Cholesky factor of the symmetric matrix whose lower triangle is A's, with zeros above
 * the diagonal, and C[m·m] = 1. If that is not positive definite, or not finite, C = I and C[m·m] = 0: the
 * factor stays finite, so that a branch that is not taken leaks no NaN. */
MATRIX_KERNEL(matrix_cholesky);

/* Given a Cholesky factor A (m×m) and its adjoint in B's lower triangle, adds to C's lower triangle the
 * adjoint of the triangle that was factorised. Needs m·m cells of scratch. */
MATRIX_KERNEL(matrix_cholesky_adjoint);

/* C (m×n) = op(L)⁻¹ · B, or with FROM_RIGHT B · op(L)⁻¹, where L is the lower triangle of A (m×m, or n×n
 * from the right) and B is m×n. Flags: TRANSPOSE_A, FROM_RIGHT, or from the left LOWER (B is square, only its
 * lower triangle is read, and C has zeros above its diagonal). A zero on the diagonal gives Inf or NaN. */
MATRIX_KERNEL(matrix_solve_lower);

/* C (m×n) = op(A)⁻¹ · B, by LU with pivoting. Flag: TRANSPOSE_A. A singular A gives NaN throughout.
 * Needs m·(m + 1) cells of scratch. */
MATRIX_KERNEL(matrix_solve);

/* C[0] = log det A (m×m): NaN if the determinant is negative, -Inf if it is 0. Scratch as for the solve. */
MATRIX_KERNEL(matrix_logdet);

/* C (m×m) = A⁻ᵀ, the derivative of the above. A singular A gives NaN throughout. Scratch as for the solve. */
MATRIX_KERNEL(matrix_inverse_transpose);

#endif
