/* Reads from the text which names are unknowns, and in what order they are first mentioned. */
#include "dsl/bind/eval/advice.h"
#include "dsl/bind/model/labels.h"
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

bool is_outcome(const Binder *b, const Unknown *unknown)
{
    return unknown->is_observed && !unknown->assignment &&
           through_alias(b, unknown->mention) == unknown->mention;
}

bool is_transposition(const Ast *ast)
{
    return ast->kind == AST_CALL && ast->flags & AST_IS_OPERATOR && ast->name->text[0] == '\'';
}

typedef enum { AS_VALUE, AS_INDEXED_LEFT, AS_WHOLE_LEFT } Use;

typedef struct {
    int *bound; /* by symbol: how many loops around here have it as their variable */
    int loops, branches;
} Nest;

static void scan_node(Binder *b, Nest *nest, const Ast *ast, Use use);

static void mention(Binder *b, Nest *nest, const Ast *ast, Use use)
{
    Unknown *unknown = &b->unknowns[ast->name->id];
    if (nest->bound[ast->name->id])
        return;
    unknown->is_observed |= use != AS_VALUE;
    if (use == AS_WHOLE_LEFT && !unknown->prior)
        unknown->prior = ast;
    if (use == AS_WHOLE_LEFT && !unknown->plain_left && !nest->loops && !nest->branches)
        unknown->plain_left = ast;
    if (!unknown->mention) {
        unknown->mention = ast;
        unknown->order = b->mentioned.count;
        unknown->starts_with_prior = use == AS_WHOLE_LEFT;
        ARENA_PUSH(&b->lasting, b->mentioned, unknown);
    }
    if (through_alias(b, ast) != ast)
        scan_node(b, nest, through_alias(b, ast), use);
}

static void note_assignment(Binder *b, const Nest *nest, const Ast *place)
{
    for (int i = 0; place->kind == AST_TUPLE && i < place->count; i++)
        note_assignment(b, nest, place->items[i]);
    const Ast *name = place->kind == AST_INDEX ? place->items[0] : place;
    if (place->kind != AST_TUPLE && !nest->bound[name->name->id] && !b->unknowns[name->name->id].assignment) {
        b->unknowns[name->name->id].assignment = name;
        b->unknowns[name->name->id].is_assigned_in_loop = nest->loops > 0;
    }
}

static bool is_given(const Unknown *unknown)
{
    return unknown->instance || unknown->constant || unknown->data;
}

static void check_type_name(Binder *b, const Ast *type)
{
    if (type->kind == AST_NAME && !is_builtin_value(b, type->name) &&
        !is_given(&b->unknowns[type->name->id]) && !b->unknowns[type->name->id].assignment)
        fail_at(b, type->span, "there is no type named `%s`\nhelp: %s", type->name->text,
                advice_on_type(b, type->name->text));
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
static void scan_loop(Binder *b, Nest *nest, const Ast *body, const Ast *const *iterators, int count)
{
    bool body_is_first = iterators[0]->kind == AST_ITERATOR;
    for (int i = 0; !body_is_first && i < count; i++)
        scan_node(b, nest, iterators[i]->items[0], AS_VALUE);
    for (int i = 0; i < count; i++)
        nest->bound[iterators[i]->name->id]++;
    nest->loops++;
    scan_node(b, nest, body, AS_VALUE);
    nest->loops--;
    for (int i = 0; i < count; i++)
        nest->bound[iterators[i]->name->id]--;
    for (int i = 0; body_is_first && i < count; i++)
        scan_node(b, nest, iterators[i]->items[0], AS_VALUE);
}

static void scan_node(Binder *b, Nest *nest, const Ast *ast, Use use)
{
    trap_spend(b->trap, 1);
    switch (ast->kind) {
    case AST_NAME: mention(b, nest, ast, use); return;
    case AST_FOR: scan_loop(b, nest, ast->items[1], &ast, 1); return;
    case AST_COMPREHENSION: scan_loop(b, nest, ast->items[0], ast->items + 1, ast->count - 1); return;
    case AST_FIELD:
        if (ast->name->text[1])
            fail_at(b, ast->span, "a name cannot hold a dot\nhelp: write `_` instead, here and in the data");
        break;
    case AST_DECLARE:
        note_declaration(b, ast);
        mention(b, nest, ast, AS_VALUE);
        check_type_name(b, ast->items[0]);
        break;
    case AST_RECORD: note_assignment(b, nest, ast); break;
    case AST_ASSIGN:
    case AST_UPDATE: note_assignment(b, nest, ast->items[0]); break;
    default: break;
    }
    bool takes_part = ast->kind == AST_INDEX || is_transposition(ast);
    nest->branches += ast->kind == AST_IF;
    for (int i = 0; i < ast->count; i++) {
        Use inner = ast->kind == AST_TUPLE                    ? use
                    : i == 0 && ast->kind == AST_TILDE        ? AS_WHOLE_LEFT
                    : i == 0 && takes_part && use != AS_VALUE ? AS_INDEXED_LEFT
                                                              : AS_VALUE;
        scan_node(b, nest, ast->items[i], inner);
    }
    nest->branches -= ast->kind == AST_IF;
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

static const char *advice_for(Binder *b, const Unknown *unknown)
{
    const char *name = unknown->mention->name->text, *nearest = nearest_given_name(b, name);
    if (unknown->prior)
        return arena_format(
            &b->arena, "`%s` is used before its prior, on line %zu; move that line up, or declare its type",
            name, span_line(unknown->prior->span));
    const char *habit = nearest ? NULL : advice_on_value(b, unknown->mention->name);
    if (habit)
        return habit;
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

static bool is_sized_by(const Ast *declaration, const Ast *size)
{
    return declaration && declaration->items[0]->count && declaration->items[0]->items[0] == size;
}

static void check_all_can_resolve(Binder *b)
{
    const char *names = "", *advice = "";
    const Unknown *first = NULL;
    int count = 0;
    enum { MOST_ADVISED = 8, MOST_NAMED = 20 };
    FOR_EACH (each, b->mentioned) {
        const Unknown *unknown = *each;
        const Symbol *name = unknown->mention->name;
        if (unknown->assignment && unknown->declaration)
            fail_at(b, unknown->assignment->span,
                    "`%s` has a declared type, so it is data or a parameter, and cannot be "
                    "assigned\nhelp: a local needs no type; make an array with `zeros(n)`",
                    name->text);
        if (unknown->assignment || is_given(unknown) || unknown->declaration || unknown->starts_with_prior ||
            (is_builtin_value(b, name) && !unknown->prior))
            continue;
        first = first ? first : unknown;
        if (count < MOST_NAMED)
            names = arena_format(&b->arena, "%s%s`%s`", names, count ? ", " : "", name->text);
        if (++count <= MOST_ADVISED)
            advice = arena_format(&b->arena, "%s\nhelp: %s", advice, advice_for(b, unknown));
    }
    FOR_EACH (each, b->mentioned)
        if (first && is_sized_by((*each)->declaration, first->mention))
            advice = arena_format(&b->arena, "%s%s", advice_on_labels(b, (*each)->mention->name->text, NULL),
                                  advice);
    if (count > MOST_NAMED)
        names = arena_format(&b->arena, "%s and %d more", names, count - MOST_NAMED);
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
                            : "give it one; or, if it is a parameter, take it out of the arguments");
    }
    Nest nest = {.bound = ARENA_NEW(&b->lasting, int, b->script->symbols.all.count)};
    scan_node(b, &nest, file->body, AS_VALUE);
    check_all_can_resolve(b);
}
