#include "dsl/bind/model/missing.h"

#include <math.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/model/types.h"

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

static Value ordinals_of(Binder *b, const Unknown *owner)
{
    Shape shape = data_shape(owner->data);
    return array(shape,
                 read_table(b, owner->missing->ordinals, shape_size(shape), offset_of_cell(b, shape, NULL)));
}

/* One of the bounds, for each missing cell. */
static Value bound_of_cells(Binder *b, const Missing *missing, Value type, int end)
{
    Shape shape = vector_shape(missing->count);
    Ref each = ir_axis(b->graph, 0);
    if (type.kind == VALUE_NONE)
        return array(shape, read_table(b, end ? missing->upper : missing->lower, missing->count, each));
    Ref positions[MAX_RANK];
    positions_of_cell(b, type.shape, read_table(b, missing->cells, missing->count, each), positions);
    return array(shape, element_at(b, type.items[end], positions));
}

Value fill_missing(Binder *b, Unknown *unknown, Value data, Value type)
{
    Graph *graph = b->graph;
    if (!unknown->missing)
        unknown->missing = find_missing(b, unknown->data);
    const Missing *missing = unknown->missing;
    const char *first = missing_cell_text(b, unknown, 0);
    if (!unknown->is_observed)
        fail(b,
             "%s is missing, and `%s` stands on the left of no `~`\nhelp: give `%s` a distribution, so that "
             "its missing "
             "cells become parameters, or leave those rows out",
             first, unknown->data->name, unknown->data->name);
    if (missing->is_discrete)
        return data;
    if (type.kind != VALUE_NONE && !is_bounded_type(type))
        fail(b, "%s is missing, and one cell of a %s cannot be a parameter by itself", first,
             type_text(b, type));
    Value cells = declare_missing_cells(b, unknown,
                                        bounded_type(b, vector_shape(missing->count),
                                                     bound_of_cells(b, missing, type, 0),
                                                     bound_of_cells(b, missing, type, 1)));
    Ref ordinal = ordinals_of(b, unknown).element;
    Ref filler =
        element_at(b, cells, (Ref[]){clamp_position(b, ir_shift(graph, ordinal, -1), missing->count)});
    return array(data.shape, ir_select(graph, ir_less(graph, constant(b, 0), ordinal), filler, data.element));
}

static Observed observed_part(Binder *b, Unknown *owner, Value whole, const Selection *selection)
{
    Observed part = {.value = selection ? read_cells(b, whole, selection) : whole};
    if (!owner || !owner->missing)
        return part;
    part.owner = owner;
    part.known = data_value(b, owner->data);
    part.ordinals = ordinals_of(b, owner);
    if (selection) {
        part.known = read_cells(b, part.known, selection);
        part.ordinals = read_cells(b, part.ordinals, selection);
    }
    return part;
}

/* The first missing cell among those read, or NULL. */
static const char *first_missing(Binder *b, Observed part)
{
    Spot spot;
    if (!find_spot(b, ir_less(b->graph, constant(b, 0), part.ordinals.element), part.ordinals.shape, &spot))
        return NULL;
    return missing_cell_text(b, part.owner, (int64_t)value_at(b, part.ordinals.element, &spot) - 1);
}

Value read_around_missing(Binder *b, const Ast *base, Value whole, const Selection *selection)
{
    Observed part = observed_part(b, unknown_at(b, base), whole, selection);
    if (!part.owner)
        return part.value;
    const char *cell = first_missing(b, part);
    if (cell && part.owner->missing->is_discrete)
        fail(b,
             "%s is missing, and it is discrete, so it cannot be a parameter: only its own `~` may use it\n"
             "help: leave it out here, or sum over its possible values",
             cell);
    return cell ? part.value : part.known;
}

Observed evaluate_observed(Binder *b, const Ast *left)
{
    const Ast *base = left->kind == AST_INDEX ? left->items[0] : left;
    Unknown *owner = unknown_at(b, base) ? unknown_at(b, through_alias(b, base)) : NULL;
    if (!owner || !owner->data || !owner->data->missing)
        return (Observed){.value = evaluate(b, left)};
    Value whole = evaluate_outline(b, through_alias(b, base));
    if (base == left)
        return observed_part(b, owner, whole, NULL);
    Selection selection = select_cells(b, whole, evaluate_indices(b, left, whole, 0), left->count - 1, base);
    return observed_part(b, owner, whole, &selection);
}

void survey_discrete(Binder *b, Observed left, int event_rank)
{
    const char *cell = event_rank ? first_missing(b, left) : NULL;
    if (cell)
        fail(b, "%s is missing, and a count cannot be a parameter\nhelp: leave that observation out", cell);
    left.owner->missing->is_discrete = true;
}

void survey_support(Binder *b, const Unknown *owner, Ref ordinal, Value distribution)
{
    if (!b->is_survey)
        return;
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

const char *missing_cell_type(Binder *b, const Unknown *owner, int64_t cell)
{
    Value ends[2];
    for (int end = 0; end < 2; end++)
        ends[end] = slice_at(b, bound_of_cells(b, owner->missing, owner->state.type, end), 0,
                             (Ref[]){constant(b, (double)cell)});
    return type_text(b, bounded_type(b, (Shape){0}, ends[0], ends[1]));
}
