/* Builds the tree, and keeps the promises made about it: its depth is bounded, a walk visits no node more
 * than a few times, and no statement stands where a value must. */
#include <string.h>

#include "dsl/syntax/parser.h"

/* Each level of sharing doubles the visits that a walk pays to what is below. */
enum { MAX_SHARING = 4 };

/* A node, with what only the parser needs to know about all that is below it. */
typedef struct {
    Ast ast;
    const Ast *statement; /* what keeps it from being a value, or NULL */
    short depth;
    char sharing;
    bool uses_outer_end;
    bool acts_beyond_locals; /* it returns, declares, or adds to the density */
    const Ast *items[];
} Node;

static const Node *details(const Ast *ast)
{
    return (const Node *)ast;
}

/* Whether item `i` may be a statement. In `c && s` and `c ? s : t` that makes the whole a statement. */
static bool may_hold_statement(AstKind kind, int i)
{
    switch (kind) {
    case AST_BLOCK:
    case AST_FUNCTION:
    case AST_DISTRIBUTION: return true;

    case AST_AND:
    case AST_OR:
    case AST_IF:
    case AST_FOR: return i > 0;
    default: return false;
    }
}

static _Noreturn void reject_statement(const Parser *p, const Ast *statement)
{
    if (statement->kind == AST_IF)
        parser_fail(p, statement->focus,
                    "this `if` has no value when its condition is false\nhelp: add an `else`");
    if (statement->kind == AST_BLOCK)
        parser_fail(p, statement->focus, "an empty block has no value\nhelp: end it with an expression");
    parser_fail(p, statement->focus, "`%s` makes a statement, and a value is needed here\nhelp: %s",
                parser_quote(p, statement->focus),
                statement->kind == AST_ASSIGN ? "compare with `==`, or assign on a line of its own"
                                              : "put it on a line of its own");
}

static void absorb_item(const Parser *p, Node *node, int i)
{
    const Node *item = details(node->items[i]);
    AstKind kind = node->ast.kind;
    if (item->statement && !may_hold_statement(kind, i))
        reject_statement(p, item->statement);
    bool only_assigns_on_the_way = kind == AST_BLOCK && i + 1 < node->ast.count && !item->acts_beyond_locals;
    if (!node->statement && !only_assigns_on_the_way)
        node->statement = item->statement;
    if (item->depth > node->depth)
        node->depth = item->depth;
    if (item->sharing > node->sharing)
        node->sharing = item->sharing;
    node->uses_outer_end |= item->uses_outer_end && (kind != AST_INDEX || i == 0);
    node->acts_beyond_locals |= item->acts_beyond_locals;
}

const Ast *node_make(Parser *p, const Ast *shape)
{
    Node *node = arena_alloc(p->arena, 1, sizeof *node + (size_t)shape->count * sizeof *node->items);
    AstKind kind = shape->kind;
    node->ast = *shape;
    node->ast.items = node->items;
    if (!shape->focus.source)
        node->ast.focus = shape->span;
    node->uses_outer_end = kind == AST_END;
    node->acts_beyond_locals = kind > AST_UPDATE && kind != AST_FOR;
    if (kind > AST_BLOCK)
        node->statement = &node->ast;
    for (int i = 0; i < shape->count; i++) {
        node->items[i] = shape->items[i];
        absorb_item(p, node, i);
    }
    if (!node->statement && ((kind == AST_IF && shape->count == 2) || (kind == AST_BLOCK && !shape->count)))
        node->statement = &node->ast;
    if (++node->depth > parser_deepest(p))
        parser_fail(p, node->ast.focus,
                    "this makes the syntax tree deeper than the limit of %d levels (`max-nesting`)\n"
                    "help: split it into several statements, or use an array with `sum` or a loop",
                    parser_deepest(p));
    return &node->ast;
}

const Ast *node_operator(Parser *p, const char *name, bool dotted, Span span, Span focus, const Ast *left,
                         const Ast *right)
{
    return NODE(p, .kind = AST_CALL, .flags = AST_IS_OPERATOR | (dotted ? AST_IS_DOTTED : 0), .span = span,
                .focus = focus, .name = symbols_intern(p->symbols, name), .count = right ? 2 : 1,
                .items = (const Ast *[]){left, right});
}

const Ast *node_argument(Parser *p, Span span, Span focus, const Symbol *name, const Ast *type)
{
    Node *node = (Node *)NODE(p, .kind = AST_DECLARE, .span = span, .focus = focus, .name = name,
                              .count = type != NULL, .items = &type);
    node->statement = NULL; /* it shares only its kind with a declaration */
    return &node->ast;
}

const Ast *node_as_block(Parser *p, const Ast *node)
{
    return node->kind == AST_BLOCK ? node : NODE(p, .kind = AST_BLOCK, .span = node->span, ITEMS(node));
}

const Ast *node_share(Parser *p, const Ast *node)
{
    if (node->kind != AST_NAME) {
        Ast copy = *node;
        copy.flags |= AST_IS_COPY;
        ((Node *)node)->ast.flags |= AST_IS_SHARED;
        node = node_make(p, &copy);
    }
    if (++((Node *)node)->sharing > MAX_SHARING)
        parser_fail(p, node->focus,
                    "chained comparisons and filters are nested more deeply than the limit of %d levels\n"
                    "help: give a name to the inner one, in a statement of its own",
                    MAX_SHARING);
    return node;
}

bool node_is_statement(const Ast *node)
{
    return details(node)->statement != NULL;
}

bool node_uses_outer_end(const Ast *node)
{
    return details(node)->uses_outer_end;
}

bool node_is_operator(const Ast *node, const char *name)
{
    return node->kind == AST_CALL && (node->flags & AST_IS_OPERATOR) && strcmp(node->name->text, name) == 0;
}

bool node_is_name(const Ast *node, const char *name)
{
    return node->kind == AST_NAME && strcmp(node->name->text, name) == 0;
}
