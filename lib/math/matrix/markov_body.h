/* The kernels of markov.h at one width, under the name MARKOV_KERNELS. Each is a recurrence over the records.
 */
#ifndef LIB_MATH_MATRIX_MARKOV_BODY_H
#define LIB_MATH_MATRIX_MARKOV_BODY_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "lib/math/matrix/markov.h"
#include "lib/math/matrix/vector_body.h"

#define LANES_AT(cells) (*(Lanes *)(cells))
#define EACH_VECTOR(at, terms) for (int64_t at = 0; at < (terms); at += TILE_LANES)

/* One record's parts. */
typedef struct {
    double *u, *w, *f, *diagonal;
} Record;

static inline Record record_at(const double *records, int64_t terms, int64_t index)
{
    double *first = (double *)records + index * markov_record(terms);
    return (Record){first, first + markov_place(terms, MARKOV_W), first + markov_place(terms, MARKOV_F),
                    first + markov_place(terms, MARKOV_DIAGONAL)};
}

/* ---- The factor. Its state T is the symmetric Σ w wᵀ of the records so far, decayed; S = f fᵀ ∘ T. ---- */

/* to = S · x, where `state` is T and its rows are `pitch` apart. */
TILE_INLINED void apply_state(int64_t terms, int64_t pitch, const double *state, const double *f,
                              const double *x, double *to)
{
    EACH_VECTOR (at, terms) {
        Lanes sums = {0};
        for (int64_t l = 0; l < terms; l++)
            sums = multiply_add(LANES_AT(state + l * pitch + at), f[l] * x[l], sums);
        LANES_AT(to + at) = sums * LANES_AT(f + at);
    }
}

TILE_INLINED void advance_state(int64_t terms, int64_t pitch, Record record, const double *state,
                                double *next)
{
    EACH_VECTOR (at, terms) {
        Lanes f = LANES_AT(record.f + at), w = LANES_AT(record.w + at);
        for (int64_t l = 0; l < terms; l++)
            LANES_AT(next + l * pitch + at) =
                multiply_add(w, record.w[l], LANES_AT(state + l * pitch + at) * f * record.f[l]);
    }
}

TILE_INLINED double inner_product(int64_t terms, const double *x, const double *y)
{
    Lanes sums = {0};
    EACH_VECTOR (at, terms)
        sums = fused(LANES_AT(x + at), LANES_AT(y + at), sums);
    return sum_of_lanes(sums);
}

/* A cell that is not finite reaches a later pivot, or else is in the last v, which nothing reads. */
TILE_TARGET static MATRIX_KERNEL(factorise_records)
{
    int64_t pitch = markov_place(k, 1), cells = m * markov_record(k);
    double explained[MARKOV_MOST_TERMS];
    memset(scratch, 0, (size_t)(k * pitch) * sizeof *scratch);
    memcpy(c, a, (size_t)cells * sizeof *c);
    bool definite = true;
    for (int64_t i = 0; i < m && definite; i++) {
        Record record = record_at(c, k, i);
        apply_state(k, pitch, scratch, record.f, record.u, explained);
        double pivot = *record.diagonal - inner_product(k, record.u, explained);
        definite = pivot > 0 && pivot < INFINITY;
        *record.diagonal = sqrt(pivot);
        double scale = 1 / *record.diagonal;
        EACH_VECTOR (at, k)
            LANES_AT(record.w + at) = (LANES_AT(record.w + at) - LANES_AT(explained + at)) * scale;
        advance_state(k, pitch, record, scratch, scratch);
    }
    if (!definite)
        memset(c, 0, (size_t)cells * sizeof *c);
    for (int64_t i = 0; !definite && i < m; i++)
        *record_at(c, k, i).diagonal = 1;
    c[cells] = definite;
}

/* One record of `factorise_records`, backwards. `d_state` is the adjoint of the state after it, and becomes
 * that of `state`, the one before. */
