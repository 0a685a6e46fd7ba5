/* What the kernels that are compiled at each width of vector share. The file that includes one first defines
 * the type Lanes, TILE_LANES, the attribute TILE_TARGET, and the functions `fused`, `multiply_add`,
 * `sum_of_lanes`, `load_part` and `store_part`. The last two touch only the lanes from `first` up to `last`.
 */
#ifndef LIB_MATH_MATRIX_VECTOR_BODY_H
#define LIB_MATH_MATRIX_VECTOR_BODY_H

#include <stdint.h>

enum { TILE_VECTORS = 3, TILE_ROWS = TILE_VECTORS * TILE_LANES };

/* Each body is inlined for each count of vectors, so that its sums stay in registers. */
#define TILE_INLINED TILE_TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")
#define BY_VECTORS(function, rows, ...)                    \
    ((rows) <= TILE_LANES       ? function(1, __VA_ARGS__) \
     : (rows) <= 2 * TILE_LANES ? function(2, __VA_ARGS__) \
                                : function(TILE_VECTORS, __VA_ARGS__))

static inline int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t greatest(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

#endif
