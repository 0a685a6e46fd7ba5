#include "lib/draws/columns.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/escape.h"
#include "lib/base/memory.h"

/* ---- Names ---- */

bool column_name_check(const char *name, pmjit_error **error)
{
    if (!name || !*name)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a name may not be empty");
    bool in_brackets = false, is_plain = is_printable(name);
    for (const char *at = name; *at; at++) {
        in_brackets = *at == '[' || (in_brackets && *at != ']');
        is_plain &= !strchr("\"\\#", *at) && (*at != ',' || in_brackets);
    }
    return is_plain || error_set(error, PMJIT_ERROR_ARGUMENT,
                                 "the name `%s` has a character that files of draws cannot hold",
                                 printable_excerpt(name, strlen(name)).text);
}

bool is_statistic_name(const char *name)
{
    size_t length = strlen(name);
    return length > 2 && strcmp(name + length - 2, "__") == 0;
}

/* text_format would be most of the time that a large model takes to name its cells. */
static void add_index(Text *text, size_t index)
{
    char digits[24], *end = digits + sizeof digits, *first = end;
    for (size_t rest = index + 1; rest > 0; rest /= 10)
        *--first = (char)('0' + rest % 10);
    text_add_bytes(text, first, (size_t)(end - first));
}

/* The index of a cell along an axis, from 0. */
static size_t index_along(const ColumnGroup *variable, size_t cell, size_t axis)
{
    size_t stride = 1;
    for (size_t i = 0; i < axis; i++)
        stride *= variable->extents[i];
    assert(stride > 0 && variable->extents[axis] > 0);
    return cell / stride % variable->extents[axis];
}

static bool add_name(TextList *names, const ColumnGroup *variable, size_t cell)
{
    Text name = {0};
    text_add(&name, variable->name);
    for (size_t axis = 0; axis < variable->rank; axis++) {
        const char *label = text_list_at(&variable->labels[axis], index_along(variable, cell, axis));
        text_add(&name, axis ? "," : "[");
        if (label)
            add_printable(&name, label, strlen(label));
        else
            add_index(&name, index_along(variable, cell, axis));
    }
    text_add(&name, variable->rank ? "]" : "");
    return text_list_take(names, &name);
}

static bool add_file_name(TextList *names, const ColumnGroup *variable, size_t cell)
{
    Text name = {0};
    for (const char *at = variable->name; *at; at++) {
        if (*at != ']')
            text_add_bytes(&name, strchr("[,", *at) ? "_" : at, 1);
    }
    for (size_t axis = 0; axis < variable->rank; axis++) {
        text_add(&name, ".");
        add_index(&name, index_along(variable, cell, axis));
    }
    return text_list_take(names, &name);
}

/* ---- Adding ---- */

static bool out_of_memory(Columns *columns, size_t former_count, pmjit_error **error)
{
    text_list_shorten(&columns->names, former_count);
    text_list_shorten(&columns->file_names, former_count);
    return error_out_of_memory(error);
}

bool columns_add_statistic(Columns *columns, const char *name, pmjit_error **error)
{
    if (!column_name_check(name, error))
        return false;
    if (columns->variable_count > 0 || strchr(name, ','))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the statistic `%s` must %s", name,
                         columns->variable_count ? "come before the variables" : "have no comma");
    if (!text_list_add(&columns->names, name) ||
        !text_list_add(&columns->file_names, is_statistic_name(name) ? name : ""))
        return out_of_memory(columns, columns->statistic_count, error);
    columns->statistic_count++;
    return true;
}

static void release_variable(ColumnGroup *variable)
{
    for (size_t axis = 0; variable->labels && axis < variable->rank; axis++)
        text_list_release(&variable->labels[axis]);
    mem_free(variable->labels);
    mem_free(variable->extents);
    mem_free(variable->name);
}

static bool make_room(Columns *columns)
{
    if (columns->variable_count < columns->variable_capacity)
        return true;
    size_t capacity = 2 * columns->variable_capacity + 8;
    ColumnGroup *variables = mem_resize(columns->variables, capacity, sizeof *variables);
    if (!variables)
        return false;
    columns->variables = variables;
    columns->variable_capacity = capacity;
    return true;
}

