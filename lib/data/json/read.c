/* Reads data from JSON. No tree is built. Each value is passed over twice: a survey checks its grammar and
 * finds its shape, and then its cells go straight to their places in an array of exactly that size. So time
 * is linear in the text, and the only memory is the arrays themselves. */
#include "lib/data/json/json.h"

#include <math.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/array.h"
#include "lib/data/decimal.h"
#include "lib/data/json/escapes.h"
#include "lib/data/json/faults.h"
#include "lib/data/labels.h"

enum { MOST_NESTING = 64, RELEASE_STEP = 4 << 20, LONGEST_QUOTED = 24 };

typedef struct {
    const Input *input;
    const char *at, *end;
    const char *unreleased; /* the text before this has been given to input_release */
    pmjit_error **error;
    bool is_saved; /* the text began with JSON_VERSION_KEY */

    /* The line and column of `placed`, which only moves on, so that many unusable values stay linear. */
    const char *placed;
    size_t line, column;

    DataEntry *entries;
    size_t entry_count, entry_capacity;
} Reader;

/* What the first pass learns of a value. */
typedef struct {
    int rank; /* -1 until a cell or an empty list settles it */
    size_t extents[DATA_MAX_RANK];
    bool has_extent[DATA_MAX_RANK];
    bool has_number, has_object;
    size_t cell_count, text_count, missing_count, list_count;
    bool unusable;
    Text reason;
} Survey;

typedef enum { CELL_NUMBER, CELL_BOOL, CELL_MISSING } CellKind;

typedef struct {
    const char *spelling;
    CellKind kind;
    double value;
} Word;

/* JSON's own words, then what Stan, Python and R write for the values that JSON lacks. */
static const Word words[] = {
    {"null", CELL_MISSING, NAN},
    {"true", CELL_BOOL, 1},
    {"false", CELL_BOOL, 0},
    {"\"NA\"", CELL_MISSING, NAN},
    {"\"NaN\"", CELL_NUMBER, NAN},
    {"\"nan\"", CELL_NUMBER, NAN},
    {"NaN", CELL_NUMBER, NAN},
    {"\"Inf\"", CELL_NUMBER, INFINITY},
    {"\"+Inf\"", CELL_NUMBER, INFINITY},
    {"\"inf\"", CELL_NUMBER, INFINITY},
    {"\"+inf\"", CELL_NUMBER, INFINITY},
    {"\"Infinity\"", CELL_NUMBER, INFINITY},
    {"Infinity", CELL_NUMBER, INFINITY},
    {"Inf", CELL_NUMBER, INFINITY},
    {"\"-Inf\"", CELL_NUMBER, -INFINITY},
    {"\"-inf\"", CELL_NUMBER, -INFINITY},
    {"\"-Infinity\"", CELL_NUMBER, -INFINITY},
    {"-Infinity", CELL_NUMBER, -INFINITY},
    {"-Inf", CELL_NUMBER, -INFINITY},
};

/* ---- Tokens ---- */

static size_t offset_of(const Reader *reader, const char *at)
{
    return (size_t)(at - reader->input->source.text);
}

static Span span_of(const Reader *reader, const char *from, const char *to)
{
    return (Span){&reader->input->source, offset_of(reader, from), offset_of(reader, to)};
}

static bool expected(const Reader *reader, const char *what)
{
    return json_refuse_token(&reader->input->source, offset_of(reader, reader->at), what, reader->error);
}

static void release_up_to(Reader *reader, const char *at)
{
    if (at - reader->unreleased < RELEASE_STEP)
        return;
    input_release(reader->input, offset_of(reader, reader->unreleased), offset_of(reader, at));
    reader->unreleased = at;
}

/* Text that is read again comes back into memory, and must be released again. */
static void go_back_to(Reader *reader, const char *at)
{
    if (at < reader->unreleased)
        reader->unreleased = at;
}

static bool is_space(char byte)
{
    return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
}

/* Skips spaces, and gives the next byte, or NUL at the end. */
static char peek(Reader *reader)
{
    for (; reader->at < reader->end; reader->at++)
        if (!is_space(*reader->at))
            return *reader->at;
    return '\0';
}

static bool accept(Reader *reader, char byte)
{
    if (peek(reader) != byte)
        return false;
    reader->at++;
    return true;
}

/* So that `1.`, `007` and `nullx` are refused whole. */
static bool ends_token(const Reader *reader, const char *at)
{
    return at == reader->end || *at == ',' || is_space(*at) || strchr("]};/#\"", *at);
}

