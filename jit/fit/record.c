/* Making a record from a model, and what it tells. */
#include "jit/fit/record.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsl/syntax/parse.h"
#include "jit/model.h"
#include "lib/base/memory.h"
#include "lib/data/data.h"

/* ---- Digests. Saved records hold them, so what goes in must not change within a version of the format. ----
 */

enum { CHUNK_CELLS = 512 };

static RecordDigest spell(Digest digest)
{
    RecordDigest spelled;
    snprintf(spelled.digits, sizeof spelled.digits, "%016" PRIx64 "%016" PRIx64, digest.high, digest.low);
    return spelled;
}

static Digest add_text(Digest digest, const char *text)
{
    return digest_add(digest, text, strlen(text) + 1);
}

/* JSON keeps neither the payload of a NaN nor, for certain, the sign of a zero. */
static Digest add_cells(Digest digest, const double *cells, size_t count)
{
    double chunk[CHUNK_CELLS];
    for (size_t done = 0; done < count;) {
        size_t size = 0;
        for (; size < CHUNK_CELLS && done < count; size++, done++)
            chunk[size] = isnan(cells[done]) ? (double)NAN : cells[done] + 0.0;
        digest = digest_add(digest, chunk, size * sizeof *chunk);
    }
    return digest;
}

RecordDigest record_digest_of_text(const char *text)
{
    return spell(add_text((Digest){0}, text));
}

RecordDigest record_digest_of_data(const pmjit_data *data)
{
    Digest digest = {0};
    for (size_t i = 0; i < data_count(data); i++) {
        const DataArray *array = data_at(data, i);
        digest = add_text(digest, array->name);
        digest = digest_add(digest, array->extents, (size_t)array->rank * sizeof *array->extents);
        digest = add_cells(digest, array->cells, array->count);
        if (array->missing)
            digest = digest_add(digest, array->missing, array->count * sizeof *array->missing);
        for (size_t label = 0; label < array->label_count; label++)
            digest = add_text(digest, array->labels[label]);
    }
    return spell(digest);
}

/* ---- Records ---- */

pmjit_record *record_empty(pmjit_error **error)
{
    pmjit_record *record = mem_alloc(1, sizeof *record);
    if (record)
        record->folder_lock = -1;
    else
        error_out_of_memory(error);
    return record;
}

typedef struct {
    Trap trap;
    Arena arena;
    Symbols symbols;
    const Source *source;
} Mentions;

/* The script's own symbols also hold every name in the prelude. */
static void find_mentions(void *context)
{
    Mentions *mentions = context;
    mentions->arena.trap = &mentions->trap;
    mentions->symbols.arena = &mentions->arena;
    parse_model(&mentions->arena, &mentions->symbols, mentions->source);
}

/* Other columns of a table may be large or private, and are no part of the fit. The layout lists too little:
 * binding also needs what a branch that is not taken names, and a number that is missing. */
static bool keep_mentioned_data(pmjit_record *record, const pmjit_model *model, pmjit_error **error)
{
    Mentions mentions = {.source = &model->script->source};
    record->data = pmjit_data_copy(model->data, error);
    bool ok = record->data && trap_run(&mentions.trap, find_mentions, &mentions, error);
    for (size_t i = 0; ok && i < data_count(model->data); i++) {
        const char *name = data_at(model->data, i)->name;
        ok = symbols_find(&mentions.symbols, name) || pmjit_data_remove(record->data, name, error);
    }
    arena_free(&mentions.arena);
    return ok;
}

static bool fill(pmjit_record *record, const pmjit_model *model, pmjit_error **error)
{
    record->text = mem_copy_text(model->script->source.text);
    record->source_name = mem_copy_text(model->script->source.name);
    record->version = mem_copy_text(pmjit_version());
    if (!record->text || !record->source_name || !record->version)
        return error_out_of_memory(error);
    if (!keep_mentioned_data(record, model, error))
        return false;
    record->data_digest = record_digest_of_data(record->data);
    return true;
}

pmjit_record *pmjit_record_new(const pmjit_model *model, pmjit_error **error)
{
    pmjit_record *record = record_empty(error);
    if (record && fill(record, model, error))
        return record;
    pmjit_record_free(record);
    return NULL;
}

void pmjit_record_free(pmjit_record *record)
{
    if (!record)
        return;
    if (record->folder_lock >= 0)
        close(record->folder_lock);
    mem_free(record->text);
    mem_free(record->source_name);
    mem_free(record->version);
    pmjit_data_free(record->data);
    text_list_release(&record->data_paths);
    mem_free(record);
}

bool pmjit_record_add_data_path(pmjit_record *record, const char *path, pmjit_error **error)
{
    char absolute[PATH_MAX];
    return text_list_add(&record->data_paths, realpath(path, absolute) ? absolute : path) ||
           error_out_of_memory(error);
}

const char *pmjit_record_text(const pmjit_record *record)
{
    return record->text;
}

const pmjit_data *pmjit_record_data(const pmjit_record *record)
{
    return record->data;
}

const char *pmjit_record_source_name(const pmjit_record *record)
{
    return record->source_name;
}

const char *pmjit_record_version(const pmjit_record *record)
{
    return record->version;
}

const char *pmjit_record_data_path(const pmjit_record *record, size_t index)
{
    return text_list_at(&record->data_paths, index);
}

const char *pmjit_record_data_digest(const pmjit_record *record)
{
    return record->data_digest.digits;
}
