/* What the parts of the reader of JSON share. Those that return false have set the error, but for
 * json_accept and the tests of a byte. */
#ifndef LIB_DATA_JSON_READER_H
#define LIB_DATA_JSON_READER_H

#include <string.h>

#include "lib/data/array.h"
#include "lib/data/input.h"

enum { JSON_RELEASE_STEP = 4 << 20 };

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
} JsonReader;

typedef enum { CELL_NUMBER, CELL_BOOL, CELL_MISSING } CellKind;

typedef struct {
    const char *spelling;
    CellKind kind;
    double value;
} JsonWord;

/* ---- In line, since they run for each cell ---- */

static inline size_t json_offset_of(const JsonReader *reader, const char *at)
{
    return (size_t)(at - reader->input->source.text);
}

static inline void json_release_up_to(JsonReader *reader, const char *at)
{
    if (at - reader->unreleased < JSON_RELEASE_STEP)
        return;
    input_release(reader->input, json_offset_of(reader, reader->unreleased), json_offset_of(reader, at));
    reader->unreleased = at;
}

/* Text that is read again comes back into memory, and must be released again. */
static inline void json_go_back_to(JsonReader *reader, const char *at)
{
    if (at < reader->unreleased)
        reader->unreleased = at;
}

static inline bool json_is_space(char byte)
{
    return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
}

/* Skips spaces, and gives the next byte, or NUL at the end. */
static inline char json_peek(JsonReader *reader)
{
    for (; reader->at < reader->end; reader->at++)
        if (!json_is_space(*reader->at))
            return *reader->at;
    return '\0';
}

static inline bool json_accept(JsonReader *reader, char byte)
{
    if (json_peek(reader) != byte)
        return false;
    reader->at++;
    return true;
}

/* So that `1.`, `007` and `nullx` are refused whole. */
static inline bool json_ends_token(const JsonReader *reader, const char *at)
{
    return at == reader->end || *at == ',' || json_is_space(*at) || strchr("]};/#\"", *at);
}

/* ---- tokens.c ---- */

Span json_span_of(const JsonReader *reader, const char *from, const char *to);

/* Refuses the next token, which is not `what`. */
bool json_expected(const JsonReader *reader, const char *what);

/* NULL if no word starts just here. */
const JsonWord *json_accept_word(JsonReader *reader);

/* Each appends what the string means to its Text, unless that is NULL. The first must be at the quote. */
bool json_read_string(JsonReader *reader, Text *out);
bool json_read_key(JsonReader *reader, Text *name, Span *span);

/* ---- value.c and saved.c ---- */

/* A value that is JSON but no array is no error: it leaves its reason in `array->unusable`. */
bool json_read_value(JsonReader *reader, DataArray *array);

/* One of the objects that json.h lists. The reader must be at its brace. */
bool json_read_described(JsonReader *reader, DataArray *array);

#endif
