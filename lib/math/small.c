/* A column of a small block is a few vectors. Each body is inlined for each count of them, so that they
 * stay in registers. */
#include "lib/math/small.h"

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

INLINED void transpose(__m256d v[LANES])
{
    __m256d even_top = _mm256_unpacklo_pd(v[0], v[1]), odd_top = _mm256_unpackhi_pd(v[0], v[1]);
    __m256d even_bottom = _mm256_unpacklo_pd(v[2], v[3]), odd_bottom = _mm256_unpackhi_pd(v[2], v[3]);
    v[0] = _mm256_permute2f128_pd(even_top, even_bottom, 0x20);
    v[1] = _mm256_permute2f128_pd(odd_top, odd_bottom, 0x20);
    v[2] = _mm256_permute2f128_pd(even_top, even_bottom, 0x31);
    v[3] = _mm256_permute2f128_pd(odd_top, odd_bottom, 0x31);
}

/* Each vector is a row of LANES right sides. If columns are what is adjacent, they turn on the way. */
INLINED int64_t substitute(const System *s, bool upper, bool turns)
{
    View triangle = s->triangle;
    double reciprocals[SOLVE_BLOCK];
    for (int64_t i = 0; i < SOLVE_BLOCK; i++)
        reciprocals[i] = 1 / view_at(triangle, i, i);
    int64_t count = s->count / LANES * LANES, down = s->down, across = s->across;
    for (int64_t j = 0; j < count; j += LANES) {
        double *first = s->x + j * across, *at[SOLVE_BLOCK];
        __m256d x[SOLVE_BLOCK];
        UNROLLED
        for (int64_t i = 0; i < SOLVE_BLOCK; i++) {
            at[i] = first + (turns ? i % LANES * across + i / LANES * LANES : i * down);
            x[i] = _mm256_loadu_pd(at[i]);
        }
        if (turns)
            transpose(x), transpose(x + LANES);
        UNROLLED
        for (int64_t step = 0; step < SOLVE_BLOCK; step++) {
            int64_t l = upper ? SOLVE_BLOCK - 1 - step : step;
            x[l] *= reciprocals[l];
            UNROLLED
            for (int64_t later = step + 1; later < SOLVE_BLOCK; later++) {
                int64_t i = upper ? SOLVE_BLOCK - 1 - later : later;
                x[i] = _mm256_fnmadd_pd(_mm256_set1_pd(view_at(triangle, i, l)), x[l], x[i]);
            }
        }
        if (turns)
            transpose(x), transpose(x + LANES);
        UNROLLED
        for (int64_t i = 0; i < SOLVE_BLOCK; i++)
            _mm256_storeu_pd(at[i], x[i]);
    }
    return count;
}

AVX2 int64_t small_solve(const System *s)
{
    if (s->down == 1)
        return s->upper ? substitute(s, true, true) : substitute(s, false, true);
    return s->upper ? substitute(s, true, false) : substitute(s, false, false);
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
