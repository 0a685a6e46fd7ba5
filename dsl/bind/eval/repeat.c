#include "dsl/bind/eval/repeat.h"

#include "dsl/bind/arrays/store.h"
#include "dsl/bind/eval/scope.h"

enum { LONGEST_LITERAL = 8, SPARE_AXES = 2 * MAX_RANK, TURN_STEPS = 400 };

typedef struct {
    Binder *b;
    Turn turn;
    void *context;
    Ref positions[MAX_RANK];
} Attempt;

static void run_attempt(void *context)
{
    Attempt *attempt = context;
    attempt->turn(attempt->b, attempt->positions, attempt->context);
}

/* Not -1 once an attempt here has failed, so that the turns of a loop around it do not each try again. */
static int64_t *failure_here(Binder *b, Turn turn)
{
    uintptr_t site[] = {(uintptr_t)b->at.node, b->at.place.start, (uintptr_t)turn};
    return digest_map_at(&b->sites, digest_add((Digest){0}, site, sizeof site));
}

bool repeat_at_once(Binder *b, Shape shape, Turn turn, void *context)
{
    if (*failure_here(b, turn) >= 0 || b->at.end_axis + SPARE_AXES > MAX_AXES)
        return false;
    Context outside = b->at;
    Scope scope = scope_begin(b);
    ArenaMark scratch = arena_mark(&b->scratch);
    int terms = record_mark_terms(b->recorder), calls = b->calls.count, claims = b->claims.count;
    Attempt attempt = {b, turn, context, {0}};
    for (int axis = MAX_RANK - 1; axis >= 0; axis--)
        attempt.positions[axis] =
            axis < shape.rank ? ir_axis(b->graph, open_axis(b, shape.extents[axis])) : constant(b, 0);
    b->at.attempts++;

    pmjit_error *error = NULL;
    bool done = trap_run(b->trap, run_attempt, &attempt, &error);
    if (!done && (error || b->abandoned_axis < outside.end_axis))
        trap_raise(b->trap, error);
    b->at = outside;
    if (done) {
        scope_end(b, scope);
        if (b->at.end_axis == FIRST_LOOP_AXIS)
            record_keep_terms(b->recorder);
        return true;
    }
    scope_undo(b, scope);
    arena_release(&b->scratch, scratch);
    record_undo_terms(b->recorder, terms);
    b->calls.count = calls;
    b->claims.count = claims;
    *failure_here(b, turn) = 1;
    return false;
}

static void positions_at(Binder *b, Shape shape, int64_t cell, Ref (*make)(Graph *, double),
                         Ref positions[MAX_RANK])
{
    for (int axis = 0; axis < MAX_RANK; cell /= extent(shape, axis++))
        positions[axis] = make(b->graph, (double)(cell % extent(shape, axis)));
}

void check_turns(Binder *b, double turns)
{
    if (turns * TURN_STEPS > (double)b->trap->budget->limits.given[MAX_WORK])
        trap_exceed(
            b->trap, MAX_WORK,
            arena_format(&b->arena, "this must be compiled one turn at a time, and %.3g turns take", turns));
}

/* Where a run of turns stood after its first, which may do work that the others share. */
typedef struct {
    int64_t work, inlined;
} Pace;

/* Call it before each turn. A run that has used a fair part of the limit, and at that pace would pass it
 * twice over, is refused now instead of many seconds later. */
static void begin_turn(Binder *b, Pace *pace, int64_t turn, int64_t turns)
{
    enum { FAIR_PART = 64, TIMES_OVER = 2 };
    const Budget *budget = b->trap->budget;
    if (turn == 0) {
        check_turns(b, (double)turns);
        trap_spend(b->trap, turns * TURN_STEPS);
        pace->inlined = b->inlined;
    }
    b->inlined = pace->inlined;
    pace->work = turn <= 1 ? budget->work : pace->work;
    int64_t spent = budget->work - pace->work, most = budget->limits.given[MAX_WORK];
    if (spent > most / FAIR_PART &&
        (double)spent * (double)turns > TIMES_OVER * (double)most * (double)(turn - 1))
        trap_exceed(b->trap, MAX_WORK, "at the pace of its turns so far, this loop takes");
}

