/* The `~` statement. */
#ifndef DSL_BIND_MODEL_TILDE_H
#define DSL_BIND_MODEL_TILDE_H

#include "dsl/bind/binder.h"

void bind_tilde(Binder *b, const Ast *ast);

#endif
