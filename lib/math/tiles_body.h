/* The matrix product in register tiles. It beats OpenBLAS on small and thin matrices, since it sets up
 * little, and on triangles, since it visits only the tiles that count.
 *
 * A file includes this to get `product_by_tiles` at one width. It first defines TILE_LANES, the attribute
 * TILE_TARGET, and TILE_MULTIPLY_ADD(vector, number, sums). */
#ifndef LIB_MATH_TILES_BODY_H
#define LIB_MATH_TILES_BODY_H

#include "lib/math/product.h"

enum {
    TILE_ROWS = 2 * TILE_LANES,
    TILE_COLUMNS = 4,
    PANEL_DEPTH = 2048 / TILE_ROWS, /* a panel of A stays in the first cache */
    BLOCK_COLUMNS = 256,            /* and a block of B in the second */
};

/* Rows [row, row + rows) and columns [first, last) of A, readable as TILE_ROWS adjacent cells a column. */
typedef struct {
    const double *cells;
    int64_t across;
    int64_t row, rows, first, last;
} Panel;

typedef double Lanes
    __attribute__((vector_size(TILE_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t greatest(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* Rows past the panel's end repeat its last one; their results are never stored. */
TILE_TARGET static void pack_panel(Panel *panel, View a, double *packed)
{
    const double *rows[TILE_ROWS];
    for (int64_t i = 0; i < TILE_ROWS; i++)
        rows[i] = view_from(a, panel->row + least(i, panel->rows - 1), panel->first).cells;
    bool adjacent = a.down == 1 && panel->rows == TILE_ROWS;
    for (int64_t l = 0; l < panel->last - panel->first; l++) {
        int64_t at = l * a.across;
        Lanes *to = (Lanes *)(packed + l * TILE_ROWS), top = {0}, bottom = {0};
        if (adjacent) {
            top = *(const Lanes *)(rows[0] + at);
            bottom = *(const Lanes *)(rows[0] + at + TILE_LANES);
        } else {
#pragma GCC unroll 8
            for (int i = 0; i < TILE_LANES; i++) {
                top[i] = rows[i][at];
                bottom[i] = rows[TILE_LANES + i][at];
            }
        }
        to[0] = top;
        to[1] = bottom;
    }
    panel->cells = packed;
    panel->across = TILE_ROWS;
}

/* Adds the sums to rows [first, last) of one column of a tile. */
TILE_TARGET static inline __attribute__((always_inline)) void
add_column(double *c, int64_t first, int64_t last, double sign, const Lanes *top, const Lanes *bottom)
{
    if (first <= 0 && last == TILE_ROWS) {
        ((Lanes *)c)[0] += sign * *top;
        ((Lanes *)c)[1] += sign * *bottom;
        return;
    }
    union {
        Lanes vectors[2];
        double cells[TILE_ROWS];
    } sums = {{*top, *bottom}};
    for (int64_t i = greatest(first, 0); i < last; i++)
        c[i] += sign * sums.cells[i];
}

TILE_TARGET static inline void add_tile(const Product *p, const Panel *panel, int64_t column)
{
    int64_t first = p->b_fill == FILL_LOWER ? greatest(panel->first, column) : panel->first;
    int64_t last = p->b_fill == FILL_UPPER ? least(panel->last, column + TILE_COLUMNS) : panel->last;
    if (first >= last)
        return;

    int64_t columns = least(TILE_COLUMNS, p->n - column);
    const double *b[TILE_COLUMNS];
    Lanes top[TILE_COLUMNS], bottom[TILE_COLUMNS];
#pragma GCC unroll 4
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        b[j] = view_from(p->b, 0, column + least(j, columns - 1)).cells;
        top[j] = bottom[j] = (Lanes){0};
    }
#pragma GCC unroll 2
    for (int64_t l = first; l < last; l++) {
        const double *a = panel->cells + (l - panel->first) * panel->across;
        Lanes a_top = ((const Lanes *)a)[0], a_bottom = ((const Lanes *)a)[1];
#pragma GCC unroll 4
        for (int64_t j = 0; j < TILE_COLUMNS; j++) {
            double factor = b[j][l * p->b.down];
            top[j] = TILE_MULTIPLY_ADD(a_top, factor, top[j]);
            bottom[j] = TILE_MULTIPLY_ADD(a_bottom, factor, bottom[j]);
        }
    }
#pragma GCC unroll 4
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        if (j < columns)
            add_column(p->c + panel->row + (column + j) * p->c_across,
                       p->lower_only ? column + j - panel->row : 0, panel->rows, p->sign, &top[j],
                       &bottom[j]);
    }
}

/* Adds one panel of A times one block of B, the one that starts at (depth, column). */
TILE_TARGET static void add_panel(const Product *p, int64_t row, int64_t depth, int64_t column)
{
    Panel panel = {.row = row,
                   .rows = least(TILE_ROWS, p->m - row),
                   .first = p->a_fill == FILL_UPPER ? greatest(depth, row) : depth,
                   .last = least(depth + PANEL_DEPTH, p->k)};
    if (p->a_fill == FILL_LOWER)
        panel.last = least(panel.last, row + panel.rows);
    int64_t end = least(column + BLOCK_COLUMNS, p->lower_only ? least(p->n, row + panel.rows) : p->n);
    if (panel.first >= panel.last || column >= end)
        return;

    _Alignas(64) double packed[TILE_ROWS * PANEL_DEPTH];
    bool reused = end - column > 4 * TILE_COLUMNS;
    if (reused || p->a.down != 1 || panel.rows < TILE_ROWS) {
        pack_panel(&panel, p->a, packed);
    } else {
        panel.cells = view_from(p->a, row, panel.first).cells;
        panel.across = p->a.across;
    }
    for (; column < end; column += TILE_COLUMNS)
        add_tile(p, &panel, column);
}

static void product_by_tiles(const Product *p)
{
    for (int64_t column = 0; column < p->n; column += BLOCK_COLUMNS)
        for (int64_t depth = 0; depth < p->k; depth += PANEL_DEPTH)
            for (int64_t row = 0; row < p->m; row += TILE_ROWS)
                add_panel(p, row, depth, column);
}

#endif
