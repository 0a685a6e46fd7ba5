/* An entry is a line with a command, or a whole statement or block of the language. This tells them apart. */
#ifndef TOOLS_REPL_ENTRY_H
#define TOOLS_REPL_ENTRY_H

#include "tools/repl/session.h"

/* The command that the line starts with, or NULL if it is of the language, as `data = 3` and `load ~
 * Normal()` are. *words gets where the command's name starts, past any `name =` or `pmjit`. */
const Command *entry_command(const char *line, const char **words);

/* Both take any number of entries, as a paste may hold. The first error ends the run. */
bool entries_are_complete(const char *text);
Status entries_run(Session *session, const char *text);

#endif
