#include "tools/repl/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/starts.h"
#include "tools/cli/output/columns.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/variables.h"
#include "tools/repl/commands/limit.h"
#include "tools/repl/commands/load.h"
#include "tools/repl/draws.h"
#include "tools/repl/model.h"

enum { MOST_LABELS_SHOWN = 3, MOST_LISTED = 40 };

/* ---- Calculating ---- */

static pmjit_value *evaluate(const Session *session, const pmjit_data *data, const char *text, uint64_t seed,
                             pmjit_error **error)
{
    char *with_model = with_definitions(text, session->store.text, NULL, true);
    char *whole = with_definitions(with_model, session->definitions, session->store.data, true);
    pmjit_options *options = limited_options(session, error);
    pmjit_value *value = options ? pmjit_evaluate(whole, data, options, seed, error) : NULL;
    pmjit_options_free(options);
    free(whole);
    free(with_model);
    return value;
}

pmjit_value *values_evaluate(const Session *session, const StoredFit *fit, const char *text, bool *uses_draws)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_copy(session->store.data, &error);
    char *spelled = fit ? draws_spell_cells(fit->draws, session->store.data, text) : format_text("%s", text);
    pmjit_value *value = data && (!fit || draws_add_needed(data, fit->draws, spelled, &error))
                             ? evaluate(session, data, spelled, fresh_seed(), &error)
                             : NULL;
    free(spelled);
    if (!value)
        report_error(error);
    else
        *uses_draws = pmjit_data_count(data) > pmjit_data_count(session->store.data);
    pmjit_data_free(data);
    return value;
}

/* ---- Setting values ---- */

static bool add_value(pmjit_data *data, const char *name, const pmjit_value *value, pmjit_error **error)
{
    size_t extents[MAX_RANK], size = 1, rank = pmjit_value_rank(value);
    for (size_t axis = 0; axis < rank; axis++)
        size *= extents[axis] = pmjit_value_extent(value, axis);
    const double *cells = pmjit_value_cells(value);
    if (!pmjit_value_is_bool(value))
        return pmjit_data_add_array(data, name, cells, PMJIT_CELL_DOUBLE, rank, extents, PMJIT_COLUMN_MAJOR,
                                    NULL, error);
    bool *flags = allocate(size, sizeof *flags);
    for (size_t i = 0; i < size; i++)
        flags[i] = cells[i] != 0;
    bool is_added = pmjit_data_add_array(data, name, flags, PMJIT_CELL_BOOL, rank, extents,
                                         PMJIT_COLUMN_MAJOR, NULL, error);
    free(flags);
    return is_added;
}

/* Codes of a text column keep their labels, as in `town = town[area .> 50]`. */
static bool add_coded(pmjit_data *data, const char *name, const pmjit_value *value, const pmjit_array *column,
                      pmjit_error **error)
{
    size_t count = pmjit_value_extent(value, 0), label_count = pmjit_array_label_count(column);
    int32_t *codes = allocate(count, sizeof *codes);
    const char **labels = allocate(label_count, sizeof *labels);
    for (size_t i = 0; i < count; i++)
        codes[i] = (int32_t)pmjit_value_cells(value)[i];
    for (size_t i = 0; i < label_count; i++)
        labels[i] = pmjit_array_label(column, i);
    bool is_added = pmjit_data_add_codes(data, name, codes, count, labels, label_count, error);
    free(codes);
    free(labels);
    return is_added;
}

/* Only a value that is still text is shown in quotes, and it is part of the column that the right side starts
 * with. */
static const pmjit_array *text_column_of(const Session *session, const pmjit_value *value, const char *text)
{
    const char *right = strchr(text, '=');
    if (!starts_with(pmjit_value_text(value), "[\"") || pmjit_value_rank(value) != 1 || !right)
        return NULL;
    right += 1 + strspn(right + 1, " \t(");
    char *name = format_text("%.*s", (int)strcspn(right, "[) \t;#"), right);
    const pmjit_array *column = pmjit_data_find(session->store.data, name);
    free(name);
    return column && pmjit_array_label_count(column) ? column : NULL;
}

