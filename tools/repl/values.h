/* The session's data: showing it, calculating with it, and setting values. */
#ifndef TOOLS_REPL_VALUES_H
#define TOOLS_REPL_VALUES_H

#include "tools/repl/session.h"

/* Evaluates text against the data and the draws of `fit`, which may be NULL. *uses_draws gets whether it took
 * any of those. Returns NULL after an error. */
pmjit_value *values_evaluate(const Session *session, const StoredFit *fit, const char *text,
                             bool *uses_draws);

/* Prints the value, and keeps what the text assigns. */
Status values_calculate(Session *session, const pmjit_outline *outline, const char *text);

/* Adds the values to the session's, in place of any of the same names, and lists them. */
Status values_add(Session *session, const pmjit_data *data, const char *source);

#endif
