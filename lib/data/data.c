/* A set of named arrays, kept sorted by name so that a file of many names loads in n log n. */
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/array.h"
#include "lib/data/labels.h"

struct pmjit_data {
    DataArray **arrays;
    size_t count;
    char decimal_mark;
    LabelSet label_columns;
};

static bool copy_set(pmjit_data *copy, const pmjit_data *data)
{
    copy->arrays = mem_alloc(data_count(data), sizeof(DataArray *));
    if (!copy->arrays || !data)
        return copy->arrays != NULL;
    for (; copy->count < data->count; copy->count++)
        copy->arrays[copy->count] = data_array_retain(data->arrays[copy->count]);
    copy->decimal_mark = data->decimal_mark;
    for (size_t code = 1; code <= data->label_columns.count; code++)
        if (!label_set_add_normal(&copy->label_columns, label_set_text(&data->label_columns, code)))
            return false;
    return true;
}

pmjit_data *data_share(const pmjit_data *data, pmjit_error **error)
{
    pmjit_data *copy = mem_alloc(1, sizeof *copy);
    if (copy && copy_set(copy, data))
        return copy;
    pmjit_data_free(copy);
    error_out_of_memory(error);
    return NULL;
}

pmjit_data *pmjit_data_copy(const pmjit_data *data, pmjit_error **error)
{
    return data_share(data, error);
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
    label_set_free(&data->label_columns);
    mem_free(data);
}

/* ---- Options ---- */

static bool set_decimal_mark(pmjit_data *data, const char *value, pmjit_error **error)
{
    bool is_point = strcmp(value, "point") == 0 || strcmp(value, ".") == 0;
    bool is_comma = strcmp(value, "comma") == 0 || strcmp(value, ",") == 0;
    if (!is_point && !is_comma && strcmp(value, "auto") != 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`decimal` is point, comma or auto, not `%s`",
                         excerpt_of(value).text);
    data->decimal_mark = is_point ? '.' : is_comma ? ',' : '\0';
    return true;
}

static bool add_label_column(pmjit_data *data, const char *header, pmjit_error **error)
{
    char *name = name_from_header(header);
    bool added = name && label_set_add(&data->label_columns, name, strlen(name));
    mem_free(name);
    return added || error_out_of_memory(error);
}

bool pmjit_data_set_option(pmjit_data *data, const char *name, const char *value, pmjit_error **error)
{
    if (!data || !name || !value)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the data, the option or its value is NULL");
    if (strcmp(name, "decimal") == 0)
        return set_decimal_mark(data, value, error);
    if (strcmp(name, "labels") == 0)
        return add_label_column(data, value, error);
    return error_set(error, PMJIT_ERROR_ARGUMENT, "data has no option `%s`; it has `decimal` and `labels`",
                     excerpt_of(name).text);
}

char data_decimal_mark(const pmjit_data *data)
{
    return data->decimal_mark;
}

bool data_wants_labels(const pmjit_data *data, const char *name)
{
    return label_set_find(&data->label_columns, name, strlen(name)) != 0;
}

/* ---- Looking up ---- */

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

static DataArray **place_of(const pmjit_data *data, const char *name)
{
    return bsearch(name, data->arrays, data->count, sizeof(DataArray *), compare_name_with_array);
}

const DataArray *data_find(const pmjit_data *data, const char *normalised_name)
{
    DataArray **found = data ? place_of(data, normalised_name) : NULL;
    return found ? *found : NULL;
}

static void refuse_name(const pmjit_data *data, const char *name, pmjit_error **error)
{
    NameMatch match = {.wanted = name};
    for (size_t i = 0; i < data_count(data); i++)
        name_match_offer(&match, data->arrays[i]->name);
    if (match.best)
        error_set(error, PMJIT_ERROR_ARGUMENT, "the data has no `%s`; did you mean `%s`?",
                  excerpt_of(name).text, excerpt_of(match.best).text);
    else
        error_set(error, PMJIT_ERROR_ARGUMENT, "the data has no `%s`", excerpt_of(name).text);
}

static const DataArray *find_by_header(const pmjit_data *data, const char *header)
{
    for (size_t i = 0; i < data_count(data); i++)
        if (data->arrays[i]->header && strcmp(data->arrays[i]->header, header) == 0)
            return data->arrays[i];
    return NULL;
}

const DataArray *data_require(const pmjit_data *data, const char *name, pmjit_error **error)
{
    if (!name) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the name is NULL");
        return NULL;
    }
    const DataArray *array = data_find(data, name);
    if (array || (array = find_by_header(data, name)))
        return array;
    char *normal = name_normalise(name, strlen(name));
    if (!normal)
        error_out_of_memory(error);
    else if (!(array = data_find(data, normal)))
        refuse_name(data, normal, error);
    mem_free(normal);
    return array;
}

