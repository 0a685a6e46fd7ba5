/* A set of named arrays, kept sorted by name so that a file of many names loads in n log n. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/data/array.h"

struct pmjit_data {
    DataArray **arrays;
    size_t count;
};

DataArray *data_array_new(void)
{
    DataArray *array = mem_alloc(1, sizeof *array);
    if (array)
        atomic_init(&array->references, 1);
    return array;
}

static DataArray *retain(DataArray *array)
{
    atomic_fetch_add(&array->references, 1);
    return array;
}

void data_array_release(DataArray *array)
{
    if (!array || atomic_fetch_sub(&array->references, 1) > 1)
        return;
    mem_free(array->name);
    mem_free(array->unusable);
    mem_free(array->cells);
    mem_free(array->missing);
    mem_free(array);
}

pmjit_data *data_share(const pmjit_data *data, pmjit_error **error)
{
    pmjit_data *copy = mem_alloc(1, sizeof *copy);
    if (copy)
        copy->arrays = mem_alloc(data_count(data), sizeof(DataArray *));
    if (!copy || !copy->arrays) {
        mem_free(copy);
        error_out_of_memory(error);
        return NULL;
    }
    for (; copy->count < data_count(data); copy->count++)
        copy->arrays[copy->count] = retain(data->arrays[copy->count]);
    return copy;
}

pmjit_data *pmjit_data_new(pmjit_error **error)
{
    return data_share(NULL, error);
}

void pmjit_data_free(pmjit_data *data)
{
    if (!data)
        return;
    for (size_t i = 0; i < data->count; i++)
        data_array_release(data->arrays[i]);
    mem_free(data->arrays);
    mem_free(data);
}

size_t data_count(const pmjit_data *data)
{
    return data ? data->count : 0;
}

const DataArray *data_at(const pmjit_data *data, size_t index)
{
    return index < data_count(data) ? data->arrays[index] : NULL;
}

static int compare_name_with_array(const void *name, const void *array)
{
    return strcmp(name, (*(DataArray *const *)array)->name);
}

const DataArray *data_find(const pmjit_data *data, const char *normalised_name)
{
    if (!data)
        return NULL;
    DataArray **found =
        bsearch(normalised_name, data->arrays, data->count, sizeof(DataArray *), compare_name_with_array);
    return found ? *found : NULL;
}

static bool is_missing(const DataArray *array, size_t cell)
{
    return array->missing && array->missing[cell];
}

/* Two values that no model can use, such as each file's "comment", do not clash. */
static bool same_value(const DataArray *a, const DataArray *b)
{
    if (a->unusable || b->unusable)
        return a->unusable && b->unusable;
    if (a->rank != b->rank || a->is_bool != b->is_bool ||
        memcmp(a->extents, b->extents, sizeof a->extents) != 0)
        return false;
    for (size_t i = 0; i < a->count; i++) {
        bool equal = a->cells[i] == b->cells[i] || (isnan(a->cells[i]) && isnan(b->cells[i]));
        if (!equal || is_missing(a, i) != is_missing(b, i))
            return false;
    }
    return true;
}

static int compare_entries(const void *first, const void *second)
{
    const DataEntry *a = first, *b = second;
    int order = strcmp(a->array->name, b->array->name);
    return order ? order
                 : (a->name_span.start > b->name_span.start) - (a->name_span.start < b->name_span.start);
}

static bool check_no_clash(const pmjit_data *data, const DataEntry *entries, size_t count,
                           pmjit_error **error)
{
    for (size_t i = 0; i < count; i++) {
        const DataArray *array = entries[i].array, *earlier = data_find(data, array->name);
        if (i > 0 && strcmp(entries[i - 1].array->name, array->name) == 0 &&
            !same_value(entries[i - 1].array, array))
            return error_set_at(error, PMJIT_ERROR_DATA, entries[i].name_span,
                                "`%s` is given twice, with different values\nhelp: the other is on line %zu",
                                array->name, span_line(entries[i - 1].name_span));
        if (earlier && !same_value(earlier, array))
            return error_set_at(error, PMJIT_ERROR_DATA, entries[i].name_span,
                                "`%s` already has a different value, from data that was read earlier\n"
                                "help: remove or rename one of the two",
                                array->name);
    }
    return true;
}

bool data_add_entries(pmjit_data *data, DataEntry *entries, size_t count, pmjit_error **error)
{
    if (count == 0)
        return true;
    qsort(entries, count, sizeof *entries, compare_entries);
    if (!check_no_clash(data, entries, count, error))
        return false;
    DataArray **merged = mem_alloc(data->count + count, sizeof(DataArray *));
    if (!merged)
        return error_out_of_memory(error);

    size_t length = 0, old = 0;
    for (size_t i = 0; i < count; i++) {
        const char *name = entries[i].array->name;
        while (old < data->count && strcmp(data->arrays[old]->name, name) <= 0)
            merged[length++] = data->arrays[old++];
        if (length == 0 || strcmp(merged[length - 1]->name, name) != 0)
            merged[length++] = retain(entries[i].array);
    }
    while (old < data->count)
        merged[length++] = data->arrays[old++];
    mem_free(data->arrays);
    *data = (pmjit_data){merged, length};
    return true;
}
