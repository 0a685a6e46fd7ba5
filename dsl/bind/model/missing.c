#include "dsl/bind/model/missing.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/model/types.h"

enum { USE_READ = 1, USE_CONTINUOUS = 2, USE_DISCRETE = 4 };

bool needs_survey(const Binder *b)
{
    FOR_EACH (unknown, b->mentioned)
        if ((*unknown)->is_observed && (*unknown)->data && (*unknown)->data->missing)
            return true;
    return false;
}

static Missing *find_missing(Binder *b, const DataArray *data)
{
    Missing *missing = ARENA_NEW(&b->lasting, Missing, 1);
    missing->ordinals = ARENA_NEW(&b->lasting, double, data->count);
    for (size_t cell = 0; cell < data->count; cell++)
        missing->ordinals[cell] = data->missing[cell] ? (double)++missing->count : 0;
    missing->cells = ARENA_NEW(&b->lasting, double, missing->count);
    missing->lower = ARENA_NEW(&b->lasting, double, missing->count);
    missing->upper = ARENA_NEW(&b->lasting, double, missing->count);
    missing->uses = ARENA_NEW(&b->lasting, unsigned char, missing->count);
    for (size_t cell = 0, found = 0; cell < data->count; cell++)
        if (data->missing[cell]) {
            missing->cells[found] = (double)cell;
            missing->lower[found] = -INFINITY;
            missing->upper[found++] = INFINITY;
        }
    return missing;
}

static const char *missing_cell_text(Binder *b, const Unknown *owner, int64_t cell)
{
    return cell_text(&b->arena, owner->data->name, data_shape(owner->data),
                     (int64_t)owner->missing->cells[cell]);
}

static _Noreturn void fail_part_of_type(Binder *b, const char *cell, Value type)
{
    fail(b,
         "%s is missing, and one cell of the type %s cannot be a parameter by itself\n"
         "help: leave that observation out, or make all of it a parameter under another name",
         cell, type_text(b, type));
}

void accept_missing(Binder *b, Unknown *unknown, Value type)
{
    if (b->request->purpose == BIND_EVALUATE)
        return;
    if (!unknown->missing)
        unknown->missing = find_missing(b, unknown->data);
    const char *name = unknown->data->name;
    if (!unknown->is_observed)
        fail(b,
             "%s is missing, and `%s` does not stand, whole or indexed, on the left of any `~`\n"
             "help: give `%s` a distribution, so that its missing cells become parameters, or leave those "
             "rows out",
             missing_cell_text(b, unknown, 0), name, name);
    if (unknown->missing->count && type.kind == VALUE_TYPE && !is_bounded_type(type))
        fail_part_of_type(b, missing_cell_text(b, unknown, 0), type);
}

/* ---- Making the array whole ---- */

static Value ordinals_of(Binder *b, const Unknown *owner)
{
    Shape shape = data_shape(owner->data);
    return array(shape,
                 read_table(b, owner->missing->ordinals, shape_size(shape), offset_of_cell(b, shape, NULL)));
}

/* One end of the range of each missing cell. */
static Value bound_of_cells(Binder *b, const Unknown *owner, Value support, int end)
{
    Graph *graph = b->graph;
    const Missing *missing = owner->missing;
    Value bounds = owner->state.type.kind == VALUE_NONE ? support : owner->state.type;
    Ref each = ir_axis(graph, 0), positions[MAX_RANK];
    Ref fixed = read_table(b, end ? missing->upper : missing->lower, missing->count, each);
    if (bounds.kind == VALUE_NONE)
        return array(vector_shape(missing->count), fixed);
    positions_of_cell(b, data_shape(owner->data), read_table(b, missing->cells, missing->count, each),
                      positions);
    Ref bound = slice_at(b, bounds.items[end], 0, positions).element;
    /* Another `~` may be narrower. */
    if (bounds.kind == VALUE_BOUNDS)
        bound = ir_binary(graph, end ? IR_MIN : IR_MAX, bound, fixed);
    return array(vector_shape(missing->count), bound);
}

Value fill_missing(Binder *b, Unknown *unknown, Value support)
{
    Value data = unknown->state.value;
    if (unknown->missing->count == 0)
        return data;
    if (unknown->state.filled.kind != VALUE_NONE)
        return unknown->state.filled;
    Graph *graph = b->graph;
    Context inside = step_outside(b, true);
    unknown->state.type_of_cells =
        bounded_type(b, vector_shape(unknown->missing->count), bound_of_cells(b, unknown, support, 0),
                     bound_of_cells(b, unknown, support, 1));
    Value cells = declare_missing_cells(b, unknown, unknown->state.type_of_cells);
    Ref ordinal = ordinals_of(b, unknown).element;
    Ref filler = element_at(
        b, cells, (Ref[]){clamp_position(b, ir_shift(graph, ordinal, -1), unknown->missing->count)});
    unknown->state.filled =
        array(data.shape, ir_select(graph, ir_less(graph, constant(b, 0), ordinal), filler, data.element));
    b->at = inside;
    return unknown->state.filled;
}

