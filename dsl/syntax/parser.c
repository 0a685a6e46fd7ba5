/* The parser's stream of tokens, and the errors that any rule may meet. */
#include "dsl/syntax/parser.h"

#include "dsl/syntax/parse.h"

enum { LONGEST_QUOTE = 48 };

static Token read_after(const Parser *p, size_t at)
{
    if (!p->context.skip_newlines)
        return lexer_read(p->source, at);
    Token token = lexer_read(p->source, at);
    while (token.kind == TOKEN_NEWLINE) {
        token = lexer_read(p->source, token.end);
        token.spaced = true;
    }
    return token;
}

Token parser_peek(const Parser *p)
{
    return read_after(p, p->token.end);
}

void parser_advance(Parser *p)
{
    Token next = parser_peek(p);
    if (p->token.kind == TOKEN_NEWLINE)
        p->indent = next.start - p->token.end;
    else
        p->previous = p->token;
    p->token = next;
}

bool parser_accept(Parser *p, TokenKind kind)
{
    if (p->token.kind != kind)
        return false;
    parser_advance(p);
    return true;
}

void parser_skip_newlines(Parser *p)
{
    while (p->token.kind == TOKEN_NEWLINE)
        parser_advance(p);
}

bool parser_starts_line(const Parser *p)
{
    return p->previous.end == 0 || span_line(parser_here(p)) > span_line(token_span(p->source, p->previous));
}

bool parser_spells(const Parser *p, const char *text)
{
    return token_spells(p->source, p->token, text);
}

const Symbol *parser_expect_name(Parser *p, const char *expected)
{
    if (p->token.kind != TOKEN_NAME)
        parser_unexpected(p, expected, "a name starts with a letter or `_`, and is not a keyword");
    parser_advance(p);
    return token_name(p->symbols, p->source, p->previous);
}

Span parser_here(const Parser *p)
{
    return token_span(p->source, p->token);
}

Span parser_since(const Parser *p, size_t start)
{
    return (Span){p->source, start, p->previous.end > start ? p->previous.end : start};
}

const char *parser_quote(const Parser *p, Span span)
{
    const char *text = p->source->text + span.start;
    size_t size = 0, whole = span.end - span.start;
    while (size < whole && (unsigned char)text[size] >= ' ' &&
           (size < LONGEST_QUOTE || ((unsigned char)text[size] & 0xC0) == 0x80))
        size++;
    return arena_format(p->arena, "%.*s%s", (int)size, text, size < whole ? "…" : "");
}

ParseContext parser_open(Parser *p, bool in_row)
{
    ParseContext outer = p->context;
    p->context.bracket = p->token;
    p->context.in_row = in_row;
    p->context.skip_newlines = !in_row;
    p->context.in_choice = false;
    p->context.nested = p->context.in_value = true;
    parser_advance(p);
    return outer;
}

static char closer_of(char opener)
{
    return opener == '(' ? ')' : opener == '[' ? ']' : '}';
}

void parser_close(Parser *p, const ParseContext *outer)
{
    char closer[] = {closer_of(p->source->text[p->context.bracket.start]), '\0'};
    if (!parser_spells(p, closer))
        parser_unexpected(p, arena_format(p->arena, "`,` or `%s`", closer),
                          "a comma or an operator may be missing before it");
    p->context = *outer;
    parser_advance(p);
}

int parser_deepest(const Parser *p)
{
    const Budget *budget = p->arena->trap->budget;
    return budget ? (int)budget->limits.given[MAX_NESTING] : PARSE_MAX_DEPTH;
}

void parser_descend(Parser *p)
{
    trap_spend(p->arena->trap, 0);
    if (++p->recursion > parser_deepest(p))
        parser_fail(p, parser_here(p),
                    "this is nested more deeply than the limit of %d levels (`max-nesting`)\n"
                    "help: give names to the inner parts, in statements of their own",
                    parser_deepest(p));
}

void parser_ascend(Parser *p)
{
    p->recursion--;
}

void parser_reject_repeats(Parser *p, const Ast *const *items, int count, const char *what)
{
    p->turn++;
    for (int i = 0; i < count; i++) {
        const Symbol *name = items[i]->name;
        while (p->last_seen.count <= name->id)
            ARENA_PUSH(p->arena, p->last_seen, 0);
        if (p->last_seen.items[name->id] == p->turn)
            parser_fail(p, items[i]->focus, "`%s` is %s\nhelp: remove or rename one of them", name->text,
                        what);
        p->last_seen.items[name->id] = p->turn;
    }
}

void parser_fail(const Parser *p, Span span, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    pmjit_error *error = error_new(PMJIT_ERROR_MODEL, span, format, values);
    va_end(values);
    trap_raise(p->arena->trap, error);
}

static bool is_ever_closed(const Parser *p, Token bracket)
{
    char closer[] = {closer_of(p->source->text[bracket.start]), '\0'};
    size_t open = 1;
    for (Token token = bracket; open > 0;) {
        token = lexer_read(p->source, token.end);
        if (token.kind == TOKEN_END_OF_TEXT || token_spells(p->source, token, "#="))
            return false;
        open += token.kind == bracket.kind;
        open -= token_spells(p->source, token, closer);
    }
    return true;
}

static const char *describe_token(const Parser *p)
{
    switch (p->token.kind) {
    case TOKEN_END_OF_TEXT: return "the end of the text";
    case TOKEN_NEWLINE: return "the end of the line";
    default: return arena_format(p->arena, "`%s`", parser_quote(p, parser_here(p)));
    }
}

static void reject_unbalanced_bracket(const Parser *p)
{
    Token bracket = p->context.bracket;
    TokenKind kind = p->token.kind;
    if (bracket.kind == TOKEN_END_OF_TEXT) {
        if (kind == TOKEN_CLOSE_PAREN || kind == TOKEN_CLOSE_SQUARE)
            parser_fail(p, parser_here(p),
                        "this %s closes nothing\nhelp: remove it, or add the `%c` that it is for",
                        describe_token(p), kind == TOKEN_CLOSE_PAREN ? '(' : '[');
    } else if (!is_ever_closed(p, bracket)) {
        char opener = p->source->text[bracket.start];
        parser_fail(
            p, token_span(p->source, bracket),
            "this `%c` is never closed\nhelp: a `%c` is missing before %s on line %zu", opener,
            closer_of(opener), describe_token(p),
            span_line(kind == TOKEN_END_OF_TEXT ? token_span(p->source, p->previous) : parser_here(p)));
    }
}

void parser_unexpected(const Parser *p, const char *expected, const char *help)
{
    habits_check_opening(p);
    habits_check_token(p);
    reject_unbalanced_bracket(p);
    bool text_ended = p->token.kind == TOKEN_END_OF_TEXT;
    parser_fail(p, text_ended ? token_span(p->source, p->previous) : parser_here(p),
                "expected %s, but found %s\nhelp: %s", expected, describe_token(p), help);
}
