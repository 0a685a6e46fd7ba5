/* Operators and their operands, with Julia's precedence. What stands in brackets is in brackets.c. */
#include "dsl/syntax/parser.h"

static const Ast *parse_juxtaposition(Parser *p);
static const Ast *parse_binary(Parser *p, TokenKind loosest);

static bool is_dotted(const Parser *p, Token token)
{
    return token.dotted || p->context.dotted;
}

static bool is_sign(Token token)
{
    return token.kind == TOKEN_SUM && token.operation[0] != '|';
}

static bool touches(const Parser *p, TokenKind kind)
{
    return p->token.kind == kind && !p->token.spaced;
}

/* A statement goes on after a binary operator. */
static Token take_operator(Parser *p)
{
    parser_advance(p);
    parser_skip_newlines(p);
    return p->previous;
}

static const Ast *apply(Parser *p, Token op, size_t start, const Ast *left, const Ast *right)
{
    return node_operator(p, op.operation, is_dotted(p, op), parser_since(p, start), token_span(p->source, op),
                         left, right);
}

/* Consumes the token that the node stands for. */
static const Ast *take_leaf(Parser *p, AstKind kind, unsigned flags, const Symbol *name, double number)
{
    const Ast *leaf =
        NODE(p, .kind = kind, .flags = flags, .span = parser_here(p), .name = name, .number = number);
    parser_advance(p);
    return leaf;
}

/* broadcast := "@." expression | "@.(" … ")"; inside it, "$(" … ")" is not broadcast */
static const Ast *parse_with_dots(Parser *p, bool dotted)
{
    bool outer = p->context.dotted;
    p->context.dotted = dotted;
    parser_advance(p);
    const Ast *value = touches(p, TOKEN_OPEN_PAREN) ? parse_parenthesised(p) : parse_expression(p);
    p->context.dotted = outer;
    return value;
}

/* escape := "$(" … ")" | "$" name call, which keeps the dot off that one call */
static const Ast *parse_escape(Parser *p)
{
    Token next = parser_peek(p);
    if (next.kind == TOKEN_OPEN_PAREN && !next.spaced)
        return parse_with_dots(p, false);
    parser_advance(p);
    const Symbol *name = parser_expect_name(p, "a name after `$`");
    const Ast *callee = NODE(p, .kind = AST_NAME, .span = token_span(p->source, p->previous), .name = name);
    return touches(p, TOKEN_OPEN_PAREN) ? parse_call(p, callee, false) : callee;
}

static const Ast *parse_compound_value(Parser *p)
{
    ParseContext outer = p->context;
    p->context.nested = p->context.in_value = true;
    const Ast *value = parse_compound(p);
    p->context = outer;
    return value;
}

static _Noreturn void reject_missing_value(const Parser *p)
{
    TokenKind before = p->previous.kind;
    if (p->token.start == p->context.statement)
        parser_unexpected(p, "a statement",
                          p->token.kind >= TOKEN_QUESTION
                              ? "to continue a statement, end the line before with the operator"
                              : "statements look like `x ~ Normal(0, 1)` or `y = 2x`");
    const char *after = parser_quote(p, token_span(p->source, p->previous));
    bool is_keyword = p->token.kind >= TOKEN_BEGIN && p->token.kind <= TOKEN_RETURN;
    if (is_keyword && before >= TOKEN_DECLARE && parser_starts_line(p))
        parser_fail(p, token_span(p->source, p->previous),
                    "expected a value after `%s`\nhelp: finish the statement, or remove the `%s`", after,
                    after);
    parser_unexpected(p, arena_format(p->arena, "a value after `%s`", after),
                      is_keyword ? "a keyword cannot be used as a name"
                                 : "put a number, a name or a call here, or remove what is extra");
}

