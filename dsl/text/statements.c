#include "dsl/text/statements.h"

/* The indices of a left side are only read. */
static bool is_about(const Ast *left, const Symbol *name)
{
    if (left->kind == AST_NAME)
        return !name || left->name == name;
    int count = left->kind == AST_INDEX ? 1 : left->count;
    for (int i = 0; i < count; i++)
        if (is_about(left->items[i], name))
            return true;
    return false;
}

static bool itself_gives(const Ast *ast, unsigned gifts, const Symbol *name)
{
    switch (ast->kind) {
    case AST_DECLARE: return gifts & GIVES_TYPE && (!name || ast->name == name);
    case AST_RECORD: return gifts & GIVES_VALUE && (!name || ast->name == name);
    case AST_TILDE: return gifts & GIVES_PRIOR && is_about(ast->items[0], name);
    case AST_ASSIGN:
    case AST_UPDATE: return gifts & GIVES_VALUE && is_about(ast->items[0], name);
    default: return false;
    }
}

void find_givers(Arena *arena, const Ast *ast, unsigned gifts, const Symbol *name, AstList *givers)
{
    if (itself_gives(ast, gifts, name))
        ARENA_PUSH(arena, *givers, ast);
    for (int i = 0; i < ast->count; i++)
        find_givers(arena, ast->items[i], gifts, name, givers);
}

bool gives(const Ast *ast, unsigned gifts, const Symbol *name)
{
    for (int i = 0; i < ast->count; i++)
        if (gives(ast->items[i], gifts, name))
            return true;
    return itself_gives(ast, gifts, name);
}

bool reads(const Ast *ast, const Symbol *name)
{
    bool has_whole_left =
        (ast->kind == AST_TILDE || ast->kind == AST_ASSIGN) && ast->items[0]->kind == AST_NAME;
    for (int i = has_whole_left; i < ast->count; i++)
        if (reads(ast->items[i], name))
            return true;
    return ast->kind == AST_NAME && ast->name == name;
}

bool is_same_tree(const Ast *a, const Ast *b)
{
    bool is_same = a->kind == b->kind && a->name == b->name && a->number == b->number && a->count == b->count;
    for (int i = 0; is_same && i < a->count; i++)
        is_same = is_same_tree(a->items[i], b->items[i]);
    return is_same;
}

bool is_fixed_cell(const Ast *left)
{
    bool is_fixed = left->kind == AST_INDEX;
    for (int i = 1; is_fixed && i < left->count; i++)
        is_fixed = left->items[i]->kind == AST_NUMBER;
    return is_fixed;
}
