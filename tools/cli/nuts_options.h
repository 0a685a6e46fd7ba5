/* The options that set up NUTS, for every command that runs it. */
#ifndef TOOLS_CLI_NUTS_OPTIONS_H
#define TOOLS_CLI_NUTS_OPTIONS_H

#include "tools/cli/arguments.h"

/* Rows for a command's table, to be followed by a comma. The command lists `--warmup N` itself. */
/* clang-format off */
#define NUTS_OPTIONS                                                                                        \
    {.name = "target-acceptance", .value = "P",                                                             \
     .help = "raise it for smaller steps and fewer divergences (default 0.8)"},                             \
    {.name = "max-depth", .value = "N", .help = "a draw takes fewer than 2^N steps (default 10)"},          \
    {.name = "metric", .value = "KIND", .help = "diagonal (the default) or dense"},                         \
    {.name = "adaptation", .value = "KIND", .help = "how warm-up fits the metric: windowed or fisher"}
/* clang-format on */

/* The name of the first of those options that is given, or NULL: for refusing them with another sampler. */
const char *nuts_option_given(const Arguments *arguments);

/* NUTS for a density of that dimension, as those options and `--warmup` ask. On failure it prints why,
 * sets *status and returns NULL. */
pmjit_sampler *nuts_from_arguments(const Arguments *arguments, size_t dimension, Status *status);

#endif
