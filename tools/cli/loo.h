/* `pmjit loo`, for fits that are loaded already. */
#ifndef TOOLS_CLI_LOO_H
#define TOOLS_CLI_LOO_H

#include "tools/cli/fit.h"

/* Cross-validates the fits as the options of `loo` ask, compares them if there are several, and prints all
 * that it does. */
Status loo_fits(const Fit *fits, size_t count, const FitSource *source);

#endif
