/* The sampler's inner loops for AVX-512. */
#define LOOP_LANES 8
#define LOOP_TARGET __attribute__((target("avx512f")))
#define LOOP_TABLE loops_avx512
#include "sampler/nuts/dynamics/loops_body.h"
