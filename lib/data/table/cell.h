/* What the text of one cell of a table spells. The text is UTF-8, or else Windows-1252. */
#ifndef LIB_DATA_TABLE_CELL_H
#define LIB_DATA_TABLE_CELL_H

#include <stdint.h>

#include "lib/base/text.h"

/* Its text, without the quotes or the spaces around it. */
typedef struct {
    const char *start, *end;
    bool is_quoted; /* so a quote inside is doubled */
} Cell;

static inline size_t cell_size(Cell cell)
{
    return (size_t)(cell.end - cell.start);
}

typedef enum { CELL_MISSING, CELL_NUMBER, CELL_BOOL, CELL_WORD } CellKind;

/* What a number's spelling says of the decimal mark. */
enum {
    NEEDS_POINT = 1,    /* 1.5 or 1,234.5 */
    NEEDS_COMMA = 2,    /* 1,5 or 1.234,5 */
    DOUBTFUL_POINT = 4, /* 1.234 */
    DOUBTFUL_COMMA = 8, /* 1,234 */
    GROUPS_DIGITS = 16  /* 1,234.5 or 1.234.567 */
};

typedef struct {
    CellKind kind;
    bool may_be_label; /* as `None` and `Inf` are, in a column of text */
    unsigned signs;
    int32_t unit; /* 0, '%' or a currency's symbol */
} CellForm;

CellForm cell_form(Cell cell);

/* The value of a number or a truth value, or NaN if `decimal_mark` does not fit. Fails if memory ran out. */
bool cell_number(Cell cell, char decimal_mark, double *value);

/* Appends its text as UTF-8, with plain spaces and newlines. Returns false if it seems to be in neither of
 * the two encodings. */
bool cell_decode(Cell cell, Text *out);

/* For words. The second takes "12 kg", "<0.5", "(3)" and the like, and gives the text after the number. */
bool cell_is_date_or_time(Cell cell);
bool cell_is_quantity(Cell cell, Cell *suffix, bool *has_fraction);

#endif
