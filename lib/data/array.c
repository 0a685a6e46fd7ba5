/* One named array: its life, and what a host may ask of it. */
#include "lib/data/array.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"

DataArray *data_array_new(void)
{
    DataArray *array = mem_alloc(1, sizeof *array);
    if (array)
        atomic_init(&array->references, 1);
    return array;
}

DataArray *data_array_retain(const DataArray *array)
{
    DataArray *shared = (DataArray *)array; /* the count is the one part that changes */
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

static void drop_cells(DataArray *array)
{
    mem_free(array->cells);
    mem_free(array->missing);
    mem_free(array->labels);
    array->cells = NULL;
    array->missing = NULL;
    array->labels = NULL;
    array->count = array->label_count = 0;
    array->rank = 0;
    array->is_bool = false;
    memset(array->extents, 0, sizeof array->extents);
}

void data_array_release(DataArray *array)
{
    if (!array || atomic_fetch_sub(&array->references, 1) > 1)
        return;
    drop_cells(array);
    data_array_release(array->as_text);
    mem_free(array->name);
    mem_free(array->unusable);
    mem_free(array->table_name);
    mem_free(array->header);
    mem_free(array->note);
    mem_free(array->warning);
    mem_free(array);
}

static bool copy_if_any(char **copy, const char *text)
{
    return !text || (*copy = mem_copy_text(text));
}

DataArray *data_array_named_as(const DataArray *model)
{
    DataArray *array = data_array_new();
    if (array && copy_if_any(&array->name, model->name) && copy_if_any(&array->header, model->header) &&
        copy_if_any(&array->table_name, model->table_name))
        return array;
    data_array_release(array);
    return NULL;
}

bool data_array_shape(DataArray *array, int rank, const size_t *extents, bool has_missing)
{
    array->rank = rank;
    array->count = 1;
    for (int axis = 0; axis < rank; axis++) {
        array->extents[axis] = extents[axis];
        if (__builtin_mul_overflow(array->count, extents[axis], &array->count) || array->count > PTRDIFF_MAX)
            return false;
    }
    array->cells = mem_aligned(array->count + DATA_PADDING, sizeof *array->cells);
    if (has_missing)
        array->missing = mem_alloc(array->count, sizeof *array->missing);
    return array->cells && (!has_missing || array->missing);
}

void data_array_set_missing(DataArray *array, size_t cell)
{
    array->cells[cell] = NAN;
    array->missing[cell] = true;
}

bool data_array_rule_out(DataArray *array, const char *format, ...)
{
    Text text = {0};
    va_list values;
    va_start(values, format);
    text_vformat(&text, format, values);
    va_end(values); /* which may have read the fault that this one replaces */
    drop_cells(array);
    mem_free(array->unusable);
    array->unusable = text_finish(&text);
    return array->unusable != NULL;
}

bool data_array_note(DataArray *array, const char *format, ...)
{
    Text text = {0};
    if (array->note)
        text_format(&text, "%s; ", array->note);
    va_list values;
    va_start(values, format);
    text_vformat(&text, format, values);
    va_end(values);
    mem_free(array->note);
    array->note = text_finish(&text);
    return array->note != NULL;
}

static bool same_cell(const DataArray *a, const DataArray *b, size_t cell)
{
    double x = a->cells[cell], y = b->cells[cell];
    if (data_array_is_missing(a, cell) || data_array_is_missing(b, cell))
        return data_array_is_missing(a, cell) == data_array_is_missing(b, cell);
    if (a->labels)
        return strcmp(a->labels[(size_t)x - 1], b->labels[(size_t)y - 1]) == 0;
    return x == y || (isnan(x) && isnan(y));
}

bool data_array_equals(const DataArray *a, const DataArray *b)
{
    if (a->unusable || b->unusable)
        return a->unusable && b->unusable;
    if (a->rank != b->rank || a->is_bool != b->is_bool || !a->labels != !b->labels ||
        memcmp(a->extents, b->extents, sizeof a->extents) != 0)
        return false;
    for (size_t i = 0; a != b && i < a->count; i++)
        if (!same_cell(a, b, i))
            return false;
    return true;
}

const char *pmjit_array_name(const pmjit_array *array)
{
    return array->name;
}

const char *pmjit_array_header(const pmjit_array *array)
{
    return array->header;
}

const char *pmjit_array_fault(const pmjit_array *array)
{
    return array->unusable;
}

const char *pmjit_array_note(const pmjit_array *array)
{
    return array->note;
}

const char *pmjit_array_warning(const pmjit_array *array)
{
    return array->warning;
}

size_t pmjit_array_rank(const pmjit_array *array)
{
    return (size_t)array->rank;
}

size_t pmjit_array_extent(const pmjit_array *array, size_t axis)
{
    return axis < (size_t)array->rank ? array->extents[axis] : 1;
}

size_t pmjit_array_size(const pmjit_array *array)
{
    return array->count;
}

const double *pmjit_array_cells(const pmjit_array *array)
{
    return array->cells;
}

const bool *pmjit_array_missing(const pmjit_array *array)
{
    return array->missing;
}

bool pmjit_array_is_bool(const pmjit_array *array)
{
    return array->is_bool;
}

size_t pmjit_array_label_count(const pmjit_array *array)
{
    return array->label_count;
}

const char *pmjit_array_label(const pmjit_array *array, size_t index)
{
    return index < array->label_count ? array->labels[index] : NULL;
}
