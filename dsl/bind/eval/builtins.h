/* The functions that cannot be written in the language. */
#ifndef DSL_BIND_EVAL_BUILTINS_H
#define DSL_BIND_EVAL_BUILTINS_H

#include "dsl/bind/binder.h"

typedef struct {
    const Ast *ast; /* NULL if the binder makes the call */
    const Symbol *name;
    const Value *arguments;
    int count;
    bool is_dotted;
} Call;

enum {
    BUILTIN_SEES_DOT = 1,   /* a dotted call goes to it whole */
    BUILTIN_NEEDS_SHAPE = 2 /* it does not read the elements of its first argument */
};

struct Builtin {
    const char *name;
    int fewest, most; /* arguments */
    unsigned traits;
    Value (*apply)(Binder *b, const Call *call);
    const char *arguments; /* as help shows them */
};

/* Ends with a NULL name. */
extern const Builtin builtins[];

#endif
