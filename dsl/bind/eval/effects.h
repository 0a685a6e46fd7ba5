/* What a loop's body does to the variables outside it, read from its text. */
#ifndef DSL_BIND_EVAL_EFFECTS_H
#define DSL_BIND_EVAL_EFFECTS_H

#include "dsl/syntax/ast.h"

typedef struct {
    const Ast *name;
    bool is_updated; /* some statement needs its old value */
    bool is_indexed; /* some statement assigns a part of it */
    bool only_grows; /* it is only ever added to */
    int own_axis;    /* if not -1, every mention has the loop's variable as its index along this axis */
    int index_count; /* and this many indices */
} Effect;

typedef struct {
    LIST(Effect) assigned;
    bool returns;
} Effects;

Effects effects_of_loop(Arena *arena, const Ast *loop);

/* `x += e`, `x -= e` or `x = x + e`, where x may be indexed in the first two. */
typedef struct {
    const Ast *place, *amount; /* NULL if the statement is none of these */
    bool subtracts;
} Addition;

Addition as_addition(const Ast *statement);

#endif
