/* `help`: on the commands, and on every name of the language. */
#ifndef TOOLS_REPL_HELP_HELP_H
#define TOOLS_REPL_HELP_HELP_H

#include "tools/repl/session.h"

void help_list_topics(const Session *session, Strings *topics);

#endif
