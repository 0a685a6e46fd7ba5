/* The terminal while a line is being edited. Signals arrive through a descriptor, in turn with the keys, so
 * none can slip in between a check and a wait. */
#ifndef TOOLS_REPL_EDITOR_KEYBOARD_H
#define TOOLS_REPL_EDITOR_KEYBOARD_H

#include <histedit.h>
#include <signal.h>
#include <stdbool.h>

enum { KEY_INTERRUPT = 3 };

/* Start from one with just `line` and `screen`. */
typedef struct {
    EditLine *line;
    FILE *screen; /* standard output, unless that is not the terminal */
    int signals;
    sigset_t former_mask;
} Keyboard;

/* Between these two the terminal is raw, and marks what is pasted. */
void keyboard_begin(Keyboard *keyboard);
void keyboard_end(Keyboard *keyboard);

/* Reads one character of UTF-8, and gives KEY_INTERRUPT for Ctrl-C. Returns false at the end of the input. */
bool keyboard_read(Keyboard *keyboard, wchar_t *key);

/* Whether keys are waiting, as when a terminal pastes without saying so. */
bool keyboard_is_ahead(void);

#endif
