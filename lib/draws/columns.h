/* The names of a draw's columns. They are kept as people write them, `L[2,1]`, beside the spelling that
 * files use, `L.2.1`. */
#ifndef LIB_DRAWS_COLUMNS_H
#define LIB_DRAWS_COLUMNS_H

#include "lib/draws/text_list.h"
#include "lib/pmjit.h"

/* The lists are of one length. Start from `Columns columns = {0}`. */
typedef struct {
    TextList names;
    TextList file_names; /* "" for a column that files leave out */
} Columns;

/* Refuses a name that would break a line of CSV or a JSON string. */
bool column_name_check(const char *name, pmjit_error **error);

/* Each of these leaves `columns` as it was if it fails. */

/* Adds a variable's cells, first index fastest. A scalar that is named as a cell, `Y[3,1]`, is `Y_3_1` in
 * files, since readers expect a dotted array to be whole. */
bool columns_add_variable(Columns *columns, const char *name, size_t rank, const size_t *extents,
                          pmjit_error **error);

/* Readers take a name that ends in `__` for a statistic and any other for a variable, so files hold only
 * the statistics whose names do. */
bool columns_add_statistic(Columns *columns, const char *name, pmjit_error **error);
bool columns_add_all(Columns *columns, const Columns *others, pmjit_error **error);

/* Where two names have one spelling in files, as `y[3]` and `y_3` have, the cell's gets a suffix.
 * Two columns of the very same name are an error. */
bool columns_resolve_clashes(Columns *columns, pmjit_error **error);

void columns_release(Columns *columns);

#endif
