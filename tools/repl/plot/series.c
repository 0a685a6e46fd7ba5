#include "tools/repl/plot/series.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/variables.h"
#include "tools/repl/values.h"

typedef struct {
    SeriesList *list;
    const Session *session;
    const StoredFit **fits;
    size_t fit_count, most, group;
    bool are_fits_named;
} Reading;

static int ascending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* For free. */
static double *column_values(const pmjit_draws *draws, size_t column)
{
    double *values = allocate(total_length(draws), sizeof *values), *out = values;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        for (size_t row = 0; row < pmjit_draws_length(draws, chain); row++)
            *out++ = pmjit_draws_values(draws, chain)[row * pmjit_draws_column_count(draws) + column];
    return values;
}

static bool has_room(Reading *reading)
{
    reading->list->left_out += reading->list->count >= reading->most;
    return reading->list->count < reading->most;
}

/* Takes over the values. */
static void add(Reading *reading, const char *name, Series series)
{
    bool names_fit = series.fit && reading->fit_count > 1;
    series.name = format_text("%s%s%s", name, names_fit ? " in " : "", names_fit ? series.fit->name : "");
    series.group = reading->group;
    series.sorted = allocate(series.count, sizeof *series.sorted);
    for (size_t i = 0; i < series.count; i++)
        if (isfinite(series.values[i]))
            series.sorted[series.finite_count++] = series.values[i];
    qsort(series.sorted, series.finite_count, sizeof *series.sorted, ascending);
    SeriesList *list = reading->list;
    list->items = reallocate(list->items, list->count + 1, sizeof *list->items);
    list->items[list->count++] = series;
}

/* Returns whether any fit has the cell. */
static bool add_cell(Reading *reading, const char *name)
{
    bool is_found = false;
    for (size_t i = 0; i < reading->fit_count; i++) {
        const pmjit_draws *draws = reading->fits[i]->draws;
        size_t column = pmjit_draws_find(draws, name);
        is_found |= column != SIZE_MAX;
        if (column != SIZE_MAX && has_room(reading))
            add(reading, pmjit_draws_column_name(draws, column),
                (Series){.fit = reading->fits[i],
                         .column = column,
                         .values = column_values(draws, column),
                         .count = total_length(draws)});
    }
    return is_found;
}

static bool add_variable(Reading *reading, const char *name)
{
    for (size_t i = 0; i < reading->fit_count; i++) {
        const pmjit_draws *draws = reading->fits[i]->draws;
        size_t variable = pmjit_draws_find_variable(draws, name);
        if (variable == SIZE_MAX)
            continue;
        for (size_t cell = 0; cell < pmjit_draws_variable_size(draws, variable); cell++) {
            if (reading->list->count < reading->most)
                add_cell(reading,
                         pmjit_draws_column_name(draws, pmjit_draws_variable_column(draws, variable) + cell));
            else
                reading->list->left_out += reading->fit_count;
        }
        return true;
    }
    return false;
}

static double *copy_cells(const double *cells, size_t count)
{
    double *copy = allocate(count, sizeof *copy);
    return count ? memcpy(copy, cells, count * sizeof *copy) : copy;
}

static bool add_data(Reading *reading, const char *name)
{
    const pmjit_array *array = pmjit_data_find(reading->session->store.data, name);
    if (!array || pmjit_array_fault(array))
        return false;
    size_t count = pmjit_array_size(array);
    if (has_room(reading))
        add(reading, name,
            (Series){.column = SIZE_MAX,
                     .text = pmjit_array_label_count(array) ? array : NULL,
                     .values = copy_cells(pmjit_array_cells(array), count),
                     .count = count});
    return true;
}

static Status add_value(Reading *reading, const char *text, const pmjit_value *value, const StoredFit *fit)
{
    size_t count = 1;
    for (size_t axis = 0; axis < pmjit_value_rank(value); axis++)
        count *= pmjit_value_extent(value, axis);
    if (!pmjit_value_cells(value))
        return report_fault("`%s` is not numbers, so it cannot be plotted", text);
    if (fit && count != total_length(fit->draws))
        return report_fault("`%s` does not have one value for each draw of %s", text, fit->name);
    if (has_room(reading))
        add(reading, text,
            (Series){.fit = fit,
                     .column = SIZE_MAX,
                     .values = copy_cells(pmjit_value_cells(value), count),
                     .count = count});
    return STATUS_OK;
}

