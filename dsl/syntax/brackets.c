/* What stands in brackets: tuples, arrays, comprehensions, calls, indices and the parameters of types. */
#include "dsl/syntax/parser.h"

/* iterator := name ("in" | "∈" | "=") expression */
const Ast *parse_iterator(Parser *p)
{
    Span focus = parser_here(p);
    const Symbol *name = parser_expect_name(p, "the name of a loop variable");
    if (!parser_accept(p, TOKEN_IN) && !parser_accept(p, TOKEN_ASSIGN))
        parser_unexpected(p, "`in`", "a loop begins as `for i in 1:n`");
    parser_skip_newlines(p);
    const Ast *values = parse_expression(p);
    return NODE(p, .kind = AST_ITERATOR, .span = parser_since(p, focus.start), .focus = focus, .name = name,
                ITEMS(values));
}

/* At a comma after an iterator: whether another follows, and not the next argument of a call. */
static bool another_iterator_follows(const Parser *p)
{
    if (p->token.kind != TOKEN_COMMA)
        return false;
    Token name = parser_peek(p);
    TokenKind after = lexer_read(p->source, name.end).kind;
    bool is_keyword = token_spells(p->source, name, "dims") || token_spells(p->source, name, "init");
    return name.kind == TOKEN_NAME && (after == TOKEN_IN || (after == TOKEN_ASSIGN && !is_keyword));
}

/* filter := "if" expression. It turns `i in r` into `i in r[[condition for i in r]]`. */
static const Ast *parse_filter(Parser *p, const Ast *iterator)
{
    Span keyword = parser_here(p);
    parser_advance(p);
    const Ast *condition = parse_expression(p);
    if (node_uses_outer_end(iterator) || node_uses_outer_end(condition))
        parser_fail(p, keyword,
                    "`end` cannot be used in a comprehension with a filter\nhelp: use `length` or `size`");
    const Ast *values = node_share(p, iterator->items[0]);
    Ast filtered = *iterator;
    filtered.items = &values;
    const Ast *mask = NODE(p, .kind = AST_COMPREHENSION, .span = condition->span,
                           ITEMS(condition, node_make(p, &filtered)));
    filtered.span = parser_since(p, iterator->span.start);
    const Ast *kept = NODE(p, .kind = AST_INDEX, .flags = AST_IS_FILTER, .span = filtered.span,
                           .focus = keyword, ITEMS(iterator->items[0], mask));
    filtered.items = &kept;
    return node_make(p, &filtered);
}

/* generator := "for" iterator ({"," iterator} | filter). Returns the items of the comprehension. */
static AstList parse_generator(Parser *p, const Ast *element)
{
    AstList items = {0};
    ARENA_PUSH(p->arena, items, element);
    do {
        parser_advance(p);
        const Ast *iterator = parse_iterator(p);
        if (p->token.kind == TOKEN_IF && items.count > 1)
            parser_fail(p, parser_here(p),
                        "a filter needs a comprehension with one iterator\n"
                        "help: nest two of them, or make the element `condition ? value : 0`");
        if (p->token.kind == TOKEN_IF)
            iterator = parse_filter(p, iterator);
        ARENA_PUSH(p->arena, items, iterator);
    } while (another_iterator_follows(p));
    if (p->token.kind == TOKEN_FOR)
        parser_fail(
            p, parser_here(p),
            "a comprehension has only one `for`\n"
            "help: write `for i in r, j in s`, or nest them, as in `sum(sum(… for j in s) for i in r)`");
    parser_reject_repeats(p, items.items + 1, items.count - 1, "the variable of two iterators");
    return items;
}

/* element := expression [generator] */
static const Ast *parse_element(Parser *p)
{
    size_t start = p->token.start;
    const Ast *value = parse_expression(p);
    if (p->token.kind != TOKEN_FOR)
        return value;
    AstList items = parse_generator(p, value);
    return NODE(p, .kind = AST_COMPREHENSION, .span = parser_since(p, start), ITEMS_OF(items));
}

/* rest := {"," expression} [","] */
static void parse_rest(Parser *p, AstList *items, TokenKind closer)
{
    while (parser_accept(p, TOKEN_COMMA) && p->token.kind != closer) {
        const Ast *item = parse_expression(p);
        ARENA_PUSH(p->arena, *items, item);
    }
}

/* sequence := {";" statement} [";"], after a first statement */
static void parse_sequence(Parser *p, AstList *items)
{
    items->items[0] = parse_as_statement(p, items->items[0]);
    while (parser_accept(p, TOKEN_SEMICOLON) && p->token.kind != TOKEN_CLOSE_PAREN)
        parse_statement_into(p, items);
}

