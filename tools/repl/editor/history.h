/* What was typed, kept from one session to the next in $XDG_STATE_HOME/pmjit/history, in libedit's form. */
#ifndef TOOLS_REPL_EDITOR_HISTORY_H
#define TOOLS_REPL_EDITOR_HISTORY_H

#include <histedit.h>

/* Release it with history_wend. */
HistoryW *history_open(void);

/* Adds the entry here and to the file at once, so that a crash loses none and sessions may run side by side.
 */
void history_record(HistoryW *entries, const wchar_t *entry);

#endif
