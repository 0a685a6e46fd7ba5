/* `for` loops. One is bound at once if each variable outside it that it assigns is either only added to, or
 * only touched at the loop's own index. Otherwise a short loop is written out, and a long one is bound turn
 * by turn, with the variables that it carries in stores. */
#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/arrays/store.h"
#include "dsl/bind/eval/effects.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/unknowns.h"

enum { LONGEST_WRITTEN_OUT = 6, MOST_COPIES = 32 };

typedef struct {
    Effect effect;
    int variable;
    Variable before;
} Carried;

typedef struct {
    const Ast *ast;
    Value iterable;
    int64_t length;
    LIST(Carried) carried;
    bool returns;
} Loop;

static void find_carried(Binder *b, Loop *loop)
{
    Effects effects = effects_of_loop(&b->arena, loop->ast);
    loop->returns = effects.returns;
    FOR_EACH (effect, effects.assigned) {
        int variable = find_variable(b, effect->name->name);
        if (variable < b->at.first_assignable && effect->is_updated &&
            (variable >= 0 || has_given_value(b, effect->name)))
            variable = variable_to_update(b, effect->name);
        /* A sum over a loop further out takes in this loop's turns by itself. */
        if (variable >= b->at.first_assignable && !b->variables.items[variable].summed_from)
            ARENA_PUSH(&b->arena, loop->carried, (Carried){*effect, variable, b->variables.items[variable]});
    }
}

static void take_turn(Binder *b, const Ref *positions, void *context)
{
    const Loop *loop = context;
    if (loop->returns && has_returned(b))
        return;
    Scope scope = scope_begin(b);
    add_variable(b, (Variable){.name = loop->ast->name,
                               .value = iterable_item(b, loop->iterable, positions[0]),
                               .counts_turns = script_owns(b->script, loop->ast)});
    run(b, loop->ast->items[1]);
    scope_end(b, scope);
}

/* ---- At once ---- */

static Ref first_position(Binder *b, const Loop *loop)
{
    return ir_shift(b->graph, iterable_item(b, loop->iterable, constant(b, 0)).element, -1);
}

static bool can_pin(Binder *b, const Loop *loop, const Carried *carried)
{
    Graph *graph = b->graph;
    Shape shape = carried->before.value.shape;
    if (carried->effect.own_axis < 0 || carried->before.store || carried->effect.index_count != shape.rank ||
        !(loop->iterable.traits & TRAIT_RANGE) || carried->before.pinned & (1U << carried->effect.own_axis))
        return false;
    Ref first = first_position(b, loop),
        last_first = constant(b, (double)(extent(shape, carried->effect.own_axis) - loop->length));
    return !holds_anywhere(
        b, ir_or(graph, ir_less(graph, first, constant(b, 0)), ir_less(graph, last_first, first)),
        (Shape){0});
}

static bool can_sum(const Carried *carried)
{
    /* Adding an array of zeros to a store would take time for each of its cells. */
    return carried->effect.only_grows && !(carried->before.store && carried->effect.is_indexed);
}

static void pin(Binder *b, const Loop *loop, const Carried *carried, Ref position)
{
    int axis = carried->effect.own_axis;
    Variable variable = carried->before;
    Substitution own_cell = {0};
    replace_axis(&own_cell, axis, ir_add(b->graph, position, first_position(b, loop)));
    variable.value.element = substitute(b, variable.value.element, &own_cell);
    variable.value.shape.extents[axis] = 1;
    variable.value.traits &= TRAIT_BOOL;
    variable.pinned |= 1U << axis;
    change_variable(b, carried->variable, variable);
}

static Value unpinned(Binder *b, const Loop *loop, const Carried *carried, int loop_axis)
{
    Graph *graph = b->graph;
    int axis = carried->effect.own_axis;
    Value old = carried->before.value, own = b->variables.items[carried->variable].value;
    bool covers_all = loop->length == extent(old.shape, axis);
    Ref turn = ir_sub(graph, ir_axis(graph, axis), first_position(b, loop));
    Ref nearest = covers_all ? turn : clamp_position(b, turn, loop->length);
    Substitution back = {0};
    replace_axis(&back, axis, constant(b, 0));
    replace_axis(&back, loop_axis, nearest);
    Ref written = substitute(b, own.element, &back);
    old.element =
        covers_all ? written : ir_select(graph, ir_equal(graph, turn, nearest), written, old.element);
    return with_traits(old, old.traits & (TRAIT_ROW | (own.traits & TRAIT_BOOL)));
}

static void begin_sum(Binder *b, const Carried *carried, int loop_axis)
{
    Variable variable = carried->before;
    Value outline = evaluate_outline(b, carried->effect.name);
    /* Zeros have any structure, so the sum will have what all that is added has. */
    unsigned traits = outline.traits & TRAIT_STRUCTURE ? TRAIT_DIAGONAL : outline.traits & TRAIT_ROW;
    variable.value = with_traits(array(outline.shape, constant(b, 0)), traits);
    variable.store = NULL;
    variable.summed_from = loop_axis;
    change_variable(b, carried->variable, variable);
}

