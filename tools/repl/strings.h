/* A growing list of strings that it owns. Start from `Strings strings = {0}`. */
#ifndef TOOLS_REPL_STRINGS_H
#define TOOLS_REPL_STRINGS_H

#include "tools/cli/output/messages.h"

typedef struct {
    char **items; /* NULL, or ended by NULL */
    size_t count;
} Strings;

void strings_add(Strings *strings, const char *format, ...) PRINTF_LIKE(2, 3);
void strings_free(Strings *strings);

/* Sorts them, and keeps one of each. */
void strings_sort(Strings *strings);

/* For free. */
char *strings_join(const Strings *strings, const char *separator);

/* Both print them to standard output within the terminal's width: in columns, or as running text that starts
 * with `lead` and goes on indented as far. */
void strings_print_columns(const Strings *strings);
void strings_print_wrapped(const Strings *strings, const char *lead, const char *separator);

/* The columns of the terminal, or else $COLUMNS, or else 80. */
int screen_width(void);

bool starts_with(const char *text, const char *start);

/* Whether the byte can be part of a name, and whether the text has `name` as a whole word. */
bool is_name_byte(char byte);
bool mentions(const char *text, const char *name);

#endif
