#include "lib/draws/stan/header.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

enum { MOST_AXES = 16 };

/* A variable with its extents, or a cell with its indices. */
typedef struct {
    Piece stem;
    size_t rank, indices[MOST_AXES];
} Indexed;

/* Splits at each `separator`. Returns false unless all but the first part are counts. */
static bool parse_indexed(Piece piece, char separator, Indexed *indexed)
{
    *indexed = (Indexed){.stem = piece_take(&piece, separator)};
    for (uint64_t index; piece.at; indexed->indices[indexed->rank++] = index) {
        if (indexed->rank == MOST_AXES || !piece_to_count(piece_take(&piece, separator), &index))
            return false;
    }
    return true;
}

/* SIZE_MAX if it overflows. */
static size_t cell_count(const Indexed *variable)
{
    size_t count = 1;
    for (size_t axis = 0; axis < variable->rank; axis++) {
        if (__builtin_mul_overflow(count, variable->indices[axis], &count))
            return SIZE_MAX;
    }
    return count;
}

static char *decoded(Piece piece)
{
    Text text = {0};
    add_percent_decoded(&text, piece.at, piece_length(piece));
    return text_finish(&text);
}

static Piece piece_of(const char *string)
{
    return (Piece){string, string + strlen(string)};
}

/* ---- By our own list ---- */

