/* A parsed model together with the prelude, and what each name in them stands for. It does not depend on
 * the data, and binding only reads it. */
#ifndef DSL_BIND_SCRIPT_H
#define DSL_BIND_SCRIPT_H

#include "dsl/syntax/ast.h"

typedef struct Builtin Builtin;
typedef struct TypeInfo TypeInfo;

/* Functions and values have separate namespaces, so a name may have several of these. */
typedef struct {
    AstList own;                /* the model's definitions, which hide the rest from it */
    const pmjit_function *host; /* the host's, which hides what follows from it */
    AstList prelude;            /* the prelude's */
    const Builtin *builtin;
    int primitive; /* an IrOp, or 0 */
    int special;   /* a special function, plus 1 */
    const TypeInfo *type;
    const Ast *prelude_constant;
} Meaning;

/* Whether a call of the name in the model's text goes to something other than the language's function. */
static inline bool is_redefined(const Meaning *meaning)
{
    return meaning->own.count || meaning->host;
}

typedef struct {
    Trap trap;
    Budget budget; /* its limits hold for every binding, and its memory counts towards theirs */
    Arena arena;
    Source source;
    Symbols symbols;
    const AstFile *file;
    bool has_generators;            /* the prelude's random generators have been parsed too */
    Meaning *meanings;              /* by symbol */
    pmjit_function *host_functions; /* a registry, of which it is a holder */
} Script;

/* It leaves out the random generators, unless the text mentions `rand`. */
Script *script_parse(const char *text, const char *source_name, pmjit_error **error);
Script *script_parse_for_host(const char *text, const char *source_name, pmjit_function *host_functions,
                              const Limits *limits, pmjit_error **error);
Script *script_with_generators(const Script *script, pmjit_error **error);
void script_free(Script *script);

static inline bool script_owns(const Script *script, const Ast *ast)
{
    return ast->span.source == &script->source;
}

#endif
