/* The session's model: taking a new one, changing it, and saying how it stands with the data. */
#ifndef TOOLS_REPL_MODEL_H
#define TOOLS_REPL_MODEL_H

#include "tools/repl/session.h"

/* `path` is the file that the text came from, or NULL. Text that does not parse leaves the model as it was.
 * A model that only waits for data is no fault. */
Status model_adopt(Session *session, const char *text, const char *path);
Status model_load(Session *session, const char *path);

/* A change that would break a sound model is refused. With no model, the statements become one. */
Status model_revise(Session *session, const char *change);

/* Takes the text, or NULL for no model, as it is, and keeps the old for `undo`. */
void model_set(Session *session, const char *text);

/* Prints its name and its unknowns, or what is wrong. */
Status model_describe(const Session *session);

/* The same after a change to the data, which stands whatever the model makes of it. */
void model_describe_again(const Session *session);

/* For pmjit_outline_free, or NULL if there is no model. */
pmjit_outline *model_outline(const Session *session);

/* What the outline makes of a variable, or 0. */
pmjit_use outline_use_of(const pmjit_outline *outline, const char *name);

/* The text with those functions and constants of `source` that it mentions and lacks, for free. They go
 * first, or else last, so that its lines keep their numbers. */
char *with_definitions(const char *text, const char *source, const pmjit_data *data, bool go_last);

#endif
