/* exp and log as straight-line code, good to about 2 ulp. The coefficients are Chebyshev fits. */
#include <float.h>
#include <math.h>

#include "jit/emit/emitter.h"

/* log 2 in two parts, of which the first times any exponent is exact. */
#define LN2_HIGH 0x1.62e42fee00000p-1
#define LN2_LOW 0x1.a39ef35793c76p-33

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023, MOST_TERMS = 12 };

/* exp(r) for |r| ≤ log(2) / 2 */
static const double exp_series[] = {1,
                                    1,
                                    0.5000000000000001,
                                    0.16666666666666669,
                                    0.041666666666623824,
                                    0.008333333333330039,
                                    0.0013888888917367081,
                                    0.00019841269863171557,
                                    2.4801521057868204e-05,
                                    2.7557268276905696e-06,
                                    2.7620201591031547e-07,
                                    2.5100472505694996e-08};

/* (exp(r) - 1) / r for |r| ≤ log(2) / 32 */
static const double short_expm1_series[] = {1.0000000000000007,  0.5000000000000001,   0.16666666664208724,
                                            0.04166666666359425, 0.008333473002881155, 0.001388906347556763};

/* log((1 + s) / (1 - s)) / s as a series in s², for ratios up to √2, and up to 2 */
static const double narrow_log_series[] = {2,
                                           0.666666666666667,
                                           0.3999999999989889,
                                           0.28571428626253836,
                                           0.22222211089379496,
                                           0.1818289243253687,
                                           0.15331611722055008,
                                           0.14617807153417325};
static const double wide_log_series[] = {2,
                                         0.6666666666666666,
                                         0.40000000000014585,
                                         0.2857142856710876,
                                         0.22222222717427864,
                                         0.18181789436132859,
                                         0.15385570064958623,
                                         0.13314144209654935,
                                         0.12001072809590713,
                                         0.08800738486144674,
                                         0.1616404561194353};

#define SERIES(coefficients) coefficients, (int)(sizeof(coefficients) / sizeof *(coefficients))

static Llvm like(const Emitter *e, Llvm x, double value)
{
    return real_constant(e, value, width_of(x));
}

static Llvm times(Emitter *e, Llvm a, Llvm b)
{
    return LLVMBuildFMul(e->builder, a, b, "");
}

static Llvm plus(Emitter *e, Llvm x, double value)
{
    return LLVMBuildFAdd(e->builder, x, like(e, x, value), "");
}

/* `x compared with limit ? then : otherwise` */
static Llvm where(Emitter *e, Llvm x, LLVMRealPredicate compared, double limit, Llvm then, Llvm otherwise)
{
    return LLVMBuildSelect(e->builder, LLVMBuildFCmp(e->builder, compared, x, like(e, x, limit), ""), then,
                           otherwise, "");
}

static Llvm bits_of(Emitter *e, Llvm x)
{
    return LLVMBuildBitCast(e->builder, x, lanes_of(e->int64, width_of(x)), "");
}

static Llvm real_of(Emitter *e, Llvm bits)
{
    return LLVMBuildBitCast(e->builder, bits, lanes_of(e->real, width_of(bits)), "");
}

static Llvm with_bits(Emitter *e, LLVMOpcode opcode, Llvm bits, int64_t operand)
{
    return LLVMBuildBinOp(e->builder, opcode, bits, int_constant(e, operand, width_of(bits)), "");
}

/* Estrin's scheme, whose chain of dependences is short, and a last step of Horner's, which keeps the
 * leading coefficient's digits. */
static Llvm polynomial(Emitter *e, Llvm x, const double *coefficients, int count)
{
    Llvm terms[MOST_TERMS] = {0}, power = x;
    for (int i = 1; i < count; i++)
        terms[i - 1] = like(e, x, coefficients[i]);
    for (count--; count > 1; count = (count + 1) / 2) {
        for (int i = 0; i < count; i += 2)
            terms[i / 2] = i + 1 < count ? multiply_add(e, terms[i + 1], power, terms[i]) : terms[i];
        power = count > 2 ? times(e, power, power) : power;
    }
    return multiply_add(e, terms[0], x, like(e, x, coefficients[0]));
}

/* AVX-512 holds a table of 16 in two registers and scales by a power of 2 in one step, so that
 * exp(x) = 2^(k/16) exp(r) needs only a short series. */
static Llvm exp_by_table(Emitter *e, Llvm x)
{
    enum { LANES = 8, CURRENT_ROUNDING = 4 };
    int width = width_of(x);
    double shifter = 0x1.8p48;
    Llvm shifted = multiply_add(e, x, like(e, x, M_LOG2E), like(e, x, shifter)),
         k = plus(e, shifted, -shifter);
    Llvm r = multiply_add(e, k, like(e, x, -LN2_LOW), multiply_add(e, k, like(e, x, -LN2_HIGH), x));
    Llvm cells[2 * LANES], parts[MAX_LANES / LANES];
    for (int i = 0; i < 2 * LANES; i++)
        cells[i] = real_constant(e, (double)exp2l((long double)i / (2 * LANES)), 1);
    for (int i = 0; i < width / LANES; i++) {
        Llvm arguments[] = {LLVMConstVector(cells, LANES),
                            bits_of(e, some_lanes(e, shifted, i * LANES, LANES)),
                            LLVMConstVector(cells + LANES, LANES)};
        parts[i] = call_overloaded(e, "llvm.x86.avx512.vpermi2var.pd.512", NULL, 0, arguments, 3);
    }
    Llvm power = joined_lanes(e, parts, width / LANES);
    Llvm result = multiply_add(e, times(e, power, r), polynomial(e, r, SERIES(short_expm1_series)), power);
    for (int i = 0; i < width / LANES; i++) {
        Llvm arguments[] = {some_lanes(e, result, i * LANES, LANES), some_lanes(e, k, i * LANES, LANES),
                            real_constant(e, 0, LANES), LLVMConstAllOnes(LLVMInt8TypeInContext(e->context)),
                            LLVMConstInt(e->int32, CURRENT_ROUNDING, false)};
        parts[i] = call_overloaded(e, "llvm.x86.avx512.mask.scalef.pd.512", NULL, 0, arguments, 5);
    }
    return joined_lanes(e, parts, width / LANES);
}

