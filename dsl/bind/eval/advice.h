/* Errors about names and calls, which try to work out what the user meant. */
#ifndef DSL_BIND_EVAL_ADVICE_H
#define DSL_BIND_EVAL_ADVICE_H

#include "dsl/bind/binder.h"

/* Whether only the prelude may use the name. */
bool is_private_name(const char *name);

/* What to write for a name that is no type. */
const char *advice_on_type(Binder *b, const char *name);

/* The same for a name that has no value, if it is a function or a habit from elsewhere; else NULL. */
const char *advice_on_value(Binder *b, const Symbol *name);

_Noreturn void fail_unknown_function(Binder *b, const Ast *call);
_Noreturn void fail_argument_count(Binder *b, const Symbol *name, Meaning meaning, int count);
_Noreturn void fail_keywords(Binder *b, const Ast *call, bool is_own);

#endif
