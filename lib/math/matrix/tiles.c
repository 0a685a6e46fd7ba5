/* The vector kernels for AVX2. */
#include <immintrin.h>
#include <stdint.h>

enum { TILE_LANES = 4, TILE_COLUMNS = TILE_LANES };
#define TILE_TARGET __attribute__((target("avx2,fma")))
typedef double Lanes __attribute__((vector_size(32), aligned(sizeof(double)), may_alias));

TILE_TARGET static inline Lanes fused(Lanes a, Lanes b, Lanes sums)
{
    return _mm256_fmadd_pd(a, b, sums);
}

TILE_TARGET static inline Lanes multiply_add(Lanes vector, double number, Lanes sums)
{
    return _mm256_fmadd_pd(vector, _mm256_set1_pd(number), sums);
}

TILE_TARGET static inline double sum_of_lanes(Lanes vector)
{
    __m128d pair = _mm256_castpd256_pd128(vector) + _mm256_extractf128_pd(vector, 1);
    return pair[0] + pair[1];
}

TILE_TARGET static inline Lanes load_part(const double *cells, int64_t first, int64_t last)
{
    __m256i lanes = _mm256_setr_epi64x(0, 1, 2, 3);
    return _mm256_maskload_pd(cells, (lanes >= first) & (lanes < last));
}

/* Masked stores are slow on AMD's processors. */
TILE_TARGET static inline void store_part(double *cells, int64_t first, int64_t last, Lanes values)
{
#pragma GCC unroll 4
    for (int lane = 0; lane < TILE_LANES; lane++)
        if (lane >= first && lane < last)
            cells[lane] = values[lane];
}

#define MARKOV_KERNELS narrow_markov_kernels
#include "lib/math/matrix/markov_body.h"
#include "lib/math/matrix/tiles_body.h"

void narrow_tiles_product(const Product *p)
{
    product_by_tiles(p);
}

void narrow_tiles_solve(const System *s)
{
    solve_by_tiles(s);
}

/* With fewer rows or columns, too much of a wide tile is idle. */
static bool suits_wide_tiles(int64_t rows, int64_t columns)
{
    return rows > TILE_ROWS && columns > TILE_COLUMNS && __builtin_cpu_supports("avx512f");
}

bool tiles_available(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

void tiles_product(const Product *p)
{
    (suits_wide_tiles(p->m, p->n == 1 ? p->k : p->n) ? wide_tiles_product : product_by_tiles)(p);
}

void tiles_solve(const System *s)
{
    (suits_wide_tiles(s->count, s->order) ? wide_tiles_solve : solve_by_tiles)(s);
}