static Status keep(pmjit_data *data, const char *name, const pmjit_value *value, const pmjit_array *column)
{
    pmjit_error *error = NULL;
    if (!pmjit_value_cells(value))
        return report_fault("only numbers and arrays can be kept as data\nhelp: write `const %s = …`", name);
    if (!(column ? add_coded(data, name, value, column, &error) : add_value(data, name, value, &error)))
        return report_error(error);
    printf("%s = %s\n", name, pmjit_value_text(value));
    return STATUS_OK;
}

/* The text runs once for each name, under one seed. A name that only a loop assigns ends with that loop, so
 * there is a fault only if none has a value. */
static Status calculate_names(const Session *session, const char *text, const Strings *names,
                              pmjit_data *fresh)
{
    uint64_t seed = fresh_seed();
    pmjit_error *fault = NULL;
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < names->count; i++) {
        char *query = format_text("%s\n%s", text, names->items[i]);
        pmjit_value *value = evaluate(session, session->store.data, query, seed, fault ? NULL : &fault);
        if (value)
            status = keep(fresh, names->items[i], value,
                          names->count == 1 ? text_column_of(session, value, text) : NULL);
        pmjit_value_free(value);
        free(query);
    }
    if (status == STATUS_OK && pmjit_data_count(fresh) == 0)
        return report_error(fault);
    pmjit_error_free(fault);
    pmjit_value *last = status == STATUS_OK ? evaluate(session, session->store.data, text, seed, NULL) : NULL;
    if (last && !pmjit_value_name(last) && pmjit_value_cells(last))
        puts(pmjit_value_text(last));
    pmjit_value_free(last);
    return status;
}

static Status take_values(Session *session, const pmjit_data *data)
{
    pmjit_error *error = NULL;
    if (!pmjit_data_override(session->store.data, data, &error))
        return report_error(error);
    return STATUS_OK;
}

static Status assign(Session *session, const char *text, const Strings *names)
{
    pmjit_error *error = NULL;
    pmjit_data *fresh = pmjit_data_new(&error);
    Status status = fresh ? calculate_names(session, text, names, fresh) : report_error(error);
    if (status == STATUS_OK)
        status = take_values(session, fresh);
    bool is_used = false;
    for (size_t i = 0; i < names->count; i++)
        is_used |= session->store.text && mentions(session->store.text, names->items[i]);
    if (status == STATUS_OK && is_used)
        model_describe_again(session);
    pmjit_data_free(fresh);
    return status;
}

static Status print_value(const Session *session, const char *text)
{
    const StoredFit *fit = store_latest_fit(&session->store);
    bool uses_draws;
    pmjit_value *value = values_evaluate(session, fit, text, &uses_draws);
    if (!value)
        return STATUS_FAULT;
    puts(pmjit_value_text(value));
    if (uses_draws)
        session_hint(session, "That is from the %zu draws of %s.", total_length(fit->draws), fit->name);
    pmjit_value_free(value);
    return STATUS_OK;
}

Status values_calculate(Session *session, const pmjit_outline *outline, const char *text)
{
    Strings names = {0};
    for (size_t i = 0; i < pmjit_outline_count(outline); i++)
        if (pmjit_outline_use(outline, i) == PMJIT_USE_ASSIGNED)
            strings_add(&names, "%s", pmjit_outline_name(outline, i));
    Status status = names.count ? assign(session, text, &names) : print_value(session, text);
    strings_free(&names);
    return status;
}

/* ---- Listing ---- */

static void describe_labels(const pmjit_array *array, Strings *parts)
{
    size_t count = pmjit_array_label_count(array);
    Strings labels = {0};
    for (size_t i = 0; i < count && i < MOST_LABELS_SHOWN; i++) {
        char *label = quoted(pmjit_array_label(array, i));
        strings_add(&labels, "%s", label);
        free(label);
    }
    char *list = strings_join(&labels, ", ");
    strings_add(parts, "%zu label%s: %s%s", count, count == 1 ? "" : "s", list,
                count > labels.count ? ", …" : "");
    free(list);
    strings_free(&labels);
}

