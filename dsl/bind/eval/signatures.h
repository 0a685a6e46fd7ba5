/* What the prelude's functions take. Their bodies do not check, and a fault found inside one would speak of
 * operations that the user never wrote. */
#ifndef DSL_BIND_EVAL_SIGNATURES_H
#define DSL_BIND_EVAL_SIGNATURES_H

#include "dsl/bind/eval/builtins.h"

/* The arguments of the user's call of `definition`, with tuples of numbers made vectors where it wants
 * arrays. Fails if they do not suit it. */
const Value *checked_arguments(Binder *b, const Call *call, const Ast *definition);

#endif
