#include "dsl/bind/arrays/array.h"

#include <math.h>

#include "dsl/bind/arrays/store.h"
#include "dsl/bind/model/distribution.h"

enum { LARGEST_LAZY_EXPRESSION = 200, MOST_LAZY_PARTS = 64 };

Value need_array(Binder *b, Value value, const char *what)
{
    if (value.kind != VALUE_ARRAY)
        fail(b, "%s must be a number or an array of numbers, but it is %s", what, describe(b, value));
    return value;
}

Ref need_scalar(Binder *b, Value value, const char *what)
{
    if (!is_scalar(value))
        fail(b, "%s must be a single number, but it is %s", what, describe(b, value));
    return value.element;
}

Ref need_condition(Binder *b, Value value)
{
    if (value.kind == VALUE_ARRAY && !is_scalar(value))
        fail(b,
             "a condition must be a single Bool, but this is %s\nhelp: choose element by element with "
             "`ifelse.(condition, a, b)`, and combine conditions with `.&` and `.|`",
             describe(b, value));
    if (!is_scalar(value) || !(value.traits & TRAIT_BOOL))
        fail(b, "a condition must be a Bool, but this is %s\nhelp: compare it, as in `x == 1` or `x > 0`",
             describe(b, value));
    return value.element;
}

double need_fixed(Binder *b, Ref expression, const char *what)
{
    if (!is_data(b, expression))
        fail(b, "%s depends on a parameter, but it must be fixed by the data", what);
    Ref settled = settle(b, expression);
    if (!ir_has(b->graph, settled, NODE_KNOWN))
        give_up(b, ir_axes(b->graph, expression));
    return ir_node(b->graph, settled).value;
}

int64_t need_count(Binder *b, Value value, const char *what)
{
    double count = need_fixed(b, need_scalar(b, value, what), what);
    if (!(count >= 0 && count == floor(count)))
        fail(b, "%s must be a whole number that is not negative, but it is %s", what,
             number_text(count).text);
    if (count > (double)b->trap->budget->limits.given[MAX_CELLS])
        trap_exceed(b->trap, MAX_CELLS,
                    arena_format(&b->arena, "%s is %s, which is", what, number_text(count).text));
    return (int64_t)count;
}

void check_size(Binder *b, Shape shape)
{
    /* An empty array's other extents are multiplied too, for its strides. */
    Shape filled = shape;
    for (int axis = 0; axis < shape.rank; axis++)
        filled.extents[axis] += !shape.extents[axis];
    if (shape_size(filled) > b->trap->budget->limits.given[MAX_CELLS])
        trap_exceed(b->trap, MAX_CELLS, arena_format(&b->arena, "%s has", shape_text(&b->arena, shape)));
}

Shape need_shape(Binder *b, const Value *extents, int count)
{
    if (count == 1 && extents[0].kind == VALUE_TUPLE)
        return need_shape(b, extents[0].items, extents[0].count);
    if (count > MAX_RANK)
        fail(b, "an array may have at most %d axes, but this would have %d", MAX_RANK, count);
    Shape shape = {.rank = count};
    for (int axis = 0; axis < count; axis++)
        shape.extents[axis] = need_count(b, extents[axis], "a size");
    check_size(b, shape);
    return shape;
}

Ref offset_of_cell(Binder *b, Shape shape, const Ref *positions)
{
    Ref offset = constant(b, 0);
    double stride = 1;
    for (int axis = 0; axis < shape.rank; stride *= (double)shape.extents[axis++])
        if (shape.extents[axis] > 1)
            offset =
                ir_add(b->graph, offset,
                       ir_scale(b->graph, positions ? positions[axis] : ir_axis(b->graph, axis), stride));
    return offset;
}

void positions_of_cell(Binder *b, Shape shape, Ref offset, Ref positions[MAX_RANK])
{
    Graph *graph = b->graph;
    for (int axis = 0; axis < MAX_RANK; axis++) {
        if (extent(shape, axis) <= 1) {
            positions[axis] = constant(b, 0);
        } else if (shape_size(shape_after(shape, axis + 1)) <= 1) {
            positions[axis] = offset;
        } else {
            Ref length = constant(b, (double)shape.extents[axis]);
            Ref rest = ir_unary(graph, IR_FLOOR, ir_div(graph, offset, length));
            positions[axis] = ir_sub(graph, offset, ir_mul(graph, rest, length));
            offset = rest;
        }
    }
}

