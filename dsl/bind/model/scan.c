/* Reads from the text which names are unknowns, and in what order they are first mentioned. */
#include "dsl/bind/model/unknowns.h"

static const Ast *alias_of(const Unknown *unknown)
{
    const Ast *definition = unknown->instance ? unknown->instance : unknown->constant;
    if (!definition || unknown->assignment || (definition->kind != AST_NAME && definition->kind != AST_TUPLE))
        return NULL;
    for (int i = 0; i < definition->count; i++)
        if (definition->items[i]->kind != AST_NAME)
            return NULL;
    return definition;
}

static bool names_data(const Binder *b, const Ast *alias)
{
    for (int i = 0; i < alias->count; i++)
        if (!names_data(b, alias->items[i]))
            return false;
    return alias->kind == AST_TUPLE ||
           (b->unknowns[alias->name->id].data && !alias_of(&b->unknowns[alias->name->id]));
}

const Ast *through_alias(const Binder *b, const Ast *ast)
{
    const Ast *alias = ast->kind == AST_NAME ? alias_of(&b->unknowns[ast->name->id]) : NULL;
    return alias && names_data(b, alias) ? alias : ast;
}

typedef enum { AS_VALUE, AS_INDEXED_LEFT, AS_WHOLE_LEFT } Use;

static void scan_node(Binder *b, int *bound, const Ast *ast, Use use);

static void mention(Binder *b, int *bound, const Ast *ast, Use use)
{
    Unknown *unknown = &b->unknowns[ast->name->id];
    if (bound[ast->name->id])
        return;
    unknown->is_observed |= use != AS_VALUE;
    if (!unknown->mention) {
        unknown->mention = ast;
        unknown->order = b->mentioned.count;
        unknown->starts_with_prior = use == AS_WHOLE_LEFT;
        ARENA_PUSH(&b->lasting, b->mentioned, unknown);
    }
    if (through_alias(b, ast) != ast)
        scan_node(b, bound, through_alias(b, ast), use);
}

static void note_assignment(Binder *b, const int *bound, const Ast *place)
{
    for (int i = 0; place->kind == AST_TUPLE && i < place->count; i++)
        note_assignment(b, bound, place->items[i]);
    const Ast *name = place->kind == AST_INDEX ? place->items[0] : place;
    if (place->kind != AST_TUPLE && !bound[name->name->id] && !b->unknowns[name->name->id].assignment)
        b->unknowns[name->name->id].assignment = name;
}

static void note_declaration(Binder *b, const Ast *ast)
{
    Unknown *unknown = &b->unknowns[ast->name->id];
    if (unknown->declaration)
        fail_at(b, ast->focus, "`%s` already has a type, from line %zu", ast->name->text,
                span_line(unknown->declaration->span));
    unknown->declaration = ast;
}

/* The variables of a comprehension are not in sight in their own ranges. */
static void scan_loop(Binder *b, int *bound, const Ast *body, const Ast *const *iterators, int count)
{
    bool body_is_first = iterators[0]->kind == AST_ITERATOR;
    for (int i = 0; !body_is_first && i < count; i++)
        scan_node(b, bound, iterators[i]->items[0], AS_VALUE);
    for (int i = 0; i < count; i++)
        bound[iterators[i]->name->id]++;
    scan_node(b, bound, body, AS_VALUE);
    for (int i = 0; i < count; i++)
        bound[iterators[i]->name->id]--;
    for (int i = 0; body_is_first && i < count; i++)
        scan_node(b, bound, iterators[i]->items[0], AS_VALUE);
}

static void scan_node(Binder *b, int *bound, const Ast *ast, Use use)
{
    switch (ast->kind) {
    case AST_NAME: mention(b, bound, ast, use); return;
    case AST_FOR: scan_loop(b, bound, ast->items[1], &ast, 1); return;
    case AST_COMPREHENSION: scan_loop(b, bound, ast->items[0], ast->items + 1, ast->count - 1); return;
    case AST_FIELD:
        if (ast->name->text[1])
            fail_at(b, ast->span, "a name cannot hold a dot\nhelp: write `_` instead, here and in the data");
        break;
    case AST_DECLARE:
        note_declaration(b, ast);
        mention(b, bound, ast, AS_VALUE);
        break;
    case AST_RECORD: note_assignment(b, bound, ast); break;
    case AST_ASSIGN:
    case AST_UPDATE: note_assignment(b, bound, ast->items[0]); break;
    default: break;
    }
    for (int i = 0; i < ast->count; i++) {
        Use inner = ast->kind == AST_TUPLE                                ? use
                    : i == 0 && ast->kind == AST_TILDE                    ? AS_WHOLE_LEFT
                    : i == 0 && ast->kind == AST_INDEX && use != AS_VALUE ? AS_INDEXED_LEFT
                                                                          : AS_VALUE;
        scan_node(b, bound, ast->items[i], inner);
    }
}

