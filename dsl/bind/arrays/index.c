#include "dsl/bind/arrays/index.h"

#include <math.h>

#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/labels.h"

static Value whole_axis(Binder *b, int64_t extent)
{
    return with_traits(array(vector_shape(extent), ir_axis(b->graph, 0)), TRAIT_RANGE);
}

static _Noreturn void fail_outside(Binder *b, Value index, const Spot *spot, Value array, int axis,
                                   const Ast *base)
{
    double wanted = value_at(b, index.element, spot);
    const char *cell = cell_at(b, index.element, spot), *where = spot_text(b, spot);
    const char *from = cell ? arena_format(&b->arena, ", from %s,", cell) : "";
    if (wanted != floor(wanted))
        fail(b, "index %s%s into %s is not a whole number%s", number_text(wanted).text, from, quote(b, base),
             where);
    const char *along = axis < 0    ? ""
                        : axis == 0 ? " the rows of"
                        : axis == 1 ? " the columns of"
                                    : arena_format(&b->arena, " axis %d of", axis + 1);
    const DataArray *column = text_column_of(b, index);
    const char *help = wanted == 0 ? "\nhelp: indices start at 1"
                       : column && base && base->kind == AST_NAME && array.shape.rank <= 1
                           ? advice_on_labels(b, base->name->text, column)
                           : "";
    fail(b, "index %s%s is outside%s %s, which is %s%s%s", number_text(wanted).text, from, along,
         quote(b, base), describe(b, array), where, help);
}

static Ref is_outside(Binder *b, Ref index, int64_t extent)
{
    Graph *graph = b->graph;
    Ref is_inside = ir_and(graph, ir_at_most(graph, constant(b, 1), index),
                           ir_at_most(graph, index, constant(b, (double)extent)));
    return ir_not(graph, ir_and(graph, is_inside, ir_equal(graph, index, ir_unary(graph, IR_FLOOR, index))));
}

/* `axis` is -1 where there is just one index. */
static Value checked_index(Binder *b, Value index, int64_t extent, Value array, int axis, const Ast *base)
{
    if (index.kind == VALUE_COLON)
        return whole_axis(b, extent);
    need_array(b, index, "an index");
    if (index.traits & TRAIT_BOOL) {
        if (is_scalar(index))
            fail(b, "a single Bool cannot be an index\nhelp: add 1 to it, to count false as 1 and true as 2");
        if (shape_size(index.shape) != extent)
            fail(b, "the mask is %s, but %s is %s", describe(b, index), quote(b, base), describe(b, array));
        index = true_positions(b, index);
    }
    if (!is_data(b, index.element))
        fail(b,
             "an index into %s depends on a parameter, but indices must be fixed by the data\n"
             "help: sum over the possible indices, with `logsumexp`",
             quote(b, base));

    Ref outside = is_outside(b, index.element, extent), position = ir_shift(b->graph, index.element, -1);
    if (holds_anywhere(b, outside, index.shape)) {
        Spot spot;
        if (find_spot(b, outside, index.shape, &spot))
            fail_outside(b, index, &spot, array, axis, base);
        position = ir_select(b->graph, outside, constant(b, 0), position);
        index.traits = 0;
    }
    index.element = position;
    return index;
}

/* Lays the indices' own axes side by side, to make those of the result. */
static void lay_out(Binder *b, Selection *selection)
{
    for (int axis = 0; axis < selection->source.rank; axis++) {
        Value index = selection->indices[axis];
        Ref own_axes[MAX_RANK];
        for (int own = 0; own < index.shape.rank; own++) {
            if (selection->shape.rank == MAX_RANK)
                fail(b, "an array may have at most %d axes, but these indices give more", MAX_RANK);
            own_axes[own] = ir_axis(b->graph, selection->shape.rank);
            selection->shape.extents[selection->shape.rank++] = index.shape.extents[own];
        }
        selection->positions[axis] = element_at(b, index, own_axes);
    }
}

Selection select_all(Binder *b, Shape shape)
{
    Selection selection = {.source = shape, .kept_traits = ~0U};
    for (int axis = 0; axis < shape.rank; axis++)
        selection.indices[axis] = whole_axis(b, shape.extents[axis]);
    lay_out(b, &selection);
    return selection;
}

Selection select_cells(Binder *b, Value array, const Value *indices, int count, const Ast *base)
{
    Selection selection = {.source = {.rank = count}, .kept_traits = TRAIT_BOOL};
    bool masks_both_ways = count == 1 && array.traits & TRAIT_COVARIANCE && indices[0].traits & TRAIT_BOOL &&
                           indices[0].shape.rank == 1;
    if (masks_both_ways)
        return select_cells(b, array, (Value[]){indices[0], indices[0]}, 2, base);
    if (count == 0 || count > MAX_RANK || (count > 1 && count < array.shape.rank))
        fail(b, "%s is %s, so it cannot take %d indices", quote(b, base), describe(b, array), count);
    for (int axis = 0; axis < count; axis++) {
        int64_t length = count == 1 ? shape_size(array.shape) : extent(array.shape, axis);
        selection.source.extents[axis] = length;
        selection.indices[axis] =
            checked_index(b, indices[axis], length, array, count == 1 ? -1 : axis, base);
    }
    if (count == 2 && indices[0].shape.rank == 1 && indices[0].element == indices[1].element &&
        shapes_match(indices[0].shape, indices[1].shape))
        selection.kept_traits |= TRAIT_COVARIANCE;
    lay_out(b, &selection);
    return selection;
}

