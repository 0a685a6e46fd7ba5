/* The shared libraries of functions that the user names: with --functions, or in the REPL with `load`. */
#ifndef TOOLS_CLI_INPUT_FUNCTIONS_H
#define TOOLS_CLI_INPUT_FUNCTIONS_H

#include "tools/cli/arguments.h"

/* Those that the REPL has loaded. Start from {0}. */
typedef struct {
    char **paths; /* absolute */
    size_t count;
    pmjit_options *holder; /* keeps them loaded, so that every command sees the same code */
} Libraries;

/* Whether the name ends in `.so`. */
bool names_library(const char *path);

/* Prints its own error. */
Status libraries_add(Libraries *libraries, const char *path);
void libraries_free(Libraries *libraries);

/* New options with the functions of the store, which may be NULL; and with those of --functions too. */
pmjit_options *options_with_libraries(const Store *store, pmjit_error **error);
bool add_named_libraries(pmjit_options *options, const Arguments *arguments, pmjit_error **error);

#endif
