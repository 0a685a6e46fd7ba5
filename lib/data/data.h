/* Named arrays of numbers: what a pmjit_data holds. An array never changes once it is made, and is shared
 * by counting references, so a model keeps its data without a copy. */
#ifndef LIB_DATA_DATA_H
#define LIB_DATA_DATA_H

#include <stdatomic.h>

#include "lib/pmjit.h"

enum {
    DATA_MAX_RANK = 4,
    DATA_PADDING = 8 /* readable cells after the last, so that vector code may load past the end */
};

typedef struct pmjit_array {
    atomic_int references;
    char *name; /* normalised by name_normalise */

    /* NULL, or why the value is of no use to a model (text, an object, ragged rows, too many axes), as a
     * clause with its place: "its rows differ in length (data.json:3:9)". A line of help may follow. Since
     * values that a model does not use are ignored, it becomes an error only when one is used. */
    char *unusable;

    int rank; /* `[]` has rank 1 */
    size_t extents[DATA_MAX_RANK];
    size_t count;
    double *cells; /* column by column; NaN where missing */
    bool *missing; /* NULL if no cell is */
    bool is_bool;  /* it has cells, and each is true, false or missing */

    /* NULL, unless the cells are codes for text: the code k means labels[k - 1]. The labels differ, are in
     * NFC, and may hold any character but NUL. Not every code need occur. */
    char **labels;
    size_t label_count;
    bool has_own_order; /* a host chose the order of the labels */

    /* NULL, or for an unusable value its cells read as labels, in case that is what they prove to be. */
    struct pmjit_array *as_text;

    char *table_name;              /* NULL unless it is a column of a table */
    char *header, *note, *warning; /* as pmjit_array_header and its kin give them */
} DataArray;

/* All three accept a NULL `data`, as an empty set. */
size_t data_count(const pmjit_data *data);
const DataArray *data_at(const pmjit_data *data, size_t index);
const DataArray *data_find(const pmjit_data *data, const char *normalised_name);

/* A new set of the same arrays, for pmjit_data_free. NULL gives an empty set. */
pmjit_data *data_share(const pmjit_data *data, pmjit_error **error);

#endif
