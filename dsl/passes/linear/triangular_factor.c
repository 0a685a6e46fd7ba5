/* QR by Householder reflections, a block of rows at a time. Cross-products would square the condition
 * number. QR alone still loses the digits that a large mean takes up, so a first fit is subtracted from each
 * row, in extended precision, and the factor is that of what remains. */
#include "dsl/passes/linear/triangular_factor.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 128, PARTIAL_SUMS = 4 };

/* A column that adds less than this share of its length is left out of the fit. Any centre is exact in
 * theory, but the huge one that such a column gives would cancel in practice. */
#define NEGLIGIBLE 1e-6

size_t factor_scratch_cells(int count)
{
    return (size_t)(count + 1) * BLOCK;
}

static double inner_product(const double *x, const double *y, int count)
{
    double sums[PARTIAL_SUMS] = {0};
    for (int i = 0; i < count; i += PARTIAL_SUMS)
        for (int k = 0; k < PARTIAL_SUMS; k++)
            sums[k] += x[i + k] * y[i + k];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static void subtract_multiple(double *restrict y, double times, const double *restrict x, int count)
{
    for (int i = 0; i < count; i += PARTIAL_SUMS)
        for (int k = 0; k < PARTIAL_SUMS; k++)
            y[i + k] -= times * x[i + k];
}

/* Reflects the block's rows into the triangle above them. */
static void absorb(double *factor, int order, double *block, int rows)
{
    for (ptrdiff_t j = 0; j < order; j++) {
        const double *below = block + j * BLOCK;
        double *row = factor + j * order, squares = inner_product(below, below, rows);
        if (squares == 0)
            continue;
        double length = -copysign(sqrt(row[j] * row[j] + squares), row[j]), head = row[j] - length;
        for (ptrdiff_t k = j + 1; k < order; k++) {
            double share = (head * row[k] + inner_product(below, block + k * BLOCK, rows)) / (-length * head);
            row[k] -= share * head;
            subtract_multiple(block + k * BLOCK, share, below, rows);
        }
        row[j] = length;
    }
}

static void factor_about(Residuals residuals, const double *centre, double *factor, double *block)
{
    int order = residuals.count + 1;
    memset(factor, 0, (size_t)order * (size_t)order * sizeof *factor);
    for (int32_t first = 0; first < residuals.row_count; first += BLOCK) {
        int count = residuals.row_count - first < BLOCK ? residuals.row_count - first : BLOCK;
        int padded = (count + PARTIAL_SUMS - 1) / PARTIAL_SUMS * PARTIAL_SUMS;
        for (ptrdiff_t j = 0; j < order; j++)
            for (int i = 0; i < padded; i++)
                block[j * BLOCK + i] =
                    i < count ? residuals.columns[j][residuals.rows ? residuals.rows[first + i] : first + i]
                              : 0;
        double *offsets = block + (ptrdiff_t)residuals.count * BLOCK;
        for (int i = 0; centre && i < count; i++) {
            long double residual = offsets[i];
            for (ptrdiff_t j = 0; j < residuals.count; j++)
                residual += (long double)block[j * BLOCK + i] * centre[j];
            offsets[i] = (double)residual;
        }
        absorb(factor, order, block, padded);
    }
}

bool factor_residuals(Residuals residuals, double *centre, double *factor, double *scratch)
{
    ptrdiff_t count = residuals.count, order = count + 1;
    memset(centre, 0, (size_t)count * sizeof *centre);
    factor_about(residuals, centre, factor, scratch);
    for (ptrdiff_t j = count - 1; j >= 0; j--) {
        double squares = 0, rest = factor[j * order + count];
        for (ptrdiff_t i = 0; i <= j; i++)
            squares += factor[i * order + j] * factor[i * order + j];
        for (ptrdiff_t k = j + 1; k < count; k++)
            rest += factor[j * order + k] * centre[k];
        centre[j] =
            fabs(factor[j * order + j]) > NEGLIGIBLE * sqrt(squares) ? -rest / factor[j * order + j] : 0;
    }
    factor_about(residuals, centre, factor, scratch);
    for (ptrdiff_t i = 0; i < order * order; i++)
        if (!isfinite(factor[i] * factor[i]))
            return false;
    return true;
}

void factor_columns(double *const *columns, int count, int32_t rows, double *factor, double *scratch)
{
    factor_about((Residuals){columns, count - 1, NULL, rows}, NULL, factor, scratch);
}
