#include "tools/repl/draws.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/variables.h"

static bool add_draws(pmjit_data *data, const pmjit_draws *draws, size_t variable, pmjit_error **error)
{
    size_t rank = pmjit_draws_variable_rank(draws, variable),
           size = pmjit_draws_variable_size(draws, variable);
    size_t extents[MAX_RANK + 1], first = pmjit_draws_variable_column(draws, variable);
    for (size_t axis = 0; axis < rank && axis < MAX_RANK; axis++)
        extents[axis] = pmjit_draws_variable_extents(draws, variable)[axis];
    extents[rank < MAX_RANK ? rank : MAX_RANK] = total_length(draws);
    double *cells = allocate(total_length(draws) * size, sizeof *cells), *out = cells;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        for (size_t row = 0; row < pmjit_draws_length(draws, chain); row++)
            out =
                mempcpy(out, pmjit_draws_values(draws, chain) + row * pmjit_draws_column_count(draws) + first,
                        size * sizeof *cells);
    bool is_added =
        pmjit_data_add_array(data, pmjit_draws_variable_name(draws, variable), cells, PMJIT_CELL_DOUBLE,
                             rank + 1, extents, PMJIT_COLUMN_MAJOR, NULL, error);
    free(cells);
    return is_added;
}

bool draws_add_needed(pmjit_data *data, const pmjit_draws *draws, const char *text, pmjit_error **error)
{
    pmjit_outline *outline = pmjit_outline_new(text, NULL, NULL);
    bool is_added = true;
    for (size_t i = 0; is_added && outline && i < pmjit_outline_count(outline); i++) {
        const char *name = pmjit_outline_name(outline, i);
        size_t variable = pmjit_draws_find_variable(draws, name);
        if (pmjit_outline_use(outline, i) == PMJIT_USE_NEEDED && variable != SIZE_MAX &&
            !pmjit_data_find(data, name))
            is_added = add_draws(data, draws, variable, error);
    }
    pmjit_outline_free(outline);
    return is_added;
}

/* Returns the bracket that closes this one, or the end of the text. */
static const char *count_indices(const char *open, size_t *count)
{
    *count = 1;
    for (int depth = 0; *open; open++) {
        depth += (*open == '[' || *open == '(') - (*open == ']' || *open == ')');
        *count += depth == 1 && *open == ',';
        if (depth == 0)
            break;
    }
    return open;
}

/* Adds what stands for a variable and its indices, if they leave out the draws. Returns the rest of the text.
 */
static const char *spell_cell(Strings *parts, const pmjit_draws *draws, size_t variable, const char *start,
                              const char *open)
{
    size_t count, rank = pmjit_draws_variable_rank(draws, variable);
    const char *close = count_indices(open, &count);
    char *name = format_text("%.*s]", (int)(close - start), start);
    size_t cell = pmjit_draws_find(draws, name) - pmjit_draws_variable_column(draws, variable);
    bool is_cell = cell < pmjit_draws_variable_size(draws, variable);
    free(name);
    if (!*close || rank == 0 || (!is_cell && count != rank))
        return start;
    strings_add(parts, is_cell ? "%.*s" : "%.*s, ", (int)((is_cell ? open + 1 : close) - start), start);
    for (size_t axis = 0; is_cell && axis < rank; axis++) {
        size_t extent = pmjit_draws_variable_extents(draws, variable)[axis];
        strings_add(parts, "%zu, ", cell % extent + 1);
        cell /= extent;
    }
    strings_add(parts, ":]");
    return close + 1;
}

char *draws_spell_cells(const pmjit_draws *draws, const pmjit_data *data, const char *text)
{
    Strings parts = {0};
    while (*text) {
        const char *end = text + 1, *rest = text;
        while (is_name_byte(*text) && (*text < '0' || *text > '9') && is_name_byte(*end))
            end++;
        char *name = format_text("%.*s", (int)(end - text), text);
        size_t variable = *end == '[' ? pmjit_draws_find_variable(draws, name) : SIZE_MAX;
        if (variable != SIZE_MAX && !pmjit_data_find(data, name))
            rest = spell_cell(&parts, draws, variable, text, end);
        if (rest == text)
            strings_add(&parts, "%s", name);
        text = rest == text ? end : rest;
        free(name);
    }
    char *spelled = strings_join(&parts, "");
    strings_free(&parts);
    return spelled;
}
