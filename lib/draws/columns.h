/* The columns of a draw: statistics, and then the cells of variables. Each has a name as people write it,
 * `L[2,1]` or `a[Oslo]`, which is safe to print, beside the spelling that files use, `L.2.1`. */
#ifndef LIB_DRAWS_COLUMNS_H
#define LIB_DRAWS_COLUMNS_H

#include "lib/draws/text_list.h"
#include "lib/pmjit.h"

typedef struct {
    char *name;
    size_t rank, *extents;
    TextList *labels;   /* for each axis: one for each cell, or none */
    size_t first, size; /* its columns */
} ColumnGroup;

/* Start from `Columns columns = {0}`. */
typedef struct {
    TextList names;
    TextList file_names; /* as many; "" for a column that files leave out */
    size_t statistic_count;
    ColumnGroup *variables;
    size_t variable_count, variable_capacity;
} Columns;

/* Refuses a name that would break a line of CSV, a JSON string or a terminal. */
bool column_name_check(const char *name, pmjit_error **error);

/* Readers take a name that ends in `__` for a statistic and any other for a variable, so files hold only
 * the statistics whose names do. */
bool is_statistic_name(const char *name);

/* Each of these three leaves `columns` as it was if it fails. */

bool columns_add_statistic(Columns *columns, const char *name, pmjit_error **error);

/* Adds a variable's cells, first index fastest. A scalar that is named as a cell, `Y[3,1]`, is `Y_3_1` in
 * files, since readers expect a dotted array to be whole. */
bool columns_add_variable(Columns *columns, const char *name, size_t rank, const size_t *extents,
                          pmjit_error **error);
bool columns_set_labels(Columns *columns, const char *variable, size_t axis, const char *const *labels,
                        size_t count, pmjit_error **error);

/* Adds a scalar that has a spelling of its own in files. */
bool columns_add_spelled(Columns *columns, const char *name, const char *file_name, pmjit_error **error);

bool columns_add_all(Columns *columns, const Columns *others, pmjit_error **error);

/* Where two names have one spelling in files, as `y[3]` and `y_3` have, the cell's gets a suffix.
 * Two columns of the very same name are an error. */
bool columns_resolve_clashes(Columns *columns, pmjit_error **error);

void columns_release(Columns *columns);

/* Each gives SIZE_MAX if there is none. The last is pmjit_draws_find. */
size_t columns_find_variable(const Columns *columns, const char *name, size_t name_length);
size_t columns_find_statistic(const Columns *columns, const char *name);
size_t columns_find(const Columns *columns, const char *name);

#endif