bool columns_add_variable(Columns *columns, const char *name, size_t rank, const size_t *extents,
                          pmjit_error **error)
{
    if (!column_name_check(name, error))
        return false;
    size_t size = 1;
    for (size_t axis = 0; axis < rank; axis++) {
        if (__builtin_mul_overflow(size, extents[axis], &size) || size > INT32_MAX)
            return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` has too many cells for a draw", name);
    }
    ColumnGroup variable = {.name = mem_copy_text(name),
                            .rank = rank,
                            .extents = mem_alloc(rank, sizeof *extents),
                            .labels = mem_alloc(rank, sizeof(TextList)),
                            .first = columns->names.count,
                            .size = size};
    bool ok = variable.name && variable.extents && variable.labels && make_room(columns);
    for (size_t axis = 0; ok && axis < rank; axis++)
        variable.extents[axis] = extents[axis];
    for (size_t cell = 0; ok && cell < size; cell++)
        ok = add_name(&columns->names, &variable, cell) &&
             add_file_name(&columns->file_names, &variable, cell);
    if (!ok) {
        release_variable(&variable);
        return out_of_memory(columns, variable.first, error);
    }
    columns->variables[columns->variable_count++] = variable;
    return true;
}

bool columns_add_spelled(Columns *columns, const char *name, const char *file_name, pmjit_error **error)
{
    if (!columns_add_variable(columns, name, 0, NULL, error))
        return false;
    text_list_shorten(&columns->file_names, columns->file_names.count - 1);
    return text_list_add(&columns->file_names, file_name) || error_out_of_memory(error);
}

static bool relabel(Columns *columns, ColumnGroup *variable, size_t axis, const char *const *labels)
{
    TextList former = variable->labels[axis], names = {0};
    variable->labels[axis] = (TextList){0};
    bool ok = true;
    for (size_t i = 0; ok && i < variable->extents[axis]; i++)
        ok = text_list_add(&variable->labels[axis], labels[i]);
    for (size_t cell = 0; ok && cell < variable->size; cell++)
        ok = add_name(&names, variable, cell);
    for (size_t cell = 0; ok && cell < names.count; cell++) {
        char *name = names.items[cell];
        names.items[cell] = columns->names.items[variable->first + cell];
        columns->names.items[variable->first + cell] = name;
    }
    text_list_release(&names);
    text_list_release(ok ? &former : &variable->labels[axis]);
    if (!ok)
        variable->labels[axis] = former;
    return ok;
}

bool columns_set_labels(Columns *columns, const char *variable, size_t axis, const char *const *labels,
                        size_t count, pmjit_error **error)
{
    if (!column_name_check(variable, error))
        return false;
    size_t index = columns_find_variable(columns, variable, strlen(variable));
    if (index == SIZE_MAX)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "there is no variable `%s` to label", variable);
    ColumnGroup *group = &columns->variables[index];
    if (axis >= group->rank)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "`%s` has rank %zu, and so no axis %zu, counting from 0", variable, group->rank,
                         axis);
    if (count != group->extents[axis])
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "axis %zu of `%s` has %zu cells, but there are %zu labels", axis, variable,
                         group->extents[axis], count);
    for (size_t i = 0; i < count; i++) {
        if (!labels[i])
            return error_set(error, PMJIT_ERROR_ARGUMENT, "label %zu of `%s` is NULL", i, variable);
    }
    return relabel(columns, group, axis, labels) || error_out_of_memory(error);
}

static bool add_copy(Columns *columns, const ColumnGroup *variable, pmjit_error **error)
{
    if (!columns_add_variable(columns, variable->name, variable->rank, variable->extents, error))
        return false;
    for (size_t axis = 0; axis < variable->rank; axis++) {
        const TextList *labels = &variable->labels[axis];
        if (labels->count > 0 && !relabel(columns, &columns->variables[columns->variable_count - 1], axis,
                                          (const char *const *)labels->items))
            return error_out_of_memory(error);
    }
    return true;
}

bool columns_add_all(Columns *columns, const Columns *others, pmjit_error **error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < others->statistic_count; i++)
        ok = columns_add_statistic(columns, others->names.items[i], error);
    for (size_t i = 0; ok && i < others->variable_count; i++)
        ok = add_copy(columns, &others->variables[i], error);
    return ok;
}

void columns_release(Columns *columns)
{
    for (size_t i = 0; i < columns->variable_count; i++)
        release_variable(&columns->variables[i]);
    mem_free(columns->variables);
    text_list_release(&columns->names);
    text_list_release(&columns->file_names);
    *columns = (Columns){0};
}

/* ---- Clashes ---- */

typedef struct {
    const char *owner; /* the name of its variable or statistic */
    const char *name;
    char **file_name;
} Spelling;

/* Among equal spellings the plainest name comes first, since `_` sorts after `[` and `,`. */
static int compare_spellings(const void *left, const void *right)
{
    const Spelling *a = left, *b = right;
    int order = strcmp(*a->file_name, *b->file_name);
    return order ? order : strcmp(b->owner, a->owner);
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

static Spelling *sorted_spellings(Columns *columns)
{
    size_t count = columns->names.count;
    Spelling *sorted = mem_alloc(count, sizeof *sorted);
    if (!sorted)
        return NULL;
    for (size_t i = 0; i < count; i++)
        sorted[i] =
            (Spelling){columns->names.items[i], columns->names.items[i], &columns->file_names.items[i]};
    for (size_t i = 0; i < columns->variable_count; i++) {
        for (size_t cell = 0; cell < columns->variables[i].size; cell++)
            sorted[columns->variables[i].first + cell].owner = columns->variables[i].name;
    }
    qsort(sorted, count, sizeof *sorted, compare_spellings);
    return sorted;
}

bool columns_resolve_clashes(Columns *columns, pmjit_error **error)
{
    Spelling *sorted = sorted_spellings(columns);
    if (!sorted)
        return error_out_of_memory(error);
    bool ok = true;
    for (size_t first = 0, i = 1; ok && i < columns->names.count; i++) {
        if (!**sorted[i].file_name || strcmp(*sorted[first].file_name, *sorted[i].file_name) != 0)
            first = i;
        else if (strcmp(sorted[i - 1].owner, sorted[i].owner) == 0)
            ok = error_set(error, PMJIT_ERROR_ARGUMENT, "two columns of the draws are named `%s`",
                           sorted[i].name);
        else
            ok = add_suffix(sorted[i].file_name, i - first, error);
    }
    mem_free(sorted);
    return ok;
}

/* ---- Finding ---- */

size_t columns_find_variable(const Columns *columns, const char *name, size_t name_length)
{
    for (size_t i = 0; i < columns->variable_count; i++) {
        const char *other = columns->variables[i].name;
        if (strncmp(other, name, name_length) == 0 && !other[name_length])
            return i;
    }
    return SIZE_MAX;
}

static size_t find_between(const TextList *names, const char *name, size_t first, size_t end)
{
    for (size_t column = first; column < end; column++) {
        if (strcmp(names->items[column], name) == 0)
            return column;
    }
    return SIZE_MAX;
}

size_t columns_find_statistic(const Columns *columns, const char *name)
{
    return find_between(&columns->names, name, 0, columns->statistic_count);
}

/* For a name such as "L[2, 1]". */
static size_t find_by_indices(const Columns *columns, const char *name)
{
    const char *at = strchr(name, '[');
    size_t index = at ? columns_find_variable(columns, name, (size_t)(at - name)) : SIZE_MAX;
    if (index == SIZE_MAX)
        return SIZE_MAX;
    const ColumnGroup *variable = &columns->variables[index];
    size_t column = variable->first, stride = 1;
    for (size_t axis = 0; axis < variable->rank; stride *= variable->extents[axis++]) {
        if (*at != (axis ? ',' : '['))
            return SIZE_MAX;
        char *end;
        size_t place = strtoull(at + 1, &end, 10);
        if (place < 1 || place > variable->extents[axis])
            return SIZE_MAX;
        column += (place - 1) * stride;
        at = end + strspn(end, " ");
    }
    return strcmp(at, "]") == 0 ? column : SIZE_MAX;
}

/* Variables first, since a model may well have one called `ending`. */
size_t columns_find(const Columns *columns, const char *name)
{
    size_t first = columns->statistic_count, end = columns->names.count;
    size_t column = find_between(&columns->names, name, first, end);
    if (column == SIZE_MAX)
        column = columns_find_statistic(columns, name);
    if (column == SIZE_MAX)
        column = find_by_indices(columns, name);
    return column != SIZE_MAX ? column : find_between(&columns->file_names, name, first, end);
}