/* parenthesised := "(" [element [assignment] (rest | sequence)] ")" */
const Ast *parse_parenthesised(Parser *p)
{
    size_t start = p->token.start;
    ParseContext outer = parser_open(p, false);
    AstList items = {0};
    AstKind kind = AST_TUPLE;
    if (p->token.kind != TOKEN_CLOSE_PAREN) {
        size_t first_start = p->token.start;
        const Ast *first = parse_assignment(p, parse_element(p), first_start);
        if (p->token.kind != TOKEN_COMMA && p->token.kind != TOKEN_SEMICOLON) {
            parser_close(p, &outer);
            return first;
        }
        if (p->token.kind == TOKEN_COMMA && node_is_statement(first))
            parser_fail(p, first->focus, "a tuple holds plain values, without names\nhelp: write `(a, b)`");
        ARENA_PUSH(p->arena, items, first);
        kind = p->token.kind == TOKEN_COMMA ? AST_TUPLE : AST_BLOCK;
        if (kind == AST_TUPLE)
            parse_rest(p, &items, TOKEN_CLOSE_PAREN);
        else
            parse_sequence(p, &items);
    }
    parser_close(p, &outer);
    return NODE(p, .kind = kind, .span = parser_since(p, start), ITEMS_OF(items));
}

static bool ends_row(const Parser *p)
{
    TokenKind kind = p->token.kind;
    return kind == TOKEN_NEWLINE || kind == TOKEN_SEMICOLON || kind == TOKEN_CLOSE_SQUARE;
}

/* row := expression {space expression}, after its first element */
static AstList parse_row(Parser *p, const Ast *first)
{
    AstList row = {0};
    ARENA_PUSH(p->arena, row, first);
    while (!ends_row(p)) {
        if (!p->token.spaced || p->token.kind == TOKEN_COMMA)
            parser_unexpected(p, "a space, `;` or `]`",
                              "write a vector as `[a, b]`, and a matrix as `[a b; c d]`");
        const Ast *element = parse_expression(p);
        ARENA_PUSH(p->arena, row, element);
    }
    return row;
}

/* rows := row {(";" | newline) row}, after the first element. Returns the kind of the array. */
static AstKind parse_rows(Parser *p, const Ast *first, AstList *items)
{
    for (;; first = parse_expression(p)) {
        AstList row = parse_row(p, first);
        Span span = parser_since(p, first->span.start);
        parser_skip_newlines(p);
        bool ended_by_semicolon = parser_accept(p, TOKEN_SEMICOLON);
        if (p->token.kind == TOKEN_SEMICOLON)
            parser_fail(p, parser_here(p),
                        "`;;` is not supported\nhelp: use `hcat`, or spaces, as in `[a b]`");
        parser_skip_newlines(p);
        bool is_last = p->token.kind == TOKEN_CLOSE_SQUARE;
        if (is_last && items->count == 0 && (row.count > 1 || !ended_by_semicolon)) {
            *items = row;
            return row.count > 1 ? AST_HCAT : AST_VECTOR;
        }
        const Ast *item = row.count > 1 ? NODE(p, .kind = AST_HCAT, .span = span, ITEMS_OF(row)) : first;
        ARENA_PUSH(p->arena, *items, item);
        if (is_last)
            return AST_VCAT;
    }
}

/* The contents of an array that is not empty. What follows the first element decides its kind. */
static AstKind parse_elements(Parser *p, AstList *items)
{
    const Ast *first = parse_expression(p);
    Token next = p->token;
    while (next.kind == TOKEN_NEWLINE)
        next = lexer_read(p->source, next.end);
    if (next.kind != TOKEN_COMMA && next.kind != TOKEN_FOR)
        return parse_rows(p, first, items);
    parser_skip_newlines(p);
    p->context.in_row = false;
    p->context.skip_newlines = true;
    if (next.kind == TOKEN_FOR) {
        *items = parse_generator(p, first);
        return AST_COMPREHENSION;
    }
    ARENA_PUSH(p->arena, *items, first);
    parse_rest(p, items, TOKEN_CLOSE_SQUARE);
    if (p->token.kind == TOKEN_SEMICOLON)
        parser_unexpected(p, "`,` or `]`", "a matrix has spaces between its columns, as in `[a b; c d]`");
    return AST_VECTOR;
}

/* array := "[" [expression (rest | generator) | rows] "]" */
const Ast *parse_array(Parser *p)
{
    size_t start = p->token.start;
    ParseContext outer = parser_open(p, true);
    parser_skip_newlines(p);
    AstList items = {0};
    AstKind kind = p->token.kind == TOKEN_CLOSE_SQUARE ? AST_VECTOR : parse_elements(p, &items);
    parser_close(p, &outer);
    return NODE(p, .kind = kind, .span = parser_since(p, start), ITEMS_OF(items));
}

