#include "dsl/bind/predict/dependence.h"

#include <string.h>

typedef struct {
    const Binder *b;
    const char **sources; /* by symbol: what has reached that name, or NULL */
    bool follows_indices, has_grown;
} Spread;

static bool reads_only_shape(const Binder *b, const Ast *ast)
{
    static const char *const names[] = {"length", "size", "eachindex", "axes"};
    for (size_t i = 0; ast->kind == AST_CALL && i < sizeof names / sizeof *names; i++)
        if (strcmp(ast->name->text, names[i]) == 0)
            return !is_redefined(&b->script->meanings[ast->name->id]);
    return ast->kind == AST_RANGE;
}

static const char *source_of(const Spread *spread, const Ast *ast)
{
    if (ast->kind == AST_NAME) {
        const Ast *alias = through_alias(spread->b, ast);
        return alias == ast ? spread->sources[ast->name->id] : source_of(spread, alias);
    }
    int count = reads_only_shape(spread->b, ast)                     ? 0
                : ast->kind == AST_INDEX && !spread->follows_indices ? 1
                                                                     : ast->count;
    const char *source = NULL;
    for (int i = 0; i < count && !source; i++)
        source = source_of(spread, ast->items[i]);
    return source;
}

static void reach(Spread *spread, const Ast *place, const char *source)
{
    for (int i = 0; place->kind == AST_TUPLE && i < place->count; i++)
        reach(spread, place->items[i], source);
    const Symbol *name = root_of_left(place)->name;
    if (name && source && !spread->sources[name->id]) {
        spread->sources[name->id] = source;
        spread->has_grown = true;
    }
}

/* `around` is what the conditions around the statement read. */
static void spread_through(Spread *spread, const Ast *ast, const char *around)
{
    if (ast->kind == AST_IF && !around)
        around = source_of(spread, ast->items[0]);
    if (ast->kind == AST_ASSIGN || ast->kind == AST_UPDATE)
        reach(spread, ast->items[0], around ? around : source_of(spread, ast->items[1]));
    if (ast->kind == AST_RECORD || ast->kind == AST_FOR)
        reach(spread, ast, source_of(spread, ast->items[0]));
    for (int i = 0; i < ast->count; i++)
        spread_through(spread, ast->items[i], around);
}

static Spread spread_begin(Binder *b, bool follows_indices)
{
    return (Spread){b, ARENA_NEW(&b->arena, const char *, b->script->symbols.all.count), follows_indices,
                    false};
}

static void spread_fully(Spread *spread)
{
    do {
        spread->has_grown = false;
        spread_through(spread, spread->b->script->file->body, NULL);
    } while (spread->has_grown);
}

const char *data_behind(Binder *b, const Ast *expression, bool counts_numbers)
{
    Spread spread = spread_begin(b, false);
    FOR_EACH (each, b->mentioned) {
        const Unknown *unknown = *each;
        bool is_given = unknown->data || (unknown->state.is_resolved && !unknown->state.is_parameter);
        bool is_array = unknown->data ? unknown->data->rank > 0 : unknown->state.value.shape.rank > 0;
        if (is_given && (is_array || counts_numbers || unknown->is_observed))
            spread.sources[unknown->mention->name->id] = unknown->mention->name->text;
    }
    spread_fully(&spread);
    return source_of(&spread, expression);
}

static bool feeds_itself(const Spread *spread, const Ast *ast, const Symbol *name)
{
    if (ast->kind == AST_TILDE)
        return through_alias(spread->b, root_of_left(ast->items[0]))->name == name &&
               source_of(spread, ast->items[1]);
    for (int i = 0; i < ast->count; i++)
        if (feeds_itself(spread, ast->items[i], name))
            return true;
    return false;
}

bool is_recurrent(Binder *b, const Unknown *unknown)
{
    const Symbol *name = unknown->mention->name;
    Spread spread = spread_begin(b, true);
    spread.sources[name->id] = name->text;
    spread_fully(&spread);
    return feeds_itself(&spread, b->script->file->body, name);
}

const Ast *root_of_left(const Ast *left)
{
    return left->kind == AST_INDEX || is_transposition(left) ? root_of_left(left->items[0]) : left;
}
