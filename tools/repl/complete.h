/* What Tab offers: symbols, commands, options, names and files, by where the cursor is. */
#ifndef TOOLS_REPL_COMPLETE_H
#define TOOLS_REPL_COMPLETE_H

#include "tools/repl/session.h"

/* `text` is all that comes before the cursor. */
Completion complete(const Session *session, const char *text);

#endif
