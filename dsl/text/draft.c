#include "dsl/text/draft.h"

#include <string.h>

#include "dsl/syntax/lexer.h"

static void set_text(Draft *draft, const char *text)
{
    draft->text = text;
    draft->file = parse_fragment(&draft->arena, &draft->symbols, text, "model");
}

typedef struct {
    Draft draft;
    void (*edit)(Draft *draft, const void *context);
    const void *context;
} Editing;

static void run_edit(void *context)
{
    Editing *editing = context;
    set_text(&editing->draft, editing->draft.text);
    editing->edit(&editing->draft, editing->context);
}

char *draft_edit(const char *text, void (*edit)(Draft *draft, const void *context), const void *context,
                 pmjit_error **error)
{
    Editing editing = {.draft.text = text, .edit = edit, .context = context};
    Draft *draft = &editing.draft;
    draft->arena.trap = &draft->trap;
    draft->symbols.arena = &draft->arena;
    char *result = NULL;
    if (trap_run(&draft->trap, run_edit, &editing, error)) {
        Text copy = {0};
        text_add(&copy, draft->text);
        result = text_finish(&copy);
        if (!result)
            error_out_of_memory(error);
    }
    arena_free(&draft->arena);
    return result;
}

void draft_replace(Draft *draft, size_t start, size_t end, const char *text)
{
    set_text(draft,
             arena_format(&draft->arena, "%.*s%s%s", (int)start, draft->text, text, draft->text + end));
}

/* ---- Lines ---- */

static size_t line_start(const char *text, size_t at)
{
    while (at > 0 && text[at - 1] != '\n')
        at--;
    return at;
}

static size_t indent_of(const char *text, size_t at)
{
    return strspn(text + line_start(text, at), " \t");
}

static bool starts_line(const char *text, size_t at)
{
    return line_start(text, at) + indent_of(text, at) >= at;
}

/* Moves past a comment that ends the line. */
static size_t past_comment(const char *text, size_t at)
{
    size_t next = at + strspn(text + at, " \t");
    return text[next] == '#' && text[next + 1] != '=' ? next + strcspn(text + next, "\n") : at;
}

/* A new line, indented as that which holds `at`. */
static const char *break_like(Draft *draft, size_t at)
{
    return arena_format(&draft->arena, "\n%.*s", (int)indent_of(draft->text, at),
                        draft->text + line_start(draft->text, at));
}

static const char *with_breaks(Draft *draft, const char *statement, const char *line_break)
{
    Text text = {0};
    for (; *statement; statement++)
        text_add_bytes(&text, *statement == '\n' ? line_break : statement,
                       *statement == '\n' ? strlen(line_break) : 1);
    return arena_take_text(&draft->arena, &text);
}

/* ---- Statements ---- */

static bool follows_type(const Ast *statement)
{
    return statement->kind == AST_TILDE &&
           lexer_read(statement->span.source, statement->items[0]->span.end).kind == TOKEN_DECLARE;
}

const char *statement_text(Arena *arena, const Ast *statement)
{
    Span span = statement->span;
    if (!follows_type(statement))
        return span_text(arena, span);
    span.start = statement->focus.start;
    return arena_format(arena, "%s %s", statement->items[0]->name->text, span_text(arena, span));
}

/* `@model m() = statement` has no room for a second. */
static void open_short_form(Draft *draft)
{
    const AstFile *file = draft->file;
    if (!file->arguments)
        return;
    const Source *source = file->body->span.source;
    Token assign = lexer_read(source, file->arguments->span.end), next = assign;
    do
        next = lexer_read(source, next.end);
    while (next.kind == TOKEN_NEWLINE);
    if (assign.kind == TOKEN_ASSIGN && next.kind != TOKEN_BEGIN)
        draft_replace(
            draft, next.start, file->body->span.end,
            arena_format(&draft->arena, "begin\n    %s\nend", span_text(&draft->arena, file->body->span)));
}

static void insert_first(Draft *draft, const char *statement)
{
    if (draft->file->name)
        trap_fail(&draft->trap, PMJIT_ERROR_MODEL, draft->file->body->span,
                  "this model has no statement to follow\nhelp: give the whole model again");
    draft_append(draft, statement);
}

void draft_insert(Draft *draft, int index, const char *statement)
{
    open_short_form(draft);
    const Ast *body = draft->file->body;
    if (body->count == 0) {
        insert_first(draft, statement);
        return;
    }
    Span neighbour = body->items[index < body->count ? index : body->count - 1]->span;
    const char *line_break = break_like(draft, neighbour.start),
               *text = with_breaks(draft, statement, line_break);
    size_t at = index < body->count ? neighbour.start : past_comment(draft->text, neighbour.end);
    draft_replace(draft, at, at,
                  index < body->count ? arena_format(&draft->arena, "%s%s", text, line_break)
                                      : arena_format(&draft->arena, "%s%s", line_break, text));
}

void draft_remove(Draft *draft, Span span)
{
    const char *text = draft->text;
    size_t start = span.start, end = past_comment(text, span.end), line = line_start(text, start);
    size_t first = line + indent_of(text, start), next = end + strspn(text + end, " \t");
    if (strncmp(text + first, "const", 5) == 0 && first + 5 + strspn(text + first + 5, " \t") == start)
        start = first;
    if (starts_line(text, start) && (text[next] == '\n' || !text[next]))
        draft_replace(draft, line, next + (text[next] == '\n'), "");
    else
        draft_replace(draft, start, text[next] == ';' ? next + 1 + strspn(text + next + 1, " ") : span.end,
                      "");
}

void draft_move_up(Draft *draft, int from, int to)
{
    const Ast *body = draft->file->body;
    Span span = body->items[from]->span;
    for (int i = from + 1; i < body->count && body->items[i]->span.start == span.start; i++)
        span.end = body->items[i]->span.end;
    Span with_comment = {span.source, span.start, past_comment(draft->text, span.end)};
    const char *text = span_text(&draft->arena, with_comment);
    draft_remove(draft, span);
    size_t at = draft->file->body->items[to]->span.start;
    draft_replace(draft, at, at, arena_format(&draft->arena, "%s%s", text, break_like(draft, at)));
}

void draft_prepend(Draft *draft, const char *definition)
{
    draft_replace(draft, 0, 0, arena_format(&draft->arena, "%s\n", definition));
}

void draft_append(Draft *draft, const char *instance)
{
    size_t length = strlen(draft->text);
    bool ends_line = length == 0 || draft->text[length - 1] == '\n';
    draft_replace(draft, length, length,
                  arena_format(&draft->arena, "%s%s\n", ends_line ? "" : "\n", instance));
}
