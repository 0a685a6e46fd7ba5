/* Decides which statement of a model a new one replaces, or where it goes. */
#include <string.h>

#include "dsl/text/draft.h"
#include "dsl/text/statements.h"
#include "lib/base/memory.h"
#include "lib/base/names.h"

static void replace_node(Draft *draft, const Ast *old, const char *text)
{
    draft_replace(draft, old->span.start, old->span.end, text);
}

/* The index of the statement at the model's top level that holds the node. */
static int holder_of(const Draft *draft, const Ast *node)
{
    const Ast *body = draft->file->body;
    int index = 0;
    while (index + 1 < body->count && body->items[index]->span.end < node->span.end)
        index++;
    return index;
}

static _Noreturn void fail_unclear(Draft *draft, const Ast *statement, const Ast *rival)
{
    trap_fail(&draft->trap, PMJIT_ERROR_MODEL, statement->focus,
              "it is not clear whether this replaces line %zu of the model\n"
              "help: give that statement again whole, with any loop or branch around it, or edit the model",
              span_line(rival->span));
}

/* ---- Order ---- */

static int first_giver(const Ast *body, int from, const Symbol *name)
{
    while (from < body->count && !gives(body->items[from], GIVES_ANY, name))
        from++;
    return from;
}

/* Moves up what gives the statement's names their meaning, if all of that comes later. Returns its new index.
 * Only a circle uses up `moves_left`. */
static int bring_needs_forward(Draft *draft, int index, int *moves_left)
{
    for (int id = 0; id < draft->symbols.all.count && index < draft->file->body->count; id++) {
        const Symbol *name = draft->symbols.all.items[id];
        if (!reads(draft->file->body->items[index], name) || first_giver(draft->file->body, 0, name) <= index)
            continue;
        for (int from; (from = first_giver(draft->file->body, index + 1, name)) < draft->file->body->count;) {
            const Ast *body = draft->file->body;
            if ((*moves_left)-- == 0)
                trap_fail(&draft->trap, PMJIT_ERROR_MODEL, (Span){0},
                          "this would make `%s` depend on itself, through other statements", name->text);
            bool is_pair =
                from + 1 < body->count && body->items[from + 1]->span.start == body->items[from]->span.start;
            draft_move_up(draft, from, index);
            index = bring_needs_forward(draft, index, moves_left);
            index = (is_pair ? bring_needs_forward(draft, index + 1, moves_left) : index) + 1;
        }
    }
    return index;
}

static void settle(Draft *draft, int index)
{
    int moves_left = 2 * draft->file->body->count;
    bring_needs_forward(draft, index, &moves_left);
}

/* A statement that builds on what is there, as `m += b` does, follows it. */
static bool must_precede(const Draft *draft, const Ast *statement, int index)
{
    const Ast *body = draft->file->body;
    FOR_EACH (name, draft->symbols.all) {
        if (!gives(statement, GIVES_ANY, *name))
            continue;
        if (statement->kind == AST_DECLARE && gives(body->items[index], GIVES_ANY, *name))
            return true;
        if (reads(body->items[index], *name) && first_giver(body, index, *name) == body->count)
            return true;
    }
    return false;
}

static void insert(Draft *draft, const Ast *statement)
{
    int index = 0;
    while (index < draft->file->body->count && !must_precede(draft, statement, index))
        index++;
    draft_insert(draft, index, statement_text(&draft->arena, statement));
    settle(draft, index);
}

static void replace_statement(Draft *draft, const Ast *old, const Ast *statement)
{
    int index = holder_of(draft, old);
    if (old->kind == AST_TILDE && statement->kind == AST_TILDE &&
        is_same_tree(old->items[0], statement->items[0])) {
        Span right = {statement->span.source, statement->focus.start, statement->span.end};
        draft_replace(draft, old->focus.start, old->span.end, span_text(&draft->arena, right));
    } else {
        replace_node(draft, old, statement_text(&draft->arena, statement));
    }
    settle(draft, index);
}

/* ---- Statements ---- */

