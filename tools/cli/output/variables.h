/* A model's variables and their draws, as the commands show them to people. */
#ifndef TOOLS_CLI_OUTPUT_VARIABLES_H
#define TOOLS_CLI_OUTPUT_VARIABLES_H

#include "lib/pmjit.h"

enum { MAX_RANK = 4 };

/* Parameters and missing cells, which have a part in the unconstrained vector, come first in a layout.
 * This counts them. */
size_t parameter_count(const pmjit_layout *layout);

/* The draws of all the chains together. */
size_t total_length(const pmjit_draws *draws);

/* Each returns text to release with free. */

/* "scalar", "8" or "3×2". */
char *variable_shape_text(const pmjit_variable *variable);

/* "σ" or "L[2,1]", for a cell counted from 0 down the columns. */
char *variable_cell_name(const pmjit_variable *variable, size_t cell);

#endif
