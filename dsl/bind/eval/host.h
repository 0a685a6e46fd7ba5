/* Calls of a host's functions: made at once on data, and otherwise by a matrix operation with a row for each
 * turn of the loops that they vary along. */
#ifndef DSL_BIND_EVAL_HOST_H
#define DSL_BIND_EVAL_HOST_H

#include "dsl/bind/eval/builtins.h"

/* A function with a scalar result broadcasts over its scalar arguments, and takes the others whole. */
Value call_host(Binder *b, const pmjit_function *function, const Call *call);

#endif
