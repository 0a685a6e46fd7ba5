#include "dsl/bind/arrays/reduce.h"

#include <math.h>

#include "dsl/bind/model/labels.h"

/* A short reduction is written out, so that it fuses with what is around it and its rows fill the lanes. */
enum { ALWAYS_SHORT = 4, LONGEST_UNROLLED = 32, UNROLLED_NODES = 160 };

bool is_short(Binder *b, int64_t length, int64_t limit)
{
    uintptr_t site[] = {(uintptr_t)b->at.node, b->at.place.start, (uintptr_t)b->at.end_axis};
    int64_t *seen = digest_map_at(&b->sites, digest_add((Digest){0}, site, sizeof site));
    *seen = *seen < 0 || *seen == length ? length : INT64_MAX;
    return *seen <= limit;
}

typedef struct {
    AxisSet axis;
} Along;

static bool is_leaf_along(const Node *node, Ref ref, const void *context)
{
    (void)ref;
    return !(node->axes & ((const Along *)context)->axis) || node->flags & NODE_DATA || node->op == IR_FETCH;
}

static int64_t longest_unrolled(Binder *b, Ref expression, int axis)
{
    ArenaMark mark = arena_mark(&b->scratch);
    int nodes = walk_until(b->graph, &b->scratch, &expression, 1, is_leaf_along, &(Along){1U << axis}).count;
    arena_release(&b->scratch, mark);
    int64_t longest = ir_axes(b->graph, expression) & ~(1U << axis) ? LONGEST_UNROLLED : ALWAYS_SHORT;
    return UNROLLED_NODES / nodes < longest ? UNROLLED_NODES / nodes : longest;
}

static Ref unrolled(Binder *b, WriteKind kind, Ref expression, int axis, int64_t first, int64_t count)
{
    if (count > 1) {
        /* Pairs at the bottom, where they can be fused multiply-adds; halves above, for a short chain. */
        int64_t part = count > ALWAYS_SHORT ? count / 2 : count - 1;
        Ref before = unrolled(b, kind, expression, axis, first, part);
        Ref after = unrolled(b, kind, expression, axis, first + part, count - part);
        return ir_binary(b->graph, kind == WRITE_ADD ? IR_ADD : IR_MAX, before, after);
    }
    Substitution substitution;
    substitution.axes = 0;
    replace_axis(&substitution, axis, constant(b, (double)first));
    return substitute(b, expression, &substitution);
}

static Ref combine_data(Binder *b, WriteKind kind, const Domain *domain, Ref cell, int64_t cells, Ref value,
                        Ref index)
{
    double *results = ARENA_NEW(&b->arena, double, cells);
    ArenaMark mark = arena_mark(&b->scratch);
    long double *totals =
        ARENA_NEW(&b->scratch, long double, cells); /* so that long sums keep their digits */
    for (int64_t i = 0; kind == WRITE_MAX && i < cells; i++)
        totals[i] = -INFINITY;
    for (Rows rows = rows_begin(b->graph, &b->scratch, domain, (Ref[]){cell, value}, 2); rows_next(&rows);)
        for (int i = 0; i < rows.count; i++) {
            long double *total = &totals[(int64_t)rows_result(&rows, 0)[i]];
            double term = rows_result(&rows, 1)[i];
            *total = kind == WRITE_ADD ? *total + term : term > *total || isnan(term) ? term : *total;
        }
    for (int64_t i = 0; i < cells; i++)
        results[i] = (double)totals[i];
    arena_release(&b->scratch, mark);
    return read_table(b, results, cells, index);
}

/* Combines the value on each row of the domain into one of so many cells, and reads them at `index`. */
static Ref combine(Binder *b, WriteKind kind, const Domain *domain, Ref cell, int64_t cells, Ref value,
                   Ref index)
{
    if (is_data(b, value))
        return combine_data(b, kind, domain, cell, cells, value, index);
    double address = record_reduction(recorder(b), domain, kind, cell, cells, value);
    return ir_fetch(b->graph, kind == WRITE_MAX ? REGION_MAXIMA : REGION_COMPUTED,
                    ir_shift(b->graph, index, address));
}

static Ref reduce_plainly(Binder *b, WriteKind kind, Ref expression, AxisSet loops, Shape shape)
{
    AxisSet long_loops = 0;
    double repeats = 1;
    for (int axis = b->at.end_axis - 1; axis >= FIRST_LOOP_AXIS; axis--) {
        int64_t length = b->axes[axis].extent;
        if (!(loops & (1U << axis)))
            continue;
        if (length == 0 || shape_size(shape) == 0)
            return constant(b, kind == WRITE_ADD ? 0 : -INFINITY);
        if (!(ir_axes(b->graph, expression) & (1U << axis)))
            repeats *= (double)length;
        else if (!is_data(b, expression) && is_short(b, length, longest_unrolled(b, expression, axis)))
            expression = unrolled(b, kind, expression, axis, 0, length);
        else
            long_loops |= 1U << axis;
    }
    if (long_loops) {
        AxisSet axes = ir_axes(b->graph, expression) | long_loops;
        Domain domain = domain_over(b, axes, shape), results = domain_over(b, axes & ~long_loops, shape);
        Ref cell = domain_row(b->graph, &results);
        Ref combined = combine(b, kind, &domain, cell, results.rows, expression, cell);
        labels_note_result(b, combined, &results, expression);
        expression = combined;
    }
    return kind == WRITE_ADD && repeats != 1 ? ir_scale(b->graph, expression, repeats) : expression;
}

Ref reduce_loops(Binder *b, WriteKind kind, Ref expression, AxisSet loops, Shape shape)
{
    Ref result = reduce_plainly(b, kind, expression, loops, shape);
    return kind == WRITE_MAX ? ir_unary(b->graph, IR_DETACH, result) : result;
}

Value reduce_along(Binder *b, WriteKind kind, Value value, AxisSet axes)
{
    int end_axis = b->at.end_axis;
    Substitution substitution;
    substitution.axes = 0;
    AxisSet loops = 0;
    for (int axis = value.shape.rank - 1; axis >= 0; axis--) {
        if (!(axes & (1U << axis)))
            continue;
        int loop = open_axis(b, value.shape.extents[axis]);
        replace_axis(&substitution, axis, ir_axis(b->graph, loop));
        loops |= 1U << loop;
        value.shape.extents[axis] = 1;
    }
    Ref element = reduce_loops(b, kind, substitute(b, value.element, &substitution), loops, value.shape);
    b->at.end_axis = end_axis;
    return array(value.shape, element);
}

Ref reduce_all(Binder *b, WriteKind kind, Value array)
{
    return reduce_along(b, kind, array, ARRAY_AXES).element;
}

Value scatter_sum(Binder *b, Shape shape, const Selection *selection, Value value, AxisSet loops)
{
    Graph *graph = b->graph;
    if (shape_size(selection->shape) == 0)
        return array(shape, constant(b, 0));
    Ref cell = offset_of_cell(b, selection->source, selection->positions);
    AxisSet outer = (loop_axes(b, cell) | loop_axes(b, value.element)) & ~loops;
    Domain copies = domain_over(b, outer, shape),
           results = domain_over(b, outer | axes_of_shape(shape), shape);
    Ref first = ir_scale(graph, domain_row(graph, &copies), (double)shape_size(shape));
    Domain domain = domain_over(b, outer | loops | axes_of_shape(selection->shape), selection->shape);
    Ref sums = combine(b, WRITE_ADD, &domain, ir_add(graph, first, cell), results.rows, value.element,
                       domain_row(graph, &results));
    labels_note_result(b, sums, &results, constant(b, 0));
    return array(shape, sums);
}
