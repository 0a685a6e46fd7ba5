/* What statements do with names, for deciding where one belongs. All the trees share one table of symbols. */
#ifndef DSL_TEXT_STATEMENTS_H
#define DSL_TEXT_STATEMENTS_H

#include "dsl/syntax/ast.h"

/* What a statement may give a name. */
typedef enum { GIVES_TYPE = 1, GIVES_PRIOR = 2, GIVES_VALUE = 4, GIVES_ANY = 7 } Gift;

/* Appends the statements in `ast`, itself included, that give `name` one of `gifts`, whole or in part.
 * A NULL `name` matches any. */
void find_givers(Arena *arena, const Ast *ast, unsigned gifts, const Symbol *name, AstList *givers);
bool gives(const Ast *ast, unsigned gifts, const Symbol *name);

/* Whether the name occurs other than as the whole left side of a statement. */
bool reads(const Ast *ast, const Symbol *name);

/* Whether two expressions differ only in their layout. */
bool is_same_tree(const Ast *a, const Ast *b);

/* As in `β[2]` or `A[1, 3]`. */
bool is_fixed_cell(const Ast *left);

#endif