static const Word *accept_word(Reader *reader)
{
    for (const Word *word = words; word < words + sizeof words / sizeof *words; word++) {
        size_t length = strlen(word->spelling);
        if ((size_t)(reader->end - reader->at) >= length && memcmp(reader->at, word->spelling, length) == 0 &&
            ends_token(reader, reader->at + length)) {
            reader->at += length;
            return word;
        }
    }
    return NULL;
}

/* string := '"' (character | escape)* '"'. Appends what it means to `out`, unless that is NULL. */
static bool read_string(Reader *reader, Text *out)
{
    const char *quote = reader->at++;
    while (reader->at < reader->end && *reader->at != '"' && *reader->at != '\n') {
        utf8proc_uint8_t bytes[4] = {(utf8proc_uint8_t)*reader->at};
        utf8proc_ssize_t size = 1;
        if (*reader->at == '\\') {
            int32_t code = json_read_escape(&reader->at, reader->end);
            if (code < 0)
                return error_set_at(reader->error, PMJIT_ERROR_DATA,
                                    span_of(reader, reader->at, reader->at + 1),
                                    "JSON has no such escape\nhelp: a backslash itself is written \\\\");
            size = utf8proc_encode_char(utf8proc_codepoint_valid(code) ? code : 0xFFFD, bytes);
        } else {
            reader->at++;
        }
        if (out)
            text_add_bytes(out, (const char *)bytes, (size_t)size);
    }
    if (reader->at == reader->end || *reader->at != '"')
        return error_set_at(reader->error, PMJIT_ERROR_DATA, span_of(reader, quote, quote + 1),
                            "this quote is not closed on its line");
    reader->at++;
    return true;
}

/* How many bytes at the start are UTF-8 that is safe to show, up to about `most`. */
static size_t printable_length(const char *text, size_t size, size_t most)
{
    size_t length = 0;
    while (length < size && length < most) {
        utf8proc_int32_t code;
        utf8proc_ssize_t step = utf8proc_iterate((const utf8proc_uint8_t *)text + length,
                                                 (utf8proc_ssize_t)(size - length), &code);
        if (step < 0 || utf8proc_category(code) == UTF8PROC_CATEGORY_CC)
            break;
        length += (size_t)step;
    }
    return length;
}

/* ---- The first pass ---- */

static void move_place_to(Reader *reader, const char *at)
{
    go_back_to(reader, reader->placed);
    for (; reader->placed < at; reader->placed++) {
        bool newline = *reader->placed == '\n';
        reader->line += newline;
        reader->column = newline ? 1 : reader->column + ((*reader->placed & 0xC0) != 0x80);
        release_up_to(reader, reader->placed);
    }
}

/* Only the first reason is kept. */
PRINTF_LIKE(4, 5)
static void rule_out(Reader *reader, Survey *survey, const char *at, const char *format, ...)
{
    if (survey->unusable)
        return;
    survey->unusable = true;
    va_list values;
    va_start(values, format);
    text_vformat(&survey->reason, format, values);
    va_end(values);
    move_place_to(reader, at);
    text_format(&survey->reason, " (%s:%zu:%zu)", reader->input->source.name, reader->line, reader->column);
}

static bool survey_text(Reader *reader, Survey *survey)
{
    const char *quote = reader->at;
    if (!read_string(reader, NULL))
        return false;
    survey->text_count++;
    const char *text = quote + 1, *end = reader->at - 1;
    size_t shown = printable_length(text, (size_t)(end - text), LONGEST_QUOTED);
    bool numeric = text < end && decimal_skip(text, end) == end;
    rule_out(reader, survey, quote, "it holds the text \"%.*s%s\", %s", (int)shown, text,
             text + shown < end ? "…" : "", numeric ? "a number in quotes" : "not a number");
    return true;
}

/* cell := number | word | string */
static bool survey_cell(Reader *reader, Survey *survey, int depth)
{
    const char *start = reader->at, *after = decimal_skip(start, reader->end);
    survey->cell_count++;
    if (after > start && ends_token(reader, after)) {
        reader->at = after;
        survey->has_number = true;
    } else {
        const Word *word = accept_word(reader);
        if (!word)
            return peek(reader) == '"' ? survey_text(reader, survey) : expected(reader, "a value");
        survey->has_number |= word->kind == CELL_NUMBER;
        survey->missing_count += word->kind == CELL_MISSING;
    }
    if (survey->rank < 0)
        survey->rank = depth;
    if (survey->rank != depth)
        rule_out(reader, survey, start, "it mixes numbers and lists");
    return true;
}

