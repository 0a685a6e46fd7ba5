#include "dsl/bind/model/types.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/eval/advice.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/require.h"
#include "dsl/bind/model/target.h"

#define BOUNDED "Bounded"

/* The first four are found by their rank. */
const TypeInfo type_infos[] = {{"RealFloat", BOUNDED, 0, 0, false, -INFINITY, INFINITY, 0},
                               {"RealVector", BOUNDED, 1, 1, false, -INFINITY, INFINITY, 0},
                               {"RealMatrix", BOUNDED, 2, 2, false, -INFINITY, INFINITY, 0},
                               {"RealArray", BOUNDED, 1, MAX_RANK, false, -INFINITY, INFINITY, 0},
                               {"PositiveFloat", BOUNDED, 0, 0, false, 0, INFINITY, 0},
                               {"PositiveVector", BOUNDED, 1, 1, false, 0, INFINITY, 0},
                               {"UnitFloat", BOUNDED, 0, 0, false, 0, 1, 0},
                               {"UnitVector", BOUNDED, 1, 1, false, 0, 1, 0},
                               {"Ordered", "Ordered", 1, 1, false, -INFINITY, INFINITY, 0},
                               {"PositiveOrdered", "PositiveOrdered", 1, 1, false, 0, INFINITY, 0},
                               {"Simplex", "Simplex", 1, 2, false, 0, 1, 0},
                               {"SumToZero", "SumToZero", 1, 1, false, -INFINITY, INFINITY, 0},
                               {"LKJCorrCholesky", "CorrCholesky", 1, 1, true, -1, 1, TRAIT_LOWER},
                               {"CorrMatrix", "CorrMatrix", 1, 1, true, -1, 1, 0},
                               {"CovMatrix", "CovMatrix", 1, 1, true, -INFINITY, INFINITY, TRAIT_COVARIANCE},
                               {NULL, NULL, 0, 0, false, 0, 0, 0}};

bool is_bounded_type(Value type)
{
    return strcmp(type.type->family, BOUNDED) == 0;
}

bool is_type(Value value)
{
    for (int i = 0; value.kind == VALUE_TUPLE && i < value.count; i++)
        if (is_type(value.items[i]))
            return true;
    return value.kind == VALUE_TYPE;
}

Value bounded_type(Binder *b, Shape shape, Value lower, Value upper)
{
    Value bounds[] = {lower, upper};
    for (int i = 0; i < 2; i++) {
        Shape both = shape;
        if (!shape_broadcast(&both, bounds[i].shape) || !shapes_match(both, shape))
            fail(b, "a bound must be a number or have the shape of the value, %s, but it is %s",
                 shape_text(&b->arena, shape), describe(b, bounds[i]));
        if (loop_axes(b, bounds[i].element))
            fail(b, "a parameter's bounds cannot differ between the turns of a loop\nhelp: declare its type "
                    "before the loop");
        bounds[i] = is_scalar(bounds[i]) ? bounds[i] : array(shape, stretched(b, bounds[i]));
    }
    Value type = compound(b, VALUE_TYPE, bounds, 2);
    type.shape = shape;
    type.type = &type_infos[shape.rank < 3 ? shape.rank : 3];
    return type;
}

static Value sized_type(Binder *b, const TypeInfo *info, Shape shape)
{
    if (strcmp(info->family, BOUNDED) == 0)
        return bounded_type(b, shape, number(b, info->lower), number(b, info->upper));
    Value length = number(b, (double)shape.extents[0]), type = compound(b, VALUE_TYPE, &length, 1);
    type.shape = info->is_square ? matrix_shape(shape.extents[0], shape.extents[0]) : shape;
    type.type = info;
    return type;
}

Value make_type(Binder *b, const Symbol *name, const Value *arguments, int count)
{
    const TypeInfo *info = b->script->meanings[name->id].type;
    if (!info)
        fail(b, "there is no type named `%s`\nhelp: %s", name->text, advice_on_type(b, name->text));
    for (int i = 0; i < count; i++)
        if (arguments[i].kind == VALUE_ARRAY && loop_axes(b, arguments[i].element))
            fail(b,
                 "a size cannot differ between the turns of a loop\nhelp: declare the type before the loop");
    const Value *bounds =
        count && arguments[count - 1].kind == VALUE_BOUNDS ? arguments[--count].items : NULL;
    if (count == 1 && arguments[0].kind == VALUE_TUPLE) {
        count = arguments[0].count;
        arguments = arguments[0].items;
    }
    if (count < info->fewest_sizes || count > info->most_sizes)
        fail(b, "`%s` takes %d size%s in braces, but is given %d%s", info->name,
             count < info->fewest_sizes ? info->fewest_sizes : info->most_sizes,
             (count < info->fewest_sizes ? info->fewest_sizes : info->most_sizes) == 1 ? "" : "s", count,
             count == info->most_sizes + 2 ? "\nhelp: bounds go in `Bounds(lo, hi)`, after the sizes"
             : count == 0                  ? advice_on_labels(b, "a", NULL)
                                           : "");
    if (bounds && strncmp(info->name, "Real", 4) != 0)
        fail(b, "`%s` cannot take Bounds: only RealFloat, RealVector, RealMatrix and RealArray do",
             info->name);
    Shape shape = need_shape(b, arguments, count);
    if (strcmp(info->family, "Simplex") == 0 && shape.extents[0] == 0)
        fail(b, "a Simplex sums to 1, so it needs at least one element");
    return bounds ? bounded_type(b, shape, bounds[0], bounds[1]) : sized_type(b, info, shape);
}

