/* Statements, blocks and functions, and the rules on where each statement may stand. */
#include <string.h>

#include "dsl/syntax/parser.h"

OpenBlock parse_block_opener(Parser *p)
{
    OpenBlock block = {p->token, p->indent, p->context};
    ParseContext *context = &p->context;
    context->bracket = (Token){0};
    context->skip_newlines = context->in_row = context->in_index = context->in_choice = false;
    parser_descend(p);
    parser_advance(p);
    return block;
}

void parse_block_end(Parser *p, const OpenBlock *block)
{
    if (p->token.kind == TOKEN_END_OF_TEXT) {
        Span opener = token_span(p->source, p->misaligned.end ? p->misaligned : block->opener);
        parser_fail(p, opener, "the `end` of this `%s` is missing\nhelp: add `end` after its last statement",
                    parser_quote(p, opener));
    }
    if (p->token.kind != TOKEN_END) {
        Span opener = token_span(p->source, block->opener);
        parser_fail(p, parser_here(p),
                    "this `%s` has no `if` to belong to\n"
                    "help: the `%s` on line %zu is still open; check for an `end` too few or too many",
                    parser_quote(p, parser_here(p)), parser_quote(p, opener), span_line(opener));
    }
    if (p->indent < block->indent && !p->misaligned.end)
        p->misaligned = block->opener;
    p->context = block->outer;
    parser_ascend(p);
    parser_advance(p);
}

static bool at_block_end(const Parser *p)
{
    TokenKind kind = p->token.kind;
    return kind == TOKEN_END || kind == TOKEN_ELSE || kind == TOKEN_ELSEIF || kind == TOKEN_END_OF_TEXT;
}

static bool at_separator(const Parser *p)
{
    return p->token.kind == TOKEN_NEWLINE || p->token.kind == TOKEN_SEMICOLON;
}

bool parse_separators(Parser *p)
{
    while (at_separator(p))
        parser_advance(p);
    p->context.statement = p->token.start;
    return !at_block_end(p);
}

void parse_statement_end(Parser *p)
{
    if (!at_separator(p) && !at_block_end(p))
        parser_unexpected(p, "the end of the statement",
                          "an operator, a `;` or a new line may be missing before it");
}

static bool skip_generator(Parser *p)
{
    if (!p->skips_generators ||
        !(parser_spells(p, "rand") || parser_spells(p, "quantile") || parser_spells(p, "between")))
        return false;
    p->token.end += strcspn(p->source->text + p->token.end, "\n");
    parser_advance(p);
    return true;
}

/* block := {statement (newline | ";")} */
static void parse_block_into(Parser *p, AstList *statements)
{
    while (parse_separators(p)) {
        if (!skip_generator(p))
            parse_statement_into(p, statements);
        parse_statement_end(p);
    }
}

const Ast *parse_block(Parser *p)
{
    AstList statements = {0};
    size_t start = parse_separators(p) ? p->token.start : p->previous.end;
    parse_block_into(p, &statements);
    return NODE(p, .kind = AST_BLOCK, .span = parser_since(p, start), ITEMS_OF(statements));
}

/* values := expression {"," expression}. In brackets the commas belong to the brackets. */
static const Ast *parse_values(Parser *p)
{
    size_t start = p->token.start;
    const Ast *value = parse_expression(p);
    if (p->token.kind != TOKEN_COMMA || p->context.bracket.kind != TOKEN_END_OF_TEXT)
        return value;
    AstList items = {0};
    ARENA_PUSH(p->arena, items, value);
    while (parser_accept(p, TOKEN_COMMA) && p->token.kind != TOKEN_ASSIGN) {
        parser_skip_newlines(p);
        value = parse_expression(p);
        ARENA_PUSH(p->arena, items, value);
    }
    return NODE(p, .kind = AST_TUPLE, .span = parser_since(p, start), ITEMS_OF(items));
}

static const Ast *parse_right_side(Parser *p)
{
    parser_advance(p);
    parser_skip_newlines(p);
    return parse_values(p);
}

static void require_model(const Parser *p, const char *what, const char *help)
{
    if (p->context.in_function)
        parser_fail(p, parser_here(p), "%s cannot stand in a function, since functions are pure\nhelp: %s",
                    what, help);
}

