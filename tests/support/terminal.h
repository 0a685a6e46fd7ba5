/* Runs the REPL on a pseudo-terminal, in the scratch folder, and types at it. Every wait is for output; one
 * that never comes fails the test with all that was shown. */
#ifndef TESTS_SUPPORT_TERMINAL_H
#define TESTS_SUPPORT_TERMINAL_H

#include <sys/types.h>

#include "lib/base/text.h"

typedef struct {
    int device;
    pid_t child;
    Text output; /* all of it, as it came */
    size_t seen; /* how much of that the waits have passed */
    char *answer;
} Terminal;

/* Returns at the first prompt. The REPL gets the test's environment, with the history in `.state`. */
void terminal_start(Terminal *terminal, unsigned short columns);

/* Types Ctrl-D, and checks that the REPL ends with status 0. */
void terminal_end(Terminal *terminal);

void terminal_type(Terminal *terminal, const char *keys);
void terminal_await(Terminal *terminal, const char *text);

/* Each returns what was shown from the end of the input to the next prompt, with no escape sequences or
 * carriage returns. It lasts until the next call. The first types nothing, the second types the keys and
 * Enter, and the third pastes the text and types Enter. */
const char *terminal_answer(Terminal *terminal);
const char *terminal_enter(Terminal *terminal, const char *keys);
const char *terminal_paste(Terminal *terminal, const char *text);

#endif
