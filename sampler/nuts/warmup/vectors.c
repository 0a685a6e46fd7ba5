#include "sampler/nuts/warmup/vectors.h"

#include <math.h>
#include <string.h>

#include "sampler/lanes.h"

/* From the LAPACK in our private OpenBLAS. The last two are the lengths of Fortran's strings. */
void dsyev_(const char *job, const char *triangle, const int *order, double *matrix, const int *leading,
            double *eigenvalues, double *work, const int *work_size, int *status, size_t, size_t);

#define AT(array) (*(Lanes *)((array) + i))

VECTOR_CLONES static void combine(double *out, const double *base, double factor, const double *addend,
                                  size_t count)
{
    size_t i = 0;
    for (; i + LANE_COUNT <= count; i += LANE_COUNT)
        AT(out) = AT(base) + factor * AT(addend);
    for (; i < count; i++)
        out[i] = base[i] + factor * addend[i];
}

VECTOR_CLONES static void multiply(double *out, const double *a, const double *b, size_t count, bool adds)
{
    size_t i = 0;
    for (; i + LANE_COUNT <= count; i += LANE_COUNT)
        AT(out) = adds ? AT(out) + AT(a) * AT(b) : AT(a) * AT(b);
    for (; i < count; i++)
        out[i] = adds ? out[i] + a[i] * b[i] : a[i] * b[i];
}

VECTOR_CLONES static double dot(const double *a, const double *b, size_t count)
{
    Lanes even = {0}, odd = {0};
    size_t i = 0;
    for (; i + 2 * LANE_COUNT <= count; i += 2 * LANE_COUNT) {
        even += AT(a) * AT(b);
        odd += AT(a + LANE_COUNT) * AT(b + LANE_COUNT);
    }
    double sum = LANES_SUM(even + odd);
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

void vector_combine(double *out, const double *base, double factor, const double *addend, size_t count)
{
    combine(out, base, factor, addend, count);
}

void vector_multiply(double *out, const double *a, const double *b, size_t count)
{
    multiply(out, a, b, count, false);
}

void vector_add_squares(double *out, const double *a, size_t count)
{
    multiply(out, a, a, count, true);
}

void set_to_product(double *c, size_t m, size_t n, size_t k, int flags, const double *a, const double *b)
{
    memset(c, 0, m * n * sizeof *c);
    matrix_product((int64_t)m, (int64_t)n, (int64_t)k, flags, a, b, c, NULL);
}

/* Gram and Schmidt's method, with a second round where the first cancelled most of the column. */
size_t orthonormalise(double *matrix, size_t rows, size_t columns)
{
    size_t kept = 0;
    for (size_t j = 0; j < columns; j++) {
        double *column = matrix + j * rows, whole = dot(column, column, rows), left = whole;
        for (int round = 0; round == 0 || (round == 1 && left < 1e-4 * whole); round++) {
            for (size_t k = 0; k < kept; k++)
                combine(column, column, -dot(column, matrix + k * rows, rows), matrix + k * rows, rows);
            left = dot(column, column, rows);
        }
        if (!(left > 1e-26 * whole && isnormal(left)))
            continue;
        double *unit = matrix + kept++ * rows, factor = 1 / sqrt(left);
        for (size_t i = 0; i < rows; i++)
            unit[i] = factor * column[i];
    }
    return kept;
}

size_t eigen_scratch_size(size_t order)
{
    return 66 * order; /* enough for LAPACK to work in blocks */
}

bool eigen_decompose(double *matrix, size_t order, double *eigenvalues, double *scratch)
{
    if (!isfinite(dot(matrix, matrix, order * order)))
        return false;
    int n = (int)order, size = (int)eigen_scratch_size(order), status = 0;
    dsyev_("V", "L", &n, matrix, &n, eigenvalues, scratch, &size, &status, 1, 1);
    return status == 0;
}
