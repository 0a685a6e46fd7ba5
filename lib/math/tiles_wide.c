/* Register tiles for AVX-512. */
#include <immintrin.h>

#define TILE_LANES 8
#define TILE_TARGET __attribute__((target("avx512f")))
#define TILE_MULTIPLY_ADD(vector, number, sums) _mm512_fmadd_pd(vector, _mm512_set1_pd(number), sums)
#include "lib/math/tiles_body.h"

void wide_tiles_product(const Product *p)
{
    product_by_tiles(p);
}