static bool survey_value(Reader *reader, Survey *survey, int depth);

static void note_extent(Reader *reader, Survey *survey, const char *list, int axis, size_t extent)
{
    if (survey->has_extent[axis] && survey->extents[axis] != extent)
        rule_out(reader, survey, list, "its rows differ in length, %zu and then %zu", survey->extents[axis],
                 extent);
    survey->has_extent[axis] = true;
    survey->extents[axis] = extent;
    if (survey->rank < 0)
        survey->rank = axis + 1;
}

/* list := "[" (value ("," value)*)? "]" */
static bool survey_list(Reader *reader, Survey *survey, int depth)
{
    const char *start = reader->at++;
    survey->list_count++;
    if (survey->rank >= 0 && depth >= survey->rank)
        rule_out(reader, survey, start, "it mixes numbers and lists");
    if (depth >= DATA_MAX_RANK)
        rule_out(reader, survey, start, "it has more than %d axes", DATA_MAX_RANK);
    size_t count = 0;
    if (!accept(reader, ']')) {
        do {
            if (!survey_value(reader, survey, depth + 1))
                return false;
            count++;
        } while (accept(reader, ','));
        if (!accept(reader, ']'))
            return expected(reader, "`,` or `]`");
    }
    if (!survey->unusable)
        note_extent(reader, survey, start, depth, count);
    return true;
}

/* key := string ":" */
static bool read_key(Reader *reader, Text *name, Span *span)
{
    if (peek(reader) != '"')
        return expected(reader, "a name in double quotes");
    const char *quote = reader->at;
    if (!read_string(reader, name))
        return false;
    *span = span_of(reader, quote, reader->at);
    return accept(reader, ':') || expected(reader, "`:`");
}

/* object := "{" (key value ("," key value)*)? "}" */
static bool survey_object(Reader *reader, Survey *survey, int depth)
{
    survey->has_object = true;
    rule_out(reader, survey, reader->at++, "it %s a JSON object, not a number or a list",
             depth ? "holds" : "is");
    if (accept(reader, '}'))
        return true;
    do {
        Span span;
        if (!read_key(reader, NULL, &span) || !survey_value(reader, survey, depth + 1))
            return false;
    } while (accept(reader, ','));
    return accept(reader, '}') || expected(reader, "`,` or `}`");
}

/* value := cell | list | object */
static bool survey_value(Reader *reader, Survey *survey, int depth)
{
    char byte = peek(reader);
    release_up_to(reader, reader->at);
    if (byte != '[' && byte != '{')
        return survey_cell(reader, survey, depth);
    if (depth == MOST_NESTING)
        return error_set_at(reader->error, PMJIT_ERROR_DATA, span_of(reader, reader->at, reader->at + 1),
                            "brackets are nested more than %d deep", MOST_NESTING);
    return byte == '[' ? survey_list(reader, survey, depth) : survey_object(reader, survey, depth);
}

/* ---- The second pass, over text that the first has accepted ---- */

static bool fill_cell(Reader *reader, DataArray *array, size_t cell)
{
    const char *at = reader->at, *digit = at + (*at == '-');
    if (*digit >= '0' && *digit <= '9') {
        reader->at = decimal_read(at, reader->end, &array->cells[cell]);
        return reader->at != NULL;
    }
    const Word *word = accept_word(reader);
    array->cells[cell] = word->value;
    if (array->missing)
        array->missing[cell] = word->kind == CELL_MISSING;
    return true;
}

/* Fills the part of the array from `axis` on, whose cells start at `first` and lie `stride` apart. */
static bool fill(Reader *reader, DataArray *array, int axis, size_t first, size_t stride)
{
    if (axis == array->rank) {
        peek(reader);
        release_up_to(reader, reader->at);
        return fill_cell(reader, array, first);
    }
    accept(reader, '[');
    for (size_t i = 0; i < array->extents[axis]; i++) {
        if (!fill(reader, array, axis + 1, first + i * stride, stride * array->extents[axis]))
            return false;
        accept(reader, ',');
    }
    return accept(reader, ']');
}

/* Returns false only if memory ran out. */
static bool make_cells(Reader *reader, const Survey *survey, DataArray *array)
{
    if (!data_array_shape(array, survey->rank, survey->extents, survey->missing_count > 0))
        return false;
    array->is_bool = array->count > 0 && !survey->has_number;
    return fill(reader, array, 0, 0, 1);
}

