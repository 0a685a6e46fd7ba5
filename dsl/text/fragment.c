#include "dsl/text/fragment.h"

#include <string.h>

typedef struct {
    Arena *arena;
    Symbols *symbols;
    const char *name, *text;
    const AstFile *file;
} Parsing;

static void parse(void *context)
{
    Parsing *parsing = context;
    Source *source = ARENA_NEW(parsing->arena, Source, 1);
    *source = (Source){parsing->name, parsing->text, strlen(parsing->text)};
    parsing->file = parse_model(parsing->arena, parsing->symbols, source);
}

/* The parser wants a statement, so text that has none gets one at its end, which the result leaves out. */
const AstFile *parse_fragment(Arena *arena, Symbols *symbols, const char *text, const char *source_name)
{
    Parsing plain = {arena, symbols, source_name, arena_format(arena, "%s", text), NULL}, padded = plain;
    padded.text = arena_format(arena, "%s\n0", text);
    pmjit_error *error = NULL;
    if (!trap_run(arena->trap, parse, &padded, &error) && pmjit_error_kind_of(error) != PMJIT_ERROR_MODEL)
        trap_raise(arena->trap, error);
    pmjit_error_free(error);
    if (padded.file && !padded.file->name && padded.file->body->count == 1 &&
        padded.file->body->items[0]->span.start > strlen(text)) {
        AstFile *file = arena_copy(arena, padded.file, 1, sizeof *file);
        Ast *body = ARENA_NEW(arena, Ast, 1);
        *body =
            (Ast){.kind = AST_BLOCK, .span = {padded.file->body->span.source, strlen(text), strlen(text)}};
        file->body = body;
        return file;
    }
    parse(&plain);
    return plain.file;
}

const char *span_text(Arena *arena, Span span)
{
    return arena_format(arena, "%.*s", (int)(span.end - span.start), span.source->text + span.start);
}
