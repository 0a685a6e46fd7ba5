/* The processor that code is made for. */
#ifndef JIT_TARGET_H
#define JIT_TARGET_H

#include "lib/base/error.h"

/* The x86-64 levels: 1 has SSE2, 2 SSE4.2, 3 AVX2 with FMA, and 4 AVX-512. */
enum { LEVEL_SSE2 = 1, LEVEL_SSE4, LEVEL_AVX2, LEVEL_AVX512 };

typedef enum { UNROLL_BY_RULE, UNROLL_NEVER, UNROLL_ALWAYS } Unrolling;

/* Choices that give the same answers up to rounding, and whose best setting depends on the processor.
 * Zeros are the defaults. */
typedef struct {
    Unrolling unrolling;
    bool calls_sleef; /* for exp and log too, which are otherwise written in line */
    bool gathers;     /* with the gather instruction, instead of a load for each lane */
    int blas_from;    /* the shortest side of a product that goes to OpenBLAS */
} Tuning;

typedef struct {
    char cpu[48];
    bool is_host; /* if so, the code may use all its features, and otherwise only those of the level */
    int level;
    int width;     /* doubles in a vector */
    bool is_hasty; /* LLVM takes half the time and makes slow code, for very long code and for tests */
    int part_rows; /* the fewest that are worth a part of a map; 0 is the usual */
    Tuning tuning;
} Target;

int host_level(void);
int widest_at_level(int level);

/* The level of a processor that we know by that name, or 0. */
int level_of_cpu(const char *name);
const char *level_name(int level);
const char *nearest_cpu(const char *name);

/* `cpu` is NULL for this machine's, and `width` 0 for the processor's widest. */
bool target_choose(Target *target, const char *cpu, int width, pmjit_error **error);
bool target_check_runs_here(const Target *target, pmjit_error **error);

#endif