/* One string, or a list of strings and missing cells. */
static bool is_plain_text(const Survey *survey)
{
    return survey->text_count > 0 && survey->text_count + survey->missing_count == survey->cell_count &&
           survey->list_count <= 1 && !survey->has_object;
}

static bool fill_label(Reader *reader, DataArray *array, size_t cell, LabelSet *set)
{
    peek(reader);
    release_up_to(reader, reader->at);
    if (accept_word(reader)) {
        data_array_set_missing(array, cell);
        return true;
    }
    Text label = {0};
    text_add(&label, "");
    read_string(reader, &label);
    array->cells[cell] = label.failed ? 0 : (double)label_set_add(set, label.bytes, strlen(label.bytes));
    text_discard(&label);
    return array->cells[cell] != 0;
}

/* Returns false only if memory ran out. */
static bool make_labels(Reader *reader, const Survey *survey, DataArray *array)
{
    LabelSet set = {0};
    bool is_list = accept(reader, '[');
    bool made = array && data_array_shape(array, is_list, &survey->cell_count, survey->missing_count > 0);
    for (size_t i = 0; made && i < array->count; i++)
        made = fill_label(reader, array, i, &set) && (!is_list || accept(reader, ',') || accept(reader, ']'));
    made = made && labels_give_in_natural_order(array, &set);
    label_set_free(&set);
    return made;
}

static bool read_value(Reader *reader, DataArray *array)
{
    const char *start = reader->at;
    Survey survey = {.rank = -1};
    if (!survey_value(reader, &survey, 0)) {
        text_discard(&survey.reason);
        return false;
    }
    if (survey.unusable && !(array->unusable = text_finish(&survey.reason)))
        return error_out_of_memory(reader->error);
    if (survey.unusable && !is_plain_text(&survey))
        return true;
    reader->at = start;
    go_back_to(reader, start);
    bool made = survey.unusable ? make_labels(reader, &survey, array->as_text = data_array_new())
                                : make_cells(reader, &survey, array);
    return made || error_out_of_memory(reader->error);
}

/* ---- Saved values that plain JSON cannot express; see json.h ---- */

/* For mem_free, or NULL with an error. */
static char *read_text(Reader *reader)
{
    Text read = {0};
    if (peek(reader) == '"' ? !read_string(reader, &read) : !expected(reader, "text in double quotes")) {
        text_discard(&read);
        return NULL;
    }
    char *text = text_finish(&read);
    if (!text)
        error_out_of_memory(reader->error);
    return text;
}

static bool refuse_part(const Reader *reader, Span key)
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

static bool read_label(Reader *reader, LabelSet *set, Span key)
{
    char *label = read_text(reader);
    if (!label)
        return false;
    size_t next = set->count + 1, code = label_set_add_normal(set, label);
    mem_free(label);
    return code == next || (code ? refuse_part(reader, key) : error_out_of_memory(reader->error));
}

