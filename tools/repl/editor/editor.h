/* The line editor, on libedit. A block of several lines is one buffer, and one entry of the history. */
#ifndef TOOLS_REPL_EDITOR_EDITOR_H
#define TOOLS_REPL_EDITOR_EDITOR_H

#include "tools/repl/strings.h"

#define PROMPT "pmjit> "

typedef struct {
    size_t start;    /* the byte of the text from which a choice replaces it */
    Strings choices; /* sorted. One that is whole ends in a space, if a space should follow it */
    size_t unshown;  /* the bytes at the start of each that a list of them leaves out */
} Completion;

/* What the editor needs to know of the language. */
typedef struct {
    void *context;
    bool (*is_complete)(void *context, const char *text);
    Completion (*complete)(void *context, const char *text_before_cursor);
} Grammar;

typedef struct Editor Editor;

/* Sets the locale's characters to UTF-8. Returns NULL if libedit cannot start. */
Editor *editor_new(Grammar grammar);
void editor_free(Editor *editor);

/* Returns the text for free: "" after Ctrl-C, and NULL at the end of the input. */
char *editor_read(Editor *editor);

/* Puts text in the history as if it had been typed. */
void editor_remember(Editor *editor, const char *text);

#endif
