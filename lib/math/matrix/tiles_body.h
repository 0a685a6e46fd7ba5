/* Products and triangular solves in register tiles. They beat OpenBLAS on small and thin matrices, since they
 * set up little, and on triangles, since they visit only the tiles that count.
 *
 * A file defines TILE_COLUMNS, and includes this to get `product_by_tiles` and `solve_by_tiles` at one width.
 */
#ifndef LIB_MATH_MATRIX_TILES_BODY_H
#define LIB_MATH_MATRIX_TILES_BODY_H

#include "lib/math/matrix/small.h"
#include "lib/math/matrix/vector_body.h"

enum { BLOCK_COLUMNS = 256 }; /* a block of B stays in the second cache */

/* Rows [row, row + rows) and columns [first, last) of A, readable as whole vectors in each column. */
typedef struct {
    const double *cells;
    int64_t across;
    int64_t row, rows, first, last;
} Panel;

/* Gives each column TILE_ROWS cells, and fills its last vector with zeros. */
TILE_TARGET static void pack(View from, int64_t rows, int64_t columns, double *packed)
{
    int64_t whole = rows / TILE_LANES * TILE_LANES;
    if (from.down != 1) {
        for (int64_t j = 0; whole < rows && j < columns; j++)
            *(Lanes *)(packed + whole + j * TILE_ROWS) = (Lanes){0};
        small_transpose(columns, rows, from.cells, from.down, packed, TILE_ROWS);
        return;
    }
    for (int64_t j = 0; j < columns; j++, packed += TILE_ROWS, from.cells += from.across) {
        UNROLLED
        for (int64_t i = 0; i < TILE_ROWS; i += TILE_LANES)
            if (i < rows)
                *(Lanes *)(packed + i) =
                    i < whole ? *(const Lanes *)(from.cells + i) : load_part(from.cells + i, 0, rows - i);
    }
}

TILE_TARGET static void unpack(const double *packed, int64_t rows, int64_t columns, double *to, int64_t down,
                               int64_t across)
{
    if (down != 1) {
        small_transpose(rows, columns, packed, TILE_ROWS, to, down);
        return;
    }
    for (int64_t j = 0; j < columns; j++, packed += TILE_ROWS, to += across) {
        UNROLLED
        for (int64_t i = 0; i < TILE_ROWS; i += TILE_LANES)
            if (i + TILE_LANES <= rows)
                *(Lanes *)(to + i) = *(const Lanes *)(packed + i);
            else if (i < rows)
                store_part(to + i, 0, rows - i, *(const Lanes *)(packed + i));
    }
}

typedef Lanes Tile[TILE_COLUMNS][TILE_VECTORS];

/* sums = A · B, over `depth` columns of a panel. Columns of B past the last repeat it. */
TILE_INLINED void multiply(int64_t vectors, const double *a, int64_t a_across, View b, int64_t depth,
                           int64_t columns, Tile sums)
{
    const double *factors[TILE_COLUMNS];
    UNROLLED
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        factors[j] = b.cells + least(j, columns - 1) * b.across;
        UNROLLED
        for (int64_t v = 0; v < vectors; v++)
            sums[j][v] = (Lanes){0};
    }
    for (int64_t l = 0, at = 0; l < depth; l++, a += a_across, at += b.down) {
        UNROLLED
        for (int64_t j = 0; j < TILE_COLUMNS; j++) {
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                sums[j][v] = multiply_add(((const Lanes *)a)[v], factors[j][at], sums[j][v]);
        }
    }
}

TILE_INLINED void add_tile(int64_t vectors, const Product *p, Panel panel, int64_t column)
{
    int64_t columns = least(TILE_COLUMNS, p->n - column), across = p->c_across;
    double sign = p->sign, *c = p->c + panel.row + column * across;
    Tile sums;
    multiply(vectors, panel.cells, panel.across, view_from(p->b, panel.first, column),
             panel.last - panel.first, columns, sums);
    int64_t diagonal = p->lower_only ? column - panel.row : -TILE_COLUMNS;
    UNROLLED
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        UNROLLED
        for (int64_t v = 0; v < vectors; v++) {
            if (j >= columns)
                continue;
            double *cells = c + j * across + v * TILE_LANES;
            int64_t first = diagonal + j - v * TILE_LANES, last = panel.rows - v * TILE_LANES;
            if ((v > 0 || first <= 0) && (v < vectors - 1 || last >= TILE_LANES))
                *(Lanes *)cells = multiply_add(sums[j][v], sign, *(Lanes *)cells);
            else
                store_part(cells, first, last, multiply_add(sums[j][v], sign, load_part(cells, first, last)));
        }
    }
}