static void check_assignable(const Parser *p, const Ast *left)
{
    const Ast *base = left->kind == AST_INDEX ? left->items[0] : left;
    if (base->kind == AST_NAME)
        return;
    habits_check_opening(p);
    const char *help = "the left side must be a name, as in `x = …`, or its elements, as in `x[i] = …`";
    if (base->kind == AST_INDEX)
        help = "give all the indices in one pair of brackets, as in `x[i, j]`";
    else if (base->kind == AST_FIELD)
        help = "a name cannot hold a dot; use `_`";
    else if (base->kind == AST_AND || base->kind == AST_OR)
        help = "put the statement in parentheses, as in `condition && (x = 1)`";
    else if (base->kind == AST_CALL &&
             (strcmp(base->name->text, "log") == 0 || strcmp(base->name->text, "logit") == 0))
        help = "put the inverse of the link on the right, as in `p[i] = logistic(…)` or `λ[i] = exp(…)`";
    else if (base->kind == AST_CALL && !(base->flags & AST_IS_OPERATOR))
        help = "a function is defined as `f(a, b) = …`, with plain names for arguments and no defaults";
    parser_fail(p, left->span, "cannot assign to `%s`\nhelp: %s", parser_quote(p, left->span), help);
}

static unsigned dot_flag(const Parser *p)
{
    return p->token.dotted || p->context.dotted ? AST_IS_DOTTED : 0;
}

/* assign := "=" values [assign]. `a = b = e` becomes `b = e; a = b`. */
static const Ast *parse_assign(Parser *p, const Ast *left, size_t start)
{
    Span focus = parser_here(p);
    unsigned flags = dot_flag(p);
    for (int i = 0; i < (left->kind == AST_TUPLE ? left->count : 0); i++)
        check_assignable(p, left->items[i]);
    if (left->kind != AST_TUPLE || left->count == 0)
        check_assignable(p, left);
    const Ast *right = parse_right_side(p), *inner = NULL;
    if (p->token.kind == TOKEN_ASSIGN && right->kind == AST_NAME) {
        parser_descend(p);
        inner = parse_assign(p, right, right->span.start);
        parser_ascend(p);
    }
    Span span = parser_since(p, start);
    const Ast *assign =
        NODE(p, .kind = AST_ASSIGN, .flags = flags, .span = span, .focus = focus, ITEMS(left, right));
    return inner ? NODE(p, .kind = AST_BLOCK, .span = span, ITEMS(inner, assign)) : assign;
}

/* update := ("+=" | "-=" | "*=" | "/=" | "^=") values */
static const Ast *parse_update(Parser *p, const Ast *left, size_t start)
{
    Span focus = parser_here(p);
    const char *operation = p->token.operation;
    unsigned flags = dot_flag(p);
    if (node_is_name(left, "target") && (*operation == '+' || *operation == '-')) {
        require_model(p, "`target +=`", "return the value, and write `target += f(…)` in the model");
        const Ast *term = parse_right_side(p);
        if (*operation == '-')
            term = node_operator(p, "-", false, term->span, focus, term, NULL);
        return NODE(p, .kind = AST_TARGET, .span = parser_since(p, start), .focus = focus, ITEMS(term));
    }
    check_assignable(p, left);
    const Ast *right = parse_right_side(p);
    return NODE(p, .kind = AST_UPDATE, .flags = flags, .span = parser_since(p, start), .focus = focus,
                .name = symbols_intern(p->symbols, operation), ITEMS(left, right));
}

/* tilde := "~" values */
static const Ast *parse_tilde(Parser *p, const Ast *left, size_t start)
{
    require_model(p, "`~`", "return `logpdf(D, x)`, and write `target += f(…)` in the model");
    Span focus = parser_here(p);
    unsigned flags = dot_flag(p);
    const Ast *right = parse_right_side(p);
    return NODE(p, .kind = AST_TILDE, .flags = flags, .span = parser_since(p, start), .focus = focus,
                ITEMS(left, right));
}

