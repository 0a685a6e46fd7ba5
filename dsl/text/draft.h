/* A model's text while it is being revised. Each edit parses it afresh, so nodes from before are then stale,
 * and a text that no longer parses is never handed out. */
#ifndef DSL_TEXT_DRAFT_H
#define DSL_TEXT_DRAFT_H

#include "dsl/text/fragment.h"

typedef struct {
    Trap trap;
    Arena arena;
    Symbols symbols;
    const char *text;
    const AstFile *file;
} Draft;

/* Calls `edit`, which may raise, on a draft of `text`. Returns the result for mem_free, or NULL. */
char *draft_edit(const char *text, void (*edit)(Draft *draft, const void *context), const void *context,
                 pmjit_error **error);

void draft_replace(Draft *draft, size_t start, size_t end, const char *text);

/* These count the statements at the top level of the model from 0. An index past the last means the end. */
void draft_insert(Draft *draft, int index, const char *statement);
void draft_move_up(Draft *draft, int from, int to);

/* Above the model, or below it. */
void draft_prepend(Draft *draft, const char *definition);
void draft_append(Draft *draft, const char *instance);

/* Takes the line with it, if nothing else is there. */
void draft_remove(Draft *draft, Span span);

/* A statement's own text. In `x::T ~ D`, that of the `~` leaves the type out. */
const char *statement_text(Arena *arena, const Ast *statement);

#endif
