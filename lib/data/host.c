/* Data straight from a host's memory. */
#include <inttypes.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/input.h"
#include "lib/data/labels.h"

static DataArray *new_named(const pmjit_data *data, const char *name, pmjit_error **error)
{
    if (!data || !name || !input_is_utf8(name, strlen(name))) {
        error_set(error, PMJIT_ERROR_ARGUMENT, data ? "the name is NULL, or not UTF-8" : "the data is NULL");
        return NULL;
    }
    DataArray *array = data_array_new();
    if (!array || !(array->name = name_from_header(name)) ||
        (strcmp(array->name, name) != 0 && !(array->header = mem_copy_text(name))))
        error_out_of_memory(error);
    else if (!*array->name)
        error_set(error, PMJIT_ERROR_ARGUMENT, "the name \"%s\" has no letter or digit",
                  excerpt_of(name).text);
    else
        return array;
    data_array_release(array);
    return NULL;
}

/* Adds the array if it was filled, and releases it either way. */
static bool finish(pmjit_data *data, DataArray *array, bool is_filled, pmjit_error **error)
{
    bool added = is_filled && data_add_entries(data, &(DataEntry){.array = array}, 1, error);
    data_array_release(array);
    return added;
}

static bool refuse(const DataArray *array, const char *cause, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s`: %s", array->name, cause);
}

/* ---- Numbers ---- */

typedef struct {
    const char *cells; /* which need not be aligned */
    pmjit_cell_type type;
    size_t rank;
    const size_t *extents;
    pmjit_order order;
    const bool *missing;
} HostArray;

#define LOAD(Type, host, index) \
    (*(Type *)memcpy(&(Type){0}, (host)->cells + (index) * sizeof(Type), sizeof(Type)))

/* Returns false for an integer that a double cannot hold. */
static bool load_cell(const HostArray *host, size_t index, double *value)
{
    switch (host->type) {
    case PMJIT_CELL_DOUBLE: *value = LOAD(double, host, index); return true;
    case PMJIT_CELL_FLOAT: *value = LOAD(float, host, index); return true;
    case PMJIT_CELL_INT32: *value = LOAD(int32_t, host, index); return true;
    case PMJIT_CELL_BOOL: *value = host->cells[index] != 0; return true;
    case PMJIT_CELL_INT64: break;
    }
    int64_t whole = LOAD(int64_t, host, index);
    *value = (double)whole;
    return *value < 0x1p63 && (int64_t)*value == whole;
}

/* Walks our cells in order, and the host's by their strides. */
static bool copy_numbers(DataArray *array, const HostArray *host)
{
    size_t strides[DATA_MAX_RANK] = {0}, indices[DATA_MAX_RANK] = {0}, from = 0;
    for (size_t i = 0, stride = 1; i < host->rank; i++) {
        size_t axis = host->order == PMJIT_ROW_MAJOR ? host->rank - 1 - i : i;
        strides[axis] = stride;
        stride *= array->extents[axis];
    }
    for (size_t cell = 0; cell < array->count; cell++) {
        if (array->missing && host->missing[from])
            data_array_set_missing(array, cell);
        else if (!load_cell(host, from, &array->cells[cell]))
            return data_array_rule_out(array, "it holds %" PRId64 ", which is too large to keep exactly",
                                       LOAD(int64_t, host, from));
        for (size_t axis = 0; axis < host->rank; axis++) {
            from += strides[axis];
            if (++indices[axis] < array->extents[axis])
                break;
            from -= strides[axis] * indices[axis];
            indices[axis] = 0;
        }
    }
    return true;
}

static bool any_missing(const bool *missing, size_t count)
{
    for (size_t i = 0; missing && i < count; i++)
        if (missing[i])
            return true;
    return false;
}

static bool fill_numbers(DataArray *array, const HostArray *host, pmjit_error **error)
{
    if (host->type < PMJIT_CELL_DOUBLE || host->type > PMJIT_CELL_BOOL)
        return refuse(array, "the type of its cells is not a pmjit_cell_type", error);
    if (host->order != PMJIT_COLUMN_MAJOR && host->order != PMJIT_ROW_MAJOR)
        return refuse(array, "its order is not a pmjit_order", error);
    if (host->rank > DATA_MAX_RANK)
        return refuse(array, "it has more than 4 axes", error);
    if (host->rank > 0 && !host->extents)
        return refuse(array, "its extents are NULL", error);
    if (!data_array_shape(array, (int)host->rank, host->extents, false))
        return error_out_of_memory(error);
    if (array->count > 0 && !host->cells)
        return refuse(array, "its cells are NULL", error);
    if (any_missing(host->missing, array->count) && !(array->missing = mem_alloc(array->count, sizeof(bool))))
        return error_out_of_memory(error);
    array->is_bool = host->type == PMJIT_CELL_BOOL && array->count > 0;
    return copy_numbers(array, host) || error_out_of_memory(error);
}

bool pmjit_data_add_array(pmjit_data *data, const char *name, const void *cells, pmjit_cell_type type,
                          size_t rank, const size_t *extents, pmjit_order order, const bool *missing,
                          pmjit_error **error)
{
    HostArray host = {cells, type, rank, extents, order, missing};
    DataArray *array = new_named(data, name, error);
    return array && finish(data, array, fill_numbers(array, &host, error), error);
}

/* ---- Text ---- */

static bool read_levels(DataArray *array, LabelSet *set, const char *const *levels, size_t count,
                        pmjit_error **error)
{
    for (size_t i = 0; i < count; i++) {
        if (!levels || !levels[i] || !input_is_utf8(levels[i], strlen(levels[i])))
            return refuse(array, "a level is NULL, or not UTF-8", error);
        size_t code = label_set_add_normal(set, levels[i]);
        if (!code)
            return error_out_of_memory(error);
        if (code != i + 1)
            return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s`: the level \"%s\" is given twice",
                             array->name, excerpt_of(levels[i]).text);
    }
    array->has_own_order = true;
    return labels_give(array, set) || error_out_of_memory(error);
}