/* record := ":=" values */
static const Ast *parse_record(Parser *p, const Ast *left, size_t start)
{
    if (p->context.nested)
        parser_fail(p, parser_here(p),
                    "`:=` can only stand at the top level of the model\n"
                    "help: assign with `=` here, and record the whole result with `:=` afterwards");
    if (left->kind != AST_NAME)
        parser_fail(p, left->span,
                    "the left side of `:=` must be one name\n"
                    "help: assign with `=` here, and record each whole result with its own `:=`");
    const Ast *right = parse_right_side(p);
    return NODE(p, .kind = AST_RECORD, .span = parser_since(p, start), .focus = left->span,
                .name = left->name, ITEMS(right));
}

static const Ast *parse_type(Parser *p)
{
    parser_advance(p);
    if (p->token.kind != TOKEN_NAME)
        parser_unexpected(p, "a type after `::`", "types look like `RealFloat` or `PositiveVector{n}`");
    parser_descend(p);
    const Ast *type = parse_postfix(p);
    parser_ascend(p);
    return type;
}

/* declaration := "::" type [tilde] */
static const Ast *parse_declaration(Parser *p, const Ast *left, size_t start)
{
    require_model(p, "a declaration with `::`", "remove the type: a local takes that of its value");
    if (left->kind == AST_CALL)
        habits_check_token(p);
    if (left->kind != AST_NAME)
        parser_fail(p, left->span,
                    "the left side of `::` must be one name\nhelp: declare each on its own, as in "
                    "`x::RealVector{n}`");
    const Ast *type = parse_type(p);
    const Ast *declaration = NODE(p, .kind = AST_DECLARE, .span = parser_since(p, start), .focus = left->span,
                                  .name = left->name, ITEMS(type));
    if (p->token.kind == TOKEN_ASSIGN || p->token.kind == TOKEN_RECORD)
        parser_fail(p, type->span, "a name that is assigned takes the type of its value\nhelp: remove `::%s`",
                    parser_quote(p, type->span));
    if (p->token.kind == TOKEN_COMMA)
        parser_unexpected(p, "the end of the declaration", "separate declarations with `;` or a new line");
    if (p->token.kind != TOKEN_TILDE)
        return declaration;
    const Ast *prior = parse_tilde(p, left, start);
    return NODE(p, .kind = AST_BLOCK, .span = prior->span, ITEMS(declaration, prior));
}

/* assignment := assign | update | tilde | record | declaration */
const Ast *parse_assignment(Parser *p, const Ast *left, size_t start)
{
    switch (p->token.kind) {
    case TOKEN_ASSIGN: return parse_assign(p, left, start);
    case TOKEN_UPDATE: return parse_update(p, left, start);
    case TOKEN_TILDE: return parse_tilde(p, left, start);
    case TOKEN_RECORD: return parse_record(p, left, start);
    case TOKEN_DECLARE: return parse_declaration(p, left, start);
    default: return left;
    }
}

static const Ast *as_branch(Parser *p, const Ast *node)
{
    return node_as_block(p, parse_as_statement(p, node));
}

/* Turns `c && s`, `c || s` and `c ? s : t` into the `if` that they mean, when they guard statements. */
const Ast *parse_as_statement(Parser *p, const Ast *node)
{
    bool is_choice = node->kind == AST_IF && p->source->text[node->focus.start] == '?';
    if (!node_is_statement(node) || !(is_choice || node->kind == AST_AND || node->kind == AST_OR))
        return node;
    const Ast *parts[3] = {node->items[0]};
    if (node->kind == AST_OR)
        parts[0] = node_operator(p, "!", false, parts[0]->span, node->focus, parts[0], NULL);
    for (int i = 1; i < node->count; i++)
        parts[i] = as_branch(p, node->items[i]);
    return NODE(p, .kind = AST_IF, .span = node->span, .focus = node->focus, .count = node->count,
                .items = parts);
}

/* branches := expression block ["elseif" branches | "else" block], after the keyword */
static const Ast *parse_branches(Parser *p)
{
    Span keyword = token_span(p->source, p->previous);
    const Ast *parts[3] = {parse_expression(p)};
    if (p->token.kind == TOKEN_ASSIGN || parser_spells(p, "then"))
        parser_unexpected(p, "the end of the condition",
                          p->token.kind == TOKEN_ASSIGN ? "compare with `==`" : "remove `then`");
    parts[1] = parse_block(p);
    if (parser_accept(p, TOKEN_ELSEIF)) {
        parser_descend(p);
        parts[2] = parse_branches(p);
        parser_ascend(p);
    } else if (parser_accept(p, TOKEN_ELSE)) {
        if (p->token.kind == TOKEN_IF)
            parser_fail(p, (Span){p->source, p->previous.start, p->token.end},
                        "`else if` is one word here\nhelp: write `elseif`");
        parts[2] = parse_block(p);
    }
    return NODE(p, .kind = AST_IF, .span = parser_since(p, keyword.start), .focus = keyword,
                .count = parts[2] ? 3 : 2, .items = parts);
}