static bool read_labels(Reader *reader, DataArray *array, Span key)
{
    LabelSet set = {0};
    bool read = accept(reader, '[') || expected(reader, "a list of labels");
    while (read && (set.count == 0 || accept(reader, ',')))
        read = read_label(reader, &set, key);
    read = read && (accept(reader, ']') || expected(reader, "`,` or `]`")) &&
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

static bool read_shape(Reader *reader, DataArray *array, Span key)
{
    DataArray *shape = data_array_new();
    if (!shape)
        return error_out_of_memory(reader->error);
    bool read = read_value(reader, shape) && (reshape(array, shape) || refuse_part(reader, key));
    data_array_release(shape);
    return read;
}

static bool read_fault(Reader *reader, DataArray *array)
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

static bool read_part(Reader *reader, DataArray *array)
{
    Span key = span_of(reader, reader->at, reader->at);
    if (!read_key(reader, NULL, &key))
        return false;
    bool is_first = !array->cells && !array->unusable;
    if (is_first && is_key(key, "cells"))
        return read_value(reader, array);
    if (is_first && is_key(key, "fault"))
        return read_fault(reader, array);
    if (array->cells && !array->labels && is_key(key, "labels"))
        return read_labels(reader, array, key);
    if (array->cells && is_key(key, "shape"))
        return read_shape(reader, array, key);
    const Word *word = array->cells && is_key(key, "bool") && peek(reader) ? accept_word(reader) : NULL;
    array->is_bool = false;
    return (word && word->value == 0) || refuse_part(reader, key);
}

/* described := "{" key value ("," key value)* "}" */
static bool read_described(Reader *reader, DataArray *array)
{
    reader->at++;
    do {
        if (!read_part(reader, array))
            return false;
    } while (accept(reader, ','));
    return accept(reader, '}') || expected(reader, "`,` or `}`");
}

/* ---- The members of the outer object ---- */

/* A name in a legacy code page would match nothing, and its data would silently become a parameter. */
static bool check_name(const Reader *reader, const Text *name, Span span)
{
    for (size_t at = 0; at < name->length;) {
        utf8proc_int32_t code;
        utf8proc_ssize_t step = utf8proc_iterate((const utf8proc_uint8_t *)name->bytes + at,
                                                 (utf8proc_ssize_t)(name->length - at), &code);
        if (step < 0)
            return error_set_at(reader->error, PMJIT_ERROR_DATA, span,
                                "this name is not valid UTF-8\nhelp: save the file as UTF-8");
        if (code == 0)
            return error_set_at(reader->error, PMJIT_ERROR_DATA, span, "this name holds a zero byte");
        at += (size_t)step;
    }
    return true;
}

static bool read_name(Reader *reader, DataEntry *entry)
{
    Text name = {0};
    text_add(&name, "");
    bool read = read_key(reader, &name, &entry->name_span) &&
                (name.failed || check_name(reader, &name, entry->name_span));
    if (read && !name.failed)
        entry->array->name = name_normalise(name.bytes, name.length);
    text_discard(&name);
    return read && (entry->array->name || error_out_of_memory(reader->error));
}

static DataEntry *new_entry(Reader *reader)
{
    if (reader->entry_count == reader->entry_capacity) {
        DataEntry *grown = mem_resize(reader->entries, 2 * reader->entry_capacity + 16, sizeof *grown);
        if (!grown)
            return NULL;
        reader->entries = grown;
        reader->entry_capacity = 2 * reader->entry_capacity + 16;
    }
    DataEntry *entry = &reader->entries[reader->entry_count++];
    *entry = (DataEntry){.array = data_array_new()};
    return entry->array ? entry : NULL;
}

/* The version is no part of the data, so its entry is taken back. */
static bool take_version(Reader *reader, DataEntry *entry)
{
    const DataArray *version = entry->array;
    if (version->unusable || version->rank != 0 || version->cells[0] != JSON_VERSION)
        return error_set_at(reader->error, PMJIT_ERROR_DATA, entry->name_span,
                            "this data was saved in a form other than version %d\n"
                            "help: read it with the release of pmjit that wrote it, or a later one",
                            JSON_VERSION);
    data_array_release(entry->array);
    reader->entry_count--;
    reader->is_saved = true;
    return true;
}

static bool read_member(Reader *reader, DataEntry *entry)
{
    if (!read_name(reader, entry))
        return false;
    if (reader->is_saved && peek(reader) == '{')
        return read_described(reader, entry->array);
    return read_value(reader, entry->array) &&
           (strcmp(entry->array->name, JSON_VERSION_KEY) != 0 || take_version(reader, entry));
}

/* document := object */
static bool read_document(Reader *reader)
{
    if (!accept(reader, '{'))
        return json_refuse_start(&reader->input->source, offset_of(reader, reader->at), reader->error);
    if (!accept(reader, '}')) {
        do {
            DataEntry *entry = new_entry(reader);
            if (!entry)
                return error_out_of_memory(reader->error);
            if (!read_member(reader, entry))
                return false;
        } while (accept(reader, ','));
        if (!accept(reader, '}'))
            return expected(reader, "`,` or `}`");
    }
    peek(reader);
    return reader->at == reader->end || expected(reader, "the end of the text");
}

bool json_read(pmjit_data *data, const Input *input, pmjit_error **error)
{
    const char *text = input->source.text;
    Reader reader = {.input = input,
                     .at = text,
                     .end = text + input->source.size,
                     .unreleased = text,
                     .error = error,
                     .placed = text,
                     .line = 1,
                     .column = 1};
    bool added = read_document(&reader) && data_add_entries(data, reader.entries, reader.entry_count, error);
    for (size_t i = 0; i < reader.entry_count; i++)
        data_array_release(reader.entries[i].array);
    mem_free(reader.entries);
    return added;
}
