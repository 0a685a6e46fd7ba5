/* Reads data from JSON. No tree is built. Each value is passed over twice: a survey checks its grammar and
 * finds its shape, and then its cells go straight to their places in an array of exactly that size. So time
 * is linear in the text, and the only memory is the arrays themselves. */
#include <math.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/array.h"
#include "lib/data/decimal.h"
#include "lib/data/input.h"
#include "lib/data/json_faults.h"

enum { MOST_NESTING = 64, RELEASE_STEP = 4 << 20, LONGEST_QUOTED = 24 };

typedef struct {
    const Input *input;
    const char *at, *end;
    const char *unreleased; /* the text before this has been given to input_release */
    pmjit_error **error;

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
    bool has_number, has_missing;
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

/* The code in `\uXXXX`, or -1. */
static int32_t escaped_unit(const char *at, const char *end)
{
    static const char digits[] = "0123456789abcdef";
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u')
        return -1;
    int32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        const char *digit = at[i] >= '0' ? strchr(digits, at[i] | 0x20) : NULL;
        if (!digit)
            return -1;
        unit = 16 * unit + (int32_t)(digit - digits);
    }
    return unit;
}

/* escape := "\" (["\/bfnrt] | "u" hex{4}). Returns its character, or -1. */
static int32_t read_escape(Reader *reader)
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter =
        reader->end - reader->at > 1 && reader->at[1] ? strchr(letters, reader->at[1]) : NULL;
    if (letter) {
        reader->at += 2;
        return meanings[letter - letters];
    }
    int32_t code = escaped_unit(reader->at, reader->end);
    if (code < 0)
        return -1;
    reader->at += 6;
    int32_t next = escaped_unit(reader->at, reader->end);
    if ((code & 0xFC00) == 0xD800 && next >= 0 && (next & 0xFC00) == 0xDC00) {
        reader->at += 6;
        return 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
    }
    return utf8proc_codepoint_valid(code) ? code : 0xFFFD;
}

/* string := '"' (character | escape)* '"'. Appends what it means to `out`, unless that is NULL. */
static bool read_string(Reader *reader, Text *out)
{
    const char *quote = reader->at++;
    while (reader->at < reader->end && *reader->at != '"' && *reader->at != '\n') {
        utf8proc_uint8_t bytes[4] = {(utf8proc_uint8_t)*reader->at};
        utf8proc_ssize_t size = 1;
        if (*reader->at == '\\') {
            int32_t code = read_escape(reader);
            if (code < 0)
                return error_set_at(reader->error, PMJIT_ERROR_DATA,
                                    span_of(reader, reader->at, reader->at + 1),
                                    "JSON has no such escape\nhelp: a backslash itself is written \\\\");
            size = utf8proc_encode_char(code, bytes);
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
    if (after > start && ends_token(reader, after)) {
        reader->at = after;
        survey->has_number = true;
    } else {
        const Word *word = accept_word(reader);
        if (!word)
            return peek(reader) == '"' ? survey_text(reader, survey) : expected(reader, "a value");
        survey->has_number |= word->kind == CELL_NUMBER;
        survey->has_missing |= word->kind == CELL_MISSING;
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
static bool make_cells(Reader *reader, const Survey *survey, const char *start, DataArray *array)
{
    array->rank = survey->rank;
    array->count = 1;
    for (int axis = 0; axis < array->rank; axis++)
        array->count *= array->extents[axis] = survey->extents[axis];
    array->is_bool = array->count > 0 && !survey->has_number;
    array->cells = mem_aligned(array->count + DATA_PADDING, sizeof *array->cells);
    if (survey->has_missing)
        array->missing = mem_alloc(array->count, sizeof *array->missing);
    if (!array->cells || (survey->has_missing && !array->missing))
        return false;
    reader->at = start;
    go_back_to(reader, start);
    return fill(reader, array, 0, 0, 1);
}

/* ---- The members of the outer object ---- */

static bool read_value(Reader *reader, DataArray *array)
{
    const char *start = reader->at;
    Survey survey = {.rank = -1};
    if (!survey_value(reader, &survey, 0)) {
        text_discard(&survey.reason);
        return false;
    }
    if (survey.unusable)
        array->unusable = text_finish(&survey.reason);
    bool made = survey.unusable ? array->unusable != NULL : make_cells(reader, &survey, start, array);
    return made || error_out_of_memory(reader->error);
}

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
            if (!read_name(reader, entry) || !read_value(reader, entry->array))
                return false;
        } while (accept(reader, ','));
        if (!accept(reader, '}'))
            return expected(reader, "`,` or `}`");
    }
    peek(reader);
    return reader->at == reader->end || expected(reader, "the end of the text");
}

static bool add_input(pmjit_data *data, const Input *input, pmjit_error **error)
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

bool pmjit_data_add_json(pmjit_data *data, const char *json, size_t size, const char *source_name,
                         pmjit_error **error)
{
    if (!data || !json)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", data ? "JSON text" : "data");
    Input input;
    bool added = input_from_bytes(&input, json, size, source_name ? source_name : "data", error) &&
                 add_input(data, &input, error);
    input_close(&input);
    return added;
}

bool pmjit_data_add_file(pmjit_data *data, const char *path, pmjit_error **error)
{
    if (!data || !path)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the %s is NULL", data ? "path" : "data");
    Input input;
    bool added = input_from_file(&input, path, error) && add_input(data, &input, error);
    input_close(&input);
    return added;
}

pmjit_data *pmjit_data_from_json(const char *json, pmjit_error **error)
{
    pmjit_data *data = pmjit_data_new(error);
    if (data && !pmjit_data_add_json(data, json, json ? strlen(json) : 0, NULL, error)) {
        pmjit_data_free(data);
        return NULL;
    }
    return data;
}
