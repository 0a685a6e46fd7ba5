/* Columns of text, aligned by display width, since names are full of `μ` and `σ²`.
 * Start from `Table table = {.alignments = "lrr"}`, and add the cells row by row. */
#ifndef TOOLS_CLI_OUTPUT_TABLE_H
#define TOOLS_CLI_OUTPUT_TABLE_H

#include "tools/cli/output/messages.h"

typedef struct {
    const char *alignments; /* 'l' or 'r' for each column */
    int indent;
    char **cells;
    size_t count, capacity;
} Table;

void table_add(Table *table, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints the table and frees its cells. */
void table_finish(Table *table, FILE *out);

/* The columns that the text takes on a terminal. */
int display_width(const char *text);

#endif