static Status add_expression(Reading *reading, const char *text)
{
    Status status = STATUS_OK;
    bool uses_draws = true;
    for (size_t i = 0; status == STATUS_OK && uses_draws && (i == 0 || i < reading->fit_count); i++) {
        pmjit_value *value = values_evaluate(reading->session, reading->fits[i], text, &uses_draws);
        status = value ? add_value(reading, text, value, uses_draws ? reading->fits[i] : NULL) : STATUS_FAULT;
        pmjit_value_free(value);
    }
    return status;
}

static Status refuse_name(const Reading *reading, const char *name)
{
    if (!reading->fits[0])
        return report_fault("there is no data named `%s`, and no fit yet", name);
    pmjit_error *error = NULL;
    pmjit_selection *selection = pmjit_selection_new(&error);
    if (selection && pmjit_selection_add_name(selection, name, &error))
        pmjit_summary_free(pmjit_summarise_selection(reading->fits[0]->draws, selection, 1, &error));
    pmjit_selection_free(selection);
    return error ? report_error(error) : report_fault("there is nothing named `%s`", name);
}

/* As in an expression, data comes before the draws of a fit that was not named. */
static Status add_named(Reading *reading, const char *name)
{
    reading->group++;
    if ((!reading->are_fits_named && add_data(reading, name)) || add_variable(reading, name) ||
        add_cell(reading, name) || add_data(reading, name))
        return STATUS_OK;
    const char *end = name;
    while (is_name_byte(*end))
        end++;
    char *stem = format_text("%.*s", (int)(end - name), name);
    bool is_cell = *end == '[' && !strpbrk(end, ":(") && strchr(end, ']') == name + strlen(name) - 1;
    bool is_plain = (!*end || is_cell) && !pmjit_data_find(reading->session->store.data, stem);
    free(stem);
    return is_plain ? refuse_name(reading, name) : add_expression(reading, name);
}

static void add_every_variable(Reading *reading)
{
    for (size_t i = 0; i < reading->fit_count; i++) {
        const char *name;
        for (size_t variable = 0; (name = pmjit_draws_variable_name(reading->fits[i]->draws, variable));
             variable++) {
            bool is_new = true;
            for (size_t earlier = 0; earlier < i; earlier++)
                is_new &= pmjit_draws_find_variable(reading->fits[earlier]->draws, name) == SIZE_MAX;
            reading->group++;
            if (is_new)
                add_variable(reading, name);
        }
    }
}

Status series_read(SeriesList *list, const Arguments *arguments, size_t most)
{
    *list = (SeriesList){0};
    Reading reading = {.list = list,
                       .session = session_of(arguments),
                       .fits = allocate(arguments->operand_count + 1, sizeof(const StoredFit *)),
                       .most = arguments_has(arguments, "all") ? SIZE_MAX : most};
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (store_fit(arguments->store, arguments->operands[i]))
            reading.fits[reading.fit_count++] = store_fit(arguments->store, arguments->operands[i]);
    bool has_names = reading.fit_count < arguments->operand_count;
    reading.are_fits_named = reading.fit_count > 0;
    if (!reading.are_fits_named && store_latest_fit(arguments->store))
        reading.fits[reading.fit_count++] = store_latest_fit(arguments->store);

    Status status = has_names || reading.fit_count ? STATUS_OK : report_fault(NO_FIT_YET);
    if (!has_names)
        add_every_variable(&reading);
    for (size_t i = 0; status == STATUS_OK && i < arguments->operand_count; i++)
        if (!store_fit(arguments->store, arguments->operands[i]))
            status = add_named(&reading, arguments->operands[i]);
    free(reading.fits);
    return status == STATUS_OK && list->count == 0 ? report_fault("there is nothing to plot") : status;
}

void series_free(SeriesList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i].name);
        free(list->items[i].values);
        free(list->items[i].sorted);
    }
    free(list->items);
}

double series_quantile(const Series *series, double level)
{
    if (series->finite_count == 0)
        return NAN;
    double place = level * (double)(series->finite_count - 1), share = place - floor(place);
    const double *below = series->sorted + (size_t)place;
    return share > 0 && below[0] != below[1] ? (1 - share) * below[0] + share * below[1] : below[0];
}

bool series_is_whole(const Series *series)
{
    for (size_t i = 0; i < series->finite_count; i++)
        if (series->sorted[i] != floor(series->sorted[i]))
            return false;
    return true;
}

bool *series_divergences(const Series *series, size_t *count)
{
    bool *flags = allocate(series->count, sizeof *flags);
    size_t column = series->fit ? pmjit_draws_find(series->fit->draws, "divergent__") : SIZE_MAX;
    double *values = column == SIZE_MAX ? NULL : column_values(series->fit->draws, column);
    *count = 0;
    for (size_t i = 0; values && i < series->count; i++)
        *count += flags[i] = values[i] > 0;
    free(values);
    return flags;
}
