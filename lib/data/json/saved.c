/* Reads the saved values that plain JSON cannot express; see json.h. */
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/data/json/reader.h"
#include "lib/data/labels.h"

/* For mem_free, or NULL with an error. */
static char *read_text(JsonReader *reader)
{
    Text read = {0};
    if (json_peek(reader) == '"' ? !json_read_string(reader, &read)
                                 : !json_expected(reader, "text in double quotes")) {
        text_discard(&read);
        return NULL;
    }
    char *text = text_finish(&read);
    if (!text)
        error_out_of_memory(reader->error);
    return text;
}

static bool refuse_part(const JsonReader *reader, Span key)
{
    return error_set_at(reader->error, PMJIT_ERROR_DATA, key,
                        "this part of the saved data is unknown, out of order, or does not fit the cells");
}

static bool are_codes(const DataArray *array, size_t label_count)
{
    for (size_t i = 0; i < array->count; i++)
        if (!data_array_is_missing(array, i) && !label_is_code(array->cells[i], label_count))
            return false;
    return true;
}

static bool read_label(JsonReader *reader, LabelSet *set, Span key)
{
    char *label = read_text(reader);
    if (!label)
        return false;
    size_t next = set->count + 1, code = label_set_add_normal(set, label);
    mem_free(label);
    return code == next || (code ? refuse_part(reader, key) : error_out_of_memory(reader->error));
}

static bool read_labels(JsonReader *reader, DataArray *array, Span key)
{
    LabelSet set = {0};
    bool read = json_accept(reader, '[') || json_expected(reader, "a list of labels");
    while (read && (set.count == 0 || json_accept(reader, ',')))
        read = read_label(reader, &set, key);
    read = read && (json_accept(reader, ']') || json_expected(reader, "`,` or `]`")) &&
           (are_codes(array, set.count) || refuse_part(reader, key)) &&
           (labels_give(array, &set) || error_out_of_memory(reader->error));
    label_set_free(&set);
    array->is_bool = false;
    array->has_own_order = true;
    return read;
}

/* Only an array with no cells needs its shape spelled out. Its strides must still be sizes. */
static bool reshape(DataArray *array, const DataArray *shape)
{
    if (array->count > 0 || shape->rank != 1 || shape->count > DATA_MAX_RANK)
        return false;
    ptrdiff_t stride = 1;
    memset(array->extents, 0, sizeof array->extents);
    for (size_t axis = 0; axis < shape->count; axis++) {
        if (!label_is_code(shape->cells[axis] + 1, INT32_MAX) ||
            __builtin_mul_overflow(stride, (ptrdiff_t)shape->cells[axis], &stride))
            return false;
        array->extents[axis] = (size_t)shape->cells[axis];
    }
    array->rank = (int)shape->count;
    return stride == 0;
}

static bool read_shape(JsonReader *reader, DataArray *array, Span key)
{
    DataArray *shape = data_array_new();
    if (!shape)
        return error_out_of_memory(reader->error);
    bool read = json_read_value(reader, shape) && (reshape(array, shape) || refuse_part(reader, key));
    data_array_release(shape);
    return read;
}

static bool read_fault(JsonReader *reader, DataArray *array)
{
    char *fault = read_text(reader);
    if (!fault)
        return false;
    Text safe = {0};
    source_excerpt(&safe, fault, strlen(fault), SIZE_MAX);
    mem_free(fault);
    array->unusable = text_finish(&safe);
    return array->unusable || error_out_of_memory(reader->error);
}

static bool is_key(Span key, const char *name)
{
    return key.end - key.start == strlen(name) + 2 &&
           memcmp(key.source->text + key.start + 1, name, strlen(name)) == 0;
}

static bool read_part(JsonReader *reader, DataArray *array)
{
    Span key = json_span_of(reader, reader->at, reader->at);
    if (!json_read_key(reader, NULL, &key))
        return false;
    bool is_first = !array->cells && !array->unusable;
    if (is_first && is_key(key, "cells"))
        return json_read_value(reader, array);
    if (is_first && is_key(key, "fault"))
        return read_fault(reader, array);
    if (array->cells && !array->labels && is_key(key, "labels"))
        return read_labels(reader, array, key);
    if (array->cells && is_key(key, "shape"))
        return read_shape(reader, array, key);
    const JsonWord *word =
        array->cells && is_key(key, "bool") && json_peek(reader) ? json_accept_word(reader) : NULL;
    array->is_bool = false;
    return (word && word->value == 0) || refuse_part(reader, key);
}

/* described := "{" key value ("," key value)* "}" */
bool json_read_described(JsonReader *reader, DataArray *array)
{
    reader->at++;
    do {
        if (!read_part(reader, array))
            return false;
    } while (json_accept(reader, ','));
    return json_accept(reader, '}') || json_expected(reader, "`,` or `}`");
}