/* Whether all went well, or only the input was at fault. It takes over `cause`. */
static bool forgive_input(pmjit_error *cause, pmjit_error **error)
{
    if (cause && pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
        return error_forward(error, cause);
    pmjit_error_free(cause);
    return true;
}

/* Each cell gets a copy of the name, so a long name that the header does not bear out would take memory in
 * the square of the file's size. A field spells all of a name but its closing brackets. */
static bool could_spell(const TextList *fields, size_t first, size_t count, const char *name)
{
    size_t least = strlen(name) / 2;
    for (size_t i = first; i < fields->count && i - first < count; i++) {
        if (strlen(fields->items[i]) < least)
            return false;
    }
    return true;
}

static bool add_listed(Columns *columns, Piece list, const TextList *fields, pmjit_error **error)
{
    for (bool ok = true; list.at;) {
        Indexed variable;
        if (!parse_indexed(piece_take(&list, '|'), ':', &variable) ||
            cell_count(&variable) > fields->count - columns->names.count)
            return false;
        char *name = decoded(variable.stem);
        ok = name ? could_spell(fields, columns->names.count, cell_count(&variable), name) &&
                        columns_add_variable(columns, name, variable.rank, variable.indices, error)
                  : error_out_of_memory(error);
        mem_free(name);
        if (!ok)
            return false;
    }
    return columns_resolve_clashes(columns, error);
}

static bool agrees(const Columns *columns, const TextList *fields)
{
    bool same = columns->names.count == fields->count;
    for (size_t i = 0; same && i < fields->count; i++)
        same = strcmp(columns->file_names.items[i], fields->items[i]) == 0;
    return same;
}

/* ---- By the names alone ---- */

static bool is_next_cell(const Indexed *array, size_t cell, const char *field)
{
    Indexed found;
    bool is_next = parse_indexed(piece_of(field), '.', &found) && found.rank == array->rank;
    for (size_t axis = 0; is_next && axis < array->rank; cell /= array->indices[axis++])
        is_next = found.indices[axis] == cell % array->indices[axis] + 1;
    return is_next;
}

/* The end of the fields from `first` on that are cells of one variable, or `first` + 1. *array gets the last.
 */
static size_t run_end(const TextList *fields, size_t first, Indexed *array)
{
    size_t end = first + 1;
    if (!parse_indexed(piece_of(fields->items[first]), '.', array))
        array->rank = 0;
    for (Indexed next; array->rank > 0 && end < fields->count; end++, *array = next) {
        if (!parse_indexed(piece_of(fields->items[end]), '.', &next) || !piece_equals(next.stem, array->stem))
            break;
    }
    return end;
}

static bool is_whole(const Indexed *array, const TextList *fields, size_t first, size_t end)
{
    bool whole = array->rank > 0 && !piece_has(array->stem, ":") && cell_count(array) == end - first;
    for (size_t i = first; whole && i < end; i++)
        whole = is_next_cell(array, i - first, fields->items[i]);
    return whole;
}

/* Stan's files write an index as `.2`, and a member of a tuple as `:2`. */
static void add_stan_name(Text *name, const char *field)
{
    bool in_brackets = false;
    for (const char *at = field; *at; at++) {
        bool is_index = *at == '.' && at[1] >= '0' && at[1] <= '9';
        if (is_index)
            text_add(name, in_brackets ? "," : "[");
        else if (*at == '.' || *at == ':')
            text_add(name, in_brackets ? "]." : ".");
        else
            text_add_bytes(name, at, 1);
        if (*at == '.' || *at == ':')
            in_brackets = is_index;
    }
    text_add(name, in_brackets ? "]" : "");
}

static bool add_run(Columns *columns, const TextList *fields, size_t *at, pmjit_error **error)
{
    Indexed array;
    size_t first = *at, end = *at = run_end(fields, first, &array);
    bool ok = true, is_array = is_whole(&array, fields, first, end);
    for (size_t i = first; ok && i < (is_array ? first + 1 : end); i++) {
        const char *field = fields->items[i];
        Text text = {0};
        if (is_array)
            text_add_bytes(&text, array.stem.at, piece_length(array.stem));
        else
            add_stan_name(&text, field);
        char *name = text_finish(&text);
        if (!name)
            ok = error_out_of_memory(error);
        else if (is_array || strchr(field, ','))
            ok = columns_add_variable(columns, name, array.rank, array.indices, error);
        else
            ok = columns_add_spelled(columns, name, field, error);
        mem_free(name);
    }
    return ok;
}

/* ---- The header ---- */

static bool add_statistics(Columns *columns, const TextList *fields, pmjit_error **error)
{
    for (size_t i = 0; i < fields->count && is_statistic_name(fields->items[i]); i++) {
        if (!columns_add_statistic(columns, fields->items[i], error))
            return false;
    }
    return true;
}

static bool add_columns(Columns *columns, const TextList *fields, Piece variables, pmjit_error **error)
{
    if (variables.at) {
        pmjit_error *cause = NULL;
        if (add_statistics(columns, fields, &cause) && add_listed(columns, variables, fields, &cause) &&
            agrees(columns, fields))
            return true;
        columns_release(columns);
        if (!forgive_input(cause, error))
            return false;
    }
    bool ok = add_statistics(columns, fields, error);
    for (size_t at = columns->statistic_count; ok && at < fields->count;)
        ok = add_run(columns, fields, &at, error);
    return ok && columns_resolve_clashes(columns, error);
}

bool header_read(Columns *columns, const ChainFile *file, pmjit_error **error)
{
    TextList fields = {0};
    bool ok = true;
    Piece header = file->header;
    for (size_t i = 0; ok && header.at; i++) {
        Piece field = piece_take_field(&header);
        if (is_absent(file->absent, i))
            continue;
        Text text = {0};
        text_add_bytes(&text, field.at, piece_length(field));
        ok = text_list_take(&fields, &text) || error_out_of_memory(error);
    }
    ok = ok && add_columns(columns, &fields, chain_file_setting(file, "pmjit_variables"), error);
    text_list_release(&fields);
    return ok;
}

bool header_read_labels(Columns *columns, Piece value, pmjit_error **error)
{
    Indexed axis;
    if (!parse_indexed(piece_take(&value, '|'), ':', &axis) || axis.rank != 1)
        return true;
    char *name = decoded(axis.stem);
    TextList labels = {0};
    bool ok = name != NULL;
    while (ok && value.at) {
        Piece label = piece_take(&value, '|');
        Text text = {0};
        add_percent_decoded(&text, label.at, piece_length(label));
        ok = text_list_take(&labels, &text);
    }
    pmjit_error *cause = NULL;
    if (ok)
        columns_set_labels(columns, name, axis.indices[0] - 1, (const char *const *)labels.items,
                           labels.count, &cause);
    text_list_release(&labels);
    mem_free(name);
    return ok ? forgive_input(cause, error) : error_out_of_memory(error);
}
