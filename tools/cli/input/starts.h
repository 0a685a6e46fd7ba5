/* What a run or a search starts from: a seed, and initial values. */
#ifndef TOOLS_CLI_INPUT_STARTS_H
#define TOOLS_CLI_INPUT_STARTS_H

#include "tools/cli/input/points.h"

/* A new one, short enough to type again. */
uint64_t fresh_seed(void);

/* Writes the unconstrained vector of a point, with NaN for what it leaves to chance. Prints its own errors.
 */
Status start_read(const Points *points, size_t index, const Compiled *compiled, double *u);

/* The same from a file that must hold one point. */
Status start_read_file(const char *word, const Compiled *compiled, double *u);

#endif
