/* The options that set up NUTS, for every command that runs it. */
#ifndef TOOLS_CLI_INPUT_NUTS_OPTIONS_H
#define TOOLS_CLI_INPUT_NUTS_OPTIONS_H

#include "tools/cli/arguments.h"

/* Rows for a command's table, to be followed by a comma. The command lists `--warmup N` itself. */
/* clang-format off */
#define NUTS_OPTIONS                                                                                        \
    {.name = "target-acceptance", .value = "P",                                                             \
     .help = "raise it for smaller steps and fewer divergences (default 0.8)"},                             \
    {.name = "max-depth", .value = "N", .help = "a draw takes fewer than 2^N steps (default 10)"},          \
    {.name = "metric", .value = "KIND", .help = "auto (the default), diagonal, dense or low-rank"},         \
    {.name = "adaptation", .value = "LIST",                                                                 \
     .help = "warm-up: fisher (the default), windowed, fixed-step, or a list of stages"},                   \
    {.name = "start", .value = "PATH",                                                                      \
     .help = "start from an earlier run's folder, a state's file, or CmdStan's metric file"},               \
    {.name = "step-size", .value = "X", .help = "the step size to start from (default: searched for)"},     \
    {.name = "jitter", .value = "SHARE", .help = "how far step sizes vary (default 0.1 with fisher, else 0)"}
/* clang-format on */

/* NUTS for a density of that dimension, as those options and `--warmup` ask. With `--out` it saves its states
 * there. On failure each prints why, sets *status and returns NULL. */
pmjit_nuts *nuts_settings_from_arguments(const Arguments *arguments, size_t dimension, Status *status);
pmjit_sampler *nuts_from_arguments(const Arguments *arguments, size_t dimension, Status *status);

#endif
