/* Watching a run from the command line: a bar or log lines on standard error, and Ctrl-C. */
#ifndef TOOLS_CLI_OUTPUT_PROGRESS_H
#define TOOLS_CLI_OUTPUT_PROGRESS_H

#include <signal.h>

#include "tools/cli/arguments.h"

typedef enum { PROGRESS_NONE, PROGRESS_BAR, PROGRESS_LOG } ProgressStyle;

typedef struct {
    ProgressStyle style;
    bool is_bar_shown;
    uint64_t logged_done;
    double logged_seconds;
    bool is_in_repl;
    struct sigaction former_actions[2]; /* for SIGINT and SIGTERM */
} Progress;

/* Reads `--progress`, whose default is a bar if standard error is a terminal. Prints why, if it returns
 * false. */
bool progress_read(Progress *progress, const Arguments *arguments);

/* Between these two the run shows its progress, and Ctrl-C or SIGTERM stops it. One more, over a second
 * later, does what it would have done before. Print nothing else in between. */
void progress_begin(Progress *progress, pmjit_run *run);
void progress_end(Progress *progress);

#endif