TILE_INLINED void unfactorise_record(int64_t terms, Record record, Record seed, Record out,
                                     const double *state, double *d_state)
{
    int64_t pitch = markov_place(terms, 1);
    double d_v[MARKOV_MOST_TERMS], d_explained[MARKOV_MOST_TERMS], pulled[MARKOV_MOST_TERMS],
        scale = 1 / *record.diagonal;
    EACH_VECTOR (at, terms) {
        Lanes sums = {0};
        for (int64_t l = 0; l < terms; l++)
            sums = multiply_add(LANES_AT(d_state + l * pitch + at), record.w[l], sums);
        LANES_AT(d_v + at) = multiply_add(sums, 2, LANES_AT(seed.w + at)) * scale;
    }
    double d_pivot = (*seed.diagonal - inner_product(terms, d_v, record.w)) * scale / 2;
    *out.diagonal += d_pivot;
    EACH_VECTOR (at, terms) {
        Lanes through_pivot = LANES_AT(record.u + at) * d_pivot;
        LANES_AT(d_explained + at) = -LANES_AT(d_v + at) - through_pivot;
        LANES_AT(pulled + at) = LANES_AT(d_explained + at) - through_pivot;
        LANES_AT(out.w + at) += LANES_AT(d_v + at);
    }
    apply_state(terms, pitch, state, record.f, pulled, d_v);
    EACH_VECTOR (at, terms) {
        Lanes half_u = LANES_AT(record.u + at) / 2, half_d = LANES_AT(d_explained + at) / 2, d_f = {0};
        for (int64_t l = 0; l < terms; l++) {
            Lanes *cells = (Lanes *)(d_state + l * pitch + at);
            Lanes d_decayed =
                multiply_add(half_u, d_explained[l], multiply_add(half_d, record.u[l], *cells)) * record.f[l];
            d_f = fused(d_decayed, LANES_AT(state + l * pitch + at), d_f);
            *cells = d_decayed * LANES_AT(record.f + at);
        }
        LANES_AT(out.u + at) += LANES_AT(seed.u + at) + LANES_AT(d_v + at);
        LANES_AT(out.f + at) += multiply_add(d_f, 2, LANES_AT(seed.f + at));
    }
}

TILE_TARGET static MATRIX_KERNEL(unfactorise_records)
{
    int64_t pitch = markov_place(k, 1), size = k * pitch;
    double d_state[MARKOV_MOST_TERMS * MARKOV_MOST_TERMS];
    memset(scratch, 0, (size_t)size * sizeof *scratch);
    memset(d_state, 0, (size_t)size * sizeof *d_state);
    for (int64_t i = 0; i + 1 < m; i++)
        advance_state(k, pitch, record_at(a, k, i), scratch + i * size, scratch + (i + 1) * size);
    for (int64_t i = m - 1; i >= 0; i--)
        unfactorise_record(k, record_at(a, k, i), record_at(b, k, i), record_at(c, k, i), scratch + i * size,
                           d_state);
}

/* ---- Solving, with a column in each lane. The state is Σ w z of the solution z so far, decayed. ---- */

typedef struct {
    int64_t first, end, terms; /* the records that are not all 0 here */
    int64_t columns, across;   /* in the panel, and in B */
    const double *factor, *sides;
    double *d_factor, *d_sides; /* NULL if they are not wanted */
    Lanes *trail;               /* for each record: the state before it, and its row of z */
} Solving;

TILE_INLINED double solve_forwards(int64_t vectors, const Solving *s)
{
    int64_t terms = s->terms, size = (terms + 1) * vectors;
    Lanes *state = s->trail, squares = {0};
    memset(state, 0, (size_t)size * sizeof *state);
    for (int64_t i = s->first; i < s->end; i++, state += size) {
        Record record = record_at(s->factor, terms, i);
        const double *sides = s->sides + i * s->across;
        Lanes z[TILE_VECTORS];
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            z[v] = v < vectors - 1 ? LANES_AT(sides + v * TILE_LANES)
                                   : load_part(sides + v * TILE_LANES, 0, s->columns - v * TILE_LANES);
        for (int64_t l = 0; l < terms; l++) {
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                z[v] = multiply_add(state[l * vectors + v], -record.u[l] * record.f[l], z[v]);
        }
        UNROLLED
        for (int64_t v = 0; v < vectors; v++) {
            state[terms * vectors + v] = z[v] *= 1 / *record.diagonal;
            squares = fused(z[v], z[v], squares);
        }
        for (int64_t l = 0; i + 1 < s->end && l < terms; l++) {
            double w = record.w[l], f = record.f[l];
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                state[size + l * vectors + v] = multiply_add(z[v], w, state[l * vectors + v] * f);
        }
    }
    return sum_of_lanes(squares);
}

