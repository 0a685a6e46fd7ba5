/* A column of a small block is a few vectors. Each body is inlined for each count of them, so that they
 * stay in registers. */
#include "lib/math/matrix/small.h"

#include <immintrin.h>
#include <math.h>

#define AVX2 __attribute__((target("avx2,fma")))
#define INLINED static inline __attribute__((always_inline)) AVX2
#define UNROLLED _Pragma("GCC unroll 8")

enum { LANES = 4, MOST_VECTORS = CHOLESKY_BLOCK / LANES };

typedef union {
    __m256d vectors[MOST_VECTORS];
    double cells[CHOLESKY_BLOCK];
} SmallColumn;

/* Loading halves does the shuffles that cross them, which leaves only one shuffle for each vector. */
AVX2 void small_transpose(int64_t rows, int64_t columns, const double *from, int64_t from_across, double *to,
                          int64_t to_across)
{
    int64_t j = 0;
    for (; j + LANES <= columns; j += LANES) {
        const double *a = from + j * from_across, *b = a + from_across, *c = b + from_across,
                     *d = c + from_across;
        int64_t i = 0;
        for (; i + 2 <= rows; i += 2) {
            __m256d even = _mm256_loadu2_m128d(c + i, a + i), odd = _mm256_loadu2_m128d(d + i, b + i);
            _mm256_storeu_pd(to + j + i * to_across, _mm256_unpacklo_pd(even, odd));
            _mm256_storeu_pd(to + j + (i + 1) * to_across, _mm256_unpackhi_pd(even, odd));
        }
        if (i < rows)
            _mm256_storeu_pd(to + j + i * to_across, _mm256_setr_pd(a[i], b[i], c[i], d[i]));
    }
    for (; j < columns; j++)
        for (int64_t i = 0; i < rows; i++)
            to[j + i * to_across] = from[i + j * from_across];
}

INLINED __m256i rows_of(int64_t vector)
{
    return _mm256_setr_epi64x(0, 1, 2, 3) + vector * LANES;
}

/* It stores a whole vector, since loading one stalls after a store to part of it. */
INLINED void set_cell(SmallColumn *column, int64_t row, double value)
{
    __m256d *vector = &column->vectors[(uint64_t)row / LANES];
    *vector = _mm256_blendv_pd(*vector, _mm256_set1_pd(value), (__m256d)(rows_of(0) == (row & (LANES - 1))));
}

INLINED void store_column(double *to, const SmallColumn *column, int64_t order, int64_t vectors)
{
    UNROLLED
    for (int64_t v = 0; v < vectors - 1; v++)
        _mm256_storeu_pd(to + v * LANES, column->vectors[v]);
    UNROLLED
    for (int64_t i = (vectors - 1) * LANES; i < vectors * LANES; i++)
        if (i < order)
            to[i] = column->cells[i];
}

/* The cells of one vector of a column that lie in rows [first, end); the others are 0. */
INLINED __m256d load_rows(const double *column, int64_t vector, int64_t first, int64_t end)
{
    __m256i rows = rows_of(vector);
    return _mm256_maskload_pd(column + vector * LANES, (rows > first - 1) & (rows < end));
}

/* Columns are kept unscaled, as in L·D·Lᵀ, so that no column waits for a square root. */
INLINED bool factorise(int64_t order, double *l, int64_t across, int64_t vectors)
{
    SmallColumn unscaled[CHOLESKY_BLOCK];
    double reciprocals[CHOLESKY_BLOCK];
    for (int64_t j = 0; j < order; j++) {
        __m256d column[MOST_VECTORS];
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            column[v] = load_rows(l + j * across, v, j, order);
        for (int64_t k = 0; k < j; k++) {
            __m256d factor = _mm256_set1_pd(unscaled[k].cells[j] * reciprocals[k]);
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                column[v] = _mm256_fnmadd_pd(unscaled[k].vectors[v], factor, column[v]);
        }
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            unscaled[j].vectors[v] = column[v];
        double pivot = unscaled[j].cells[j];
        if (!(pivot > 0 && pivot < INFINITY))
            return false;
        reciprocals[j] = 1 / pivot;
    }
    for (int64_t j = 0; j < order; j++) {
        double root = sqrt(unscaled[j].cells[j]), scale = 1 / root;
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            unscaled[j].vectors[v] = _mm256_and_pd(unscaled[j].vectors[v] * scale, (__m256d)(rows_of(v) > j));
        store_column(l + j * across, &unscaled[j], order, vectors);
        l[j + j * across] = root;
    }
    return true;
}

AVX2 bool small_factorise(int64_t order, double *l, int64_t across)
{
    switch ((order + LANES - 1) / LANES) {
    case 2: return factorise(order, l, across, 2);
    case 3: return factorise(order, l, across, 3);
    default: return factorise(order, l, across, MOST_VECTORS);
    }
}

INLINED void unfactorise(int64_t order, const double *l, double *w, int64_t across, int64_t vectors)
{
    SmallColumn done[CHOLESKY_BLOCK];
    for (int64_t j = order - 1; j >= 0; j--) {
        const double *factors = l + j * across;
        double scale = 1 / factors[j];
        __m256d column[MOST_VECTORS], products = _mm256_setzero_pd();
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            column[v] = load_rows(w + j * across, v, j + 1, order);
        for (int64_t k = order - 1; k > j; k--) {
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                column[v] = _mm256_fnmadd_pd(done[k].vectors[v], _mm256_set1_pd(factors[k]), column[v]);
        }
        UNROLLED
        for (int64_t v = 0; v < vectors; v++) {
            done[j].vectors[v] = column[v] *= scale;
            products = _mm256_fmadd_pd(column[v], load_rows(factors, v, j + 1, order), products);
        }
        for (int64_t k = j + 1; k < order; k++)
            set_cell(&done[k], j, done[j].cells[k]);
        double sum = (products[0] + products[2]) + (products[1] + products[3]);
        set_cell(&done[j], j, (w[j + j * across] - sum) * scale);
    }
    for (int64_t j = 0; j < order; j++)
        store_column(w + j * across, &done[j], order, vectors);
}

AVX2 void small_unfactorise(int64_t order, const double *l, double *w, int64_t across)
{
    switch ((order + LANES - 1) / LANES) {
    case 2: unfactorise(order, l, w, across, 2); break;
    case 3: unfactorise(order, l, w, across, 3); break;
    default: unfactorise(order, l, w, across, MOST_VECTORS);
    }
}
