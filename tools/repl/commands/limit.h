/* Passing on the limits that `limit` has set. */
#ifndef TOOLS_REPL_LIMIT_H
#define TOOLS_REPL_LIMIT_H

#include "tools/repl/session.h"

/* Options with the session's limits and libraries. */
pmjit_options *limited_options(const Session *session, pmjit_error **error);

/* Adds them as flags, if the command takes any. */
void add_limit_words(const Session *session, const Command *command, Strings *words);

#endif
