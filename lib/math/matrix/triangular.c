/* The Cholesky factor and triangular solves. Both split a triangle in two until it is small, so that nearly
 * all the work is in products. That matches LAPACK's own at orders near 100 and beats it at small ones. */
#include <math.h>
#include <string.h>

#include "lib/math/matrix/matrix.h"
#include "lib/math/matrix/small.h"

enum {
    FEW = 4,         /* up to this order, plain loops beat vectors */
    SOLVE_BLOCK = 8, /* a system is split at multiples of the widest vector */
    STRIP = 24       /* a whole number of tiles at every width */
};

/* About half, and a whole number of small blocks. */
static int64_t first_part(int64_t order)
{
    return (order / 2 + SOLVE_BLOCK - 1) / SOLVE_BLOCK * SOLVE_BLOCK;
}

static void solve_by_loops(const System *s)
{
    int64_t first = s->upper ? s->order - 1 : 0, step = s->upper ? -1 : 1;
    for (int64_t j = 0; j < s->count; j++) {
        double *x = s->x + j * s->across;
        for (int64_t i = first; i >= 0 && i < s->order; i += step) {
            double rest = x[i * s->down];
            for (int64_t k = first; k != i; k += step)
                rest -= view_at(s->triangle, i, k) * x[k * s->down];
            x[i * s->down] = rest / view_at(s->triangle, i, i);
        }
    }
}

/* The system of rows [first, first + order) alone. */
static System part_of(const System *s, int64_t first, int64_t order)
{
    System part = *s;
    part.order = order;
    part.triangle = view_from(s->triangle, first, first);
    part.x += first * s->down;
    return part;
}

/* rest -= coupling · solved */
static void eliminate(const System *rest, View coupling, const System *solved)
{
    View x = {solved->x, solved->down, solved->across};
    Product update = {.k = solved->order, .sign = -1, .c = rest->x, .blas_from = rest->blas_from};
    if (rest->down == 1) {
        update.m = rest->order, update.n = rest->count, update.c_across = rest->across;
        update.a = coupling, update.b = x;
    } else {
        update.m = rest->count, update.n = rest->order, update.c_across = rest->down;
        update.a = view_transposed(x), update.b = view_transposed(coupling);
    }
    product_add(&update);
}

static void solve(const System *s)
{
    if (s->order <= TILES_DEPTH && (s->order > FEW || s->count > FEW) && tiles_available()) {
        tiles_solve(s);
    } else if (s->order <= SOLVE_BLOCK) {
        solve_by_loops(s);
    } else {
        int64_t half = first_part(s->order);
        System top = part_of(s, 0, half), bottom = part_of(s, half, s->order - half);
        const System *first = s->upper ? &bottom : &top, *second = s->upper ? &top : &bottom;
        solve(first);
        eliminate(second, s->upper ? view_from(s->triangle, 0, half) : view_from(s->triangle, half, 0),
                  first);
        solve(second);
    }
}

static void clear_upper_triangle(int64_t order, double *cells, int64_t across)
{
    for (int64_t j = 1; j < order; j++)
        memset(cells + j * across, 0, (size_t)j * sizeof *cells);
}

/* A small matrix is quicker to copy whole. */
static void copy_lower_triangle(int64_t order, const double *from, double *to)
{
    if (order > 0 && order <= 2 * (int64_t)CHOLESKY_BLOCK) {
        memcpy(to, from, (size_t)(order * order) * sizeof *to);
        return;
    }
    for (int64_t j = 0; j < order; j++)
        memcpy(to + j + j * order, from + j + j * order, (size_t)(order - j) * sizeof *to);
}

/* The lower triangle of X, where B is square with zeros above its diagonal. */
static void solve_triangle(const System *s)
{
    if (s->order <= TILES_DEPTH) {
        for (int64_t first = 0; first < s->order; first += STRIP) {
            System strip = part_of(s, first, s->order - first);
            strip.count = strip.order < STRIP ? strip.order : STRIP;
            strip.x += first * s->across;
            solve(&strip);
            clear_upper_triangle(strip.count, strip.x, s->across);
        }
        return;
    }
    int64_t half = first_part(s->order), rest = s->order - half;
    System top = part_of(s, 0, half), below = part_of(s, half, rest), corner = below;
    top.count = below.count = half;
    corner.count = rest;
    corner.x += half * s->across;
    Product update = {.n = half, .sign = -1, .c_across = s->across, .blas_from = s->blas_from};
    if (s->upper) {
        solve(&below);
        update.m = half, update.k = rest, update.c = top.x, update.lower_only = true;
        update.a = view_from(s->triangle, 0, half), update.b = view_of(below.x, s->across, false);
        product_add(&update);
        solve_triangle(&top);
    } else {
        solve_triangle(&top);
        update.m = rest, update.k = half, update.c = below.x, update.b_fill = FILL_LOWER;
        update.a = view_from(s->triangle, half, 0), update.b = view_of(top.x, s->across, false);
        product_add(&update);
        solve(&below);
    }
    solve_triangle(&corner);
}

