/* Splits the text of a table into records and cells, as RFC 4180 does, but with any line ending, and with
 * spaces allowed around cells. Quotes that do not enclose a whole cell are part of its text. */
#ifndef LIB_DATA_TABLE_SCANNER_H
#define LIB_DATA_TABLE_SCANNER_H

#include "lib/data/table/cell.h"

enum { NO_SEPARATOR = '\n' };

typedef struct {
    const char *at, *end;
    size_t line;
    char separator;       /* ' ' stands for any run of spaces */
    const char *unclosed; /* NULL, or the quote that ended the scan */
} Scanner;

typedef struct {
    Cell *cells; /* the first `capacity` of them; those past `count` are empty */
    size_t capacity;
    size_t count;
    size_t filled; /* up to the last that is not empty */
    const char *start;
    size_t line;
    bool follows_gap; /* empty rows came before it */
} Record;

/* Reads the next record that is not an empty row. Returns false at the end, or at an unclosed quote. */
bool scanner_next(Scanner *scanner, Record *record);

#endif
