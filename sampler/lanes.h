/* Four doubles at a time, for the sampler's own loops. An array of Lanes is padded with zeros, so loops
 * have no tails. Sums go in a fixed order and without FMA, so every processor gets the same bits. */
#ifndef SAMPLER_LANES_H
#define SAMPLER_LANES_H

#include <stddef.h>

enum { LANE_COUNT = 4 };

/* Aligned only as a double is, so that it may be read from anywhere in an array of doubles. */
typedef double Lanes
    __attribute__((vector_size(LANE_COUNT * sizeof(double)), aligned(sizeof(double)), may_alias));

#define LANES_SUM(lanes) (((lanes)[0] + (lanes)[2]) + ((lanes)[1] + (lanes)[3]))

/* Marks a static function to be compiled for AVX2 as well, with the choice made at loading. That is before
 * ThreadSanitizer has started, and would crash it. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
#define VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define VECTOR_CLONES
#endif

/* How many Lanes hold `count` doubles. */
static inline size_t lanes_for(size_t count)
{
    return (count + LANE_COUNT - 1) / LANE_COUNT;
}

#endif