static void note_givens(Binder *b)
{
    const AstFile *file = b->script->file;
    for (size_t i = 0; i < data_count(b->request->data); i++) {
        const DataArray *data = data_at(b->request->data, i);
        const Symbol *name = symbols_find(&b->script->symbols, data->name);
        if (name)
            b->unknowns[name->id].data = data;
    }
    FOR_EACH (constant, file->constants)
        b->unknowns[(*constant)->items[0]->name->id].constant = (*constant)->items[1];
    for (int i = 0; file->instance && i < file->instance->count; i++) {
        const Ast *entry = file->instance->items[i], *value = entry->items[0];
        Unknown *unknown = &b->unknowns[entry->name->id];
        bool passes_on = value->kind == AST_NAME && value->name == entry->name;
        if (!passes_on || (!unknown->data && !unknown->constant))
            unknown->instance = value;
    }
}

static bool is_given(const Unknown *unknown)
{
    return unknown->instance || unknown->constant || unknown->data;
}

static const char *advice_for(Binder *b, const Unknown *unknown)
{
    const char *name = unknown->mention->name->text, *nearest = nearest_given_name(b, name);
    if (nearest)
        return arena_format(&b->arena, "did you mean `%s` for `%s`?", nearest, name);
    if (unknown->is_observed)
        return arena_format(
            &b->arena, "if `%s` is a parameter, give its type before it is used, as in `%s::RealVector{n}`",
            name, name);
    return arena_format(&b->arena,
                        "give `%s` a value in the data or, before its first use, a prior (`%s ~ Normal()`) "
                        "or a type (`%s::RealFloat`)",
                        name, name, name);
}

static void check_all_can_resolve(Binder *b)
{
    const char *names = "", *advice = "";
    const Unknown *first = NULL;
    int count = 0;
    enum { MOST_ADVISED = 8 };
    FOR_EACH (each, b->mentioned) {
        const Unknown *unknown = *each;
        const Symbol *name = unknown->mention->name;
        if (unknown->assignment && unknown->declaration)
            fail_at(b, unknown->assignment->span,
                    "`%s` has a declared type, so it is data or a parameter, and cannot be "
                    "assigned\nhelp: a local needs no type; make an array with `zeros(n)`",
                    name->text);
        if (unknown->assignment || is_given(unknown) || unknown->declaration || unknown->starts_with_prior ||
            is_builtin_value(b, name))
            continue;
        first = first ? first : unknown;
        names = arena_format(&b->arena, "%s%s`%s`", names, count ? ", " : "", name->text);
        if (++count <= MOST_ADVISED)
            advice = arena_format(&b->arena, "%s\nhelp: %s", advice, advice_for(b, unknown));
    }
    if (first)
        fail_at(b, first->mention->span, "%s %s no value, type or prior%s", names,
                count == 1 ? "has" : "have", advice);
}

void scan_model(Binder *b)
{
    const AstFile *file = b->script->file;
    note_givens(b);
    for (int i = 0; file->arguments && i < file->arguments->count; i++) {
        const Ast *argument = file->arguments->items[i];
        const char *nearest =
            is_given(&b->unknowns[argument->name->id]) ? NULL : nearest_given_name(b, argument->name->text);
        if (!is_given(&b->unknowns[argument->name->id]))
            fail_at(b, argument->span, "the model's argument `%s` has no value in the data\nhelp: %s",
                    argument->name->text,
                    nearest ? arena_format(&b->arena, "did you mean `%s`?", nearest)
                            : "a parameter is not listed among the arguments");
    }
    scan_node(b, ARENA_NEW(&b->lasting, int, b->script->symbols.all.count), file->body, AS_VALUE);
    check_all_can_resolve(b);
}
