#include "dsl/bind/eval/effects.h"

#include <string.h>

enum { UNSEEN = -2, NODE_STEPS = 10 };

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

typedef struct {
    Arena *arena;
    const Symbol *counter;
    bool counter_changes; /* it is assigned, or an inner loop takes its name */
    Effects effects;
    int *slots; /* a hash table of the effects by name: each holds a position, plus 1 */
    int slot_count;
} Reader;

static int *slot_of(const Reader *reader, const Symbol *name)
{
    unsigned at = (unsigned)name->id * 2654435761U;
    for (;; at++) {
        int *slot = &reader->slots[at & (unsigned)(reader->slot_count - 1)];
        if (!*slot || reader->effects.assigned.items[*slot - 1].name->name == name)
            return slot;
    }
}

/* NULL unless the node is the name of something that the loop assigns. */
static Effect *effect_on(const Reader *reader, const Ast *ast)
{
    int slot = ast->kind == AST_NAME && reader->slots ? *slot_of(reader, ast->name) : 0;
    return slot ? &reader->effects.assigned.items[slot - 1] : NULL;
}

static Effect *add_effect(Reader *reader, const Ast *name)
{
    int count = reader->effects.assigned.count;
    if (2 * count >= reader->slot_count) {
        reader->slot_count = count ? 4 * count : 8;
        reader->slots = ARENA_NEW(reader->arena, int, reader->slot_count);
        for (int i = 0; i < count; i++)
            *slot_of(reader, reader->effects.assigned.items[i].name->name) = i + 1;
    }
    ARENA_PUSH(reader->arena, reader->effects.assigned,
               (Effect){.name = name, .only_grows = true, .own_axis = UNSEEN});
    *slot_of(reader, name->name) = count + 1;
    return &reader->effects.assigned.items[count];
}

static void note_place(Reader *reader, const Ast *place, bool is_update)
{
    if (place->kind == AST_TUPLE) {
        for (int i = 0; i < place->count; i++)
            note_place(reader, place->items[i], is_update);
    } else if (base_of(place)->name == reader->counter) {
        reader->counter_changes = true;
    } else {
        Effect *effect = effect_on(reader, base_of(place));
        effect = effect ? effect : add_effect(reader, base_of(place));
        effect->is_indexed |= place->kind == AST_INDEX;
        effect->is_updated |= is_update || place->kind == AST_INDEX;
    }
}

static void find_assignments(Reader *reader, const Ast *ast)
{
    trap_spend(reader->arena->trap, NODE_STEPS);
    if (ast->kind == AST_ASSIGN || ast->kind == AST_UPDATE)
        note_place(reader, ast->items[0], ast->kind == AST_UPDATE);
    reader->effects.returns |= ast->kind == AST_RETURN;
    reader->counter_changes |=
        (ast->kind == AST_FOR || ast->kind == AST_ITERATOR) && ast->name == reader->counter;
    for (int i = 0; i < ast->count; i++)
        find_assignments(reader, ast->items[i]);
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

static void find_mentions(const Reader *reader, const Ast *ast, bool is_added_to)
{
    trap_spend(reader->arena->trap, NODE_STEPS);
    Addition addition = as_addition(ast);
    if (addition.place && effect_on(reader, base_of(addition.place))) {
        find_mentions(reader, addition.place, true);
        find_mentions(reader, addition.amount, false);
        return;
    }
    Effect *effect = effect_on(reader, base_of(ast));
    if (effect) {
        effect->only_grows &= is_added_to;
        if (ast->kind == AST_INDEX)
            note_indexing(effect, ast, reader->counter);
        else
            effect->own_axis = -1;
    }
    for (int i = effect != NULL; i < ast->count; i++)
        find_mentions(reader, ast->items[i], false);
}

Effects effects_of_loop(Arena *arena, const Ast *loop)
{
    Reader reader = {.arena = arena, .counter = loop->name};
    find_assignments(&reader, loop->items[1]);
    if (reader.effects.assigned.count)
        find_mentions(&reader, loop->items[1], false);
    FOR_EACH (effect, reader.effects.assigned)
        effect->own_axis = reader.counter_changes || effect->own_axis < 0 ? -1 : effect->own_axis;
    return reader.effects;
}
