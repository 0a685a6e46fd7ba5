/* The pages of the manual that describe the language, built into the command so that help has no text of its
 * own to keep in step. */
#ifndef TOOLS_REPL_HELP_MANUAL_H
#define TOOLS_REPL_HELP_MANUAL_H

#include "tools/repl/strings.h"

/* Prints the rows of tables that define the word, or else the paragraphs that name it. Returns whether there
 * were any. */
bool manual_explain(const char *word);

/* Prints the section whose title, in small letters and with dashes for spaces, is `topic`. */
bool manual_print_section(const char *topic);
void manual_list_sections(Strings *topics);

/* Prints the start of the page on the language, with its first model. */
void manual_print_introduction(void);

#endif
