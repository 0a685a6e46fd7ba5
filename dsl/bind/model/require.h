/* The prelude's `require(condition, value, "text")`. A condition on data that fails is an error that names
 * the cell; any other joins the condition under which the density is not -Inf. */
#ifndef DSL_BIND_MODEL_REQUIRE_H
#define DSL_BIND_MODEL_REQUIRE_H

#include "dsl/bind/eval/builtins.h"

typedef enum { REQUIRE_ARGUMENTS, REQUIRE_SUPPORT, REQUIRE_TYPE } RequirementKind;

struct Requirements {
    RequirementKind kind;
    Value subject;    /* the distribution or the type */
    const char *left; /* what messages call the value, or NULL */
    bool is_strict;   /* if not, even data only makes the density -Inf */
    Mask mask;        /* this and the next two are the context's at the start */
    int end_axis, turns;
    Ref valid;
};

Requirements requirements_begin(Binder *b, RequirementKind kind, Value subject, bool is_strict);

/* `value` where all that was required holds, and -Inf elsewhere. */
Ref guarded(Binder *b, const Requirements *requirements, Ref value);

/* `name` is that of the subject's argument, and `text` can follow "must be". */
void require(Binder *b, Value condition, Value value, const char *name, const char *text);
Value builtin_require(Binder *b, const Call *call);

#endif
