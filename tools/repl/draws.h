/* A fit's draws as data, for expressions. A variable has its draws along a last axis of their own. */
#ifndef TOOLS_REPL_DRAWS_H
#define TOOLS_REPL_DRAWS_H

#include "tools/repl/strings.h"

/* Adds to `data` each variable that the text needs and the data lacks. */
bool draws_add_needed(pmjit_data *data, const pmjit_draws *draws, const char *text, pmjit_error **error);

/* The text with `a[2]` and `a[Oslo]` as `a[2, :]`, so that a cell means all its draws, and not the first.
 * Names in `data` are left alone. For free. */
char *draws_spell_cells(const pmjit_draws *draws, const pmjit_data *data, const char *text);

#endif
