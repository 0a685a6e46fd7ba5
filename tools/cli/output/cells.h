/* Tables with a row for each cell of some variables. */
#ifndef TOOLS_CLI_OUTPUT_CELLS_H
#define TOOLS_CLI_OUTPUT_CELLS_H

#include "tools/cli/output/table.h"

typedef struct {
    const void *context;
    size_t count;
    const char *(*name)(const void *context, size_t row);

    /* Adds what follows the name. */
    void (*add_figures)(Table *table, const void *context, size_t row);
} CellRows;

/* The row after the last cell of the variable that starts at `first`. It needs only the rows' names. */
size_t cells_variable_end(const CellRows *rows, size_t first);

/* Adds the row that stands for those left out. */
void cells_add_gap(Table *table);

/* Adds the rows to a table that has its heading, and prints it. Unless `is_whole`, a long table shows only
 * the ends of each long variable, and says so. */
void cells_print(Table *table, const CellRows *rows, bool is_whole);

/* Adds a number with up to 7 decimals. One that rounds to 0 has no sign. */
void cells_add_fixed(Table *table, double value, int decimals);

/* Adds a number down to the place of the third significant digit of `scale`, so that a narrow posterior far
 * from 0 shows its width. `scale` may be NaN or 0. */
void cells_add_number(Table *table, double value, double scale);

/* The scale for the figures of a row. */
double cells_scale(const pmjit_summary *summary, size_t row);

#endif
