/* Making and sharing the arrays of a pmjit_data, and adding a batch of them to one: what a reader of a
 * data format needs. */
#ifndef LIB_DATA_ARRAY_H
#define LIB_DATA_ARRAY_H

#include "lib/base/error.h"
#include "lib/data/data.h"

/* An array with one reference, no name and no cells. Its blocks will be released by mem_free. */
DataArray *data_array_new(void);
void data_array_release(DataArray *array);

typedef struct {
    DataArray *array;
    Span name_span;
} DataEntry;

/* Adds all of the entries or none, and sorts them on the way. The caller keeps its references. A name that
 * comes twice, or is in `data` already, must have the same value. */
bool data_add_entries(pmjit_data *data, DataEntry *entries, size_t count, pmjit_error **error);

#endif
