/* The sampler's inner loops for AVX2. */
#define LOOP_LANES 4
#define LOOP_TARGET __attribute__((target("avx2,fma")))
#define LOOP_TABLE loops_avx2
#include "sampler/nuts/dynamics/loops_body.h"
