#include "lib/draws/columns.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

bool column_name_check(const char *name, pmjit_error **error)
{
    if (!name || !*name)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a name may not be empty");
    bool in_brackets = false;
    for (const char *at = name; *at; at++) {
        in_brackets = *at == '[' || (in_brackets && *at != ']');
        if ((unsigned char)*at < ' ' || strchr("\"\\#", *at) || (*at == ',' && !in_brackets))
            return error_set(error, PMJIT_ERROR_ARGUMENT,
                             "the name `%s` has a character that files of draws cannot hold", name);
    }
    return true;
}

static bool out_of_memory(Columns *columns, size_t former_count, pmjit_error **error)
{
    text_list_shorten(&columns->names, former_count);
    text_list_shorten(&columns->file_names, former_count);
    return error_out_of_memory(error);
}

static void add_scalar_spelling(Text *text, const char *name)
{
    for (; *name; name++) {
        if (*name != ']')
            text_add_bytes(text, strchr("[,", *name) ? "_" : name, 1);
    }
}

static bool add_cell(Columns *columns, const char *variable, size_t rank, const size_t *extents, size_t cell)
{
    Text name = {0}, file_name = {0};
    text_add(&name, variable);
    add_scalar_spelling(&file_name, variable);
    for (size_t axis = 0; axis < rank; axis++) {
        size_t index = cell % extents[axis] + 1;
        cell /= extents[axis];
        text_format(&name, "%c%zu%s", axis ? ',' : '[', index, axis + 1 == rank ? "]" : "");
        text_format(&file_name, ".%zu", index);
    }
    bool has_name = text_list_take(&columns->names, &name);
    return text_list_take(&columns->file_names, &file_name) && has_name;
}

bool columns_add_variable(Columns *columns, const char *name, size_t rank, const size_t *extents,
                          pmjit_error **error)
{
    if (!column_name_check(name, error))
        return false;
    size_t size = 1, former_count = columns->names.count;
    for (size_t axis = 0; axis < rank; axis++) {
        if (__builtin_mul_overflow(size, extents[axis], &size) || size > INT32_MAX)
            return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` has too many cells for a draw", name);
    }
    for (size_t cell = 0; cell < size; cell++) {
        if (!add_cell(columns, name, rank, extents, cell))
            return out_of_memory(columns, former_count, error);
    }
    return true;
}

static bool add_pair(Columns *columns, const char *name, const char *file_name)
{
    return text_list_add(&columns->names, name) && text_list_add(&columns->file_names, file_name);
}

bool columns_add_statistic(Columns *columns, const char *name, pmjit_error **error)
{
    if (!column_name_check(name, error))
        return false;
    size_t length = strlen(name), former_count = columns->names.count;
    if (length > 2 && strcmp(name + length - 2, "__") == 0)
        return columns_add_variable(columns, name, 0, NULL, error);
    return add_pair(columns, name, "") || out_of_memory(columns, former_count, error);
}

bool columns_add_all(Columns *columns, const Columns *others, pmjit_error **error)
{
    size_t former_count = columns->names.count;
    for (size_t i = 0; i < others->names.count; i++) {
        if (!add_pair(columns, others->names.items[i], others->file_names.items[i]))
            return out_of_memory(columns, former_count, error);
    }
    return true;
}

typedef struct {
    const char *name;
    char **file_name;
} Spelling;

/* Among equal spellings the plainest name comes first, since `_` sorts after `[` and `,`. */
static int compare_spellings(const void *left, const void *right)
{
    const Spelling *a = left, *b = right;
    int order = strcmp(*a->file_name, *b->file_name);
    return order ? order : strcmp(b->name, a->name);
}

static bool add_suffix(char **file_name, size_t number, pmjit_error **error)
{
    Text text = {0};
    text_format(&text, "%s_cell%zu", *file_name, number);
    char *longer = text_finish(&text);
    if (!longer)
        return error_out_of_memory(error);
    mem_free(*file_name);
    *file_name = longer;
    return true;
}

bool columns_resolve_clashes(Columns *columns, pmjit_error **error)
{
    size_t count = columns->names.count;
    Spelling *sorted = mem_alloc(count, sizeof *sorted);
    if (!sorted)
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        sorted[i] = (Spelling){columns->names.items[i], &columns->file_names.items[i]};
    qsort(sorted, count, sizeof *sorted, compare_spellings);

    bool ok = true;
    for (size_t first = 0, i = 1; ok && i < count; i++) {
        if (!**sorted[i].file_name || strcmp(*sorted[first].file_name, *sorted[i].file_name) != 0)
            first = i;
        else if (strcmp(sorted[i - 1].name, sorted[i].name) == 0)
            ok = error_set(error, PMJIT_ERROR_ARGUMENT, "two columns of the draws are named `%s`",
                           sorted[i].name);
        else
            ok = add_suffix(sorted[i].file_name, i - first, error);
    }
    mem_free(sorted);
    return ok;
}

void columns_release(Columns *columns)
{
    text_list_release(&columns->names);
    text_list_release(&columns->file_names);
}
