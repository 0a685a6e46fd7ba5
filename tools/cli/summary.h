/* A summary of draws, as a table for people and as JSON. */
#ifndef TOOLS_CLI_SUMMARY_H
#define TOOLS_CLI_SUMMARY_H

#include "lib/pmjit.h"
#include "tools/cli/writer.h"

/* Unless `is_whole`, a long table shows only the ends of each long variable, and its worst cells. */
void summary_print(const pmjit_summary *summary, bool is_whole);
void summary_print_warnings(const pmjit_summary *summary);

/* Adds the members `variables`, `chains` and `warnings` to an open object. */
void summary_write(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws);

#endif