/* The model's statements, at any depth, that give a name what `statement` gives it. */
static AstList rivals_of(Draft *draft, const Ast *statement, Gift gift)
{
    AstList rivals = {0};
    FOR_EACH (name, draft->symbols.all)
        if (gives(statement, gift, *name))
            find_givers(&draft->arena, draft->file->body, gift, *name, &rivals);
    return rivals;
}

static const Ast *find_same_left(Draft *draft, const Ast *statement, AstList rivals)
{
    const Ast *same = NULL;
    FOR_EACH (rival, rivals) {
        if (*rival == same || !is_same_tree((*rival)->items[0], statement->items[0]))
            continue;
        if (same)
            fail_unclear(draft, statement, same);
        same = *rival;
    }
    return same;
}

static bool are_other_cells(const Ast *statement, AstList rivals)
{
    bool are_cells = statement->kind == AST_TILDE && is_fixed_cell(statement->items[0]);
    FOR_EACH (rival, rivals)
        are_cells &= is_fixed_cell((*rival)->items[0]);
    return are_cells;
}

/* Whether nothing that `old` gives would be lost, but for what its loops keep to themselves. */
static bool covers(const Draft *draft, const Ast *statement, const Ast *old, unsigned gifts)
{
    FOR_EACH (name, draft->symbols.all)
        if (gives(old, gifts, *name) && !gives(statement, gifts, *name))
            return false;
    return true;
}

static void put_prior(Draft *draft, const Ast *statement)
{
    AstList rivals = rivals_of(draft, statement, GIVES_PRIOR);
    const Ast *same = statement->kind == AST_TILDE ? find_same_left(draft, statement, rivals) : NULL;
    if (same) {
        replace_statement(draft, same, statement);
    } else if (rivals.count == 0 || are_other_cells(statement, rivals)) {
        insert(draft, statement);
    } else {
        int index = holder_of(draft, rivals.items[0]);
        const Ast *old = draft->file->body->items[index];
        bool is_part = statement->kind == AST_TILDE && is_fixed_cell(statement->items[0]);
        FOR_EACH (rival, rivals)
            if (is_part || holder_of(draft, *rival) != index || !covers(draft, statement, old, GIVES_PRIOR))
                fail_unclear(draft, statement, *rival);
        replace_statement(draft, old, statement);
    }
}

static void put_type(Draft *draft, const Ast *statement)
{
    AstList rivals = rivals_of(draft, statement, GIVES_TYPE);
    if (rivals.count)
        replace_statement(draft, rivals.items[0], statement);
    else
        insert(draft, statement);
}

/* The name that the statement sets whole, without reading it. Otherwise NULL. */
static const Symbol *name_set_by(const Ast *statement)
{
    const Ast *place = statement->kind == AST_ASSIGN && !statement->flags ? statement->items[0] : statement;
    bool is_whole =
        statement->kind == AST_RECORD || (statement->kind == AST_ASSIGN && place->kind == AST_NAME);
    return is_whole && !reads(statement, place->name) ? place->name : NULL;
}

static bool replace_constant(Draft *draft, const Ast *assignment)
{
    FOR_EACH (constant, draft->file->constants) {
        if ((*constant)->items[0]->name == assignment->items[0]->name) {
            replace_node(draft, (*constant)->items[1], span_text(&draft->arena, assignment->items[1]->span));
            return true;
        }
    }
    return false;
}

static void put_value(Draft *draft, const Ast *statement)
{
    if (statement->kind == AST_ASSIGN && replace_constant(draft, statement))
        return;
    AstList rivals = rivals_of(draft, statement, GIVES_VALUE);
    if (rivals.count > 1)
        fail_unclear(draft, statement, rivals.items[0]);
    if (rivals.count)
        replace_statement(draft, rivals.items[0], statement);
    else
        insert(draft, statement);
}

static bool is_instance(const Draft *draft, const Ast *statement)
{
    const Ast *call = statement->kind == AST_ASSIGN ? statement->items[1] : statement;
    return call->kind == AST_CALL && call->name == draft->file->name;
}

