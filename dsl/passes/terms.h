/* A sum as a list of its terms. */
#ifndef DSL_PASSES_TERMS_H
#define DSL_PASSES_TERMS_H

#include "dsl/ir/program.h"

typedef struct {
    double coefficient;
    Ref value;
} Term;

typedef LIST(Term) Terms;

/* Whether all that the operation does is add to the target, as the binder's terms do. */
static inline bool only_adds_terms(const Operation *map)
{
    return map->writes.count == 1 && map->writes.items[0].to.buffer == BUFFER_TARGET && !map->scan;
}

/* The terms of what is added to the target, in the scratch arena. A guard, `c ? v : -Inf`, gives the terms
 * of v and a term `c ? 0 : -Inf`: where c fails the total is -Inf or NaN either way. */
Terms terms_of_target(Program *program, Ref sum);

/* `sum` may be 0, for none. */
Ref add_term(Graph *graph, Ref sum, Term term);

#endif
