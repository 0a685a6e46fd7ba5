#include "jit/externals.h"

#include <math.h>
#include <string.h>

#include "dsl/ir/program.h"
#include "jit/threads/parts.h"
#include "lib/math/special.h"

/*    primitive, function, SLEEF's bound on its error in tenths of an ulp */
#define LIBRARY_FUNCTIONS(X) \
    X(EXP, exp, u10)         \
    X(EXPM1, expm1, u10)     \
    X(LOG, log, u10)         \
    X(LOG1P, log1p, u10)     \
    X(POW, pow, u10)         \
    X(CBRT, cbrt, u10)       \
    X(SIN, sin, u10)         \
    X(COS, cos, u10)         \
    X(TAN, tan, u10)         \
    X(ATAN, atan, u10)       \
    X(TANH, tanh, u10)       \
    X(ERF, erf, u10)         \
    X(ERFC, erfc, u15)

/* SLEEF's sinh and cosh overflow from 709 on, where the results are still finite, and its fmod is
 * undefined for large quotients. */
#define SCALAR_FUNCTIONS(X) \
    X(SINH, sinh, none)     \
    X(COSH, cosh, none)     \
    X(REM, fmod, none)

enum { SCALAR, SSE2, AVX2_128, AVX2, AVX512, VARIANTS };

/* sleef.h declares a variant only when the C compiler targets it, and only the addresses are needed. */
#define DECLARE(id, name, error)                                                        \
    void Sleef_##name##d2_##error##sse2(void), Sleef_##name##d2_##error##avx2128(void), \
        Sleef_##name##d4_##error##avx2(void), Sleef_##name##d8_##error##avx512f(void);
LIBRARY_FUNCTIONS(DECLARE)

typedef struct {
    const char *name;
    void (*address)(void);
} External;

#define EXTERNAL(function) {#function, (void (*)(void))(function)}
#define VARIANTS_OF(id, name, error)                                                                    \
    [IR_##id] = {EXTERNAL(name), EXTERNAL(Sleef_##name##d2_##error##sse2),                              \
                 EXTERNAL(Sleef_##name##d2_##error##avx2128), EXTERNAL(Sleef_##name##d4_##error##avx2), \
                 EXTERNAL(Sleef_##name##d8_##error##avx512f)},
#define SCALAR_ONLY(id, name, error) [IR_##id] = {EXTERNAL(name)},
static const External primitives[IR_OP_COUNT][VARIANTS] = {LIBRARY_FUNCTIONS(VARIANTS_OF)
                                                               SCALAR_FUNCTIONS(SCALAR_ONLY)};

/* LLVM calls all but the last two itself, where the processor has no instruction. */
static const External runtime[] = {EXTERNAL(memset),    EXTERNAL(memcpy),       EXTERNAL(floor),
                                   EXTERNAL(ceil),      EXTERNAL(trunc),        EXTERNAL(fma),
                                   EXTERNAL(nearbyint), EXTERNAL(map_in_parts), EXTERNAL(product_in_parts)};

const char *external_for(IrOp op, int width, int level)
{
    int variant = width == 1            ? SCALAR
                  : width == 8          ? AVX512
                  : width == 4          ? AVX2
                  : level >= LEVEL_AVX2 ? AVX2_128
                                        : SSE2;
    return primitives[op][variant].name;
}

uintptr_t external_address(const char *name)
{
    for (int op = 0; op < IR_OP_COUNT; op++)
        for (int variant = 0; variant < VARIANTS; variant++)
            if (primitives[op][variant].name && strcmp(primitives[op][variant].name, name) == 0)
                return (uintptr_t)primitives[op][variant].address;
    for (size_t i = 0; i < sizeof runtime / sizeof *runtime; i++)
        if (strcmp(runtime[i].name, name) == 0)
            return (uintptr_t)runtime[i].address;
    for (int kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (strcmp(ir_kernels[kernel].name, name) == 0)
            return ir_kernels[kernel].host ? (uintptr_t)ir_kernels[kernel].host
                                           : (uintptr_t)ir_kernels[kernel].function;
    int special = strncmp(name, SPECIAL_PREFIX, strlen(SPECIAL_PREFIX)) == 0
                      ? special_named(name + strlen(SPECIAL_PREFIX))
                      : -1;
    return special < 0 ? 0 : (uintptr_t)special_functions[special].evaluate;
}
