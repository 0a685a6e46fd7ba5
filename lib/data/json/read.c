/* Reads data from JSON: the outer object, whose members are the names and their values. */
#include "lib/data/json/json.h"

#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"
#include "lib/data/json/faults.h"
#include "lib/data/json/reader.h"

/* A name in a legacy code page would match nothing, and its data would silently become a parameter. */
static bool check_name(const JsonReader *reader, const Text *name, Span span)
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

static bool read_name(JsonReader *reader, DataEntry *entry)
{
    Text name = {0};
    text_add(&name, "");
    bool read = json_read_key(reader, &name, &entry->name_span) &&
                (name.failed || check_name(reader, &name, entry->name_span));
    if (read && !name.failed)
        entry->array->name = name_normalise(name.bytes, name.length);
    text_discard(&name);
    return read && (entry->array->name || error_out_of_memory(reader->error));
}

static DataEntry *new_entry(JsonReader *reader)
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
static bool take_version(JsonReader *reader, DataEntry *entry)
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

static bool read_member(JsonReader *reader, DataEntry *entry)
{
    if (!read_name(reader, entry))
        return false;
    if (reader->is_saved && json_peek(reader) == '{')
        return json_read_described(reader, entry->array);
    return json_read_value(reader, entry->array) &&
           (strcmp(entry->array->name, JSON_VERSION_KEY) != 0 || take_version(reader, entry));
}

/* document := object */
static bool read_document(JsonReader *reader)
{
    if (!json_accept(reader, '{'))
        return json_refuse_start(&reader->input->source, json_offset_of(reader, reader->at), reader->error);
    if (!json_accept(reader, '}')) {
        do {
            DataEntry *entry = new_entry(reader);
            if (!entry)
                return error_out_of_memory(reader->error);
            if (!read_member(reader, entry))
                return false;
        } while (json_accept(reader, ','));
        if (!json_accept(reader, '}'))
            return json_expected(reader, "`,` or `}`");
    }
    json_peek(reader);
    return reader->at == reader->end || json_expected(reader, "the end of the text");
}

bool json_read(pmjit_data *data, const Input *input, pmjit_error **error)
{
    const char *text = input->source.text;
    JsonReader reader = {.input = input,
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