/* primary := name | number | "true" | "false" | parenthesised | array | broadcast | compound */
static const Ast *parse_primary(Parser *p)
{
    const Token *token = &p->token;
    switch (token->kind) {
    case TOKEN_NAME: return take_leaf(p, AST_NAME, 0, token_name(p->symbols, p->source, *token), 0);
    case TOKEN_NUMBER: return take_leaf(p, AST_NUMBER, 0, NULL, token_number(p->arena, p->source, *token));
    case TOKEN_BOOL: return take_leaf(p, AST_NUMBER, AST_IS_BOOL, NULL, parser_spells(p, "true"));
    case TOKEN_OPEN_PAREN: return parse_parenthesised(p);
    case TOKEN_OPEN_SQUARE: return parse_array(p);
    case TOKEN_BEGIN:
        return p->context.in_index ? take_leaf(p, AST_NUMBER, 0, NULL, 1) : parse_compound_value(p);
    case TOKEN_IF:
    case TOKEN_RETURN: return parse_compound_value(p);
    default: break;
    }
    if (token->kind == TOKEN_END && p->context.in_index)
        return take_leaf(p, AST_END, 0, NULL, 0);
    if (token->kind == TOKEN_STRING && p->is_prelude) {
        const char *text = p->source->text + token->start + 1;
        return take_leaf(p, AST_STRING, 0,
                         symbols_intern_bytes(p->symbols, text, token->end - token->start - 2), 0);
    }
    if (parser_spells(p, "@."))
        return parse_with_dots(p, true);
    if (token->kind == TOKEN_DOLLAR && p->context.dotted)
        return parse_escape(p);
    reject_missing_value(p);
}

/* after_dot := call | name */
static const Ast *parse_after_dot(Parser *p, const Ast *value, size_t start)
{
    parser_advance(p);
    if (touches(p, TOKEN_OPEN_PAREN))
        return parse_call(p, value, true);
    if (!touches(p, TOKEN_NAME))
        parser_unexpected(p, "`(`, an operator or a name straight after `.`",
                          "a dot is written as in `f.(x)`, `a .* b` or `cholesky(A).L`");
    const Symbol *field = parser_expect_name(p, "a name");
    return NODE(p, .kind = AST_FIELD, .span = parser_since(p, start),
                .focus = token_span(p->source, p->previous), .name = field, ITEMS(value));
}

/* postfix := primary {call | index | curly | "." after_dot | "'"}, with no space between */
const Ast *parse_postfix(Parser *p)
{
    size_t start = p->token.start;
    const Ast *value = parse_primary(p);
    while (!p->token.spaced) {
        if (p->token.kind == TOKEN_OPEN_PAREN && value->kind != AST_NUMBER)
            value = parse_call(p, value, p->context.dotted);
        else if (p->token.kind == TOKEN_OPEN_SQUARE)
            value = parse_index(p, value, start);
        else if (p->token.kind == TOKEN_OPEN_CURLY && value->kind == AST_NAME)
            value = parse_curly(p, value);
        else if (p->token.kind == TOKEN_DOT)
            value = parse_after_dot(p, value, start);
        else if (parser_accept(p, TOKEN_QUOTE))
            value = node_operator(p, "'", false, parser_since(p, start), token_span(p->source, p->previous),
                                  value, NULL);
        else
            break;
    }
    return value;
}

/* unary := ("+" | "-" | "!" | "√") unary | postfix ["^" juxtaposition] */
static const Ast *parse_unary(Parser *p)
{
    parser_descend(p);
    Token op = p->token;
    size_t start = op.start;
    const Ast *value;
    if (parser_accept(p, TOKEN_ROOT)) {
        value = parse_unary(p);
        value = NODE(p, .kind = AST_CALL, .flags = is_dotted(p, op) ? AST_IS_DOTTED : 0,
                     .span = parser_since(p, start), .focus = token_span(p->source, op),
                     .name = symbols_intern(p->symbols, op.operation), ITEMS(value));
    } else if (is_sign(op) || op.kind == TOKEN_NOT) {
        parser_advance(p);
        value = apply(p, op, start, parse_unary(p), NULL);
    } else {
        value = parse_postfix(p);
        if (p->token.kind == TOKEN_POWER) {
            op = take_operator(p);
            value = apply(p, op, start, value, parse_juxtaposition(p));
        }
    }
    parser_ascend(p);
    return value;
}

/* juxtaposition := unary {unary}, with no space between: `2x`, `3(a + b)`, `(a + b)x`, `x'y` */
static const Ast *parse_juxtaposition(Parser *p)
{
    size_t start = p->token.start;
    const Ast *value = parse_unary(p);
    while (touches(p, TOKEN_NAME) || touches(p, TOKEN_OPEN_PAREN) || touches(p, TOKEN_ROOT)) {
        const Ast *factor = parse_unary(p);
        Span span = parser_since(p, start);
        value = node_operator(p, "*", p->context.dotted, span, span, value, factor);
    }
    return value;
}

