/* Making and sharing the arrays of a pmjit_data, and adding a batch of them to one: what a reader of a
 * data format needs. A function here with no `error` fails only if memory ran out. */
#ifndef LIB_DATA_ARRAY_H
#define LIB_DATA_ARRAY_H

#include "lib/base/error.h"
#include "lib/base/escape.h"
#include "lib/data/data.h"

/* An array with one reference, no name and no cells. Its blocks will be released by mem_free. */
DataArray *data_array_new(void);
DataArray *data_array_retain(const DataArray *array);
void data_array_release(DataArray *array);

/* A new array with the name, header and table of `model`. */
DataArray *data_array_named_as(const DataArray *model);

/* Gives it zeroed cells, and flags if some will be missing. */
bool data_array_shape(DataArray *array, int rank, const size_t *extents, bool has_missing);
void data_array_set_missing(DataArray *array, size_t cell);

static inline bool data_array_is_missing(const DataArray *array, size_t cell)
{
    return array->missing && array->missing[cell];
}

/* Makes it unusable, and drops its cells. */
bool data_array_rule_out(DataArray *array, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds a clause to its note. */
bool data_array_note(DataArray *array, const char *format, ...) PRINTF_LIKE(2, 3);

/* Labels count by their text, not their codes. Two values that no model can use, such as each file's
 * "comment", are the same. */
bool data_array_equals(const DataArray *a, const DataArray *b);

/* ---- Sets ---- */

typedef struct {
    DataArray *array;
    Span name_span;
} DataEntry;

/* By name, and then by place. */
void data_sort_entries(DataEntry *entries, size_t count);

/* Adds all of the entries or none, and sorts them on the way. The caller keeps its references. A name that
 * comes twice, or is in `data` already, must have the same value. */
bool data_add_entries(pmjit_data *data, DataEntry *entries, size_t count, pmjit_error **error);

/* Puts `array` in the place of the one that has its name, and takes over the reference. */
void data_replace(pmjit_data *data, DataArray *array);

/* The array with a name or header that a host gave, or NULL with an error. */
const DataArray *data_require(const pmjit_data *data, const char *name, pmjit_error **error);

/* What pmjit_data_set_option said: '.', ',' or 0 for "auto"; and whether a column is one of labels. */
char data_decimal_mark(const pmjit_data *data);
bool data_wants_labels(const pmjit_data *data, const char *name);

#endif
