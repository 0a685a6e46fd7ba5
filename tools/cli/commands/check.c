/* `pmjit check`: binds a model to its data, and shows what each name became. */
#include <stdlib.h>

#include "tools/cli/input/inputs.h"
#include "tools/cli/output/columns.h"
#include "tools/cli/output/results.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/variables.h"

static const char *role_name(const pmjit_variable *variable)
{
    switch (pmjit_variable_role(variable)) {
    case PMJIT_ROLE_DATA: return "data";
    case PMJIT_ROLE_PARAMETER: return "parameter";
    case PMJIT_ROLE_MISSING: return "missing";
    case PMJIT_ROLE_RECORDED: return "recorded";
    case PMJIT_ROLE_PREDICTED: return "predicted";
    }
    return "other";
}

static void print_text(const pmjit_layout *layout)
{
    printf("%s: dimension %zu\n", pmjit_layout_name(layout), pmjit_layout_dimension(layout));
    if (pmjit_layout_variable_count(layout) == 0)
        return;
    putchar('\n');
    Table table = {.alignments = "llll"};
    table_add(&table, "name");
    table_add(&table, "role");
    table_add(&table, "shape");
    table_add(&table, "type");
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        char *shape = variable_shape_text(variable);
        table_add(&table, "%s", pmjit_variable_name(variable));
        table_add(&table, "%s", role_name(variable));
        table_add(&table, "%s", shape);
        table_add(&table, "%s", pmjit_variable_type(variable));
        free(shape);
    }
    table_finish(&table, stdout);
}

static void write_variable(Writer *writer, const pmjit_variable *variable)
{
    size_t extents[MAX_RANK] = {0}, rank = pmjit_variable_rank(variable);
    for (size_t axis = 0; axis < rank; axis++)
        extents[axis] = pmjit_variable_extent(variable, axis);
    writer_open_object(writer, NULL);
    writer_text(writer, "name", pmjit_variable_name(variable));
    writer_text(writer, "role", role_name(variable));
    writer_counts(writer, "shape", extents, rank);
    writer_text(writer, "type", pmjit_variable_type(variable));
    writer_count(writer, "dimension", pmjit_variable_unconstrained_size(variable));
    writer_close_object(writer);
}

void check_write(Writer *writer, const pmjit_layout *layout)
{
    writer_count(writer, "dimension", pmjit_layout_dimension(layout));
    writer_open_list(writer, "variables");
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++)
        write_variable(writer, pmjit_layout_variable(layout, i));
    writer_close_list(writer);
    writer_open_list(writer, "warnings");
    for (size_t i = 0; i < pmjit_layout_warning_count(layout); i++)
        writer_text(writer, NULL, pmjit_layout_warning(layout, i));
    writer_close_list(writer);
}

static void print_json(const pmjit_layout *layout, const pmjit_data *data)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(layout));
    check_write(&writer, layout);
    write_columns(&writer, data);
    writer_close_object(&writer);
}

static Status check(const Inputs *inputs, bool json)
{
    pmjit_error *error = NULL;
    pmjit_layout *layout = pmjit_check(inputs->text, inputs->data, inputs->options, &error);
    if (!layout) {
        Status status = report_setting_error(error);
        print_renamed_headers(inputs->data, stderr); /* the model may have spelled one otherwise */
        return status;
    }
    print_binding_warnings(layout);
    print_data_warnings(layout, inputs->data);
    if (json) {
        print_json(layout, inputs->data);
    } else {
        print_text(layout);
        print_renamed_headers(inputs->data, stdout);
        print_codes_and_notes(inputs->data, stdout);
    }
    pmjit_layout_free(layout);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    Inputs inputs;
    Status status = inputs_read(&inputs, arguments);
    if (status == STATUS_OK)
        status = check(&inputs, arguments_has(arguments, "json"));
    inputs_free(&inputs);
    return status;
}

const Command check_command = {
    .name = "check",
    .summary = "show each unknown's role, shape and type, or what is wrong",
    .details =
        "Parses the model and binds it to the data, without making code. Prints the dimension, and each\n"
        "unknown with its role, shape and type. For a table, it shows the name of each header that is\n"
        "not one itself, and the codes of each column of text.",
    .example = "model.pmj --data data.csv --set N=10",
    .run = run,
};