/* Whether the token is a binary operator here. In `[a -b]` and `c ? a : b` it ends the operand instead. */
static bool at_binary_operator(const Parser *p)
{
    if (p->token.kind == TOKEN_COLON)
        return !(p->context.in_choice && p->token.spaced);
    if (p->context.in_row && is_sign(p->token) && p->token.spaced) {
        Token next = parser_peek(p);
        return next.spaced || next.kind == TOKEN_NEWLINE;
    }
    return p->token.kind >= TOKEN_OR;
}

/* `a && b`, or the elementwise `a .& b` when it is dotted. */
static const Ast *connect(Parser *p, TokenKind kind, bool dotted, Span span, Span focus, const Ast *left,
                          const Ast *right)
{
    if (dotted)
        return node_operator(p, kind == TOKEN_AND ? "&" : "|", true, span, focus, left, right);
    return NODE(p, .kind = kind == TOKEN_AND ? AST_AND : AST_OR, .span = span, .focus = focus,
                ITEMS(left, right));
}

/* These bind to the right, so that a statement at the end of `a && b && return` is guarded by both. */
static const Ast *parse_logical(Parser *p, const Ast *left, size_t start)
{
    Token op = take_operator(p);
    parser_descend(p);
    const Ast *right = parse_binary(p, op.kind);
    parser_ascend(p);
    return connect(p, op.kind, is_dotted(p, op), parser_since(p, start), token_span(p->source, op), left,
                   right);
}

/* comparisons := operand (comparison operand)+ */
static const Ast *parse_comparisons(Parser *p, const Ast *left, size_t start)
{
    const Ast *chain = NULL;
    bool dotted = false;
    for (size_t left_start = start; p->token.kind == TOKEN_COMPARE;) {
        Token op = take_operator(p);
        size_t right_start = p->token.start;
        const Ast *right = parse_binary(p, TOKEN_COLON);
        const Ast *link = apply(p, op, left_start, chain ? node_share(p, left) : left, right);
        dotted |= is_dotted(p, op);
        chain =
            chain ? connect(p, TOKEN_AND, dotted, parser_since(p, start), link->focus, chain, link) : link;
        left = right;
        left_start = right_start;
    }
    return chain;
}

/* range := operand ":" operand [":" operand] */
static const Ast *parse_range(Parser *p, const Ast *first, size_t start)
{
    const Ast *parts[3] = {first};
    int count = 1;
    while (p->token.kind == TOKEN_COLON && at_binary_operator(p)) {
        if (count == 3)
            parser_fail(p, parser_here(p),
                        "a range has at most three parts\nhelp: write `first:last` or `first:step:last`");
        parser_advance(p);
        parts[count++] = parse_binary(p, TOKEN_SUM);
    }
    return NODE(p, .kind = AST_RANGE, .span = parser_since(p, start), .count = count, .items = parts);
}

/* binary := juxtaposition {operator juxtaposition}, for the operators at least as tight as `loosest` */
static const Ast *parse_binary(Parser *p, TokenKind loosest)
{
    size_t start = p->token.start;
    const Ast *value = parse_juxtaposition(p);
    while (p->token.kind >= loosest && at_binary_operator(p)) {
        if (p->token.kind <= TOKEN_AND) {
            value = parse_logical(p, value, start);
        } else if (p->token.kind == TOKEN_COMPARE) {
            value = parse_comparisons(p, value, start);
        } else if (p->token.kind == TOKEN_COLON) {
            value = parse_range(p, value, start);
        } else {
            Token op = take_operator(p);
            value = apply(p, op, start, value, parse_binary(p, op.kind + 1));
        }
    }
    return value;
}

/* choice := "?" expression ":" expression */
static const Ast *parse_choice(Parser *p, const Ast *condition, size_t start)
{
    Span question = token_span(p->source, take_operator(p));
    parser_descend(p);
    bool outer = p->context.in_choice;
    p->context.in_choice = true;
    const Ast *then = parse_expression(p);
    p->context.in_choice = outer;
    if (p->token.kind != TOKEN_COLON)
        parser_fail(p, question,
                    "this `?` has no `:`\nhelp: write `condition ? a : b`, with spaces around the `:`");
    take_operator(p);
    const Ast *otherwise = parse_expression(p);
    parser_ascend(p);
    return NODE(p, .kind = AST_IF, .span = parser_since(p, start), .focus = question,
                ITEMS(condition, then, otherwise));
}

/* expression := binary [choice] */
const Ast *parse_expression(Parser *p)
{
    size_t start = p->token.start;
    const Ast *value = parse_binary(p, TOKEN_OR);
    return p->token.kind == TOKEN_QUESTION ? parse_choice(p, value, start) : value;
}
