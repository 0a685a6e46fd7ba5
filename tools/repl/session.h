/* All that a REPL knows, and its own commands. Each function prints its own errors. */
#ifndef TOOLS_REPL_SESSION_H
#define TOOLS_REPL_SESSION_H

#include "tools/cli/arguments.h"
#include "tools/cli/input/store.h"
#include "tools/repl/editor/editor.h"

typedef struct {
    Store store;       /* first, so that a command can get from it to the session. Its model always parses */
    Strings earlier;   /* the texts that the model has had, for `undo`; "" for none */
    char *refused;     /* a model that was not taken, for `edit`, or NULL */
    char *definitions; /* functions that were typed alone */
    char *model_path;  /* the file that the model came from or went to, or NULL */
    Strings limits;    /* each NAME=VALUE that `limit` was given */
    pmjit_vocabulary *vocabulary;
    Editor *editor; /* NULL in a script */
    bool is_over;
} Session;

static inline Session *session_of(const Arguments *arguments)
{
    return (Session *)arguments->store;
}

/* Call session_free either way. */
Status session_init(Session *session);
void session_free(Session *session);

extern const Command load_command, data_command, model_command, edit_command, undo_command, forget_command,
    save_command, fits_command, rename_command, compare_command, plot_command, hist_command, trace_command,
    intervals_command, scatter_command, limit_command, help_command, quit_command;

/* Counts through the REPL's commands and then the command line's. Both give NULL where there is none. */
const Command *session_command(size_t index);
const Command *session_find_command(const char *name);

/* Says what to do next, to someone at a terminal. */
void session_hint(const Session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* Puts a copy of `text`, which may be NULL, in place of *owned. */
void replace_text(char **owned, const char *text);

#endif
