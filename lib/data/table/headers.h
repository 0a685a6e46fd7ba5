/* From a table's headers to names that differ. A function here fails only if memory ran out. */
#ifndef LIB_DATA_TABLE_HEADERS_H
#define LIB_DATA_TABLE_HEADERS_H

#include "lib/data/array.h"

/* Names the array after its header, or "column3" if that gives nothing. The header stays only if it differs
 * from the name. */
bool header_name_column(DataArray *array, size_t number);

/* Its header is empty, or is what pandas or readr put in place of an empty one. */
bool header_is_unnamed(const DataArray *array);

/* Where columns have one name and different cells, a header that is exactly the name keeps it if it is the
 * only such. The others get `_1`, `_2`, … from left to right, and a name that none keeps becomes unusable.
 * `entries` owns its arrays, and has room for twice as many. They change order. */
bool headers_settle(DataEntry *entries, size_t *count);

#endif