static void put_instance(Draft *draft, const Ast *statement)
{
    const Ast *call = statement->kind == AST_ASSIGN ? statement->items[1] : statement;
    if (draft->file->instance)
        replace_node(draft, draft->file->instance, span_text(&draft->arena, call->span));
    else
        draft_append(draft, span_text(&draft->arena, statement->span));
}

static void put_statement(Draft *draft, const Ast *statement)
{
    if (is_instance(draft, statement))
        put_instance(draft, statement);
    else if (gives(statement, GIVES_PRIOR, NULL))
        put_prior(draft, statement);
    else if (statement->kind == AST_DECLARE)
        put_type(draft, statement);
    else if (name_set_by(statement))
        put_value(draft, statement);
    else
        insert(draft, statement);
}

static void put_function(Draft *draft, const Ast *function)
{
    const char *text = span_text(&draft->arena, function->span);
    FOR_EACH (old, draft->file->definitions) {
        if ((*old)->name == function->name && (*old)->items[0]->count == function->items[0]->count) {
            replace_node(draft, *old, text);
            return;
        }
    }
    draft_prepend(draft, text);
}

static void put_constant(Draft *draft, const Ast *constant)
{
    if (replace_constant(draft, constant))
        return;
    draft_prepend(draft, arena_format(&draft->arena, "const %s = %s", constant->items[0]->name->text,
                                      span_text(&draft->arena, constant->items[1]->span)));
}

static void revise(Draft *draft, const void *context)
{
    const Source *source = context;
    const AstFile *change = parse_fragment(&draft->arena, &draft->symbols, source->text, source->name);
    if (change->name)
        trap_fail(&draft->trap, PMJIT_ERROR_MODEL, change->body->span, "a change cannot be a whole `@model`");
    FOR_EACH (function, change->definitions)
        put_function(draft, *function);
    FOR_EACH (constant, change->constants)
        put_constant(draft, *constant);
    for (int i = 0; i < change->body->count; i++)
        put_statement(draft, change->body->items[i]);
}

char *pmjit_text_revise(const char *text, const char *change, const char *source_name, pmjit_error **error)
{
    if (text && change)
        return draft_edit(text, revise, &(Source){source_name ? source_name : "input", change, 0}, error);
    error_set(error, PMJIT_ERROR_ARGUMENT, "the text is NULL");
    return NULL;
}

/* ---- Leaving a name out ---- */

static bool is_only_about(const Draft *draft, const Ast *statement, const Symbol *name)
{
    FOR_EACH (other, draft->symbols.all)
        if (gives(statement, GIVES_ANY, *other) != (*other == name))
            return false;
    return true;
}

/* The last one, so that `x::T ~ D` goes whole. */
static const Ast *find_removable(const Draft *draft, const Symbol *name)
{
    const AstFile *file = draft->file;
    for (int i = file->body->count - 1; i >= 0; i--)
        if (is_only_about(draft, file->body->items[i], name))
            return file->body->items[i];
    FOR_EACH (constant, file->constants)
        if ((*constant)->items[0]->name == name &&
            (*constant)->span.start == (*constant)->items[0]->span.start &&
            (*constant)->span.end == (*constant)->items[1]->span.end)
            return *constant;
    FOR_EACH (function, file->definitions)
        if ((*function)->name == name)
            return *function;
    return NULL;
}

static void leave_out(Draft *draft, const void *normalised)
{
    const Symbol *name = symbols_intern(&draft->symbols, normalised);
    if (!find_removable(draft, name))
        trap_fail(&draft->trap, PMJIT_ERROR_ARGUMENT, (Span){0},
                  "no statement of the model is about `%s` alone", name->text);
    for (const Ast *node; (node = find_removable(draft, name));)
        draft_remove(draft, node->span);
}

char *pmjit_text_without(const char *text, const char *name, pmjit_error **error)
{
    if (!text || !name) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the text or the name is NULL");
        return NULL;
    }
    char *normalised = name_normalise(name, strlen(name));
    char *result = normalised ? draft_edit(text, leave_out, normalised, error) : NULL;
    if (!normalised)
        error_out_of_memory(error);
    mem_free(normalised);
    return result;
}