/* keyword := name ["=" expression]. A name alone, which needs a `;` before it, passes its own value. */
static const Ast *parse_keyword(Parser *p)
{
    Span focus = parser_here(p);
    const Symbol *name = parser_expect_name(p, "the name of a keyword argument");
    const Ast *value = parser_accept(p, TOKEN_ASSIGN)
                           ? parse_expression(p)
                           : NODE(p, .kind = AST_NAME, .span = focus, .name = name);
    return NODE(p, .kind = AST_KEYWORD, .span = parser_since(p, focus.start), .focus = focus, .name = name,
                ITEMS(value));
}

static bool at_keyword(const Parser *p)
{
    return p->token.kind == TOKEN_NAME && parser_peek(p).kind == TOKEN_ASSIGN;
}

static void check_callee(const Parser *p, const Ast *callee)
{
    if (callee->kind == AST_FIELD)
        parser_fail(p, callee->span,
                    "there are no modules or methods\nhelp: call the function by its name alone: `%s(…)`",
                    callee->name->text);
    if (callee->kind != AST_NAME && callee->kind != AST_CURLY)
        parser_fail(p, parser_here(p),
                    "only a function's name can be called\nhelp: to multiply, put `*` before the `(`");
}

/* call := "(" {(element | keyword) ","} [";" {keyword ","}] ")", where the last comma is optional */
const Ast *parse_call(Parser *p, const Ast *callee, bool dotted)
{
    check_callee(p, callee);
    ParseContext outer = parser_open(p, false);
    AstList items = {0}, keywords = {0};
    for (bool only_keywords = false;;) {
        only_keywords = only_keywords || parser_accept(p, TOKEN_SEMICOLON);
        if (p->token.kind == TOKEN_CLOSE_PAREN)
            break;
        bool is_keyword = only_keywords || at_keyword(p);
        const Ast *item = is_keyword ? parse_keyword(p) : parse_element(p);
        AstList *list = is_keyword ? &keywords : &items;
        ARENA_PUSH(p->arena, *list, item);
        if (!parser_accept(p, TOKEN_COMMA) && (only_keywords || p->token.kind != TOKEN_SEMICOLON))
            break;
    }
    parser_close(p, &outer);
    parser_reject_repeats(p, keywords.items, keywords.count, "given twice");
    FOR_EACH (keyword, keywords)
        ARENA_PUSH(p->arena, items, *keyword);
    const Ast *call = NODE(p, .kind = AST_CALL, .flags = dotted ? AST_IS_DOTTED : 0,
                           .span = parser_since(p, callee->span.start), .focus = callee->focus,
                           .name = callee->name, ITEMS_OF(items));
    habits_check_call(p, call);
    return call;
}

/* subscript := ":" | expression */
static const Ast *parse_subscript(Parser *p)
{
    if (p->token.kind == TOKEN_COMMA || p->token.kind == TOKEN_CLOSE_SQUARE)
        parser_unexpected(p, "an index", "`:` takes a whole dimension, as in `A[i, :]`");
    if (p->token.kind != TOKEN_COLON)
        return parse_expression(p);
    Span colon = parser_here(p);
    parser_advance(p);
    if (p->token.kind != TOKEN_COMMA && p->token.kind != TOKEN_CLOSE_SQUARE)
        parser_unexpected(p, "`,` or `]` after a lone `:`", "a range needs both its ends, as in `x[1:n]`");
    return NODE(p, .kind = AST_COLON, .span = colon);
}

/* index := "[" subscript {"," subscript} "]" */
const Ast *parse_index(Parser *p, const Ast *array, size_t start)
{
    habits_check_index(p, array);
    ParseContext outer = parser_open(p, false);
    p->context.in_index = true;
    AstList items = {0};
    ARENA_PUSH(p->arena, items, array);
    do {
        const Ast *subscript = parse_subscript(p);
        ARENA_PUSH(p->arena, items, subscript);
    } while (parser_accept(p, TOKEN_COMMA));
    parser_close(p, &outer);
    return NODE(p, .kind = AST_INDEX, .span = parser_since(p, start), ITEMS_OF(items));
}

/* curly := "{" [expression rest] "}" */
const Ast *parse_curly(Parser *p, const Ast *name)
{
    ParseContext outer = parser_open(p, false);
    AstList items = {0};
    if (p->token.kind != TOKEN_CLOSE_CURLY) {
        const Ast *first = parse_expression(p);
        ARENA_PUSH(p->arena, items, first);
        parse_rest(p, &items, TOKEN_CLOSE_CURLY);
    }
    parser_close(p, &outer);
    return NODE(p, .kind = AST_CURLY, .span = parser_since(p, name->span.start), .focus = name->span,
                .name = name->name, ITEMS_OF(items));
}