Ref clamp_position(Binder *b, Ref position, int64_t extent)
{
    Ref from_start = ir_binary(b->graph, IR_MAX, position, constant(b, 0));
    return ir_binary(b->graph, IR_MIN, from_start, constant(b, (double)extent - 1));
}

Ref element_at(Binder *b, Value value, const Ref *positions)
{
    Substitution substitution;
    substitution.axes = 0;
    for (int axis = 0; axis < value.shape.rank; axis++)
        replace_axis(&substitution, axis, positions[axis]);
    return substitute(b, value.element, &substitution);
}

Value slice_at(Binder *b, Value value, int core_rank, const Ref *positions)
{
    if (value.kind == VALUE_DISTRIBUTION)
        return distribution_at(b, value, positions);
    if (value.kind != VALUE_ARRAY || value.shape.rank <= core_rank)
        return value;
    Substitution substitution;
    substitution.axes = 0;
    for (int axis = core_rank; axis < value.shape.rank; axis++)
        replace_axis(&substitution, axis,
                     value.shape.extents[axis] == 1 ? constant(b, 0) : positions[axis - core_rank]);
    value.element = substitute(b, value.element, &substitution);
    value.shape.rank = core_rank;
    value.traits &= TRAIT_BOOL;
    return value;
}

Shape common_shape(Binder *b, const Value *values, int count, const char *what)
{
    Shape shape = {0};
    for (int i = 0; i < count; i++)
        if (!shape_broadcast(&shape, values[i].shape))
            fail(b, "`%s` cannot pair off the elements of %s and %s", what, shape_text(&b->arena, shape),
                 shape_text(&b->arena, values[i].shape));
    return shape;
}

Ref stretched(Binder *b, Value value)
{
    Substitution substitution;
    substitution.axes = 0;
    for (int axis = 0; axis < value.shape.rank; axis++)
        if (value.shape.extents[axis] == 1)
            replace_axis(&substitution, axis, constant(b, 0));
    return substitute(b, value.element, &substitution);
}

unsigned row_trait_of(const Value *values, int count)
{
    unsigned row = 0;
    for (int i = 0; i < count; i++) {
        if (values[i].shape.rank && !(values[i].traits & TRAIT_ROW))
            return 0;
        row |= values[i].traits & TRAIT_ROW;
    }
    return row;
}

Value apply_elementwise(Binder *b, IrOp op, int64_t tag, const Value *arguments, int count, const char *what)
{
    Ref elements[3] = {0};
    for (int i = 0; i < count; i++) {
        if (arguments[i].kind != VALUE_ARRAY)
            fail(b, "`%s` takes numbers or arrays of numbers, but is given %s", what,
                 describe(b, arguments[i]));
        elements[i] = stretched(b, arguments[i]);
    }
    Shape shape = common_shape(b, arguments, count, what);
    Value result =
        array(shape, op == IR_SPECIAL ? ir_special(b->graph, tag, elements[0], elements[1], elements[2])
                                      : ir_op(b->graph, op, elements[0], elements[1], elements[2]));
    result.traits =
        row_trait_of(arguments, count) | (ir_ops[op].properties & OP_YIELDS_BOOL ? TRAIT_BOOL : 0);
    if (op == IR_SELECT)
        result.traits |= arguments[1].traits & arguments[2].traits & TRAIT_BOOL;
    return result;
}

Value reshaped(Binder *b, Value value, Shape shape)
{
    if (shape_size(shape) != shape_size(value.shape))
        fail(b, "%s cannot be reshaped to %s", describe(b, value), shape_text(&b->arena, shape));
    if (shapes_match(shape, value.shape))
        return with_traits(array(shape, stretched(b, value)), value.traits & TRAIT_BOOL);
    Ref positions[MAX_RANK];
    positions_of_cell(b, value.shape, offset_of_cell(b, shape, NULL), positions);
    return with_traits(array(shape, element_at(b, value, positions)), value.traits & TRAIT_BOOL);
}

Value flattened(Binder *b, Value value)
{
    return value.shape.rank == 1 ? value : reshaped(b, value, vector_shape(shape_size(value.shape)));
}

