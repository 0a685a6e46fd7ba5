/* Writing the report on a fit that is already in memory. */
#ifndef TOOLS_CLI_REPORT_H
#define TOOLS_CLI_REPORT_H

#include "tools/cli/fit.h"

/* Rows for the table of a command that writes a report, to be followed by a comma. */
/* clang-format off */
#define REPORT_OPTIONS                                                                                      \
    {.name = "out", .value = "FILE",                                                                        \
     .help = "the file to write (default: report.html, in the fit's folder if it has one)"},                \
    {.name = "title", .value = "TEXT", .help = "the heading (default: the model's name)"},                  \
    {.name = "show", .value = "NAME", .repeats = true,                                                      \
     .help = "plot this variable or cell first; may repeat"}
/* clang-format on */

/* Writes the report as those options and `--json` ask, and prints its verdict and its path. A fit with no
 * model gets a report on its draws alone. It prints its own errors. */
Status report_write_fit(const Fit *fit, const FitSource *source, const char *default_path);

#endif
