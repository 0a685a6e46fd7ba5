/* Reads one value of JSON as an array. No tree is built. The value is passed over twice: a survey checks its
 * grammar and finds its shape, and then its cells go straight to their places in an array of exactly that
 * size. So time is linear in the text, and the only memory is the arrays themselves. */
#include <string.h>
#include <utf8proc.h>

#include "lib/base/error.h"
#include "lib/data/decimal.h"
#include "lib/data/json/reader.h"
#include "lib/data/labels.h"

enum { MOST_NESTING = 64, LONGEST_QUOTED = 24 };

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

/* ---- The first pass ---- */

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

static void move_place_to(JsonReader *reader, const char *at)
{
    json_go_back_to(reader, reader->placed);
    for (; reader->placed < at; reader->placed++) {
        bool newline = *reader->placed == '\n';
        reader->line += newline;
        reader->column = newline ? 1 : reader->column + ((*reader->placed & 0xC0) != 0x80);
        json_release_up_to(reader, reader->placed);
    }
}

/* Only the first reason is kept. */
PRINTF_LIKE(4, 5)
static void rule_out(JsonReader *reader, Survey *survey, const char *at, const char *format, ...)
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

static bool survey_text(JsonReader *reader, Survey *survey)
{
    const char *quote = reader->at;
    if (!json_read_string(reader, NULL))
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
static bool survey_cell(JsonReader *reader, Survey *survey, int depth)
{
    const char *start = reader->at, *after = decimal_skip(start, reader->end);
    survey->cell_count++;
    if (after > start && json_ends_token(reader, after)) {
        reader->at = after;
        survey->has_number = true;
    } else {
        const JsonWord *word = json_accept_word(reader);
        if (!word)
            return json_peek(reader) == '"' ? survey_text(reader, survey) : json_expected(reader, "a value");
        survey->has_number |= word->kind == CELL_NUMBER;
        survey->missing_count += word->kind == CELL_MISSING;
    }
    if (survey->rank < 0)
        survey->rank = depth;
    if (survey->rank != depth)
        rule_out(reader, survey, start, "it mixes numbers and lists");
    return true;
}

static bool survey_value(JsonReader *reader, Survey *survey, int depth);

static void note_extent(JsonReader *reader, Survey *survey, const char *list, int axis, size_t extent)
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
static bool survey_list(JsonReader *reader, Survey *survey, int depth)
{
    const char *start = reader->at++;
    survey->list_count++;
    if (survey->rank >= 0 && depth >= survey->rank)
        rule_out(reader, survey, start, "it mixes numbers and lists");
    if (depth >= DATA_MAX_RANK)
        rule_out(reader, survey, start, "it has more than %d axes", DATA_MAX_RANK);
    size_t count = 0;
    if (!json_accept(reader, ']')) {
        do {
            if (!survey_value(reader, survey, depth + 1))
                return false;
            count++;
        } while (json_accept(reader, ','));
        if (!json_accept(reader, ']'))
            return json_expected(reader, "`,` or `]`");
    }
    if (!survey->unusable)
        note_extent(reader, survey, start, depth, count);
    return true;
}

/* object := "{" (key value ("," key value)*)? "}" */
static bool survey_object(JsonReader *reader, Survey *survey, int depth)
{
    survey->has_object = true;
    rule_out(reader, survey, reader->at++, "it %s a JSON object, not a number or a list",
             depth ? "holds" : "is");
    if (json_accept(reader, '}'))
        return true;
    do {
        Span span;
        if (!json_read_key(reader, NULL, &span) || !survey_value(reader, survey, depth + 1))
            return false;
    } while (json_accept(reader, ','));
    return json_accept(reader, '}') || json_expected(reader, "`,` or `}`");
}

/* value := cell | list | object */
static bool survey_value(JsonReader *reader, Survey *survey, int depth)
{
    char byte = json_peek(reader);
    json_release_up_to(reader, reader->at);
    if (byte != '[' && byte != '{')
        return survey_cell(reader, survey, depth);
    if (depth == MOST_NESTING)
        return error_set_at(reader->error, PMJIT_ERROR_DATA, json_span_of(reader, reader->at, reader->at + 1),
                            "brackets are nested more than %d deep", MOST_NESTING);
    return byte == '[' ? survey_list(reader, survey, depth) : survey_object(reader, survey, depth);
}

/* ---- The second pass, over text that the first has accepted ---- */

static bool fill_cell(JsonReader *reader, DataArray *array, size_t cell)
{
    const char *at = reader->at, *digit = at + (*at == '-');
    if (*digit >= '0' && *digit <= '9') {
        reader->at = decimal_read(at, reader->end, &array->cells[cell]);
        return reader->at != NULL;
    }
    const JsonWord *word = json_accept_word(reader);
    array->cells[cell] = word->value;
    if (array->missing)
        array->missing[cell] = word->kind == CELL_MISSING;
    return true;
}

/* Fills the part of the array from `axis` on, whose cells start at `first` and lie `stride` apart. */
static bool fill(JsonReader *reader, DataArray *array, int axis, size_t first, size_t stride)
{
    if (axis == array->rank) {
        json_peek(reader);
        json_release_up_to(reader, reader->at);
        return fill_cell(reader, array, first);
    }
    json_accept(reader, '[');
    for (size_t i = 0; i < array->extents[axis]; i++) {
        if (!fill(reader, array, axis + 1, first + i * stride, stride * array->extents[axis]))
            return false;
        json_accept(reader, ',');
    }
    return json_accept(reader, ']');
}

/* Returns false only if memory ran out. */
static bool make_cells(JsonReader *reader, const Survey *survey, DataArray *array)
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

static bool fill_label(JsonReader *reader, DataArray *array, size_t cell, LabelSet *set)
{
    json_peek(reader);
    json_release_up_to(reader, reader->at);
    if (json_accept_word(reader)) {
        data_array_set_missing(array, cell);
        return true;
    }
    Text label = {0};
    text_add(&label, "");
    json_read_string(reader, &label);
    array->cells[cell] = label.failed ? 0 : (double)label_set_add(set, label.bytes, strlen(label.bytes));
    text_discard(&label);
    return array->cells[cell] != 0;
}

/* Returns false only if memory ran out. */
static bool make_labels(JsonReader *reader, const Survey *survey, DataArray *array)
{
    LabelSet set = {0};
    bool is_list = json_accept(reader, '[');
    bool made = array && data_array_shape(array, is_list, &survey->cell_count, survey->missing_count > 0);
    for (size_t i = 0; made && i < array->count; i++)
        made = fill_label(reader, array, i, &set) &&
               (!is_list || json_accept(reader, ',') || json_accept(reader, ']'));
    made = made && labels_give_in_natural_order(array, &set);
    label_set_free(&set);
    return made;
}

bool json_read_value(JsonReader *reader, DataArray *array)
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
    json_go_back_to(reader, start);
    bool made = survey.unusable ? make_labels(reader, &survey, array->as_text = data_array_new())
                                : make_cells(reader, &survey, array);
    return made || error_out_of_memory(reader->error);
}
