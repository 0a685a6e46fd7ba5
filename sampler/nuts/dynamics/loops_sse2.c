/* The sampler's inner loops for any processor. */
#define LOOP_LANES 2
#define LOOP_TARGET
#define LOOP_TABLE loops_sse2
#include "sampler/nuts/dynamics/loops_body.h"
