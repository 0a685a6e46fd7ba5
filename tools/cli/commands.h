/* The list of commands, which the command line and the REPL share. */
#ifndef TOOLS_CLI_COMMANDS_H
#define TOOLS_CLI_COMMANDS_H

#include "tools/cli/command.h"

/* Counts through the commands, in the order of the overview. Gives NULL past the last. */
const Command *commands_at(size_t index);

/* Runs the command, or prints its help, as the words after its name ask. `store` may be NULL. */
Status commands_run(const Command *command, Store *store, int count, char **words);

#endif
