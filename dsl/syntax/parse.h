/* Text to syntax tree. Faults are raised on the arena's trap. The source must outlive the tree. */
#ifndef DSL_SYNTAX_PARSE_H
#define DSL_SYNTAX_PARSE_H

#include "dsl/syntax/ast.h"

/* No tree is deeper than this, so that walks over it cannot exhaust the stack. */
enum { PARSE_MAX_DEPTH = 1000 };

const AstFile *parse_model(Arena *arena, Symbols *symbols, const Source *source);

/* Definitions and constants alone, with strings and `@distribution` allowed. Most models never draw at
 * random, so the methods that do, which take one line each, can be passed over. */
const AstFile *parse_prelude(Arena *arena, Symbols *symbols, const Source *source, bool has_generators);

#endif
