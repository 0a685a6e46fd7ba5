/* The fits that a session has kept: their names, their list and their comparison. */
#ifndef TOOLS_REPL_FITS_H
#define TOOLS_REPL_FITS_H

#include "tools/repl/session.h"

/* Says that the latest fit was kept, and what can be done with it. */
void fits_announce(const Session *session);

/* Whether a fit may have the name. The second prints why not. */
bool fits_allow_name(const char *name);
bool fits_check_name(const char *name);

/* The draws of all the chains together. */
size_t draws_total(const pmjit_draws *draws);

#endif
