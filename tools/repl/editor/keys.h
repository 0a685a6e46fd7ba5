/* What each key does, and the state of the editor that it does it to. */
#ifndef TOOLS_REPL_EDITOR_KEYS_H
#define TOOLS_REPL_EDITOR_KEYS_H

#include "tools/repl/editor/editor.h"
#include "tools/repl/editor/keyboard.h"

struct Editor {
    EditLine *line;
    HistoryW *history;
    Keyboard keyboard;
    Grammar grammar;
    char *prompt;
    bool is_dropped;       /* by Ctrl-C */
    Completion completion; /* while it waits to be listed */
    int list_distance;     /* from the cursor to the end, meanwhile */
};

static inline Editor *editor_of(EditLine *line)
{
    void *editor = NULL;
    el_get(line, EL_CLIENTDATA, &editor);
    return editor;
}

/* Binds our keys, and those of ~/.editrc. */
void keys_bind(EditLine *line);

#endif
