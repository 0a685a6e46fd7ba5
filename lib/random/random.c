/* Random streams. The bits are Philox 4×64-10 (Salmon et al. 2011), keyed by the seed and the stream's
 * number, so the count of words used is a stream's whole state. Normal variates come from a ziggurat
 * (Marsaglia and Tsang 2000). */
#include <Random123/philox.h>
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/random/stream.h"

enum { BLOCK_WORDS = 4, BUFFER_WORDS = 64, LAYERS = 256 };

/* Where the tail must begin for 256 layers of equal area to end at the top of the bell. */
static const double TAIL_START = 3.6541528853610088;

struct pmjit_random {
    philox4x64_key_t key;
    uint64_t used;
    uint64_t buffer[BUFFER_WORDS]; /* made ahead, so that the blocks' multiplications overlap */

    /* Layer i is the rectangle [0, width[i]] × [height[i], height[i + 1]]. The lowest takes in the tail. */
    double width[LAYERS + 1], height[LAYERS + 1];
};

static double bell(double x)
{
    return exp(-0.5 * x * x);
}

static void stack_layers(pmjit_random *random)
{
    double area = TAIL_START * bell(TAIL_START) + sqrt(M_PI_2) * erfc(TAIL_START * M_SQRT1_2);
    random->width[0] = area / bell(TAIL_START);
    for (int i = 1; i < LAYERS; i++) {
        random->height[i] = random->height[i - 1] + area / random->width[i - 1];
        random->width[i] = sqrt(-2 * log(random->height[i]));
    }
    random->height[LAYERS] = 1;
}

pmjit_random *pmjit_random_new(uint64_t seed, uint64_t stream, pmjit_error **error)
{
    pmjit_random *random = mem_aligned(1, sizeof *random);
    if (!random) {
        error_out_of_memory(error);
        return NULL;
    }
    random->key = (philox4x64_key_t){{seed, stream}};
    stack_layers(random);
    return random;
}

void pmjit_random_free(pmjit_random *random)
{
    mem_free(random);
}

__attribute__((noinline)) static void refill(pmjit_random *random)
{
    philox4x64_key_t key = random->key;
    uint64_t first = random->used;
    for (uint64_t i = 0; i < BUFFER_WORDS; i += BLOCK_WORDS) {
        philox4x64_ctr_t block = philox4x64((philox4x64_ctr_t){{(first + i) / BLOCK_WORDS}}, key);
        /* Word by word: memcpy would go through the stack, and stall. */
#pragma GCC unroll 4
        for (size_t j = 0; j < BLOCK_WORDS; j++)
            random->buffer[i + j] = block.v[j];
    }
}

uint64_t random_position(const pmjit_random *random)
{
    return random->used;
}

void random_seek(pmjit_random *random, uint64_t position)
{
    random->used = position - position % BUFFER_WORDS;
    refill(random);
    random->used = position;
}

static inline uint64_t next_word(pmjit_random *random)
{
    if (random->used % BUFFER_WORDS == 0)
        refill(random);
    return random->buffer[random->used++ % BUFFER_WORDS];
}

static inline double next_uniform(pmjit_random *random)
{
    return (double)(int64_t)(next_word(random) >> 11 | 1) * 0x1p-53;
}

/* Marsaglia's (1964) rejection from an exponential. */
static double next_in_tail(pmjit_random *random)
{
    for (;;) {
        double excess = -log(next_uniform(random)) / TAIL_START;
        if (-2 * log(next_uniform(random)) > excess * excess)
            return TAIL_START + excess;
    }
}

static inline double next_normal(pmjit_random *random)
{
    for (;;) {
        /* The layer and the place within it take separate bits of one word. */
        uint64_t word = next_word(random);
        size_t layer = word % LAYERS;
        double x = (double)((int64_t)word >> 11) * 0x1p-52 * random->width[layer];
        if (__builtin_expect(fabs(x) < random->width[layer + 1], 1))
            return x;
        if (layer == 0)
            return copysign(next_in_tail(random), x);
        double bottom = random->height[layer], top = random->height[layer + 1];
        if (bottom + next_uniform(random) * (top - bottom) < bell(x))
            return x;
    }
}

uint64_t pmjit_random_bits(pmjit_random *random)
{
    return next_word(random);
}

double pmjit_random_uniform(pmjit_random *random)
{
    return next_uniform(random);
}

void pmjit_random_normals(pmjit_random *random, double *variates, size_t count)
{
    for (size_t i = 0; i < count; i++)
        variates[i] = next_normal(random);
}
