/* The vector kernels for AVX-512. */
#include <immintrin.h>
#include <stdint.h>

enum { TILE_LANES = 8, TILE_COLUMNS = TILE_LANES };
#define TILE_TARGET __attribute__((target("avx512f")))
typedef double Lanes __attribute__((vector_size(64), aligned(sizeof(double)), may_alias));

TILE_TARGET static inline Lanes fused(Lanes a, Lanes b, Lanes sums)
{
    return _mm512_fmadd_pd(a, b, sums);
}

TILE_TARGET static inline Lanes multiply_add(Lanes vector, double number, Lanes sums)
{
    return _mm512_fmadd_pd(vector, _mm512_set1_pd(number), sums);
}

TILE_TARGET static inline double sum_of_lanes(Lanes vector)
{
    return _mm512_reduce_add_pd(vector);
}

/* `first` is short of the last lane's end, and `last` past the first lane. */
static inline __mmask8 lanes_between(int64_t first, int64_t last)
{
    unsigned all = 0xFF;
    return (__mmask8)((first > 0 ? all << first : all) &
                      (last < TILE_LANES ? all >> (TILE_LANES - last) : all));
}

TILE_TARGET static inline Lanes load_part(const double *cells, int64_t first, int64_t last)
{
    return _mm512_maskz_loadu_pd(lanes_between(first, last), cells);
}

TILE_TARGET static inline void store_part(double *cells, int64_t first, int64_t last, Lanes values)
{
    _mm512_mask_storeu_pd(cells, lanes_between(first, last), values);
}

#define MARKOV_KERNELS wide_markov_kernels
#include "lib/math/matrix/markov_body.h"
#include "lib/math/matrix/tiles_body.h"

void wide_tiles_product(const Product *p)
{
    product_by_tiles(p);
}

void wide_tiles_solve(const System *s)
{
    solve_by_tiles(s);
}
