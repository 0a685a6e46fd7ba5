/* The words, strings and keys of JSON. */
#include <math.h>
#include <utf8proc.h>

#include "lib/data/json/escapes.h"
#include "lib/data/json/faults.h"
#include "lib/data/json/reader.h"

/* JSON's own words, then what Stan, Python and R write for the values that JSON lacks. */
static const JsonWord words[] = {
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

Span json_span_of(const JsonReader *reader, const char *from, const char *to)
{
    return (Span){&reader->input->source, json_offset_of(reader, from), json_offset_of(reader, to)};
}

bool json_expected(const JsonReader *reader, const char *what)
{
    return json_refuse_token(&reader->input->source, json_offset_of(reader, reader->at), what, reader->error);
}

const JsonWord *json_accept_word(JsonReader *reader)
{
    for (const JsonWord *word = words; word < words + sizeof words / sizeof *words; word++) {
        size_t length = strlen(word->spelling);
        if ((size_t)(reader->end - reader->at) >= length && memcmp(reader->at, word->spelling, length) == 0 &&
            json_ends_token(reader, reader->at + length)) {
            reader->at += length;
            return word;
        }
    }
    return NULL;
}

/* string := '"' (character | escape)* '"' */
bool json_read_string(JsonReader *reader, Text *out)
{
    const char *quote = reader->at++;
    while (reader->at < reader->end && *reader->at != '"' && *reader->at != '\n') {
        utf8proc_uint8_t bytes[4] = {(utf8proc_uint8_t)*reader->at};
        utf8proc_ssize_t size = 1;
        if (*reader->at == '\\') {
            int32_t code = json_read_escape(&reader->at, reader->end);
            if (code < 0)
                return error_set_at(reader->error, PMJIT_ERROR_DATA,
                                    json_span_of(reader, reader->at, reader->at + 1),
                                    "JSON has no such escape\nhelp: a backslash itself is written \\\\");
            size = utf8proc_encode_char(utf8proc_codepoint_valid(code) ? code : 0xFFFD, bytes);
        } else {
            reader->at++;
        }
        if (out)
            text_add_bytes(out, (const char *)bytes, (size_t)size);
    }
    if (reader->at == reader->end || *reader->at != '"')
        return error_set_at(reader->error, PMJIT_ERROR_DATA, json_span_of(reader, quote, quote + 1),
                            "this quote is not closed on its line");
    reader->at++;
    return true;
}

/* key := string ":" */
bool json_read_key(JsonReader *reader, Text *name, Span *span)
{
    if (json_peek(reader) != '"')
        return json_expected(reader, "a name in double quotes");
    const char *quote = reader->at;
    if (!json_read_string(reader, name))
        return false;
    *span = json_span_of(reader, quote, reader->at);
    return json_accept(reader, ':') || json_expected(reader, "`:`");
}