Value type_of_columns(Binder *b, Value type, Shape batch)
{
    Shape shape = type.shape;
    if (shape.rank + batch.rank > (is_bounded_type(type) ? MAX_RANK : type.type->most_sizes) && batch.rank)
        return (Value){0};
    for (int axis = 0; axis < batch.rank; axis++)
        shape.extents[shape.rank++] = batch.extents[axis];
    return is_bounded_type(type) ? bounded_type(b, shape, type.items[0], type.items[1])
                                 : sized_type(b, type.type, shape);
}

void type_bounds(Binder *b, Value type, Value *lower, Value *upper)
{
    *lower = is_bounded_type(type) ? type.items[0] : number(b, type.type->lower);
    *upper = is_bounded_type(type) ? type.items[1] : number(b, type.type->upper);
}

/* NaN if the bound is not one number. */
static double bound_value(Binder *b, Value bound)
{
    Node node = ir_node(b->graph, bound.element);
    return node.flags & NODE_KNOWN ? node.value : NAN;
}

const char *type_text(Binder *b, Value type)
{
    const TypeInfo *info = type.type;
    const char *arguments = "";
    for (int axis = 0; axis < (info->is_square ? 1 : type.shape.rank); axis++)
        arguments = arena_format(&b->arena, "%s%s%lld", arguments, axis ? "," : "",
                                 (long long)type.shape.extents[axis]);
    if (is_bounded_type(type) && shape_size(type.shape) > 0) {
        double lower = bound_value(b, type.items[0]), upper = bound_value(b, type.items[1]);
        for (const TypeInfo *other = type_infos; strcmp(other->family, BOUNDED) == 0; other++)
            if (other->most_sizes == type.shape.rank && other->lower == lower && other->upper == upper)
                info = other;
        if (info->lower != lower || info->upper != upper)
            arguments = arena_format(&b->arena, "%s%sBounds(%s, %s)", arguments, *arguments ? "," : "",
                                     isnan(lower) ? "…" : number_text(lower).text,
                                     isnan(upper) ? "…" : number_text(upper).text);
    }
    return *arguments ? arena_format(&b->arena, "%s{%s}", info->name, arguments) : info->name;
}

Value call_transform(Binder *b, const char *verb, Value type, Value value)
{
    Value arguments[] = {value, type.items[0], type.count > 1 ? type.items[1] : (Value){0}};
    return call_prelude(b, arena_format(&b->arena, "_%s_%s", verb, type.type->family), arguments,
                        1 + type.count);
}

bool has_transform(Binder *b, const char *verb, Value type)
{
    return prelude_defines(b, arena_format(&b->arena, "_%s_%s", verb, type.type->family));
}

Shape unconstrained_shape(Binder *b, Value type)
{
    if (is_bounded_type(type) || shape_size(type.shape) == 0)
        return type.shape;
    return call_transform(b, "free", type, array(type.shape, constant(b, 0))).shape;
}

Value checked_against_type(Binder *b, const char *name, Value value, Value type)
{
    if (type.kind != VALUE_TYPE)
        fail(b, "`%s` has a value, so it cannot have a tuple of types", name);
    const char *text = type_text(b, type);
    if (value.kind == VALUE_ARRAY && shape_size(value.shape) == 0 && shape_size(type.shape) == 0)
        return array(type.shape, constant(b, 0)); /* `[]` is the only way to write any empty array */
    if (value.kind != VALUE_ARRAY || value.shape.rank != type.shape.rank ||
        !shapes_match(value.shape, type.shape))
        fail(b, "`%s` is %s, but its type is %s", name, describe(b, value), text);
    Requirements requirements = requirements_begin(b, REQUIRE_TYPE, type, true);
    requirements.left = arena_format(&b->arena, "`%s`", name);
    Requirements *outer = b->at.requirements;
    b->at.requirements = &requirements;
    call_transform(b, "check", type, value);
    b->at.requirements = outer;
    add_to_target(b, scalar(guarded(b, &requirements, constant(b, 0))));
    return with_traits(value, value.traits | type.type->traits);
}
