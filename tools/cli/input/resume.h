/* What `sample --resume` needs beyond the library's checkpoint. Each function prints its own errors. */
#ifndef TOOLS_CLI_INPUT_RESUME_H
#define TOOLS_CLI_INPUT_RESUME_H

#include "tools/cli/input/inputs.h"

/* Notes, in a new run, how its model was compiled and what its files of data hold. */
Status resume_take_notes(pmjit_run *run, const pmjit_model *model, const Arguments *arguments);

/* Refuses the options that would change a run's draws. */
bool resume_check_options(const Arguments *arguments);

/* Compiles the model of the run as it was compiled before, where this machine can. A model or data on the
 * command line is taken in place of the folder's, and the library then checks that it is the same. */
Status resume_compile(Compiled *compiled, const pmjit_run *run, const Arguments *arguments);

#endif
