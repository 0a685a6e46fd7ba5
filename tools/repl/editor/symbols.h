/* Typing what a keyboard lacks, as in Julia: `\mu` for μ, `\_1` for ₁ and `\^2` for ². */
#ifndef TOOLS_REPL_EDITOR_SYMBOLS_H
#define TOOLS_REPL_EDITOR_SYMBOLS_H

#include "tools/repl/strings.h"

/* What a word that starts with a backslash stands for, for free, or NULL. */
char *symbol_for(const char *word);

/* Adds every symbol's word, with its backslash. */
void symbols_list(Strings *words);

/* The word that gives the symbol, for free, or NULL. */
char *symbol_word(const char *symbol);

#endif