const char *missing_cell_type(Binder *b, const Unknown *owner, int64_t cell)
{
    Value ends[2];
    for (int end = 0; end < 2; end++)
        ends[end] = slice_at(b, owner->state.type_of_cells.items[end], 0, (Ref[]){constant(b, (double)cell)});
    return type_text(b, bounded_type(b, (Shape){0}, ends[0], ends[1]));
}

/* ---- Reading it ---- */

static void note_use(Binder *b, Observed part, unsigned char use)
{
    Ref ordinal = ir_select(b->graph, b->at.mask.data, part.ordinals.element, constant(b, 0));
    Domain domain = domain_over(b, ir_axes(b->graph, ordinal), part.ordinals.shape);
    for (Rows rows = rows_begin(b->graph, &b->arena, &domain, &ordinal, 1); rows_next(&rows);)
        for (int i = 0; i < rows.count; i++)
            if (rows_result(&rows, 0)[i] > 0)
                part.owner->missing->uses[(int64_t)rows_result(&rows, 0)[i] - 1] |= use;
}

/* The unknown whose data a name stands for, if that has missing cells. */
static Unknown *owner_of(Binder *b, const Ast *name)
{
    if (!unknown_at(b, name) || through_alias(b, name)->kind != AST_NAME)
        return NULL;
    Unknown *owner = &b->unknowns[through_alias(b, name)->name->id];
    return owner->data && owner->data->missing ? owner : NULL;
}

static Observed whole_of(Binder *b, Unknown *owner, Value value)
{
    return (Observed){value, owner, data_value(b, owner->data), ordinals_of(b, owner)};
}

static Observed part_of(Binder *b, Observed whole, const Selection *selection)
{
    if (!selection)
        return whole;
    return (Observed){read_cells(b, whole.value, selection), whole.owner,
                      read_cells(b, whole.known, selection), read_cells(b, whole.ordinals, selection)};
}

/* The name of the first cell whose ordinal has that sign, or NULL. */
static const char *first_with_sign(Binder *b, Observed part, double sign)
{
    Spot spot;
    Ref is_found = ir_less(b->graph, constant(b, 0), ir_scale(b->graph, part.ordinals.element, sign));
    return find_spot(b, is_found, part.ordinals.shape, &spot) ? cell_at(b, part.known.element, &spot) : NULL;
}

/* A name that an instance or a constant defines from its own data, as in `y = y[1:n]`, is mere data. */
static void refuse_in_own_definition(Binder *b, const Unknown *owner, Value cells)
{
    Spot spot;
    if (owner->state.is_resolved || cells.kind != VALUE_ARRAY || !is_data(b, cells.element) ||
        !find_spot(b, ir_not(b->graph, ir_equal(b->graph, cells.element, cells.element)), cells.shape, &spot))
        return;
    const char *cell = cell_at(b, cells.element, &spot);
    fail(b,
         "%s is missing, so it cannot go into a new value of `%s`\nhelp: index `%s` on the left of its `~`",
         cell ? cell : "a cell", owner->data->name, owner->data->name);
}

Value read_around_missing(Binder *b, const Ast *base, Value outline, const Selection *selection)
{
    Unknown *owner = owner_of(b, base);
    if (!owner || !owner->missing) {
        Value cells = selection ? read_cells(b, outline, selection) : outline;
        if (owner)
            refuse_in_own_definition(b, owner, cells);
        return cells;
    }
    Observed part = part_of(b, whole_of(b, owner, outline), selection);
    const char *cell = first_with_sign(b, part, -1);
    if (cell)
        fail(b,
             "%s is missing, and it is discrete, so it cannot be a parameter: only its own `~` may use it\n"
             "help: leave it out here, or sum over its possible values",
             cell);
    cell = first_with_sign(b, part, 1);
    if (!cell)
        return part.known;
    if (b->is_survey) {
        note_use(b, part, USE_READ);
        b->missing_read = (MissingRead){arena_format(&b->lasting, "%s", cell), b->at.statement.start};
    }
    Value whole = fill_missing(b, owner, (Value){0});
    return selection ? read_cells(b, whole, selection) : whole;
}

