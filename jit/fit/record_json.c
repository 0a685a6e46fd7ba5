/* A record as the text of fit.json: one object, whose first two members give its format and version in every
 * release. The others are strings or lists of strings, and a reader skips any of those that it does not know.
 */
#include <string.h>
#include <utf8proc.h>

#include "jit/fit/record.h"
#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/data/json/escapes.h"

#define FORMAT_NAME "\"pmjit fit\""
enum { FORMAT_VERSION = 1, MOST_VERSION = 1000000 };

/* ---- Writing ---- */

static void add_string(Text *json, const char *string)
{
    json_add_string(json, string, strlen(string), JSON_CONTROLS_AS_LETTERS);
}

static void add_member(Text *json, const char *key, const char *string)
{
    text_format(json, ",\n \"%s\": ", key);
    add_string(json, string);
}

char *record_to_json(const pmjit_record *record)
{
    Text json = {0};
    text_format(&json, "{\"format\": " FORMAT_NAME ",\n \"version\": %d", FORMAT_VERSION);
    add_member(&json, "pmjit", record->version);
    add_member(&json, "source_name", record->source_name);
    add_member(&json, "text", record->text);
    add_member(&json, "text_digest", record_digest_of_text(record->text).digits);
    add_member(&json, "data_digest", record->data_digest.digits);
    text_add(&json, ",\n \"data_paths\": [");
    for (size_t i = 0; i < record->data_paths.count; i++) {
        text_add(&json, i ? ", " : "");
        add_string(&json, record->data_paths.items[i]);
    }
    text_add(&json, "]}\n");
    return text_finish(&json);
}

/* ---- Reading. Each take_* moves past what it reads, and returns false if that is not next. ---- */

typedef struct {
    const char *at, *end;
    bool is_out_of_memory;
} Reader;

static void skip_spaces(Reader *reader)
{
    while (reader->at < reader->end && *reader->at && strchr(" \t\r\n", *reader->at))
        reader->at++;
}

static bool take_here(Reader *reader, const char *token)
{
    size_t size = strlen(token);
    if ((size_t)(reader->end - reader->at) < size || memcmp(reader->at, token, size) != 0)
        return false;
    reader->at += size;
    return true;
}

static bool take(Reader *reader, const char *token)
{
    skip_spaces(reader);
    return take_here(reader, token);
}

/* Refuses NUL, and a surrogate pair that breaks off. */
static bool take_escape(Reader *reader, Text *string)
{
    int32_t code = json_read_escape(&reader->at, reader->end);
    if (code <= 0 || (code >= 0xD800 && code < 0xDC00))
        return false;
    utf8proc_uint8_t bytes[4];
    text_add_bytes(string, (const char *)bytes, (size_t)utf8proc_encode_char(code, bytes));
    return true;
}

/* Replaces *result. */
static bool take_string(Reader *reader, char **result)
{
    Text string = {0};
    bool ok = take(reader, "\"");
    while (ok && !take_here(reader, "\"")) {
        if (reader->at == reader->end || (unsigned char)*reader->at < ' ')
            ok = false;
        else if (*reader->at == '\\')
            ok = take_escape(reader, &string);
        else
            text_add_bytes(&string, reader->at++, 1);
    }
    mem_free(*result);
    *result = text_finish(&string);
    reader->is_out_of_memory |= !*result;
    return ok && *result;
}

/* What follows `[`. `list` may be NULL. */
static bool take_list(Reader *reader, TextList *list)
{
    if (take(reader, "]"))
        return true;
    char *item = NULL;
    bool ok;
    do {
        ok = take_string(reader, &item);
        reader->is_out_of_memory |= ok && list && !text_list_add(list, item);
    } while (ok && take(reader, ","));
    mem_free(item);
    return ok && take(reader, "]");
}

static bool take_format(Reader *reader)
{
    return take(reader, "{") && take(reader, "\"format\"") && take(reader, ":") && take(reader, FORMAT_NAME);
}

/* Gives 0 if there is none. */
static int take_version(Reader *reader)
{
    if (!take(reader, ",") || !take(reader, "\"version\"") || !take(reader, ":"))
        return 0;
    skip_spaces(reader);
    int version = 0;
    while (version < MOST_VERSION && reader->at < reader->end && *reader->at >= '0' && *reader->at <= '9')
        version = 10 * version + (*reader->at++ - '0');
    return version;
}

/* The strings that a record does not keep as they are. */
typedef struct {
    char *key, *text_digest, *data_digest, *unknown;
} Loose;

static char **place_of(pmjit_record *record, Loose *loose)
{
    const struct {
        const char *key;
        char **place;
    } members[] = {{"pmjit", &record->version},
                   {"source_name", &record->source_name},
                   {"text", &record->text},
                   {"text_digest", &loose->text_digest},
                   {"data_digest", &loose->data_digest}};
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        if (strcmp(loose->key, members[i].key) == 0)
            return members[i].place;
    return &loose->unknown;
}

static bool take_members(Reader *reader, pmjit_record *record, Loose *loose)
{
    while (take(reader, ",")) {
        if (!take_string(reader, &loose->key) || !take(reader, ":"))
            return false;
        TextList *list = strcmp(loose->key, "data_paths") == 0 ? &record->data_paths : NULL;
        if (!(take(reader, "[") ? take_list(reader, list) : take_string(reader, place_of(record, loose))))
            return false;
    }
    if (!take(reader, "}"))
        return false;
    skip_spaces(reader);
    return reader->at == reader->end;
}

/* Returns what is wrong, or NULL. */
static const char *read_body(Reader *reader, pmjit_record *record, Loose *loose)
{
    if (!take_members(reader, record, loose))
        return "it is cut short, or is not the JSON that pmjit wrote";
    if (!record->version || !record->source_name || !record->text || !loose->text_digest ||
        !loose->data_digest || strlen(loose->data_digest) + 1 != sizeof record->data_digest.digits)
        return "a part of it is missing";
    if (strcmp(loose->text_digest, record_digest_of_text(record->text).digits) != 0)
        return "its model is not the one that was fitted";
    memcpy(record->data_digest.digits, loose->data_digest, sizeof record->data_digest.digits);
    return NULL;
}

bool record_json_is_ours(const Source *json)
{
    return take_format(&(Reader){.at = json->text, .end = json->text + json->size});
}

bool record_from_json(pmjit_record *record, const Source *json, pmjit_error **error)
{
    Reader reader = {.at = json->text, .end = json->text + json->size};
    if (!take_format(&reader))
        return error_set(error, PMJIT_ERROR_FILE, "`%s` is not pmjit's record of a fit", json->name);
    int version = take_version(&reader);
    if (version > FORMAT_VERSION)
        return error_set(error, PMJIT_ERROR_FILE,
                         "`%s` is from a later pmjit: its format has version %d, and pmjit %s reads up to "
                         "version %d",
                         json->name, version, pmjit_version(), FORMAT_VERSION);
    Loose loose = {0};
    const char *fault = version ? read_body(&reader, record, &loose) : "it has no version";
    mem_free(loose.key);
    mem_free(loose.text_digest);
    mem_free(loose.data_digest);
    mem_free(loose.unknown);
    if (reader.is_out_of_memory)
        return error_out_of_memory(error);
    return !fault || error_set(error, PMJIT_ERROR_FILE, "`%s` is damaged: %s", json->name, fault);
}