static void take_all_turns(Binder *b, const Ref *positions, void *context)
{
    Loop *loop = context;
    int loop_axis = (int)ir_node(b->graph, positions[0]).tag;
    FOR_EACH (carried, loop->carried) {
        bool is_plain = carried->before.value.kind == VALUE_ARRAY && !carried->before.defined;
        if (is_plain && can_pin(b, loop, carried))
            pin(b, loop, carried, positions[0]);
        else if (is_plain && can_sum(carried))
            begin_sum(b, carried, loop_axis);
        else
            give_up(b, 1U << loop_axis);
    }
    take_turn(b, positions, loop);
}

/* Each variable now holds the turns' own cells, or their sum. */
static void finish_all_turns(Binder *b, const Loop *loop, int loop_axis)
{
    FOR_EACH (carried, loop->carried) {
        Variable after = b->variables.items[carried->variable];
        Value value = after.summed_from ? after.value : unpinned(b, loop, carried, loop_axis);
        change_variable(b, carried->variable, carried->before);
        if (after.summed_from)
            value = apply_operator(b, "+", true, (Value[]){read_variable(b, carried->variable), value}, 2);
        set_variable(b, carried->variable, value);
    }
}

/* ---- Turn by turn ---- */

static void write_out(Binder *b, Loop *loop)
{
    int copies = b->at.unrolled;
    b->at.unrolled *= (int)loop->length;
    for (int64_t turn = 0; turn < loop->length; turn++)
        take_turn(b, (Ref[]){constant(b, (double)turn)}, loop);
    b->at.unrolled = copies;
}

static bool needs_store(const Carried *carried)
{
    return !carried->before.store && carried->before.value.kind == VALUE_ARRAY && !carried->before.defined;
}

/* What no store can hold, such as a tuple, would otherwise grow with every turn. */
static void take_long_turn(Binder *b, const Ref *positions, void *context)
{
    const Loop *loop = context;
    take_turn(b, positions, context);
    FOR_EACH (carried, loop->carried) {
        Variable variable = b->variables.items[carried->variable];
        if (variable.store)
            continue;
        variable.value = computed(b, variable.value);
        change_variable(b, carried->variable, variable);
    }
    if (loop->returns)
        compute_return(b);
}

static bool reads_locals(Binder *b, const Ast *ast)
{
    trap_spend(b->trap, 1);
    bool does = ast->kind == AST_NAME && find_variable(b, ast->name) >= 0;
    for (int i = 0; !does && i < ast->count; i++)
        does = reads_locals(b, ast->items[i]);
    return does;
}

/* How often a loop is sure to be met, at this same length, in the long loops around it. */
static double sure_visits(Binder *b, const Ast *loop)
{
    const Ast *around = b->at.long_loop ? b->at.long_loop->items[1] : NULL;
    bool is_unconditional = around == loop;
    for (int i = 0; around && around->kind == AST_BLOCK && !is_unconditional && i < around->count; i++)
        is_unconditional = around->items[i] == loop;
    return is_unconditional && !reads_locals(b, loop->items[0]) ? b->at.sure_turns : 1;
}

static void take_each_turn(Binder *b, Loop *loop)
{
    Context outside = b->at;
    double turns = sure_visits(b, loop->ast) * (double)loop->length;
    check_turns(b, turns);
    FOR_EACH (carried, loop->carried)
        if (needs_store(carried)) {
            Variable variable = carried->before;
            variable.store = store_new(b, variable.value);
            change_variable(b, carried->variable, variable);
        }
    b->at.long_loop = loop->ast;
    b->at.sure_turns = loop->returns ? 1 : turns;
    b->at.long_loop_axis = b->at.end_axis;
    repeat_in_turn(b, vector_shape(loop->length), take_long_turn, loop);
    b->at = outside;
    FOR_EACH (carried, loop->carried)
        if (needs_store(carried)) {
            Variable variable = carried->before;
            variable.value = store_finish(b, b->variables.items[carried->variable].store);
            change_variable(b, carried->variable, variable);
        }
}

void bind_loop(Binder *b, const Ast *ast)
{
    Loop loop = {.ast = ast, .iterable = evaluate_iterable(b, ast->items[0])};
    loop.length = iterable_length(loop.iterable);
    if (loop.length == 0)
        return;
    find_carried(b, &loop);
    if (!loop.returns && repeat_at_once(b, vector_shape(loop.length), take_all_turns, &loop))
        finish_all_turns(b, &loop, b->at.end_axis);
    else if (is_short(b, loop.length, LONGEST_WRITTEN_OUT) && b->at.unrolled * loop.length <= MOST_COPIES)
        write_out(b, &loop);
    else
        take_each_turn(b, &loop);
}
