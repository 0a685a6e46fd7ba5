/* `pmjit sample`, for a model that is compiled already. */
#ifndef TOOLS_CLI_SAMPLE_H
#define TOOLS_CLI_SAMPLE_H

#include "tools/cli/inputs.h"

/* Samples as the options of `sample` ask, and prints all that it does. *draws gets the draws, or NULL if
 * there are none; release them with pmjit_draws_free whatever the status. */
Status sample_compiled(const Compiled *compiled, const Arguments *arguments, pmjit_draws **draws);

#endif
