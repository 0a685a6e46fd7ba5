#include "sampler/summary/selection.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/escape.h"
#include "lib/base/memory.h"
#include "lib/base/names.h"

pmjit_selection *pmjit_selection_new(pmjit_error **error)
{
    pmjit_selection *selection = mem_alloc(1, sizeof *selection);
    if (!selection)
        error_out_of_memory(error);
    return selection;
}

void pmjit_selection_free(pmjit_selection *selection)
{
    if (!selection)
        return;
    text_list_release(&selection->names);
    mem_free(selection->levels);
    mem_free(selection);
}

bool pmjit_selection_add_name(pmjit_selection *selection, const char *name, pmjit_error **error)
{
    if (!name || !*name)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the name of a variable is empty");
    return text_list_add(&selection->names, name) || error_out_of_memory(error);
}

bool pmjit_selection_add_quantile(pmjit_selection *selection, double level, pmjit_error **error)
{
    if (!(level >= 0 && level <= 1))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the level of a quantile must be from 0 to 1, not %s",
                         number_text(level).text);
    double *levels = mem_resize(selection->levels, selection->level_count + 1, sizeof *levels);
    if (!levels)
        return error_out_of_memory(error);
    levels[selection->level_count++] = level;
    selection->levels = levels;
    return true;
}

typedef struct {
    const Columns *columns;
    size_t *chosen, count;
    bool *is_chosen;
} Choice;

static void choose(Choice *choice, size_t column)
{
    if (!choice->is_chosen[column])
        choice->chosen[choice->count++] = column;
    choice->is_chosen[column] = true;
}

/* `y` also stands for scalars such as the missing cell `y[3]`, and Stan's `y.real`. */
static bool choose_by_name(Choice *choice, const char *name)
{
    const Columns *columns = choice->columns;
    size_t length = strlen(name);
    bool is_found = false;
    for (size_t i = 0; i < columns->variable_count; i++) {
        const ColumnGroup *variable = &columns->variables[i];
        if (strncmp(variable->name, name, length) != 0 || !strchr("[.", variable->name[length]))
            continue;
        is_found = true;
        for (size_t cell = 0; cell < variable->size; cell++)
            choose(choice, variable->first + cell);
    }
    size_t column = is_found ? SIZE_MAX : columns_find(columns, name);
    if (column != SIZE_MAX)
        choose(choice, column);
    return is_found || column != SIZE_MAX;
}

static bool refuse(const Columns *columns, const char *name, pmjit_error **error)
{
    enum { MOST_LISTED = 12 };
    error_set(error, PMJIT_ERROR_ARGUMENT, "the draws have no `%s`",
              printable_excerpt(name, strlen(name)).text);
    size_t stem = columns_find_variable(columns, name, strcspn(name, "["));
    if (stem != SIZE_MAX && columns->variables[stem].size > 0) {
        const ColumnGroup *variable = &columns->variables[stem];
        error_add_note(error, "its cells run from `%s` to `%s`", columns->names.items[variable->first],
                       columns->names.items[variable->first + variable->size - 1]);
        return false;
    }
    Text list = {0};
    for (size_t i = 0; i < columns->variable_count && i <= MOST_LISTED; i++)
        text_format(&list, "%s%s", i ? ", " : "", i < MOST_LISTED ? columns->variables[i].name : "…");
    if (list.bytes)
        error_add_note(error, "their variables are %s", list.bytes);
    text_discard(&list);
    return false;
}

static bool choose_or_refuse(Choice *choice, const char *name, pmjit_error **error)
{
    if (choose_by_name(choice, name))
        return true;
    char *normal = name_normalise(name, strlen(name));
    bool ok = normal ? choose_by_name(choice, normal) || refuse(choice->columns, name, error)
                     : error_out_of_memory(error);
    mem_free(normal);
    return ok;
}

bool selection_resolve(const pmjit_selection *selection, const Columns *columns, size_t *chosen,
                       size_t *count, pmjit_error **error)
{
    Choice choice = {.columns = columns, .is_chosen = mem_alloc(columns->names.count, sizeof(bool))};
    choice.chosen = chosen;
    if (!choice.is_chosen)
        return error_out_of_memory(error);
    bool ok = true;
    for (size_t i = 0; ok && i < selection->names.count; i++)
        ok = choose_or_refuse(&choice, selection->names.items[i], error);
    mem_free(choice.is_chosen);
    *count = choice.count;
    return ok;
}
