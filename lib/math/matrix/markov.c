/* Chooses the width for the kernels of markov.h, and has those that need no more than SSE2. */
#include "lib/math/matrix/markov.h"

#include "lib/math/matrix/product.h"

enum { TILE_LANES = 2 };
#define TILE_TARGET
typedef double Lanes __attribute__((vector_size(16), aligned(sizeof(double)), may_alias));

static inline Lanes fused(Lanes a, Lanes b, Lanes sums)
{
    return a * b + sums;
}

static inline Lanes multiply_add(Lanes vector, double number, Lanes sums)
{
    return vector * number + sums;
}

static inline double sum_of_lanes(Lanes vector)
{
    return vector[0] + vector[1];
}

static inline Lanes load_part(const double *cells, int64_t first, int64_t last)
{
    return (Lanes){first <= 0 ? cells[0] : 0, last > 1 ? cells[1] : 0};
}

static inline void store_part(double *cells, int64_t first, int64_t last, Lanes values)
{
    for (int lane = 0; lane < TILE_LANES; lane++)
        if (lane >= first && lane < last)
            cells[lane] = values[lane];
}

#define MARKOV_KERNELS plain_markov_kernels
#include "lib/math/matrix/markov_body.h"

/* Wide vectors would be mostly idle on a few terms, or on a few columns. */
static const MarkovKernels *kernels_for(int64_t lanes)
{
    if (lanes <= TILE_LANES || !tiles_available())
        return &plain_markov_kernels;
    return lanes > 4 && __builtin_cpu_supports("avx512f") ? &wide_markov_kernels : &narrow_markov_kernels;
}

MATRIX_KERNEL(markov_cholesky)
{
    kernels_for(k)->cholesky(m, n, k, flags, a, b, c, scratch);
}

MATRIX_KERNEL(markov_cholesky_adjoint)
{
    kernels_for(k)->cholesky_adjoint(m, n, k, flags, a, b, c, scratch);
}

MATRIX_KERNEL(markov_squares)
{
    kernels_for(n)->squares(m, n, k, flags, a, b, c, scratch);
}