/* exp(x) = 2ᵏ exp(r). Adding 1.5 · 2⁵² rounds k to a whole number and leaves it, with the exponent's bias,
 * in the low bits. In general 2ᵏ is applied in two halves, so that overflow and underflow round rightly.
 * Where the result is only a small part of a sum, one step will do, and it then flushes to 0 below 1e-308. */
Llvm inline_exp(Emitter *e, Llvm x, bool is_never_positive)
{
    bool has_table = e->target->level == LEVEL_AVX512 && e->target->width == 8 && width_of(x) >= 8;
    double lowest = is_never_positive && !has_table ? -EXPONENT_BIAS * M_LN2 : -746;
    double shifter = 0x1.8p52 + (is_never_positive ? 1 : 2) * EXPONENT_BIAS;
    x = where(e, x, LLVMRealOLT, lowest, like(e, x, lowest), x);
    x = is_never_positive ? x : where(e, x, LLVMRealOGT, 710, like(e, x, 710), x);
    if (has_table)
        return exp_by_table(e, x);
    Llvm shifted = multiply_add(e, x, like(e, x, M_LOG2E), like(e, x, shifter)),
         k = plus(e, shifted, -shifter);
    Llvm r = multiply_add(e, k, like(e, x, -LN2_LOW), multiply_add(e, k, like(e, x, -LN2_HIGH), x));
    Llvm result = polynomial(e, r, SERIES(exp_series)), exponent = bits_of(e, shifted);
    if (!is_never_positive) {
        Llvm half = with_bits(e, LLVMLShr, exponent, 1);
        result = times(e, result, real_of(e, with_bits(e, LLVMShl, half, FRACTION_BITS)));
        exponent = LLVMBuildSub(e->builder, exponent, half, "");
    }
    return times(e, result, real_of(e, with_bits(e, LLVMShl, exponent, FRACTION_BITS)));
}

/* log(1 + f) is s times a series, where s = f / (2 + f). Returns that plus `rest`, which may be NULL. */
static Llvm log1p_series(Emitter *e, Llvm f, const double *coefficients, int count, Llvm rest)
{
    Llvm s = LLVMBuildFDiv(e->builder, f, plus(e, f, 2), "");
    Llvm series = polynomial(e, times(e, s, s), coefficients, count);
    return rest ? multiply_add(e, s, series, rest) : times(e, s, series);
}

Llvm inline_log1p_of_fraction(Emitter *e, Llvm x)
{
    return log1p_series(e, x, SERIES(wide_log_series), NULL);
}

/* The argument is 2ᵏ (1 + f), with 1 + f between √½ and √2. */
Llvm inline_log(Emitter *e, Llvm x, bool adds_one)
{
    const int64_t one = (int64_t)EXPONENT_BIAS << FRACTION_BITS, root_half = 0x3FE6A09E667F3BCD;
    const int64_t two_to_52 = (int64_t)(EXPONENT_BIAS + FRACTION_BITS) << FRACTION_BITS;
    Llvm whole = adds_one ? plus(e, x, 1) : x, normal = whole, bias = like(e, x, 0x1p52 + EXPONENT_BIAS);
    if (!adds_one) { /* 1 + x is never subnormal */
        normal = where(e, x, LLVMRealOLT, DBL_MIN, times(e, x, like(e, x, 0x1p54)), x);
        bias = where(e, x, LLVMRealOLT, DBL_MIN, like(e, x, 0x1p52 + EXPONENT_BIAS + 54), bias);
    }
    Llvm moved = with_bits(e, LLVMAdd, bits_of(e, normal), one - root_half);
    Llvm exponent = with_bits(e, LLVMOr, with_bits(e, LLVMLShr, moved, FRACTION_BITS), two_to_52);
    Llvm k = LLVMBuildFSub(e->builder, real_of(e, exponent), bias, "");
    Llvm fraction = with_bits(e, LLVMAnd, moved, ((int64_t)1 << FRACTION_BITS) - 1);
    Llvm f = plus(e, real_of(e, with_bits(e, LLVMAdd, fraction, root_half)), -1);
    if (adds_one) /* rounding 1 + x costs half an ulp of the result, unless k is 0 */
        f = where(e, k, LLVMRealOEQ, 0, x, f);
    Llvm result = log1p_series(e, f, SERIES(narrow_log_series), times(e, k, like(e, x, M_LN2)));
    result = where(e, whole, LLVMRealOLT, INFINITY, result, whole);
    return where(e, whole, LLVMRealOGT, 0, result,
                 where(e, whole, LLVMRealOEQ, 0, like(e, x, -INFINITY), like(e, x, NAN)));
}
