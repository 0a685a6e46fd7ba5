/* `pmjit predict`, for a fit that is loaded already. */
#ifndef TOOLS_CLI_PREDICT_H
#define TOOLS_CLI_PREDICT_H

#include "tools/cli/fit.h"

/* Predicts as the options of `predict` ask, and prints all that it does. `new_data` may be NULL. It loads the
 * fit's draws if it needs them and they are not there. */
Status predict_fit(Fit *fit, const pmjit_data *new_data, const FitSource *source);

#endif
