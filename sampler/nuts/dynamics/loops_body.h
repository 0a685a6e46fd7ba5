/* The functions of loops.h. A file includes this to get them at one width. It first defines LOOP_LANES, the
 * attribute LOOP_TARGET, and LOOP_TABLE, the name of the result. */
#ifndef SAMPLER_NUTS_DYNAMICS_LOOPS_BODY_H
#define SAMPLER_NUTS_DYNAMICS_LOOPS_BODY_H

#include "sampler/nuts/dynamics/loops.h"

#ifndef __clang__
#pragma GCC optimize("fp-contract=fast")
#endif

typedef double Doubles __attribute__((vector_size(LOOP_LANES * sizeof(double)), may_alias));
typedef float Floats __attribute__((vector_size(sizeof(Doubles)), may_alias));
typedef float HalfFloats __attribute__((vector_size(sizeof(Doubles) / 2), may_alias));

#define VECTORS(array) ((Doubles *)(array))
#define LOOP_INLINE LOOP_TARGET static inline __attribute__((always_inline))

LOOP_INLINE size_t vectors_in(size_t dimension)
{
    return padded_to(dimension, LOOP_LANES) / LOOP_LANES;
}

/* By halves, which is quicker than lane after lane. */
LOOP_INLINE double total(Doubles v)
{
#if LOOP_LANES == 8
    v += __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5);
#elif LOOP_LANES == 4
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1);
#endif
    return v[0] + v[1];
}

LOOP_INLINE float float_total(Floats v)
{
    union {
        Floats whole;
        HalfFloats halves[2];
    } parts = {v};
    return (float)total(__builtin_convertvector(parts.halves[0] + parts.halves[1], Doubles));
}

/* ---- Products with the metric ---- */

/* One vector of a triangular matrix times `vector`. The call and set-up of a BLAS routine would cost more
 * than the product, at the sizes where a dense metric pays. */
LOOP_INLINE Doubles triangle_rows(const double *matrix, size_t dimension, size_t index, bool is_lower,
                                  const double *vector)
{
    size_t row = index * LOOP_LANES, padded = padded_to(dimension, BLOCK);
    size_t first = is_lower ? 0 : row / 4 * 4;
    size_t end = is_lower && row + LOOP_LANES < dimension ? row + LOOP_LANES : dimension;
    const double *cells = matrix + (row / BLOCK * padded + first) * BLOCK + row % BLOCK;
    Doubles a = {0}, b = {0}, c = {0}, d = {0};
    for (size_t j = first; j < end; j += 4, cells += 4 * BLOCK) {
        a += *VECTORS(cells) * vector[j];
        b += *VECTORS(cells + BLOCK) * vector[j + 1];
        c += *VECTORS(cells + 2 * BLOCK) * vector[j + 2];
        d += *VECTORS(cells + 3 * BLOCK) * vector[j + 3];
    }
    return (a + b) + (c + d);
}

/* Replaces the vector w in the metric's scratch with U (√Λ − I) Uᵀ w. */
LOOP_TARGET static void stretch(const Metric *metric)
{
    size_t rows = padded_to(metric->dimension, FLOAT_BLOCK), length = rows / LOOP_LANES / 2;
    Floats *w = (Floats *)metric->scratch;
    float *along = metric->scratch + rows;
    for (size_t k = 0; k < metric->rank; k += RANK_BLOCK) {
        const Floats *u = (const Floats *)metric->directions + k * length;
        Floats a = {0}, b = {0}, c = {0}, d = {0};
        for (size_t i = 0; i < length; i++) {
            a += u[i] * w[i];
            b += u[i + length] * w[i];
            c += u[i + 2 * length] * w[i];
            d += u[i + 3 * length] * w[i];
        }
        along[k] = float_total(a) * metric->stretches[k];
        along[k + 1] = float_total(b) * metric->stretches[k + 1];
        along[k + 2] = float_total(c) * metric->stretches[k + 2];
        along[k + 3] = float_total(d) * metric->stretches[k + 3];
    }
    /* Backwards, since the last columns are still in the cache. */
    for (size_t end = padded_to(metric->rank, RANK_BLOCK), k = end; k > 0;) {
        bool is_first = k == end;
        k -= RANK_BLOCK;
        const Floats *u = (const Floats *)metric->directions + k * length;
        float a = along[k], b = along[k + 1], c = along[k + 2], d = along[k + 3];
        for (size_t i = 0; i < length; i++)
            w[i] = (is_first ? (Floats){0} : w[i]) + a * u[i] + b * u[i + length] + c * u[i + 2 * length] +
                   d * u[i + 3 * length];
    }
    /* A NaN must not stay in the padding, where no later step would overwrite it. */
    for (size_t i = metric->dimension; i < rows; i++)
        metric->scratch[i] = 0;
}

/* ---- Leapfrog steps ---- */

