/* The `pmjit` command: finds the command that the first word names, and runs it. With no words it is the
 * REPL. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "tools/cli/commands.h"
#include "tools/cli/output/table.h"
#include "tools/cli/suggest.h"
#include "tools/repl/repl.h"

static void print_overview(void)
{
    fputs("pmjit compiles a Bayesian model to machine code and samples its posterior.\n\n"
          "usage: pmjit COMMAND MODEL [--data FILE] [options]\n"
          "       pmjit            the REPL, or a script from standard input\n\nCommands:\n",
          stdout);
    Table table = {.alignments = "ll", .indent = 2};
    const Command *command;
    for (size_t i = 0; (command = commands_at(i)); i++) {
        table_add(&table, "%s", command->name);
        table_add(&table, "%s", command->summary);
    }
    table_finish(&table, stdout);
    fputs("\n`pmjit COMMAND --help` lists a command's options, and `pmjit --version` prints the version.\n",
          stdout);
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
    const Command *command;
    for (size_t i = 0; (command = commands_at(i)); i++) {
        if (strcmp(command->name, word) == 0)
            return command;
        suggestion_offer(&suggestion, command->name);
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

static Status run(int count, char **words)
{
    if (count <= 0)
        return repl_run();
    if (asks_for(words[0], "version")) {
        printf("pmjit %s\n", pmjit_version());
        return STATUS_OK;
    }
    bool help = asks_for_help(words[0]);
    if (help && count == 1) {
        print_overview();
        return STATUS_OK;
    }
    const Command *command = find_command(words[help ? 1 : 0]);
    if (!command)
        return STATUS_USAGE;
    if (!help)
        return commands_run(command, NULL, count - 1, words + 1);
    command_print_help(command, false);
    return STATUS_OK;
}

static void do_nothing(int number)
{
    (void)number;
}

int main(int argc, char **argv)
{
    /* A closed pipe or a file past its limit then fails the write, which is reported. Unlike an ignored
     * signal, a handler does not pass to an editor that the REPL starts. */
    const struct sigaction carry_on = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &carry_on, NULL);
    sigaction(SIGXFSZ, &carry_on, NULL);
    Status status = run(argc - 1, argv + 1);
    /* Commands print without checking each call; the stream remembers a failure. */
    if (fflush(stdout) != 0)
        status = report_fault("cannot write to standard output: %s", strerror(errno));
    else if (ferror(stdout))
        status = report_fault("cannot write to standard output");
    return (int)status;
}
