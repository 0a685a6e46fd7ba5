#include "dsl/bind/eval/effects.h"

#include <string.h>

enum { UNSEEN = -2 };

static bool is_name(const Ast *ast, const Symbol *name)
{
    return ast->kind == AST_NAME && ast->name == name;
}

static const Ast *base_of(const Ast *place)
{
    return place->kind == AST_INDEX ? place->items[0] : place;
}

Addition as_addition(const Ast *statement)
{
    if (statement->kind != AST_UPDATE && statement->kind != AST_ASSIGN)
        return (Addition){0};
    const Ast *place = statement->items[0], *operation = statement;
    if (statement->kind == AST_ASSIGN) {
        operation = statement->items[1];
        if (place->kind != AST_NAME || operation->kind != AST_CALL || operation->count != 2 ||
            !is_name(operation->items[0], place->name))
            return (Addition){0};
    }
    bool subtracts = strcmp(operation->name->text, "-") == 0;
    return subtracts || strcmp(operation->name->text, "+") == 0
               ? (Addition){place, operation->items[1], subtracts}
               : (Addition){0};
}

static void note_place(Arena *arena, Effects *effects, const Ast *place, bool is_update)
{
    if (place->kind == AST_TUPLE) {
        for (int i = 0; i < place->count; i++)
            note_place(arena, effects, place->items[i], is_update);
        return;
    }
    Effect *found = NULL;
    FOR_EACH (effect, effects->assigned)
        found = effect->name->name == base_of(place)->name ? effect : found;
    if (!found) {
        ARENA_PUSH(arena, effects->assigned,
                   (Effect){.name = base_of(place), .only_grows = true, .own_axis = UNSEEN});
        found = &effects->assigned.items[effects->assigned.count - 1];
    }
    found->is_indexed |= place->kind == AST_INDEX;
    found->is_updated |= is_update || place->kind == AST_INDEX;
}

/* Returns whether an inner loop takes the name `counter` for itself. */
static bool find_assignments(Arena *arena, Effects *effects, const Ast *ast, const Symbol *counter)
{
    if (ast->kind == AST_ASSIGN || ast->kind == AST_UPDATE)
        note_place(arena, effects, ast->items[0], ast->kind == AST_UPDATE);
    effects->returns |= ast->kind == AST_RETURN;
    bool is_shadowed = (ast->kind == AST_FOR || ast->kind == AST_ITERATOR) && ast->name == counter;
    for (int i = 0; i < ast->count; i++)
        is_shadowed |= find_assignments(arena, effects, ast->items[i], counter);
    return is_shadowed;
}

static void note_indexing(Effect *effect, const Ast *ast, const Symbol *counter)
{
    if (effect->own_axis == UNSEEN) {
        effect->own_axis = -1;
        effect->index_count = ast->count - 1;
        for (int axis = ast->count - 2; axis >= 0; axis--)
            effect->own_axis = is_name(ast->items[axis + 1], counter) ? axis : effect->own_axis;
    }
    if (effect->own_axis >= 0 &&
        (ast->count - 1 != effect->index_count || !is_name(ast->items[effect->own_axis + 1], counter)))
        effect->own_axis = -1;
}

static void find_mentions(Effect *effect, const Ast *ast, const Symbol *counter, bool is_added_to)
{
    const Symbol *name = effect->name->name;
    Addition addition = as_addition(ast);
    if (addition.place && is_name(base_of(addition.place), name)) {
        find_mentions(effect, addition.place, counter, true);
        find_mentions(effect, addition.amount, counter, false);
        return;
    }
    bool is_mention = is_name(base_of(ast), name);
    effect->only_grows &= !is_mention || is_added_to;
    if (is_mention && ast->kind == AST_INDEX)
        note_indexing(effect, ast, counter);
    else if (is_mention)
        effect->own_axis = -1;
    for (int i = is_mention; i < ast->count; i++)
        find_mentions(effect, ast->items[i], counter, false);
}

Effects effects_of_loop(Arena *arena, const Ast *loop)
{
    Effects effects = {0};
    const Ast *body = loop->items[1];
    bool counter_changes = find_assignments(arena, &effects, body, loop->name);
    for (int i = 0; i < effects.assigned.count; i++)
        if (effects.assigned.items[i].name->name == loop->name) {
            counter_changes = true;
            effects.assigned.items[i--] = effects.assigned.items[--effects.assigned.count];
        }
    FOR_EACH (effect, effects.assigned) {
        find_mentions(effect, body, loop->name, false);
        effect->own_axis = counter_changes || effect->own_axis < 0 ? -1 : effect->own_axis;
    }
    return effects;
}
