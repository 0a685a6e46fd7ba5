/* Parsing text that need not be a whole model: it may have functions and constants alone, or nothing. */
#ifndef DSL_TEXT_FRAGMENT_H
#define DSL_TEXT_FRAGMENT_H

#include "dsl/syntax/parse.h"

/* Raises on the arena's trap. The tree has a copy of the text as its source, and always a body. */
const AstFile *parse_fragment(Arena *arena, Symbols *symbols, const char *text, const char *source_name);

/* A copy of the span's text. */
const char *span_text(Arena *arena, Span span);

#endif
