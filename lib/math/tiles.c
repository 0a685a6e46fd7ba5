/* Register tiles for AVX2. */
#include <immintrin.h>

#define TILE_LANES 4
#define TILE_TARGET __attribute__((target("avx2,fma")))
#define TILE_MULTIPLY_ADD(vector, number, sums) _mm256_fmadd_pd(vector, _mm256_set1_pd(number), sums)
#include "lib/math/tiles_body.h"

enum { WIDE_FROM = 32 }; /* with fewer rows, too much of a wide tile is idle */

bool tiles_available(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

void tiles_product(const Product *p)
{
    if (p->m >= WIDE_FROM && __builtin_cpu_supports("avx512f"))
        wide_tiles_product(p);
    else
        product_by_tiles(p);
}