/* The part of a panel that meets the tile at `column`. Tiles start at multiples of the width, so only its
 * first vector can cross the diagonal of C. */
static Panel part_for(const Product *p, Panel panel, int64_t column)
{
    int64_t first = p->b_fill == FILL_LOWER ? greatest(panel.first, column) : panel.first;
    int64_t last = p->b_fill == FILL_UPPER ? least(panel.last, column + TILE_COLUMNS) : panel.last;
    int64_t above = p->lower_only ? greatest(column - panel.row, 0) : 0;
    if (first >= last)
        return (Panel){0};
    return (Panel){panel.cells + above + (first - panel.first) * panel.across,
                   panel.across,
                   panel.row + above,
                   panel.rows - above,
                   first,
                   last};
}

/* Adds one panel of A times one block of B, the one that starts at (depth, column). */
TILE_TARGET static void add_panel(const Product *p, int64_t row, int64_t depth, int64_t column)
{
    Panel panel = {.row = row,
                   .rows = least(TILE_ROWS, p->m - row),
                   .first = p->a_fill == FILL_UPPER ? greatest(depth, row) : depth,
                   .last = least(depth + TILES_DEPTH, p->k)};
    if (p->a_fill == FILL_LOWER)
        panel.last = least(panel.last, row + panel.rows);
    int64_t end = least(column + BLOCK_COLUMNS, p->lower_only ? least(p->n, row + panel.rows) : p->n);
    if (panel.first >= panel.last || column >= end)
        return;

    _Alignas(64) double packed[TILE_ROWS * TILES_DEPTH];
    View a = view_from(p->a, row, panel.first);
    bool packs = end - column > 4 * TILE_COLUMNS || a.down != 1 || panel.rows % TILE_LANES;
    if (packs)
        pack(a, panel.rows, panel.last - panel.first, packed);
    panel.cells = packs ? packed : a.cells;
    panel.across = packs ? TILE_ROWS : a.across;
    for (; column < end; column += TILE_COLUMNS) {
        Panel part = part_for(p, panel, column);
        if (part.rows)
            BY_VECTORS(add_tile, part.rows, p, part, column);
    }
}

static void matrix_product_by_tiles(const Product *p)
{
    for (int64_t column = 0; column < p->n; column += BLOCK_COLUMNS)
        for (int64_t depth = 0; depth < p->k; depth += TILES_DEPTH)
            for (int64_t row = 0; row < p->m; row += TILE_ROWS)
                add_panel(p, row, depth, column);
}

/* y += sign · A · x, for `columns` columns of A. */
TILE_INLINED void add_columns(int64_t columns, int64_t m, double sign, View a, View x, double *y)
{
    double factors[TILE_COLUMNS];
    UNROLLED
    for (int64_t j = 0; j < columns; j++)
        factors[j] = sign * view_at(x, j, 0);
    int64_t i = 0;
    for (; i + TILE_LANES <= m; i += TILE_LANES) {
        Lanes sums = *(Lanes *)(y + i);
        UNROLLED
        for (int64_t j = 0; j < columns; j++)
            sums = multiply_add(*(const Lanes *)(a.cells + i + j * a.across), factors[j], sums);
        *(Lanes *)(y + i) = sums;
    }
    if (i == m)
        return;
    Lanes sums = {0};
    UNROLLED
    for (int64_t j = 0; j < columns; j++)
        sums = multiply_add(load_part(a.cells + i + j * a.across, 0, m - i), factors[j], sums);
    store_part(y + i, 0, m - i, sums + load_part(y + i, 0, m - i));
}

