/* `pmjit optimize`, for a model that is compiled already. */
#ifndef TOOLS_CLI_OPTIMIZE_H
#define TOOLS_CLI_OPTIMIZE_H

#include "tools/cli/inputs.h"

/* Finds the mode as the options of `optimize` ask, and prints all that it does. */
Status optimize_compiled(const Compiled *compiled, const Arguments *arguments);

#endif
