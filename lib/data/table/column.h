/* One column of a table on its way to an array. Its cells are offered twice: first to learn what it holds,
 * and then to fill the array. A function that returns bool fails only if memory ran out. */
#ifndef LIB_DATA_TABLE_COLUMN_H
#define LIB_DATA_TABLE_COLUMN_H

#include "lib/data/labels.h"
#include "lib/data/table/cell.h"

typedef struct {
    size_t row; /* among the rows of data, from 1; 0 for no place */
    size_t line;
} RowPlace;

/* The first cell of some sort, for a message. */
typedef struct {
    Cell cell;
    RowPlace place;
} Sighting;

typedef enum { FILL_NOTHING, FILL_NUMBERS, FILL_LABELS } Filling;

typedef struct {
    DataArray *array;
    size_t number; /* from 1 */
    bool wants_labels;

    size_t blanks, numbers, bools, words;
    size_t weak_blanks, weak_numbers; /* `None` and `Inf`, which are labels among words */
    unsigned signs;
    int32_t unit; /* of the first number */
    Sighting first_number, first_bool, first_word, other_unit;
    Sighting needs_point, needs_comma, doubtful_point, doubtful_comma;
    bool has_non_date, has_non_quantity, has_fraction, has_two_suffixes; /* among the words */

    Filling filling;
    char decimal_mark;
    DataArray *target; /* the array, or its as_text if it is unusable */
    LabelSet labels;
    Text scratch;
    Sighting foreign_text;
} Column;

/* What the whole table says of its numbers. */
typedef struct {
    char decimal_mark; /* as the user chose, or 0 */
    char separator;
    unsigned signs; /* of all its columns of numbers */
    size_t rows;
} TableFacts;

void column_survey(Column *column, Cell cell, RowPlace place);
bool column_plan(Column *column, const TableFacts *facts);
bool column_fill(Column *column, Cell cell, RowPlace place);
bool column_finish(Column *column);
void column_free(Column *column);

#endif