TILE_INLINED void solve_backwards(int64_t vectors, const Solving *s)
{
    int64_t terms = s->terms, size = (terms + 1) * vectors;
    Lanes d_state[MARKOV_MOST_TERMS * TILE_VECTORS];
    memset(d_state, 0, (size_t)(terms * vectors) * sizeof *d_state);
    for (int64_t i = s->end - 1; i >= s->first; i--) {
        Record record = record_at(s->factor, terms, i), out = record_at(s->d_factor, terms, i);
        const Lanes *state = s->trail + (i - s->first) * size;
        Lanes z[TILE_VECTORS], d_side[TILE_VECTORS], d_diagonal = {0};
        UNROLLED
        for (int64_t v = 0; v < vectors; v++) {
            z[v] = state[terms * vectors + v];
            d_side[v] = z[v] * 2;
        }
        for (int64_t l = 0; i + 1 < s->end && l < terms; l++) {
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                d_side[v] = multiply_add(d_state[l * vectors + v], record.w[l], d_side[v]);
        }
        UNROLLED
        for (int64_t v = 0; v < vectors; v++) {
            d_side[v] *= 1 / *record.diagonal;
            d_diagonal = fused(d_side[v], z[v], d_diagonal);
            if (s->d_sides)
                store_part(s->d_sides + i * s->across + v * TILE_LANES, 0, s->columns - v * TILE_LANES,
                           d_side[v]);
        }
        *out.diagonal -= sum_of_lanes(d_diagonal);
        for (int64_t l = 0; l < terms; l++) {
            double u = record.u[l], f = record.f[l];
            Lanes d_u = {0}, d_w = {0}, d_f = {0};
            UNROLLED
            for (int64_t v = 0; v < vectors; v++) {
                Lanes before = state[l * vectors + v], d_after = d_state[l * vectors + v];
                Lanes d_decayed = multiply_add(d_side[v], -u, d_after);
                d_u = fused(d_side[v], before, d_u);
                d_w = fused(d_after, z[v], d_w);
                d_f = fused(d_decayed, before, d_f);
                d_state[l * vectors + v] = d_decayed * f;
            }
            out.u[l] -= f * sum_of_lanes(d_u);
            out.w[l] += sum_of_lanes(d_w);
            out.f[l] += sum_of_lanes(d_f);
        }
    }
}

TILE_INLINED double solve_panel(int64_t vectors, Solving solving)
{
    double squares = solve_forwards(vectors, &solving);
    if (solving.d_factor)
        solve_backwards(vectors, &solving);
    return squares;
}

TILE_TARGET static MATRIX_KERNEL(square_solutions)
{
    int64_t cells = m * markov_record(k);
    if (flags & MATRIX_SLOPES_BY_A)
        memset(c + 1, 0, (size_t)cells * sizeof *c);
    c[0] = 0;
    for (int64_t column = 0; column < n; column += TILE_ROWS) {
        Solving solving = {.first = flags & MATRIX_LOWER ? column : 0,
                           .end = m,
                           .terms = k,
                           .columns = least(TILE_ROWS, n - column),
                           .across = n,
                           .factor = a,
                           .sides = b + column,
                           .d_factor = flags & MATRIX_SLOPES_BY_A ? c + 1 : NULL,
                           .d_sides = flags & MATRIX_SLOPES_BY_B ? c + 1 + cells + column : NULL,
                           .trail = (Lanes *)scratch};
        c[0] += BY_VECTORS(solve_panel, solving.columns, solving);
    }
}

const MarkovKernels MARKOV_KERNELS = {factorise_records, unfactorise_records, square_solutions};

#endif