void repeat_in_turn(Binder *b, Shape shape, Turn turn, void *context)
{
    Pace pace = {0};
    for (int64_t cell = 0; cell < shape_size(shape); cell++) {
        begin_turn(b, &pace, cell, shape_size(shape));
        ArenaMark mark = arena_mark(&b->arena);
        int nodes = b->graph->nodes.count;
        int64_t keepsakes = b->keepsakes;
        Scope scope = scope_begin(b);
        Ref positions[MAX_RANK];
        positions_at(b, shape, cell, ir_varying, positions);
        b->at.turns++;
        turn(b, positions, context);
        b->at.turns--;
        if (scope_end(b, scope) || b->keepsakes != keepsakes)
            continue;
        ir_release(b->graph, nodes);
        arena_release(&b->arena, mark);
    }
}

void repeat(Binder *b, Shape shape, Turn turn, void *context)
{
    if (shape.rank == 0) {
        Ref zero = constant(b, 0);
        turn(b, (Ref[MAX_RANK]){zero, zero, zero, zero}, context);
    } else if (shape_size(shape) > 0 && !repeat_at_once(b, shape, turn, context)) {
        repeat_in_turn(b, shape, turn, context);
    }
}

typedef struct {
    Shape shape;
    CellMaker make;
    void *context;
    Value result;
    Store *store;
} Tabulation;

static void make_all_cells(Binder *b, const Ref *positions, void *context)
{
    Tabulation *tabulation = context;
    Value cell = tabulation->make(b, positions, tabulation->context);
    Substitution own_axes = {0};
    for (int axis = 0; axis < tabulation->shape.rank; axis++)
        replace_axis(&own_axes, (int)ir_node(b->graph, positions[axis]).tag, ir_axis(b->graph, axis));
    if (!is_scalar(cell))
        give_up(b, own_axes.axes);
    tabulation->result = with_traits(array(tabulation->shape, substitute(b, cell.element, &own_axes)),
                                     cell.traits & TRAIT_BOOL);
}

static void store_cell(Binder *b, const Ref *positions, void *context)
{
    Tabulation *tabulation = context;
    Value cell = tabulation->make(b, positions, tabulation->context);
    need_scalar(b, cell, "like the first element, this one");
    Selection selection = {.source = tabulation->shape};
    for (int axis = 0; axis < MAX_RANK; axis++)
        selection.positions[axis] = positions[axis];
    store_write(b, tabulation->store, &selection, cell);
}

static Value make_cell(Binder *b, const Tabulation *tabulation, int64_t cell)
{
    Ref positions[MAX_RANK];
    positions_at(b, tabulation->shape, cell, ir_constant, positions);
    return tabulation->make(b, positions, tabulation->context);
}

Value tabulate(Binder *b, Shape shape, CellMaker make, void *context)
{
    Tabulation tabulation = {shape, make, context, array(shape, constant(b, 0)), NULL};
    int64_t size = shape_size(shape);
    if (shape.rank == 0)
        return make_cell(b, &tabulation, 0);
    if (size == 0 || repeat_at_once(b, shape, make_all_cells, &tabulation))
        return tabulation.result;

    Value first = make_cell(b, &tabulation, 0);
    if (is_scalar(first) && size > LONGEST_LITERAL) {
        tabulation.store = store_new(b, with_traits(tabulation.result, TRAIT_BOOL));
        repeat_in_turn(b, shape, store_cell, &tabulation);
        return store_finish(b, tabulation.store);
    }
    if (!is_scalar(first) && shape.rank > 1)
        fail(b, "the elements of a matrix must be numbers, but the first is %s", describe(b, first));
    Value *items = ARENA_NEW(&b->arena, Value, size);
    Pace pace = {0};
    for (int64_t cell = 0; cell < size; cell++) {
        begin_turn(b, &pace, cell, size);
        items[cell] = cell ? make_cell(b, &tabulation, cell) : first;
    }
    Value result = vector_of(b, items, (int)size);
    return shape.rank > 1
               ? reshaped(b, need_array(b, result, "a comprehension with several variables"), shape)
               : result;
}
