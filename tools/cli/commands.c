#include "tools/cli/commands.h"

#include "tools/cli/arguments.h"

static const Command *const commands[] = {
    &check_command,   &sample_command, &summary_command,  &optimize_command, &predict_command,
    &loo_command,     &report_command, &diagnose_command, &eval_command,     &bench_command,
    &explain_command, &tune_command,   &serve_command};

enum { COMMAND_COUNT = sizeof commands / sizeof(const Command *) };

const Command *commands_at(size_t index)
{
    return index < COMMAND_COUNT ? commands[index] : NULL;
}

Status commands_run(const Command *command, Store *store, int count, char **words)
{
    Arguments arguments;
    Status status = STATUS_OK;
    if (!arguments_parse(&arguments, command, store, count, words))
        status = STATUS_USAGE;
    else if (arguments_has(&arguments, "help"))
        command_print_help(command, store != NULL);
    else
        status = command->run(&arguments);
    arguments_free(&arguments);
    return status;
}