Value read_cells(Binder *b, Value source, const Selection *selection)
{
    unsigned traits = source.traits & selection->kept_traits;
    if (source.shape.rank != selection->source.rank)
        source = reshaped(b, source, selection->source);
    Ref element = shape_size(selection->shape) ? element_at(b, source, selection->positions) : constant(b, 0);
    return with_traits(array(selection->shape, element), traits);
}

/* The shape without its extents of 1. */
static Shape squeezed(Shape shape)
{
    Shape rest = {0};
    for (int axis = 0; axis < shape.rank; axis++)
        if (shape.extents[axis] != 1)
            rest.extents[rest.rank++] = shape.extents[axis];
    return rest;
}

Value fitted(Binder *b, Value value, Shape shape, bool stretches)
{
    need_array(b, value, "what is put in an array");
    Shape both = shape;
    if ((stretches || is_scalar(value)) && shape_broadcast(&both, value.shape) && shapes_match(both, shape))
        return with_traits(array(shape, stretched(b, value)), value.traits & TRAIT_BOOL);
    bool is_flat = shape.rank == 1 || value.shape.rank == 1;
    if (!shapes_match(squeezed(value.shape), squeezed(shape)) &&
        !(is_flat && shape_size(shape) == shape_size(value.shape)))
        fail(b, "the left side is %s, but the right side is %s", shape_text(&b->arena, shape),
             describe(b, value));
    return reshaped(b, value, shape);
}

/* For each position along an axis of the array: whether the index writes there, and which of its cells
 * does so last. A write thus becomes a lazy read. */
static Ref invert_index(Binder *b, Value index, int axis, int64_t extent, Ref *writer)
{
    Graph *graph = b->graph;
    Ref position = ir_axis(graph, axis);
    int64_t length = shape_size(index.shape);
    if (is_scalar(index)) {
        *writer = constant(b, 0);
        return extent == 1 ? constant(b, 1) : ir_equal(graph, position, index.element);
    }
    if (index.traits & TRAIT_RANGE && length == extent) {
        *writer = position;
        return constant(b, 1);
    }
    if (index.traits & TRAIT_RANGE) {
        Ref from_start = ir_sub(graph, position, element_at(b, index, (Ref[]){constant(b, 0)}));
        *writer = clamp_position(b, from_start, length);
        return ir_equal(graph, *writer, from_start);
    }
    if (loop_axes(b, index.element))
        give_up(b, loop_axes(b, index.element));
    Domain domain = domain_over(b, axes_of_shape(index.shape), index.shape);
    const double *written = evaluate_rows(b, index.element, &domain);
    double *last_plus_one = ARENA_NEW(&b->arena, double, extent);
    for (int64_t i = 0; i < length; i++)
        last_plus_one[(int64_t)written[i]] = (double)i + 1;
    Ref found = read_table(b, last_plus_one, extent, position);
    *writer = clamp_position(b, ir_shift(graph, found, -1), length);
    return ir_less(graph, constant(b, 0), found);
}

Value replace_cells(Binder *b, Value old, const Selection *selection, Value value)
{
    if (shape_size(selection->shape) == 0)
        return old;
    Ref is_written = constant(b, 1), writers[MAX_RANK];
    for (int axis = 0, result_axis = 0; axis < selection->source.rank; axis++) {
        Value index = selection->indices[axis];
        Ref writer, own[MAX_RANK];
        is_written = ir_and(b->graph, is_written,
                            invert_index(b, index, axis, selection->source.extents[axis], &writer));
        positions_of_cell(b, index.shape, writer, own);
        for (int i = 0; i < index.shape.rank; i++)
            writers[result_axis++] = own[i];
    }
    Ref written = reshaped(b, array(selection->source, element_at(b, value, writers)), old.shape).element;
    is_written = reshaped(b, array(selection->source, is_written), old.shape).element;
    Value result = array(old.shape, ir_select(b->graph, is_written, written, old.element));
    return with_traits(result, old.traits & (TRAIT_ROW | (value.traits & TRAIT_BOOL)));
}

/* Which item of a tuple or a list an index means, from 0. */
static int item_index(Binder *b, Value value, const Value *indices, int count, const Ast *base)
{
    if (count != 1 || !is_scalar(indices[0]))
        fail(b, "%s is %s, so it takes one whole number as its index", quote(b, base), describe(b, value));
    return (int)need_fixed(b, checked_index(b, indices[0], value.count, value, -1, base).element,
                           "the index");
}

Value indexed(Binder *b, Value value, const Value *indices, int count, const Ast *base)
{
    if (value.kind == VALUE_DISTRIBUTION && value.shape.rank > 0)
        return distribution_indexed(b, value, indices, count, base);
    if (value.kind == VALUE_ARRAY) {
        Selection selection = select_cells(b, value, indices, count, base);
        return read_cells(b, value, &selection);
    }
    if (value.kind != VALUE_TUPLE && value.kind != VALUE_LIST)
        fail(b, "%s is %s, which cannot be indexed", quote(b, base), describe(b, value));
    if (value.kind == VALUE_LIST || count != 1 || !(indices[0].traits & TRAIT_BOOL))
        return value.items[item_index(b, value, indices, count, base)];
    Value *members = ARENA_NEW(&b->arena, Value, value.count);
    for (int i = 0; i < value.count; i++)
        members[i] =
            indexed(b, value.items[i], indices, 1, base && base->kind == AST_TUPLE ? base->items[i] : NULL);
    value.items = members;
    return value;
}