MATRIX_KERNEL(matrix_solve_lower)
{
    if (m == 0 || n == 0)
        return;
    bool transposed = flags & MATRIX_TRANSPOSE_A;
    int64_t blas_from = flags >> MATRIX_BLAS_FROM_SHIFT;
    if (flags & MATRIX_LOWER) {
        copy_lower_triangle(m, b, c);
        clear_upper_triangle(m, c, m);
        solve_triangle(&(System){m, m, view_of(a, m, transposed), transposed, c, 1, m, blas_from});
        return;
    }
    memcpy(c, b, (size_t)(m * n) * sizeof *c);
    if (flags & MATRIX_FROM_RIGHT) {
        solve(&(System){n, m, view_of(a, n, !transposed), !transposed, c, m, 1, blas_from});
    } else {
        solve(&(System){m, n, view_of(a, m, transposed), transposed, c, 1, m, blas_from});
    }
}

/* A cell that is not finite reaches a later pivot, so the pivots are all that needs checking. */
static bool factorise_by_loops(int64_t order, double *l, int64_t across)
{
    for (int64_t j = 0; j < order; j++) {
        double *column = l + j * across, pivot = column[j];
        if (!(pivot > 0 && pivot < INFINITY))
            return false;
        column[j] = sqrt(pivot);
        double scale = 1 / column[j];
        for (int64_t i = j + 1; i < order; i++) {
            column[i] *= scale;
            l[j + i * across] = 0;
        }
        for (int64_t later = j + 1; later < order; later++) {
            double factor = column[later];
            for (int64_t i = later; i < order; i++)
                l[i + later * across] -= factor * column[i];
        }
    }
    return true;
}

/* Overwrites a square with the Cholesky factor of its lower triangle, or returns false. */
static bool factorise(int64_t order, double *l, int64_t across, int64_t blas_from)
{
    if (order <= CHOLESKY_BLOCK)
        return order > FEW && tiles_available() ? small_factorise(order, l, across)
                                                : factorise_by_loops(order, l, across);
    int64_t half = first_part(order), rest = order - half;
    if (!factorise(half, l, across, blas_from))
        return false;
    solve(&(System){half, rest, view_of(l, across, false), false, l + half, across, 1, blas_from});
    View below = view_of(l + half, across, false);
    double *corner = l + half + half * across;
    product_add(&(Product){.m = rest,
                           .n = rest,
                           .k = half,
                           .sign = -1,
                           .a = below,
                           .b = view_transposed(below),
                           .c = corner,
                           .c_across = across,
                           .lower_only = true,
                           .blas_from = blas_from});
    for (int64_t j = half; j < order; j++)
        memset(l + j * across, 0, (size_t)half * sizeof *l);
    return factorise(rest, corner, across, blas_from);
}

MATRIX_KERNEL(matrix_cholesky)
{
    copy_lower_triangle(m, a, c);
    bool definite = factorise(m, c, m, flags >> MATRIX_BLAS_FROM_SHIFT);
    c[m * m] = definite;
    if (!definite)
        for (int64_t cell = 0; cell < m * m; cell++)
            c[cell] = cell % (m + 1) == 0;
}

static void unfactorise_by_loops(int64_t order, const double *l, double *w, int64_t across)
{
    for (int64_t j = order - 1; j >= 0; j--) {
        const double *factors = l + j * across;
        double scale = 1 / factors[j], diagonal = w[j + j * across];
        for (int64_t i = j + 1; i < order; i++) {
            double cell = w[i + j * across];
            for (int64_t k = j + 1; k < order; k++)
                cell -= w[i + k * across] * factors[k];
            w[i + j * across] = w[j + i * across] = cell *= scale;
            diagonal -= cell * factors[i];
        }
        w[j + j * across] = diagonal * scale;
    }
}

static void transpose(int64_t rows, int64_t columns, const double *from, double *to, int64_t across)
{
    if (tiles_available()) {
        small_transpose(rows, columns, from, across, to, across);
        return;
    }
    for (int64_t i = 0; i < rows; i++)
        for (int64_t j = 0; j < columns; j++)
            to[j + i * across] = from[i + j * across];
}

/* Runs `factorise` backwards. The lower triangle of W holds the factor's adjoint. All of W becomes G + Gᵀ,
 * where G is the adjoint of the triangle that was factorised. */
static void unfactorise(int64_t order, const double *l, double *w, int64_t across, int64_t blas_from)
{
    if (order <= CHOLESKY_BLOCK) {
        (order > FEW && tiles_available() ? small_unfactorise : unfactorise_by_loops)(order, l, w, across);
        return;
    }
    int64_t half = first_part(order), rest = order - half, corner = half + half * across;
    View below = view_of(l + half, across, false);
    unfactorise(rest, l + corner, w + corner, across, blas_from);
    product_add(&(Product){.m = rest,
                           .n = half,
                           .k = rest,
                           .sign = -1,
                           .a = view_of(w + corner, across, false),
                           .b = below,
                           .c = w + half,
                           .c_across = across,
                           .blas_from = blas_from});
    solve(&(System){half, rest, view_of(l, across, true), true, w + half, across, 1, blas_from});
    transpose(rest, half, w + half, w + half * across, across);
    product_add(&(Product){.m = half,
                           .n = half,
                           .k = rest,
                           .sign = -1,
                           .a = view_of(w + half * across, across, false),
                           .b = below,
                           .c = w,
                           .c_across = across,
                           .lower_only = true,
                           .blas_from = blas_from});
    unfactorise(half, l, w, across, blas_from);
}

MATRIX_KERNEL(matrix_cholesky_adjoint)
{
    copy_lower_triangle(m, b, scratch);
    unfactorise(m, a, scratch, m, flags >> MATRIX_BLAS_FROM_SHIFT);
    matrix_add(m, m, 0, MATRIX_LOWER | MATRIX_HALVE_DIAGONAL, scratch, NULL, c, NULL);
}