/* Whether it is a name with missing cells, perhaps indexed or transposed. */
static bool has_owner(Binder *b, const Ast *left)
{
    return left->kind == AST_INDEX || is_transposition(left) ? has_owner(b, left->items[0])
                                                             : owner_of(b, left) != NULL;
}

Observed evaluate_observed(Binder *b, const Ast *left)
{
    if (!has_owner(b, left))
        return (Observed){.value = evaluate(b, left)};
    if (left->kind == AST_NAME) {
        Value outline = evaluate_outline(b, left);
        Unknown *owner = owner_of(b, left);
        return owner->missing ? whole_of(b, owner, fill_missing(b, owner, (Value){0}))
                              : (Observed){.value = outline};
    }
    Observed whole = evaluate_observed(b, left->items[0]);
    if (!whole.owner)
        return (Observed){.value = evaluate(b, left)};
    if (is_transposition(left))
        return (Observed){transposed(b, whole.value), whole.owner, transposed(b, whole.known),
                          transposed(b, whole.ordinals)};
    Selection selection = select_cells(b, whole.value, evaluate_indices(b, left, whole.value, 0),
                                       left->count - 1, left->items[0]);
    return part_of(b, whole, &selection);
}

/* ---- The survey ---- */

void survey_distribution(Binder *b, Observed left, Value distribution)
{
    Value outline = distribution_outline(b, distribution, "this");
    bool is_discrete = outline.traits & TRAIT_DISCRETE;
    const char *cell = outline.event_rank ? first_with_sign(b, left, 1) : NULL;
    if (cell && is_discrete)
        fail(b, "%s is missing, and a count cannot be a parameter\nhelp: leave that observation out", cell);
    Value type = cell ? event_type(b, distribution) : (Value){0};
    if (type.kind == VALUE_TYPE && !is_bounded_type(type))
        fail_part_of_type(b, cell, type);
    left.owner->has_discrete_cells |= is_discrete;
    note_use(b, left, is_discrete ? USE_DISCRETE : USE_CONTINUOUS);
}

void survey_support(Binder *b, const Unknown *owner, Ref ordinal, Value distribution)
{
    Value lower, upper;
    support_bounds(b, distribution, &lower, &upper);
    Ref roots[] = {ir_select(b->graph, b->at.mask.data, ordinal, constant(b, 0)),
                   is_data(b, lower.element) ? lower.element : constant(b, -INFINITY),
                   is_data(b, upper.element) ? upper.element : constant(b, INFINITY)};
    Domain domain = domain_over(b, open_axes(b), (Shape){0});
    Missing *missing = owner->missing;
    for (Rows rows = rows_begin(b->graph, &b->arena, &domain, roots, 3); rows_next(&rows);)
        for (int i = 0; i < rows.count; i++) {
            int64_t cell = (int64_t)rows_result(&rows, 0)[i] - 1;
            if (cell < 0)
                continue;
            missing->lower[cell] = fmax(missing->lower[cell], rows_result(&rows, 1)[i]);
            missing->upper[cell] = fmin(missing->upper[cell], rows_result(&rows, 2)[i]);
        }
}

/* A cell that no `~` reaches is taken to be like the others. */
static void drop_discrete_cells(Binder *b, const Unknown *owner)
{
    Missing *missing = owner->missing;
    /* The graph may have noted the values of the old table. */
    missing->ordinals = arena_copy(&b->lasting, missing->ordinals, owner->data->count, sizeof(double));
    int64_t kept = 0;
    for (int64_t i = 0; i < missing->count; i++) {
        unsigned char uses = missing->uses[i];
        bool is_dropped = uses & USE_DISCRETE || (owner->has_discrete_cells && !(uses & USE_CONTINUOUS));
        missing->ordinals[(int64_t)missing->cells[i]] = is_dropped ? -1 : (double)(kept + 1);
        if (is_dropped)
            continue;
        missing->cells[kept] = missing->cells[i];
        missing->lower[kept] = missing->lower[i];
        missing->upper[kept] = missing->upper[i];
        missing->uses[kept++] = uses;
    }
    missing->count = kept;
}

void finish_survey(Binder *b)
{
    FOR_EACH (each, b->mentioned) {
        const Missing *missing = (*each)->missing;
        if (!missing)
            continue;
        drop_discrete_cells(b, *each);
        const unsigned char *unused = memchr(missing->uses, 0, (size_t)missing->count);
        if (unused)
            warn(
                b, (*each)->mention->span,
                "%s is missing, so it is a parameter, but the model never uses it and its posterior is flat\n"
                "help: let a `~` reach it, or put any number there in the data",
                missing_cell_text(b, *each, unused - missing->uses));
    }
}
