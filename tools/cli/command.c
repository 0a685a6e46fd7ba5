/* The options that all commands share, and each command's help. */
#include "tools/cli/command.h"

#include <string.h>

#include "tools/cli/output/table.h"

static const Option shared_options[] = {
    {.name = "data",
     .value = "FILE",
     .help = "read values from a CSV, TSV or JSON file; may repeat",
     .repeats = true,
     .needs_model = true},
    {.name = "set",
     .value = "NAME=VALUE",
     .help = "give one value, as in N=10, flag=true or 'x=[1, 2]'; may repeat",
     .repeats = true,
     .needs_model = true},
    {.name = "labels",
     .value = "LIST",
     .help = "read these columns as labels, with one set of codes; may repeat",
     .repeats = true,
     .needs_model = true},
    {.name = "decimal",
     .value = "MARK",
     .help = "point or comma, for a table that leaves 1,234 in doubt",
     .needs_model = true},
    {.name = "functions",
     .value = "LIBRARY",
     .help = "let the model call the C functions of this shared library; may repeat",
     .repeats = true,
     .needs_model = true},
    {.name = "json", .help = "print JSON, for a program to read"},
    {.name = "cpu",
     .value = "NAME",
     .help = "make code for this processor, such as x86-64-v3 (default native)"},
    {.name = "vector-width", .value = "N", .help = "doubles in a vector: 2, 4 or 8 (default the widest)"},
    {.name = "disable",
     .value = "LIST",
     .help = "leave out these optimisations, separated by commas, or all",
     .needs_model = true},
    {.name = "tune",
     .help = "first time variants of this model, and remember the fastest",
     .needs_model = true},
    {.name = "tuning",
     .value = "LIST",
     .help = "use these choices, as bench prints them, and no profile",
     .needs_model = true},
    {.name = "limit",
     .value = "NAME=VALUE",
     .help = "change a limit on models, as in max-memory=8e9; may repeat",
     .repeats = true,
     .needs_model = true},
    {.name = "no-profile", .help = "neither read nor save a tuning"},
    {.name = "no-cache", .help = "neither read nor save machine code", .needs_model = true},
    {.name = "help", .help = "print this help"},
};

static bool shares(const Command *command, const Option *option)
{
    if (command->is_repl_only)
        return strcmp(option->name, "help") == 0;
    if (command->compiles_nothing)
        return strcmp(option->name, "json") == 0 || strcmp(option->name, "help") == 0;
    return !(option->needs_model && command->takes_no_model);
}

const Option *command_option(const Command *command, size_t index)
{
    for (const Option *own = command->options; own && own->name; own++)
        if (index-- == 0)
            return own;
    for (size_t i = 0; i < sizeof shared_options / sizeof *shared_options; i++)
        if (shares(command, &shared_options[i]) && index-- == 0)
            return &shared_options[i];
    return NULL;
}

void command_print_usage(const Command *command, bool is_in_repl, FILE *out)
{
    fprintf(out, "usage: %s%s", is_in_repl ? "" : "pmjit ", command->name);
    bool may_leave_out = is_in_repl && !command->is_repl_only;
    if (command->operands || !command->takes_no_model)
        fprintf(out, may_leave_out ? " [%s]" : " %s", command->operands ? command->operands : "MODEL");
    for (const Option *option = command->options; option && option->name; option++)
        if (option->required)
            fprintf(out, " --%s %s", option->name, option->value);
    fputs(command->is_repl_only && !command->options ? "\n" : " [options]\n", out);
}

static void print_options(const Command *command)
{
    puts("\nOptions:");
    Table table = {.alignments = "ll", .indent = 2};
    const Option *option;
    for (size_t i = 0; (option = command_option(command, i)); i++) {
        table_add(&table, "--%s%s%s", option->name, option->value ? " " : "",
                  option->value ? option->value : "");
        table_add(&table, "%s", option->help);
    }
    table_finish(&table, stdout);
}

void command_print_help(const Command *command, bool is_in_repl)
{
    command_print_usage(command, is_in_repl, stdout);
    printf("\n%s\n", command->details);
    if (is_in_repl && !command->is_repl_only && !command->takes_no_model)
        puts(command->operands
                 ? "\nHere a fit may be named as `fits` lists it. The default is the latest."
                 : "\nHere the default is the session's model, and --data and --set go over its data.");
    if (command->options || !command->is_repl_only)
        print_options(command);
    if (command->example)
        printf("\nExample:\n  %s%s %s\n", is_in_repl ? "" : "pmjit ", command->name, command->example);
}