Value transposed(Binder *b, Value value)
{
    if (value.kind == VALUE_IDENTITY || is_scalar(value))
        return value;
    if (need_array(b, value, "what is transposed").shape.rank > 2)
        fail(b, "only vectors and matrices can be transposed, but this is %s", describe(b, value));
    if (value.traits & TRAIT_ROW)
        return flattened(b, value);
    Ref swapped[] = {ir_axis(b->graph, 1), ir_axis(b->graph, 0)};
    Value result =
        array(matrix_shape(extent(value.shape, 1), extent(value.shape, 0)), element_at(b, value, swapped));
    result.traits = (value.traits & (TRAIT_BOOL | TRAIT_COVARIANCE)) |
                    (value.shape.rank == 1 ? TRAIT_ROW : 0) | (value.traits & TRAIT_LOWER ? TRAIT_UPPER : 0) |
                    (value.traits & TRAIT_UPPER ? TRAIT_LOWER : 0);
    return result;
}

Value range_of(Binder *b, Value first, Value step, Value last)
{
    Graph *graph = b->graph;
    Ref start = need_scalar(b, first, "the start of a range"),
        stride = need_scalar(b, step, "the step of a range");
    Ref steps = ir_div(graph, ir_sub(graph, need_scalar(b, last, "the end of a range"), start), stride);
    /* The nudge lets 0:0.1:0.3 reach its end, as it does in Julia. */
    steps = ir_unary(graph, IR_FLOOR, ir_scale(graph, steps, 1 + 0x1p-50));
    Ref length = ir_binary(graph, IR_MAX, ir_shift(graph, steps, 1), constant(b, 0));
    if (ir_equals(graph, stride, 0))
        fail(b, "the step of a range cannot be 0");
    Value range = array(vector_shape(need_count(b, scalar(length), "the length of a range")),
                        ir_add(graph, ir_mul(graph, ir_axis(graph, 0), stride), start));
    Ref is_fractional = ir_less(graph, ir_unary(graph, IR_FLOOR, start), start);
    if (ir_equals(graph, stride, 1) && !holds_anywhere(b, is_fractional, (Shape){0}))
        range.traits = TRAIT_RANGE;
    return range;
}

/* A balanced tree of selects, so that the depth stays small however many parts there are. */
static Ref choose_part(Binder *b, const Value *parts, const int64_t *starts, int count, int axis)
{
    Ref position = ir_axis(b->graph, axis);
    if (count > 1) {
        int half = count / 2;
        Ref before = choose_part(b, parts, starts, half, axis);
        Ref after = choose_part(b, parts + half, starts + half, count - half, axis);
        return ir_select(b->graph, ir_less(b->graph, position, constant(b, (double)starts[half])), before,
                         after);
    }
    Substitution substitution = {0};
    replace_axis(
        &substitution, axis,
        clamp_position(b, ir_shift(b->graph, position, -(double)starts[0]), extent(parts[0].shape, axis)));
    return substitute(b, stretched(b, parts[0]), &substitution);
}

/* With a tree of selects every cell pays for every part, so many parts are laid out in memory instead. */
static Ref laid_out(Binder *b, const Value *parts, const int64_t *starts, int count, int axis, Shape shape)
{
    check_size(b, shape);
    Store *store = store_new(b, array(shape, constant(b, 0)));
    for (int i = 0; i < count; i++) {
        Selection place = {.source = shape, .shape = parts[i].shape};
        for (int along = 0; along < MAX_RANK; along++)
            place.positions[along] =
                ir_shift(b->graph, extent(place.shape, along) > 1 ? ir_axis(b->graph, along) : constant(b, 0),
                         along == axis ? (double)starts[i] : 0);
        store_write(b, store, &place, array(place.shape, stretched(b, parts[i])));
    }
    return store_finish(b, store).element;
}

Value concatenated(Binder *b, const Value *parts, int count, int axis)
{
    Value *filled = ARENA_NEW(&b->arena, Value, count);
    int64_t *starts = ARENA_NEW(&b->arena, int64_t, count);
    Shape shape = {.rank = axis + 1};
    unsigned traits = TRAIT_BOOL;
    int filled_count = 0;
    for (int i = 0; i < count; i++) {
        Shape part = need_array(b, parts[i], "what is concatenated").shape;
        shape.rank = part.rank > shape.rank ? part.rank : shape.rank;
        for (int other = 0; other < MAX_RANK; other++) {
            if (other != axis && extent(part, other) != extent(parts[0].shape, other))
                fail(b, "%s cannot be put %s %s", describe(b, parts[i]), axis ? "beside" : "below",
                     describe(b, parts[0]));
            shape.extents[other] = other == axis ? shape.extents[axis] : extent(part, other);
        }
        traits &= parts[i].traits;
        if (extent(part, axis) == 0)
            continue;
        starts[filled_count] = shape.extents[axis];
        filled[filled_count++] = parts[i];
        shape.extents[axis] += extent(part, axis);
    }
    Ref element = filled_count > MOST_LAZY_PARTS ? laid_out(b, filled, starts, filled_count, axis, shape)
                  : filled_count                 ? choose_part(b, filled, starts, filled_count, axis)
                                                 : constant(b, 0);
    return with_traits(array(shape, element), count ? traits : 0);
}

