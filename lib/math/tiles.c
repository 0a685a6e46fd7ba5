/* The matrix product in AVX2 register tiles. It beats OpenBLAS on small and thin matrices, since it sets up
 * little, and on triangles, since it visits only the tiles that count. */
#include <immintrin.h>

#include "lib/math/product.h"

#define AVX2 __attribute__((target("avx2,fma")))

enum {
    TILE_ROWS = 8,
    TILE_COLUMNS = 4,
    PANEL_DEPTH = 256,   /* a panel of A stays in the first cache */
    BLOCK_COLUMNS = 256, /* and a block of B in the second */
};

/* Rows [row, row + rows) and columns [first, last) of A, readable as TILE_ROWS adjacent cells a column. */
typedef struct {
    const double *cells;
    int64_t across;
    int64_t row, rows, first, last;
} Panel;

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t greatest(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* Rows past the panel's end repeat its last one; their results are never stored. */
AVX2 static void pack_panel(Panel *panel, View a, double *packed)
{
    const double *rows[TILE_ROWS];
    for (int64_t i = 0; i < TILE_ROWS; i++)
        rows[i] = view_from(a, panel->row + least(i, panel->rows - 1), panel->first).cells;
    for (int64_t l = 0; l < panel->last - panel->first; l++) {
        int64_t at = l * a.across;
        double *to = packed + l * TILE_ROWS;
        _mm256_store_pd(to, _mm256_setr_pd(rows[0][at], rows[1][at], rows[2][at], rows[3][at]));
        _mm256_store_pd(to + 4, _mm256_setr_pd(rows[4][at], rows[5][at], rows[6][at], rows[7][at]));
    }
    panel->cells = packed;
    panel->across = TILE_ROWS;
}

/* Adds the sums to rows [first, last) of one column of a tile. */
AVX2 static inline void add_column(double *c, int64_t first, int64_t last, double sign, __m256d top,
                                   __m256d bottom)
{
    if (first <= 0 && last == TILE_ROWS) {
        __m256d signs = _mm256_set1_pd(sign);
        _mm256_storeu_pd(c, _mm256_fmadd_pd(signs, top, _mm256_loadu_pd(c)));
        _mm256_storeu_pd(c + 4, _mm256_fmadd_pd(signs, bottom, _mm256_loadu_pd(c + 4)));
        return;
    }
    double sums[TILE_ROWS];
    _mm256_storeu_pd(sums, top);
    _mm256_storeu_pd(sums + 4, bottom);
    for (int64_t i = greatest(first, 0); i < last; i++)
        c[i] += sign * sums[i];
}

AVX2 static inline void add_tile(const Product *p, const Panel *panel, int64_t column)
{
    int64_t first = p->b_fill == FILL_LOWER ? greatest(panel->first, column) : panel->first;
    int64_t last = p->b_fill == FILL_UPPER ? least(panel->last, column + TILE_COLUMNS) : panel->last;
    if (first >= last)
        return;

    int64_t columns = least(TILE_COLUMNS, p->n - column);
    const double *b[TILE_COLUMNS];
    __m256d top[TILE_COLUMNS], bottom[TILE_COLUMNS];
#pragma GCC unroll 4
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        b[j] = view_from(p->b, 0, column + least(j, columns - 1)).cells;
        top[j] = bottom[j] = _mm256_setzero_pd();
    }
    for (int64_t l = first; l < last; l++) {
        const double *a = panel->cells + (l - panel->first) * panel->across;
        __m256d a_top = _mm256_loadu_pd(a), a_bottom = _mm256_loadu_pd(a + 4);
#pragma GCC unroll 4
        for (int64_t j = 0; j < TILE_COLUMNS; j++) {
            __m256d factor = _mm256_set1_pd(b[j][l * p->b.down]);
            top[j] = _mm256_fmadd_pd(a_top, factor, top[j]);
            bottom[j] = _mm256_fmadd_pd(a_bottom, factor, bottom[j]);
        }
    }
#pragma GCC unroll 4
    for (int64_t j = 0; j < TILE_COLUMNS; j++) {
        if (j < columns)
            add_column(p->c + panel->row + (column + j) * p->c_across,
                       p->lower_only ? column + j - panel->row : 0, panel->rows, p->sign, top[j], bottom[j]);
    }
}

/* Adds one panel of A times one block of B, the one that starts at (depth, column). */
AVX2 static void add_panel(const Product *p, int64_t row, int64_t depth, int64_t column)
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

    _Alignas(32) double packed[TILE_ROWS * PANEL_DEPTH];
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

bool tiles_available(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

void tiles_product(const Product *p)
{
    for (int64_t column = 0; column < p->n; column += BLOCK_COLUMNS)
        for (int64_t depth = 0; depth < p->k; depth += PANEL_DEPTH)
            for (int64_t row = 0; row < p->m; row += TILE_ROWS)
                add_panel(p, row, depth, column);
}
