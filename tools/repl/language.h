/* What happens to text in the language: it is a new model, a change to the model, or a calculation. */
#ifndef TOOLS_REPL_LANGUAGE_H
#define TOOLS_REPL_LANGUAGE_H

#include "tools/repl/session.h"

Status language_run(Session *session, const char *text);

/* Whether the text has what only a model can have, or would if it parsed. */
bool language_is_of_model(const char *text);

/* For several such statements at once. They replace the model if they are a whole one that observes data. */
Status language_run_pasted(Session *session, const char *text);

/* Whether the word is a keyword, or names something in the data, the model, the latest fit or the library. */
bool language_knows(const Session *session, const char *word);

/* Adds all those words. */
void language_list_words(const Session *session, Strings *words);

#endif