/* The cells get codes in `seen`. */
static bool read_cells(DataArray *array, LabelSet *seen, const char *const *cells, size_t count,
                       pmjit_error **error)
{
    if (count > 0 && !cells)
        return refuse(array, "its cells are NULL", error);
    bool has_missing = false;
    for (size_t i = 0; i < count; i++)
        has_missing |= !cells[i];
    if (!data_array_shape(array, 1, &count, has_missing))
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++) {
        size_t known = seen->count;
        if (!cells[i])
            data_array_set_missing(array, i);
        else if ((array->cells[i] = (double)label_set_add(seen, cells[i], strlen(cells[i]))) == 0)
            return error_out_of_memory(error);
        else if (seen->count > known && !input_is_utf8(cells[i], strlen(cells[i])))
            return error_set(error, PMJIT_ERROR_DATA, "row %zu of `%s` is not UTF-8", i + 1, array->name);
    }
    return true;
}

static bool refuse_stranger(const DataArray *array, const LabelSet *seen, size_t code, pmjit_error **error)
{
    size_t row = 0;
    while (array->cells[row] != (double)code)
        row++;
    return error_set(error, PMJIT_ERROR_DATA, "row %zu of `%s` is \"%s\", which is not among its levels",
                     row + 1, array->name, excerpt_of(label_set_text(seen, code)).text);
}

static bool map_to_levels(DataArray *array, const LabelSet *seen, LabelSet *levels, pmjit_error **error)
{
    size_t *codes = mem_alloc(seen->count + 1, sizeof *codes);
    if (!codes)
        return error_out_of_memory(error);
    bool mapped = true;
    for (size_t code = 1; mapped && code <= seen->count; code++) {
        codes[code] = label_set_add_normal(levels, label_set_text(seen, code));
        if (!codes[code])
            mapped = error_out_of_memory(error);
        else if (codes[code] > array->label_count)
            mapped = refuse_stranger(array, seen, code, error);
    }
    if (mapped)
        labels_map_cells(array, codes);
    mem_free(codes);
    return mapped;
}

bool pmjit_data_add_labels(pmjit_data *data, const char *name, const char *const *cells, size_t count,
                           const char *const *levels, size_t level_count, pmjit_error **error)
{
    DataArray *array = new_named(data, name, error);
    if (!array)
        return false;
    LabelSet seen = {0}, given = {0};
    bool is_filled = read_cells(array, &seen, cells, count, error);
    if (is_filled && levels)
        is_filled = read_levels(array, &given, levels, level_count, error) &&
                    map_to_levels(array, &seen, &given, error);
    else if (is_filled)
        is_filled = labels_give_in_natural_order(array, &seen) || error_out_of_memory(error);
    label_set_free(&seen);
    label_set_free(&given);
    return finish(data, array, is_filled, error);
}

static bool read_codes(DataArray *array, const int32_t *codes, size_t count, pmjit_error **error)
{
    if (count > 0 && !codes)
        return refuse(array, "its codes are NULL", error);
    bool has_missing = false;
    for (size_t i = 0; i < count; i++) {
        if (codes[i] < 0 || (size_t)codes[i] > array->label_count)
            return error_set(error, PMJIT_ERROR_DATA,
                             "row %zu of `%s` has the code %d, but there are %zu levels", i + 1, array->name,
                             codes[i], array->label_count);
        has_missing |= codes[i] == 0;
    }
    if (!data_array_shape(array, 1, &count, has_missing))
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++) {
        array->cells[i] = codes[i];
        if (codes[i] == 0)
            data_array_set_missing(array, i);
    }
    return true;
}

bool pmjit_data_add_codes(pmjit_data *data, const char *name, const int32_t *codes, size_t count,
                          const char *const *levels, size_t level_count, pmjit_error **error)
{
    DataArray *array = new_named(data, name, error);
    if (!array)
        return false;
    LabelSet given = {0};
    bool is_filled =
        read_levels(array, &given, levels, level_count, error) && read_codes(array, codes, count, error);
    label_set_free(&given);
    return finish(data, array, is_filled, error);
}
