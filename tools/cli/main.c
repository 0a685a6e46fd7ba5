/* The `pmjit` command: finds the command that the first word names, and runs it. */
#include <errno.h>
#include <string.h>

#include "tools/cli/arguments.h"
#include "tools/cli/suggest.h"
#include "tools/cli/table.h"

/* A command that is not linked in is left out. */
#pragma weak summary_command
#pragma weak optimize_command
#pragma weak diagnose_command
#pragma weak predict_command
#pragma weak loo_command
#pragma weak report_command
#pragma weak serve_command

static const Command *const commands[] = {
    &check_command,   &sample_command, &summary_command,  &optimize_command, &predict_command,
    &loo_command,     &report_command, &diagnose_command, &eval_command,     &bench_command,
    &explain_command, &tune_command,   &serve_command};

enum { COMMAND_COUNT = sizeof commands / sizeof(const Command *) };

static void print_overview(FILE *out)
{
    fputs("pmjit compiles a Bayesian model to machine code and samples its posterior.\n\n"
          "usage: pmjit COMMAND MODEL [--data FILE] [options]\n\nCommands:\n",
          out);
    Table table = {.alignments = "ll", .indent = 2};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (!commands[i])
            continue;
        table_add(&table, "%s", commands[i]->name);
        table_add(&table, "%s", commands[i]->summary);
    }
    table_finish(&table, out);
    fputs("\n`pmjit COMMAND --help` lists a command's options, and `pmjit --version` prints the version.\n",
          out);
}

static bool asks_for(const char *word, const char *name)
{
    return strcmp(word + (strncmp(word, "--", 2) == 0 ? 2 : 0), name) == 0;
}

static bool asks_for_help(const char *word)
{
    return asks_for(word, "help") || strcmp(word, "-h") == 0;
}

static const Command *find_command(const char *word)
{
    Suggestion suggestion = {.typed = word + strspn(word, "-")};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (!commands[i])
            continue;
        if (strcmp(commands[i]->name, word) == 0)
            return commands[i];
        suggestion_offer(&suggestion, commands[i]->name);
    }
    suggestion_offer(&suggestion, "help");
    suggestion_offer(&suggestion, "version");
    if (strstr(word, ".pmj"))
        report_fault("a command must come before the model, as in `pmjit sample %s`", word);
    else if (suggestion.best)
        report_fault("unknown command `%s`; did you mean `%s`?", word, suggestion.best);
    else if (word[0] == '-')
        report_fault("a command must come before the option `%s`", word);
    else
        report_fault("unknown command `%s`", word);
    fputs("`pmjit --help` lists the commands.\n", stderr);
    return NULL;
}

static Status run_command(const Command *command, int count, char **words)
{
    Arguments arguments;
    Status status = STATUS_OK;
    if (!arguments_parse(&arguments, command, count, words))
        status = STATUS_USAGE;
    else if (arguments_has(&arguments, "help"))
        command_print_help(command);
    else
        status = command->run(&arguments);
    arguments_free(&arguments);
    return status;
}

static Status run(int count, char **words)
{
    if (count <= 0) {
        print_overview(stderr);
        return STATUS_USAGE;
    }
    if (asks_for(words[0], "version")) {
        printf("pmjit %s\n", pmjit_version());
        return STATUS_OK;
    }
    bool help = asks_for_help(words[0]);
    if (help && count == 1) {
        print_overview(stdout);
        return STATUS_OK;
    }
    const Command *command = find_command(words[help ? 1 : 0]);
    if (!command)
        return STATUS_USAGE;
    if (!help)
        return run_command(command, count - 1, words + 1);
    command_print_help(command);
    return STATUS_OK;
}

int main(int argc, char **argv)
{
    Status status = run(argc - 1, argv + 1);
    /* Commands print without checking each call; the stream remembers a failure. */
    if (fflush(stdout) != 0)
        status = report_fault("cannot write to standard output: %s", strerror(errno));
    else if (ferror(stdout))
        status = report_fault("cannot write to standard output");
    return (int)status;
}