/* The same for `rows` rows of an A whose rows are adjacent cells, as those of x are. */
TILE_INLINED void add_rows(int64_t rows, int64_t k, double sign, View a, const double *x, double *y)
{
    int64_t whole = k / TILE_LANES * TILE_LANES;
    Lanes sums[TILE_COLUMNS];
    UNROLLED
    for (int64_t i = 0; i < rows; i++) {
        sums[i] = (Lanes){0};
        if (whole < k)
            sums[i] =
                load_part(a.cells + whole + i * a.down, 0, k - whole) * load_part(x + whole, 0, k - whole);
    }
    for (int64_t l = 0; l < whole; l += TILE_LANES) {
        UNROLLED
        for (int64_t i = 0; i < rows; i++)
            sums[i] = fused(*(const Lanes *)(a.cells + l + i * a.down), *(const Lanes *)(x + l), sums[i]);
    }
    UNROLLED
    for (int64_t i = 0; i < rows; i++)
        y[i] += sign * sum_of_lanes(sums[i]);
}

/* A gradient multiplies by a matrix and then by its transpose. The second pass runs backwards through memory,
 * so that it starts on what the first has left in the cache, and ends on what the next will want. */
TILE_TARGET static void vector_product_by_tiles(const Product *p)
{
    if (p->a.down == 1) {
        int64_t j = 0;
        for (; j + TILE_COLUMNS <= p->k; j += TILE_COLUMNS)
            add_columns(TILE_COLUMNS, p->m, p->sign, view_from(p->a, 0, j), view_from(p->b, j, 0), p->c);
        for (; j < p->k; j++)
            add_columns(1, p->m, p->sign, view_from(p->a, 0, j), view_from(p->b, j, 0), p->c);
        return;
    }
    int64_t i = p->m;
    for (; i >= TILE_COLUMNS; i -= TILE_COLUMNS)
        add_rows(TILE_COLUMNS, p->k, p->sign, view_from(p->a, i - TILE_COLUMNS, 0), p->b.cells,
                 p->c + i - TILE_COLUMNS);
    while (i-- > 0)
        add_rows(1, p->k, p->sign, view_from(p->a, i, 0), p->b.cells, p->c + i);
}

static void product_by_tiles(const Product *p)
{
    (p->n == 1 && p->b.down == 1 ? vector_product_by_tiles : matrix_product_by_tiles)(p);
}

/* Forward substitution on a panel in which each unknown is a column and each right side a row. */
TILE_INLINED void substitute(int64_t vectors, int64_t order, View lower, const double *reciprocals, double *x,
                             int64_t across)
{
    for (int64_t first = 0; first < order; first += TILE_COLUMNS) {
        int64_t columns = least(TILE_COLUMNS, order - first);
        Tile known;
        multiply(vectors, x, across, view_transposed(view_from(lower, first, 0)), first, columns, known);
        UNROLLED
        for (int64_t j = 0; j < TILE_COLUMNS; j++) {
            if (j >= columns)
                continue;
            Lanes *unknown = (Lanes *)(x + (first + j) * across);
            UNROLLED
            for (int64_t l = 0; l < j; l++) {
                double factor = view_at(lower, first + j, first + l);
                UNROLLED
                for (int64_t v = 0; v < vectors; v++)
                    known[j][v] = multiply_add(known[l][v], factor, known[j][v]);
            }
            double reciprocal = reciprocals[first + j];
            UNROLLED
            for (int64_t v = 0; v < vectors; v++)
                unknown[v] = known[j][v] = (unknown[v] - known[j][v]) * reciprocal;
        }
    }
}

TILE_TARGET static void solve_by_tiles(const System *s)
{
    _Alignas(64) double packed[TILE_ROWS * TILES_DEPTH];
    double reciprocals[TILES_DEPTH];
    /* An upper triangle is a lower one read backwards. */
    int64_t start = s->upper ? s->order - 1 : 0, direction = s->upper ? -1 : 1;
    View lower = view_from(s->triangle, start, start);
    lower.down *= direction, lower.across *= direction;
    for (int64_t i = 0; i < s->order; i++)
        reciprocals[i] = 1 / view_at(lower, i, i);
    for (int64_t side = 0; side < s->count; side += TILE_ROWS) {
        int64_t rows = least(TILE_ROWS, s->count - side);
        double *x = s->x + side * s->across;
        pack((View){x, s->across, s->down}, rows, s->order, packed);
        BY_VECTORS(substitute, rows, s->order, lower, reciprocals, packed + start * TILE_ROWS,
                   direction * TILE_ROWS);
        unpack(packed, rows, s->order, x, s->across, s->down);
    }
}

#endif
