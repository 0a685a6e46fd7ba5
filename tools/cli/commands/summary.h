/* A summary of draws, as tables for people and as JSON. */
#ifndef TOOLS_CLI_COMMANDS_SUMMARY_H
#define TOOLS_CLI_COMMANDS_SUMMARY_H

#include "tools/cli/arguments.h"
#include "tools/cli/output/writer.h"

/* Rows for the table of a command that prints a summary, to be followed by a comma. */
/* clang-format off */
#define SUMMARY_OPTIONS                                                                                     \
    {.name = "variables", .value = "LIST", .repeats = true,                                                 \
     .help = "show only these variables or cells, such as mu,beta[2]"},                                     \
    {.name = "quantiles", .value = "LIST", .help = "show these quantiles, such as 0.05,0.95 or 5%,95%"},    \
    {.name = "details", .help = "add naive errors, ESS per second and each chain's diagnostics"},           \
    {.name = "all", .help = "print every row of a long summary"}
/* clang-format on */

/* ---- summary.c ---- */

/* Summarises the draws and prints all that `pmjit summary` does, as those options and `--json` ask. */
Status summary_show(const pmjit_draws *draws, const Arguments *arguments);

/* The same in two steps, for a command with more to say. Each prints its own errors. */
Status summary_make(pmjit_summary **summary, const pmjit_draws *draws, const Arguments *arguments);

typedef struct {
    double compile_seconds, sample_seconds;
} RunTimes;

/* `times` may be NULL. Draws with no rows are a fault. */
Status summary_report(const pmjit_summary *summary, const pmjit_draws *draws, const Arguments *arguments,
                      const RunTimes *times);

void summary_print_warnings(const pmjit_summary *summary);

/* ---- summary_table.c ---- */

/* Unless `is_whole`, a long table shows only the ends of each long variable, and its worst cells. */
void summary_print(const pmjit_summary *summary, bool is_whole);

/* The same with every figure, and then a table of the chains. */
void summary_print_details(const pmjit_summary *summary, const pmjit_draws *draws, bool is_whole);

/* Adds the members `variables`, `ess_per_second`, `chains` and `warnings` to an open object. */
void summary_write(Writer *writer, const pmjit_summary *summary, const pmjit_draws *draws);

#endif