/* return := "return" values */
static const Ast *parse_return(Parser *p)
{
    Span keyword = parser_here(p);
    if (!p->context.in_function)
        parser_fail(p, keyword, "%s\nhelp: remove it; to keep a quantity in the draws, write `name := value`",
                    p->context.in_model ? "a model does not `return` anything"
                                        : "`return` can only stand in a function");
    parser_advance(p);
    if (at_separator(p) || at_block_end(p))
        parser_fail(
            p, keyword,
            "this `return` has no value\nhelp: a function is pure, so it must return one: `return x`");
    const Ast *value = parse_values(p);
    return NODE(p, .kind = AST_RETURN, .span = parser_since(p, keyword.start), .focus = keyword,
                ITEMS(value));
}

/* compound := "if" branches "end" | "begin" block "end" | return */
const Ast *parse_compound(Parser *p)
{
    if (p->token.kind == TOKEN_RETURN)
        return parse_return(p);
    OpenBlock block = parse_block_opener(p);
    bool is_if = block.opener.kind == TOKEN_IF;
    p->context.nested |= is_if;
    const Ast *node = is_if ? parse_branches(p) : parse_block(p);
    parse_block_end(p, &block);
    return node;
}

/* for := "for" iterator {"," iterator} block "end" */
static const Ast *parse_for(Parser *p)
{
    OpenBlock block = parse_block_opener(p);
    p->context.nested = true;
    AstList iterators = {0};
    do {
        if (iterators.count > 0)
            parser_skip_newlines(p);
        const Ast *iterator = parse_iterator(p);
        ARENA_PUSH(p->arena, iterators, iterator);
    } while (parser_accept(p, TOKEN_COMMA));
    const Ast *loop = parse_block(p);
    parse_block_end(p, &block);
    for (int i = iterators.count - 1; i >= 0; i--) {
        const Ast *iterator = iterators.items[i], *body = node_as_block(p, loop);
        loop = NODE(p, .kind = AST_FOR, .span = parser_since(p, block.opener.start),
                    .focus = token_span(p->source, block.opener), .name = iterator->name,
                    ITEMS(iterator->items[0], body));
    }
    return loop;
}

/* arguments := "(" {name ["::" type] ","} ")", where the last comma is optional */
const Ast *parse_arguments(Parser *p)
{
    size_t start = p->token.start;
    if (p->token.kind != TOKEN_OPEN_PAREN)
        parser_unexpected(p, "`(`", "list the arguments after the name, as in `f(a, b)` or `f()`");
    ParseContext outer = parser_open(p, false);
    AstList items = {0};
    while (p->token.kind != TOKEN_CLOSE_PAREN) {
        Span focus = parser_here(p);
        const Symbol *name = parser_expect_name(p, "the name of an argument");
        const Ast *type = p->token.kind == TOKEN_DECLARE ? parse_type(p) : NULL;
        const Ast *argument = node_argument(p, parser_since(p, focus.start), focus, name, type);
        ARENA_PUSH(p->arena, items, argument);
        if (p->token.kind == TOKEN_ASSIGN || p->token.kind == TOKEN_SEMICOLON)
            parser_fail(
                p, parser_here(p),
                "arguments cannot have defaults or be keywords\n"
                "help: list plain names; a constant of the file, such as `K = 3`, can hold a fixed value");
        if (!parser_accept(p, TOKEN_COMMA))
            break;
    }
    parser_close(p, &outer);
    if (p->token.kind == TOKEN_NAME && parser_spells(p, "where"))
        parser_fail(p, parser_here(p),
                    "there are no type parameters\nhelp: remove `where`, and the types that use it");
    parser_reject_repeats(p, items.items, items.count, "the name of two arguments");
    return NODE(p, .kind = AST_TUPLE, .span = parser_since(p, start), ITEMS_OF(items));
}

