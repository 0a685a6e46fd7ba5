/* Finds a table's separator and its header, from its first records. */
#ifndef LIB_DATA_TABLE_LAYOUT_H
#define LIB_DATA_TABLE_LAYOUT_H

#include "lib/base/source.h"
#include "lib/data/table/scanner.h"

typedef struct {
    Scanner scanner;    /* at the header, or at what stands in its place */
    bool has_header;    /* false if the table starts with data */
    bool has_row_names; /* for which the header has no cell, as from R's write.table */
} TableLayout;

TableLayout layout_find(const Source *source);

#endif
