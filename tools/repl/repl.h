/* `pmjit` with no arguments: the REPL, or a script if standard input is not a terminal. */
#ifndef TOOLS_REPL_REPL_H
#define TOOLS_REPL_REPL_H

#include "tools/cli/command.h"

Status repl_run(void);

#endif