/* Whether `name(arguments) =` comes next. It gives up at the first token that arguments cannot hold. */
static bool at_short_function(const Parser *p)
{
    if (p->token.kind != TOKEN_NAME || lexer_character(p->source, p->token.end) != '(')
        return false;
    for (Token token = parser_peek(p);;) {
        token = lexer_read(p->source, token.end);
        switch (token.kind) {
        case TOKEN_NAME:
        case TOKEN_COMMA:
        case TOKEN_NEWLINE:
        case TOKEN_DECLARE:
        case TOKEN_OPEN_CURLY:
        case TOKEN_CLOSE_CURLY: continue;
        case TOKEN_CLOSE_PAREN: return token_spells(p->source, lexer_read(p->source, token.end), "=");
        default: return false;
        }
    }
}

/* function := "function" name arguments block "end" | name arguments "=" statement */
static const Ast *parse_function(Parser *p)
{
    size_t start = p->token.start;
    bool is_long = p->token.kind == TOKEN_FUNCTION;
    if (p->context.nested)
        parser_fail(p, parser_here(p),
                    "a function can only be defined at the top level of the file or the model\nhelp: %s",
                    is_long ? "move it there, or add the `end` that is missing above"
                            : "move it there; to assign an element, use square brackets, as in `x[i] = …`");
    OpenBlock block = is_long ? parse_block_opener(p) : (OpenBlock){.outer = p->context};
    p->context.in_function = p->context.nested = true;
    Span focus = parser_here(p);
    const Symbol *name = parser_expect_name(p, "the name of the function");
    const Ast *arguments = parse_arguments(p), *body;
    if (is_long) {
        body = parse_block(p);
        parse_block_end(p, &block);
    } else {
        parser_advance(p);
        parser_skip_newlines(p);
        body = node_as_block(p, parse_statement(p));
        p->context = block.outer;
    }
    return NODE(p, .kind = AST_FUNCTION, .span = parser_since(p, start), .focus = focus, .name = name,
                ITEMS(arguments, body));
}

/* simple := ["@."] values [assignment] */
static const Ast *parse_simple(Parser *p)
{
    bool outer = p->context.dotted;
    if (parser_spells(p, "@.") && lexer_character(p->source, p->token.end) != '(') {
        p->context.dotted = true;
        parser_advance(p);
    }
    size_t start = p->token.start;
    const Ast *left = parse_values(p), *statement = parse_assignment(p, left, start);
    p->context.dotted = outer;
    if (statement == left)
        habits_check_unused(p, statement);
    return parse_as_statement(p, statement);
}

/* statement := for | compound | function | simple. A function joins the file's, and leaves an empty block. */
const Ast *parse_statement(Parser *p)
{
    if (p->token.kind == TOKEN_FUNCTION || at_short_function(p)) {
        const Ast *function = parse_function(p);
        ARENA_PUSH(p->arena, p->file->definitions, function);
        return NODE(p, .kind = AST_BLOCK, .span = function->span);
    }
    switch (p->token.kind) {
    case TOKEN_FOR: return parse_for(p);
    case TOKEN_IF:
    case TOKEN_BEGIN: return parse_compound(p);
    case TOKEN_CONST:
        parser_fail(p, parser_here(p),
                    "`const` can only stand at the top level of the file\nhelp: remove `const`, or move the "
                    "line there");
    default: return parse_simple(p);
    }
}

static void add_flattened(Parser *p, AstList *statements, const Ast *statement)
{
    if (statement->kind != AST_BLOCK)
        ARENA_PUSH(p->arena, *statements, statement);
    else
        for (int i = 0; i < statement->count; i++)
            add_flattened(p, statements, statement->items[i]);
}

/* A block opens no scope, so its statements join those around it. Blocks inside a value are left for the
 * outermost statement to flatten, or each level would copy them again. */
void parse_statement_into(Parser *p, AstList *statements)
{
    if (p->token.kind == TOKEN_BEGIN) {
        OpenBlock block = parse_block_opener(p);
        parse_block_into(p, statements);
        parse_block_end(p, &block);
        return;
    }
    const Ast *statement = parse_statement(p);
    if (p->context.in_value)
        ARENA_PUSH(p->arena, *statements, statement);
    else
        add_flattened(p, statements, statement);
}
