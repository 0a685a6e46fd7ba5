/* The method `draws`: a fit's numbers by name, as chains × draws × shape. */
#include <math.h>

#include "tools/serve/methods/common.h"

/* A variable, or one column. */
typedef struct {
    const char *name;
    size_t column, rank, size;
    const size_t *extents;
} Field;

static Field column_field(const char *name, size_t column)
{
    return (Field){.name = name, .column = column, .size = 1};
}

static Field variable_field(const pmjit_draws *draws, const char *name, size_t variable)
{
    return (Field){name, pmjit_draws_variable_column(draws, variable),
                   pmjit_draws_variable_rank(draws, variable), pmjit_draws_variable_size(draws, variable),
                   pmjit_draws_variable_extents(draws, variable)};
}

/* Counts through the names, or else the statistics and the variables. An unknown name has no column. */
static Field field_at(const pmjit_draws *draws, const json_t *names, size_t index)
{
    size_t statistics = pmjit_draws_statistic_count(draws);
    if (!names && index < statistics)
        return column_field(pmjit_draws_column_name(draws, index), index);
    if (!names)
        return variable_field(draws, pmjit_draws_variable_name(draws, index - statistics),
                              index - statistics);
    const char *name = json_string_value(json_array_get(names, index));
    size_t variable = pmjit_draws_find_variable(draws, name);
    return variable == SIZE_MAX ? column_field(name, pmjit_draws_find(draws, name))
                                : variable_field(draws, name, variable);
}

/* An array with no cells still has an empty list for each of its rows. */
static double item_count(const Field *field)
{
    double count = 1;
    for (size_t axis = 0; axis < field->rank && field->extents[axis] > 0; axis++)
        count *= (double)field->extents[axis];
    return count;
}

/* Writes the part from `axis` on, whose cells lie `stride` apart. A matrix is a list of rows, as in data. */
static void write_cells(Writer *writer, const Field *field, size_t axis, const double *cells, size_t stride)
{
    if (axis == field->rank) {
        writer_number(writer, NULL, *cells);
        return;
    }
    writer_open_list(writer, NULL);
    for (size_t i = 0; i < field->extents[axis]; i++)
        write_cells(writer, field, axis + 1, cells + i * stride, stride * field->extents[axis]);
    writer_close_list(writer);
}

typedef struct {
    uint64_t skip, count;
} Page;

static size_t page_length(const pmjit_draws *draws, size_t chain, Page page)
{
    size_t length = pmjit_draws_length(draws, chain), rest = length > page.skip ? length - page.skip : 0;
    return rest < page.count ? rest : page.count;
}

static void write_field(Writer *writer, const pmjit_draws *draws, const Field *field, Page page)
{
    size_t width = pmjit_draws_column_count(draws);
    writer_open_list(writer, field->name);
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++) {
        writer_open_list(writer, NULL);
        for (size_t i = 0; i < page_length(draws, chain, page); i++)
            write_cells(writer, field, 0,
                        pmjit_draws_values(draws, chain) + (page.skip + i) * width + field->column, 1);
        writer_close_list(writer);
    }
    writer_close_list(writer);
}

static bool give_draws(Call *call)
{
    const pmjit_draws *draws = call->fits[0]->draws;
    json_t *names = NULL;
    Page page = {.count = UINT64_MAX};
    if (!call_list(call, "variables", JSON_STRING, &names) || !call_count(call, "skip", 0, &page.skip) ||
        !call_count(call, "count", 0, &page.count))
        return false;
    size_t count = names ? json_array_size(names)
                         : pmjit_draws_statistic_count(draws) + pmjit_draws_variable_count(draws);
    double rows = 0, width = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        rows += fmax((double)page_length(draws, chain, page), 1);
    for (size_t i = 0; i < count; i++) {
        Field field = field_at(draws, names, i);
        if (field.column == SIZE_MAX)
            return call_fail(call, CODE_PARAMS, "error: the draws have no variable `%s`", field.name);
        width += item_count(&field);
    }
    if (!call_may_reply(call, rows * width))
        return false;
    writer_open_object(&call->result, NULL);
    for (size_t i = 0; i < count && is_still_wanted(call); i++) {
        Field field = field_at(draws, names, i);
        write_field(&call->result, draws, &field, page);
    }
    writer_close_object(&call->result);
    return !call->message;
}

const Method draws_method = {.name = "draws",
                             .params = PARAMS("fit", "variables", "skip", "count"),
                             .required = 1,
                             .is_run = true,
                             .perform = give_draws};
