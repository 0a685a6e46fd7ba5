/* The words of a command as it is typed. No shell ever sees them. */
#ifndef TOOLS_REPL_WORDS_H
#define TOOLS_REPL_WORDS_H

#include "tools/repl/strings.h"

/* Splits the first line at spaces, but for those in brackets or quotes, or after a backslash. A quote counts
 * at the start of a word or after `=`. `~/` is the home folder, and a word that starts with `#` ends the
 * line. Returns where the last word starts, which is the end if a space comes last. *is_closed, unless that
 * is NULL, gets whether every quote is. */
const char *words_split(Strings *words, const char *line, bool *is_closed);

/* The word as it must be typed, for free. */
char *word_escaped(const char *word);

#endif
