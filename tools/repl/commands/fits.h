/* The fits that a session has kept: their names, their list and their comparison. */
#ifndef TOOLS_REPL_FITS_H
#define TOOLS_REPL_FITS_H

#include "tools/repl/session.h"

/* Says that the latest fit was kept, and what can be done with it. */
void fits_announce(const Session *session);

/* Whether a fit may have the name. The second prints why not. */
bool fits_allow_name(const char *name);
bool fits_check_name(const char *name);

#endif