Value vector_of(Binder *b, const Value *items, int count)
{
    unsigned traits = count ? TRAIT_BOOL : 0;
    bool all_constant = true;
    for (int i = 0; i < count; i++) {
        if (!is_scalar(items[i]))
            return compound(b, VALUE_LIST, items, count);
        all_constant &= ir_is_constant(b->graph, items[i].element);
        traits &= items[i].traits;
    }
    if (!all_constant || count <= MAX_RANK)
        return concatenated(b, items, count, 0);
    double *cells = ARENA_NEW(&b->arena, double, count);
    for (int i = 0; i < count; i++)
        cells[i] = ir_node(b->graph, items[i].element).value;
    return with_traits(array(vector_shape(count), read_table(b, cells, count, ir_axis(b->graph, 0))), traits);
}

Value true_positions(Binder *b, Value mask)
{
    if (!is_data(b, mask.element))
        fail(b, "a mask must be fixed by the data, but this one depends on a parameter\n"
                "help: keep every element, and choose among values with `ifelse.(condition, a, b)`");
    if (loop_axes(b, mask.element))
        give_up(b, loop_axes(b, mask.element));
    Domain domain = domain_over(b, axes_of_shape(mask.shape), mask.shape);
    double *cells = evaluate_rows(b, mask.element, &domain);
    int64_t count = 0;
    for (int64_t i = 0; i < domain.rows; i++)
        if (cells[i] != 0)
            cells[count++] = (double)i + 1;
    return array(vector_shape(count), read_table(b, cells, count, ir_axis(b->graph, 0)));
}

static bool select_items(Binder *b, Ref condition, Value a, Value other, Value *result)
{
    if (a.count != other.count || a.definition != other.definition)
        return false;
    trap_spend(b->trap, a.count);
    Value *items = ARENA_NEW(&b->arena, Value, a.count);
    for (int i = 0; i < a.count; i++)
        if (!select_values(b, condition, a.items[i], other.items[i], &items[i]))
            return false;
    result->items = items;
    return shapes_match(a.shape, other.shape);
}

bool select_values(Binder *b, Ref condition, Value a, Value other, Value *result)
{
    *result = a.kind == VALUE_NONE ? other : a;
    if (a.kind == VALUE_NONE || other.kind == VALUE_NONE)
        return true;
    if (a.kind != other.kind)
        return false;
    if (a.kind == VALUE_DISTRIBUTION)
        return select_items(b, condition, a, other, result) ||
               either_distribution(b, condition, a, other, result);
    if (a.kind != VALUE_ARRAY && a.kind != VALUE_IDENTITY)
        return select_items(b, condition, a, other, result);
    result->element = ir_select(b->graph, condition, a.element, other.element);
    result->traits &= other.traits;
    return a.shape.rank == other.shape.rank && shapes_match(a.shape, other.shape);
}

Value tidied(Binder *b, Value value)
{
    if (value.kind != VALUE_ARRAY || !(ir_axes(b->graph, value.element) & ARRAY_AXES) ||
        ir_node(b->graph, value.element).size <= LARGEST_LAZY_EXPRESSION)
        return value;
    ArenaMark mark = arena_mark(&b->scratch);
    int nodes = walk_from(b->graph, &b->scratch, &value.element, 1).count;
    arena_release(&b->scratch, mark);
    if (nodes > LARGEST_LAZY_EXPRESSION)
        value.element = materialise(b, value.element, value.shape);
    return value;
}

Value computed(Binder *b, Value value)
{
    if (value.kind == VALUE_TUPLE || value.kind == VALUE_LIST) {
        trap_spend(b->trap, value.count);
        Value *items = ARENA_NEW(&b->arena, Value, value.count);
        for (int i = 0; i < value.count; i++)
            items[i] = computed(b, value.items[i]);
        value.items = items;
    } else if (value.kind == VALUE_ARRAY || value.kind == VALUE_IDENTITY) {
        Node node = ir_node(b->graph, value.element);
        if (node.flags & NODE_DATA ? node.size > LARGEST_LAZY_EXPRESSION : node.op != IR_FETCH)
            value.element = materialise(b, value.element, value.shape);
    }
    return value;
}