size_t pmjit_data_count(const pmjit_data *data)
{
    return data_count(data);
}

const pmjit_array *pmjit_data_array(const pmjit_data *data, size_t index)
{
    return data_at(data, index);
}

const pmjit_array *pmjit_data_find(const pmjit_data *data, const char *name)
{
    return data_require(data, name, NULL);
}

/* ---- Changing ---- */

static int compare_entries(const void *first, const void *second)
{
    const DataEntry *a = first, *b = second;
    int order = strcmp(a->array->name, b->array->name);
    return order ? order
                 : (a->name_span.start > b->name_span.start) - (a->name_span.start < b->name_span.start);
}

void data_sort_entries(DataEntry *entries, size_t count)
{
    qsort(entries, count, sizeof *entries, compare_entries);
}

static bool check_no_clash(const pmjit_data *data, const DataEntry *entries, size_t count,
                           pmjit_error **error)
{
    for (size_t i = 0; i < count; i++) {
        const DataArray *array = entries[i].array, *earlier = data_find(data, array->name);
        if (i > 0 && strcmp(entries[i - 1].array->name, array->name) == 0 &&
            !data_array_equals(entries[i - 1].array, array))
            return error_set_at(error, PMJIT_ERROR_DATA, entries[i].name_span,
                                "`%s` is given twice, with different values\nhelp: the other is on line %zu",
                                excerpt_of(array->name).text, span_line(entries[i - 1].name_span));
        if (earlier && !data_array_equals(earlier, array))
            return error_set_at(error, PMJIT_ERROR_DATA, entries[i].name_span,
                                "`%s` already has a different value, from %s\n"
                                "help: remove or rename one of the two",
                                excerpt_of(array->name).text,
                                earlier->table_name ? earlier->table_name : "data that was read earlier");
    }
    return true;
}

/* The entries are sorted. Of those with one name the first counts. */
static bool insert(pmjit_data *data, const DataEntry *entries, size_t count, bool overrides,
                   pmjit_error **error)
{
    DataArray **merged = mem_alloc(data->count + count, sizeof(DataArray *));
    if (!merged)
        return error_out_of_memory(error);

    size_t length = 0, old = 0;
    for (size_t i = 0; i < count; i++) {
        DataArray *array = data_array_retain(entries[i].array);
        while (old < data->count && strcmp(data->arrays[old]->name, array->name) <= 0)
            merged[length++] = data->arrays[old++];
        if (length == 0 || strcmp(merged[length - 1]->name, array->name) != 0) {
            merged[length++] = array;
        } else if (overrides) {
            data_array_release(merged[length - 1]);
            merged[length - 1] = array;
        } else {
            data_array_release(array);
        }
    }
    while (old < data->count)
        merged[length++] = data->arrays[old++];
    mem_free(data->arrays);
    data->arrays = merged;
    data->count = length;
    return true;
}

bool data_add_entries(pmjit_data *data, DataEntry *entries, size_t count, pmjit_error **error)
{
    if (count == 0)
        return true;
    data_sort_entries(entries, count);
    return check_no_clash(data, entries, count, error) && insert(data, entries, count, false, error);
}

static bool add_set(pmjit_data *data, const pmjit_data *other, bool overrides, pmjit_error **error)
{
    if (!data)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the data is NULL");
    size_t count = data_count(other);
    DataEntry *entries = mem_alloc(count, sizeof *entries);
    if (!entries)
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        entries[i].array = other->arrays[i];
    bool added = (overrides || check_no_clash(data, entries, count, error)) &&
                 insert(data, entries, count, overrides, error);
    mem_free(entries);
    return added;
}

bool pmjit_data_merge(pmjit_data *data, const pmjit_data *other, pmjit_error **error)
{
    return add_set(data, other, false, error);
}

bool pmjit_data_override(pmjit_data *data, const pmjit_data *other, pmjit_error **error)
{
    return add_set(data, other, true, error);
}

void data_replace(pmjit_data *data, DataArray *array)
{
    DataArray **place = place_of(data, array->name);
    data_array_release(*place);
    *place = array;
}

bool pmjit_data_remove(pmjit_data *data, const char *name, pmjit_error **error)
{
    const DataArray *array = data_require(data, name, error);
    if (!array)
        return false;
    DataArray **place = place_of(data, array->name);
    data_array_release(*place);
    data->count--;
    memmove(place, place + 1, (size_t)(data->arrays + data->count - place) * sizeof(DataArray *));
    return true;
}
