/* The kernels for general square matrices, by LU with row pivoting: LAPACK's, or plain loops at orders where
 * calling it costs more than the arithmetic. */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "lib/math/matrix/matrix.h"

/* So that a constant order unrolls the loops. */
#define INLINED static inline __attribute__((always_inline))

enum { LOOPS_MAX_ORDER = 7 };

void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *count, const double *a, const int *lda,
             const int *pivots, double *b, const int *ldb, int *info, size_t transpose_length);

/* The pivots lie in scratch that is doubles to everyone else. */
typedef int __attribute__((may_alias)) Pivot;

/* In LAPACK's form: step j swapped rows j and pivots[j] - 1, and L has an unstored diagonal of ones. */
typedef struct {
    int64_t order;
    double *cells;
    Pivot *pivots;
    enum { LU_REGULAR, LU_SINGULAR, LU_NOT_FINITE } state;
} Lu;

static void swap(double *a, double *b)
{
    double held = *a;
    *a = *b;
    *b = held;
}

INLINED void factorise_by_loops(Lu *lu)
{
    int64_t m = lu->order;
    for (int64_t j = 0; j < m; j++) {
        double *column = lu->cells + j * m;
        int64_t best = j;
        for (int64_t i = j + 1; i < m; i++)
            if (fabs(column[i]) > fabs(column[best]))
                best = i;
        if (column[best] == 0) {
            lu->state = LU_SINGULAR;
            return;
        }
        lu->pivots[j] = (int)best + 1;
        for (int64_t l = 0; l < m; l++)
            swap(&lu->cells[j + l * m], &lu->cells[best + l * m]);
        for (int64_t i = j + 1; i < m; i++)
            column[i] /= column[j];
        for (int64_t l = j + 1; l < m; l++)
            for (int64_t i = j + 1; i < m; i++)
                lu->cells[i + l * m] -= column[i] * lu->cells[j + l * m];
    }
}

INLINED Lu factorise(int64_t m, const double *a, bool transposed, double *scratch)
{
    Lu lu = {m, scratch, (Pivot *)(scratch + m * m), LU_REGULAR};
    for (int64_t j = 0; j < m; j++) {
        for (int64_t i = 0; i < m; i++) {
            scratch[i + j * m] = transposed ? a[j + i * m] : a[i + j * m];
            /* The pivot search of OpenBLAS is not defined on NaN. */
            if (!isfinite(scratch[i + j * m]))
                lu.state = LU_NOT_FINITE;
        }
    }
    if (lu.state != LU_REGULAR)
        return lu;
    if (m <= LOOPS_MAX_ORDER) {
        factorise_by_loops(&lu);
    } else {
        int order = (int)m, info;
        dgetrf_(&order, &order, lu.cells, &order, lu.pivots, &info);
        if (info != 0)
            lu.state = LU_SINGULAR;
    }
    return lu;
}

INLINED void solve_by_loops(const Lu *lu, double *x)
{
    int64_t m = lu->order;
    for (int64_t j = 0; j < m; j++)
        swap(&x[j], &x[lu->pivots[j] - 1]);
    for (int64_t j = 0; j < m; j++)
        for (int64_t i = j + 1; i < m; i++)
            x[i] -= lu->cells[i + j * m] * x[j];
    for (int64_t j = m - 1; j >= 0; j--) {
        x[j] /= lu->cells[j + j * m];
        for (int64_t i = 0; i < j; i++)
            x[i] -= lu->cells[i + j * m] * x[j];
    }
}

/* Overwrites `count` columns with their solutions. */
INLINED void solve(const Lu *lu, int64_t count, double *x)
{
    if (lu->state != LU_REGULAR) {
        for (int64_t cell = 0; cell < lu->order * count; cell++)
            x[cell] = NAN;
    } else if (lu->order <= LOOPS_MAX_ORDER) {
        for (int64_t j = 0; j < count; j++)
            solve_by_loops(lu, x + j * lu->order);
    } else {
        int order = (int)lu->order, columns = (int)count, info;
        dgetrs_("N", &order, &columns, lu->cells, &order, lu->pivots, x, &order, &info, 1);
    }
}

INLINED void divide(int64_t m, int64_t n, bool transposed, const double *a, double *x, double *scratch)
{
    Lu lu = factorise(m, a, transposed, scratch);
    solve(&lu, n, x);
}

MATRIX_KERNEL(matrix_solve)
{
    if (m == 0 || n == 0)
        return;
    bool transposed = flags & MATRIX_TRANSPOSE_A;
    memcpy(c, b, (size_t)(m * n) * sizeof *c);
    switch (m) {
    case 2: divide(2, n, transposed, a, c, scratch); break;
    case 3: divide(3, n, transposed, a, c, scratch); break;
    default: divide(m, n, transposed, a, c, scratch);
    }
}

MATRIX_KERNEL(matrix_logdet)
{
    Lu lu = factorise(m, a, false, scratch);
    if (lu.state != LU_REGULAR) {
        c[0] = lu.state == LU_SINGULAR ? -INFINITY : NAN;
        return;
    }
    double sum = 0;
    bool negative = false;
    for (int64_t j = 0; j < m; j++) {
        double pivot = lu.cells[j + j * m];
        sum += log(fabs(pivot));
        negative ^= (pivot < 0) != (lu.pivots[j] != j + 1);
    }
    c[0] = negative ? NAN : sum;
}

MATRIX_KERNEL(matrix_inverse_transpose)
{
    Lu lu = factorise(m, a, true, scratch);
    for (int64_t j = 0; j < m; j++)
        for (int64_t i = 0; i < m; i++)
            c[i + j * m] = i == j;
    solve(&lu, m, c);
}
