/* A progress bar on standard error. */
#ifndef TOOLS_CLI_PROGRESS_H
#define TOOLS_CLI_PROGRESS_H

#include "lib/pmjit.h"

/* Start from `ProgressBar bar = {0}`. */
typedef struct {
    bool is_shown;
} ProgressBar;

/* Makes the run draw the bar, if standard error is a terminal. */
void progress_attach(ProgressBar *bar, pmjit_run *run);

/* Call this before anything else is printed. */
void progress_erase(ProgressBar *bar);

#endif