static void describe_numbers(const pmjit_array *array, Strings *parts)
{
    double least = NAN, most = NAN, sum = 0, count = 0;
    for (size_t i = 0; i < pmjit_array_size(array); i++) {
        double cell = pmjit_array_cells(array)[i];
        least = fmin(least, cell);
        most = fmax(most, cell);
        sum += isnan(cell) ? 0 : cell;
        count += !isnan(cell);
    }
    if (pmjit_array_is_bool(array) && pmjit_array_rank(array) == 0)
        strings_add(parts, sum != 0 ? "true" : "false");
    else if (pmjit_array_is_bool(array))
        strings_add(parts, "%.0f true, %.0f false", sum, count - sum);
    else if (least < most)
        strings_add(parts, "%s to %s, mean %s", number_digits(least, 6).text, number_digits(most, 6).text,
                    number_digits(sum / count, 4).text);
    else if (pmjit_array_size(array))
        strings_add(parts, "%s", number_digits(least, 6).text);
}

static void add_row(Table *table, const pmjit_array *array)
{
    const char *fault = pmjit_array_fault(array);
    Strings shape = {0}, parts = {0};
    for (size_t axis = 0; axis < pmjit_array_rank(array); axis++)
        strings_add(&shape, "%zu", pmjit_array_extent(array, axis));
    if (fault)
        strings_add(&parts, "cannot be used: %.*s", (int)strcspn(fault, "\n"), fault);
    else
        (pmjit_array_label_count(array) ? describe_labels : describe_numbers)(array, &parts);
    size_t missing = 0;
    for (size_t i = 0; pmjit_array_missing(array) && i < pmjit_array_size(array); i++)
        missing += pmjit_array_missing(array)[i];
    if (missing)
        strings_add(&parts, "%zu missing", missing);
    if (pmjit_array_note(array))
        strings_add(&parts, "%s", pmjit_array_note(array));
    char *name = quoted(pmjit_array_name(array)), *size = strings_join(&shape, "×"),
         *text = strings_join(&parts, "; ");
    table_add(table, "%.*s", (int)strlen(name) - 2, name + 1);
    table_add(table, "%s", size);
    table_add(table, "%s", text);
    free(name);
    free(size);
    free(text);
    strings_free(&shape);
    strings_free(&parts);
}

static void list_values(const pmjit_data *data, size_t most)
{
    Table table = {.alignments = "lrl", .indent = 2};
    for (size_t i = 0; i < pmjit_data_count(data) && i < most; i++)
        add_row(&table, pmjit_data_array(data, i));
    table_finish(&table, stdout);
    if (pmjit_data_count(data) > most)
        printf("  … and %zu more, which `data` lists\n", pmjit_data_count(data) - most);
    print_renamed_headers(data, stdout);
}

Status values_add(Session *session, const pmjit_data *data, const char *source)
{
    size_t before = pmjit_data_count(session->store.data), count = pmjit_data_count(data);
    if (take_values(session, data) != STATUS_OK)
        return STATUS_FAULT;
    size_t replaced = before + count - pmjit_data_count(session->store.data);
    printf("%s: %zu variable%s", source, count, count == 1 ? "" : "s");
    if (replaced)
        printf(", %zu in place of earlier ones", replaced);
    putchar('\n');
    list_values(data, MOST_LISTED);
    return STATUS_OK;
}

static Status show(const Arguments *arguments)
{
    const pmjit_data *data = arguments->store->data;
    if (arguments->operand_count)
        return load_files(arguments, true);
    if (pmjit_data_count(data) == 0)
        puts("there is no data yet; `load data.csv` reads some, and `N = 10` sets a value");
    list_values(data, SIZE_MAX);
    if (arguments_has(arguments, "codes"))
        print_codes_and_notes(data, stdout);
    if (pmjit_data_find(data, "data"))
        session_hint(session_of(arguments), "`(data)` shows the variable of that name.");
    return STATUS_OK;
}

const Command data_command = {
    .name = "data",
    .summary = "list the data",
    .details =
        "Lists each variable with its shape and range. With files, reads them as data, whatever their names.",
    .example = "--codes",
    .operands = "[FILE...]",
    .is_repl_only = true,
    .options =
        (const Option[]){{.name = "codes", .help = "also list the code of each label"}, LOAD_OPTIONS, {0}},
    .run = show,
};
