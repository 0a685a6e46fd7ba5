/* Fitting running text to a terminal. */
#ifndef TOOLS_CLI_OUTPUT_WRAP_H
#define TOOLS_CLI_OUTPUT_WRAP_H

#include <stdio.h>

/* The columns of the stream's terminal, or 0 if it has none. */
int terminal_columns(FILE *stream);

/* The text with new line breaks wherever a line would not fit `columns`, each followed by `indent` spaces.
 * A break within a sentence is then a space like any other. For free. */
char *wrapped(const char *text, int columns, int indent);

#endif
