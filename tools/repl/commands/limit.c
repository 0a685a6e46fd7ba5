/* `limit`: the limits on models, for a whole session. */
#include "tools/repl/commands/limit.h"

#include <string.h>

#include "tools/cli/input/inputs.h"

pmjit_options *limited_options(const Session *session, pmjit_error **error)
{
    pmjit_options *options = options_with_libraries(&session->store, error);
    for (size_t i = 0; options && i < session->limits.count; i++)
        if (!set_limit(options, session->limits.items[i], error)) {
            pmjit_options_free(options);
            return NULL;
        }
    return options;
}

void add_limit_words(const Session *session, const Command *command, Strings *words)
{
    const Option *option;
    for (size_t i = 0; (option = command_option(command, i)); i++)
        for (size_t k = 0; strcmp(option->name, "limit") == 0 && k < session->limits.count; k++)
            strings_add(words, "--limit=%s", session->limits.items[k]);
}

static Status run(const Arguments *arguments)
{
    pmjit_error *error = NULL;
    pmjit_options *trial = pmjit_options_new(&error);
    bool are_valid = trial != NULL;
    for (size_t i = 0; are_valid && i < arguments->operand_count; i++)
        are_valid = set_limit(trial, arguments->operands[i], &error);
    pmjit_options_free(trial);
    for (size_t i = 0; are_valid && i < arguments->operand_count; i++)
        strings_add(&session_of(arguments)->limits, "%s", arguments->operands[i]);
    return are_valid ? STATUS_OK : report_error(error);
}

const Command limit_command = {
    .name = "limit",
    .summary = "change a limit on models, for this session",
    .details = "Sets limits for all that is typed or compiled from now on. A command's own `--limit` goes\n"
               "over them, and a fit keeps those that it was made with.",
    .example = "max-memory=8e9",
    .operands = "NAME=VALUE...",
    .takes_no_model = true,
    .is_repl_only = true,
    .run = run,
};