LOOP_TARGET static void leave(const Metric *metric, const Point *start, const Point *end, double step_size)
{
    const Point from = *start, to = *end; /* copies, which the stores below cannot change */
    const Doubles *scales = VECTORS(metric->scales);
    Doubles *position = VECTORS(to.position), *momentum = VECTORS(to.momentum);
    size_t n = metric->dimension, length = vectors_in(n);
    double half = 0.5 * step_size;

    if (metric->kind == PMJIT_METRIC_DIAGONAL) {
        for (size_t i = 0; i < length; i++) {
            Doubles scale = scales[i],
                    p = VECTORS(from.momentum)[i] + half * scale * VECTORS(from.gradient)[i];
            position[i] = VECTORS(from.position)[i] + step_size * scale * p;
            momentum[i] = p;
        }
    } else if (metric->kind == PMJIT_METRIC_DENSE) {
        for (size_t i = 0; i < length; i++)
            momentum[i] = VECTORS(from.momentum)[i] + half * VECTORS(from.force)[i];
        for (size_t i = 0; i < length; i++)
            position[i] = VECTORS(from.position)[i] +
                          step_size * triangle_rows(metric->factor, n, i, true, to.momentum);
    } else {
        HalfFloats *w = (HalfFloats *)metric->scratch;
        for (size_t i = 0; i < length; i++) {
            Doubles p = momentum[i] = VECTORS(from.momentum)[i] + half * VECTORS(from.force)[i];
            w[i] = __builtin_convertvector(p, HalfFloats);
        }
        stretch(metric);
        for (size_t i = 0; i < length; i++)
            position[i] = VECTORS(from.position)[i] +
                          step_size * scales[i] * (momentum[i] + __builtin_convertvector(w[i], Doubles));
    }
}

LOOP_TARGET static double arrive(const Metric *metric, const Point *end, double step_size)
{
    const Point to = *end;
    const Doubles *scales = VECTORS(metric->scales), *gradient = VECTORS(to.gradient);
    Doubles *momentum = VECTORS(to.momentum), *force = VECTORS(to.force), squares = {0};
    size_t n = metric->dimension, length = vectors_in(n);
    double half = 0.5 * step_size;

    if (metric->kind == PMJIT_METRIC_DIAGONAL) {
        for (size_t i = 0; i < length; i++) {
            Doubles p = momentum[i] += half * scales[i] * gradient[i];
            squares += p * p;
        }
    } else if (metric->kind == PMJIT_METRIC_DENSE) {
        for (size_t i = 0; i < length; i++) {
            Doubles f = force[i] = triangle_rows(metric->transpose, n, i, false, to.gradient);
            Doubles p = momentum[i] += half * f;
            squares += p * p;
        }
    } else {
        HalfFloats *w = (HalfFloats *)metric->scratch;
        for (size_t i = 0; i < length; i++)
            w[i] = __builtin_convertvector(scales[i] * gradient[i], HalfFloats);
        stretch(metric);
        for (size_t i = 0; i < length; i++) {
            Doubles f = force[i] = scales[i] * gradient[i] + __builtin_convertvector(w[i], Doubles);
            Doubles p = momentum[i] += half * f;
            squares += p * p;
        }
    }
    return 0.5 * total(squares);
}

/* ---- U-turns ---- */

/* A stretch has turned when the momentum at either end points against the sum of all its momenta. */
LOOP_TARGET static bool join_points(const double *behind, const double *ahead, double *sum, size_t dimension)
{
    Doubles at_first = {0}, at_last = {0};
    for (size_t i = 0; i < vectors_in(dimension); i++) {
        Doubles first = VECTORS(behind)[i], last = VECTORS(ahead)[i], both = first + last;
        at_first += first * both;
        at_last += last * both;
        VECTORS(sum)[i] = both;
    }
    return total(at_first) <= 0 || total(at_last) <= 0;
}

/* Besides the whole, this tests each half with the nearest point of the other. Without that, an orbit whose
 * period is close to a power of two in steps is not seen to turn, and goes round until the maximum depth. */
LOOP_TARGET static bool join_stretches(const Momenta *earlier, const Momenta *later, double *sum,
                                       size_t dimension)
{
    const Momenta behind = *earlier, ahead = *later;
    Doubles whole_first = {0}, whole_last = {0}, early_first = {0}, early_last = {0};
    Doubles late_first = {0}, late_last = {0};
    for (size_t i = 0; i < vectors_in(dimension); i++) {
        Doubles first = VECTORS(behind.first)[i], before_join = VECTORS(behind.last)[i];
        Doubles after_join = VECTORS(ahead.first)[i], last = VECTORS(ahead.last)[i];
        Doubles whole = VECTORS(behind.sum)[i] + VECTORS(ahead.sum)[i];
        Doubles early = VECTORS(behind.sum)[i] + after_join, late = before_join + VECTORS(ahead.sum)[i];
        whole_first += whole * first;
        whole_last += whole * last;
        early_first += early * first;
        early_last += early * after_join;
        late_first += late * before_join;
        late_last += late * last;
        VECTORS(sum)[i] = whole;
    }
    return total(whole_first) <= 0 || total(whole_last) <= 0 || total(early_first) <= 0 ||
           total(early_last) <= 0 || total(late_first) <= 0 || total(late_last) <= 0;
}

const Loops LOOP_TABLE = {leave, arrive, join_points, join_stretches};

#endif
