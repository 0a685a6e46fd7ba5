#include "dsl/bind/eval/builtins.h"

#include <limits.h>
#include <string.h>

#include "dsl/bind/arrays/linalg.h"
#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/require.h"
#include "dsl/bind/predict/random.h"

static bool is_called(const Call *call, const char *name)
{
    return strcmp(call->name->text, name) == 0;
}

static Value first_array(Binder *b, const Call *call)
{
    if (call->arguments[0].kind != VALUE_ARRAY)
        fail(b, "`%s` needs numbers, but is given %s", call->name->text, describe(b, call->arguments[0]));
    return call->arguments[0];
}

/* ---- Shapes ---- */

static int64_t length_of(Binder *b, const Call *call)
{
    Value value = call->arguments[0];
    if (value.kind == VALUE_DISTRIBUTION && value.shape.rank > 0)
        return shape_size(value.shape);
    return value.kind == VALUE_TUPLE || value.kind == VALUE_LIST ? value.count
                                                                 : shape_size(first_array(b, call).shape);
}

static Value length(Binder *b, const Call *call)
{
    return number(b, (double)length_of(b, call));
}

static int need_axis(Binder *b, Value value)
{
    int64_t axis = need_count(b, value, "the axis");
    if (axis < 1)
        fail(b, "axes are counted from 1");
    return axis > MAX_RANK ? MAX_RANK : (int)axis - 1;
}

static Value size(Binder *b, const Call *call)
{
    Shape shape = call->arguments[0].kind == VALUE_LIST ? vector_shape(call->arguments[0].count)
                                                        : first_array(b, call).shape;
    if (call->count == 2)
        return number(b, (double)extent(shape, need_axis(b, call->arguments[1])));
    Value extents[MAX_RANK];
    for (int axis = 0; axis < shape.rank; axis++)
        extents[axis] = number(b, (double)shape.extents[axis]);
    return compound(b, VALUE_TUPLE, extents, shape.rank);
}

static Value eachindex(Binder *b, const Call *call)
{
    return range_of(b, number(b, 1), number(b, 1), length(b, call));
}

static Value zeros_or_ones(Binder *b, const Call *call)
{
    int typed = call->arguments[0].kind == VALUE_TEXT;
    Value result = array(need_shape(b, call->arguments + typed, call->count - typed),
                         constant(b, is_called(call, "ones")));
    return with_traits(result, typed && strcmp(call->arguments[0].text, "Bool") == 0 ? TRAIT_BOOL : 0);
}

static Value fill(Binder *b, const Call *call)
{
    Value item = call->arguments[0];
    Shape shape = need_shape(b, call->arguments + 1, call->count - 1);
    if (is_scalar(item) || shape.rank != 1)
        return with_traits(array(shape, need_scalar(b, item, "what fills a matrix")),
                           item.traits & TRAIT_BOOL);
    Value *items = ARENA_NEW(&b->arena, Value, shape.extents[0]);
    for (int64_t i = 0; i < shape.extents[0]; i++)
        items[i] = item;
    return (Value){.kind = VALUE_LIST, .count = (int)shape.extents[0], .items = items};
}

static Value reshape(Binder *b, const Call *call)
{
    return reshaped(b, first_array(b, call), need_shape(b, call->arguments + 1, call->count - 1));
}

static Value concatenate(Binder *b, const Call *call)
{
    return concatenated(b, call->arguments, call->count, is_called(call, "hcat"));
}

static Value domains(Binder *b, const Call *call)
{
    return flattened(b, concatenated(b, call->arguments, call->count, 0));
}

static Value findall(Binder *b, const Call *call)
{
    if (!(first_array(b, call).traits & TRAIT_BOOL) && length_of(b, call) > 0)
        fail(b, "`findall` takes Bools\nhelp: compare first, as in `findall(x .== 1)`");
    return true_positions(b, call->arguments[0]);
}

/* ---- Reductions. The second argument is an axis or a tuple of them; an empty tuple gives a scalar. ---- */

static Value reduce(Binder *b, const Call *call)
{
    WriteKind kind = is_called(call, "_sum") ? WRITE_ADD : WRITE_MAX;
    Value values = call->arguments[0], dims = call->arguments[1];
    if (values.kind == VALUE_TUPLE)
        values = vector_of(b, values.items, values.count);
    if (values.kind == VALUE_LIST && kind == WRITE_ADD && dims.kind == VALUE_TUPLE && dims.count == 0) {
        Value total = number(b, 0);
        for (int i = 0; i < values.count; i++)
            total = i ? apply_operator(b, "+", false, (Value[]){total, values.items[i]}, 2) : values.items[0];
        return total;
    }
    need_array(b, values, "what is reduced");
    if (dims.kind == VALUE_TUPLE && dims.count == 0)
        return scalar(reduce_all(b, kind, values));
    AxisSet axes = 0;
    for (int i = 0; i < (dims.kind == VALUE_TUPLE ? dims.count : 1); i++)
        axes |= 1U << need_axis(b, dims.kind == VALUE_TUPLE ? dims.items[i] : dims);
    return reduce_along(b, kind, values, axes);
}

/* ---- Matrices ---- */

static Value diagonal(Binder *b, const Call *call)
{
    Value value = first_array(b, call);
    if (value.shape.rank != 1 && value.shape.rank != 2)
        fail(b, "`Diagonal` needs a vector, but is given %s", describe(b, value));
    return diagonal_matrix(b, value.shape.rank == 2 ? diagonal_of(b, value) : value);
}

static Value diag(Binder *b, const Call *call)
{
    if (first_array(b, call).shape.rank != 2)
        fail(b, "`diag` needs a matrix, but is given %s\nhelp: `Diagonal(v)` makes a matrix from a vector",
             describe(b, call->arguments[0]));
    return diagonal_of(b, call->arguments[0]);
}

static Value square(Binder *b, const Call *call)
{
    return need_square(b, call->arguments[0], arena_format(&b->arena, "`%s`", call->name->text));
}

static Value lower_triangular(Binder *b, const Call *call)
{
    Value matrix = square(b, call);
    if (matrix.traits & TRAIT_LOWER)
        return matrix;
    Ref is_above = ir_less(b->graph, ir_axis(b->graph, 0), ir_axis(b->graph, 1));
    return with_traits(array(matrix.shape, ir_select(b->graph, is_above, constant(b, 0), matrix.element)),
                       TRAIT_LOWER);
}

/* As in Julia, it mirrors the upper triangle. */
static Value symmetric(Binder *b, const Call *call)
{
    Value matrix = square(b, call);
    Ref i = ir_axis(b->graph, 0), j = ir_axis(b->graph, 1);
    if (!(matrix.traits & TRAIT_COVARIANCE) && !has_traits(matrix, TRAIT_DIAGONAL))
        matrix =
            array(matrix.shape,
                  element_at(b, matrix,
                             (Ref[]){ir_binary(b->graph, IR_MIN, i, j), ir_binary(b->graph, IR_MAX, i, j)}));
    return with_traits(matrix, matrix.traits | TRAIT_COVARIANCE);
}

static Value cholesky(Binder *b, const Call *call)
{
    return cholesky_of(b, square(b, call));
}

static Value logdet(Binder *b, const Call *call)
{
    return logdet_of(b, square(b, call));
}

static Value inverse(Binder *b, const Call *call)
{
    Value value = call->arguments[0];
    if (is_scalar(value) || value.kind == VALUE_IDENTITY) {
        value.element = ir_reciprocal(b->graph, value.element);
        return with_traits(value, 0);
    }
    return matrix_divide(b, square(b, call), sized_identity(b, number(b, 1), extent(value.shape, 0)));
}

/* ---- The rest ---- */

static Value ifelse(Binder *b, const Call *call)
{
    if (!(call->arguments[0].traits & TRAIT_BOOL) && shape_size(call->arguments[0].shape) > 0)
        fail(b,
             "the condition of `ifelse` must hold Bools, and this is %s that does not\n"
             "help: compare it, as in `x .== 1`",
             describe(b, call->arguments[0]));
    return apply_elementwise(b, IR_SELECT, 0, call->arguments, 3, "ifelse");
}

static Value bounds(Binder *b, const Call *call)
{
    need_array(b, call->arguments[0], "a bound");
    need_array(b, call->arguments[1], "a bound");
    return compound(b, VALUE_BOUNDS, call->arguments, 2);
}

static Value is_lower(Binder *b, const Call *call)
{
    return boolean(constant(b, has_traits(call->arguments[0], TRAIT_LOWER)));
}

static Value is_fixed(Binder *b, const Call *call)
{
    return boolean(constant(b, is_data(b, first_array(b, call).element)));
}

/* Two computations of one expression may round differently, so what is compared for equality is stored. */
static Value stored(Binder *b, const Call *call)
{
    Value value = first_array(b, call);
    value.element = materialise(b, value.element, value.shape);
    return value;
}

static Value as_covariance(Binder *b, const Call *call)
{
    return with_traits(square(b, call), TRAIT_COVARIANCE);
}

const Builtin builtins[] = {{"length", 1, 1, BUILTIN_NEEDS_SHAPE, length, "A"},
                            {"size", 1, 2, BUILTIN_NEEDS_SHAPE, size, "A, [d]"},
                            {"eachindex", 1, 1, BUILTIN_NEEDS_SHAPE, eachindex, "A"},
                            {"zeros", 1, INT_MAX, 0, zeros_or_ones, "dims…"},
                            {"ones", 1, INT_MAX, 0, zeros_or_ones, "dims…"},
                            {"fill", 2, INT_MAX, 0, fill, "x, dims…"},
                            {"reshape", 2, INT_MAX, 0, reshape, "A, dims…"},
                            {"hcat", 1, INT_MAX, 0, concatenate, "A…"},
                            {"vcat", 1, INT_MAX, 0, concatenate, "A…"},
                            {"Domains", 1, INT_MAX, 0, domains, "sizes…"},
                            {"findall", 1, 1, 0, findall, "mask"},
                            {"Diagonal", 1, 1, 0, diagonal, "v"},
                            {"diag", 1, 1, 0, diag, "A"},
                            {"LowerTriangular", 1, 1, 0, lower_triangular, "A"},
                            {"Symmetric", 1, 1, 0, symmetric, "A"},
                            {"cholesky", 1, 1, 0, cholesky, "A"},
                            {"logdet", 1, 1, 0, logdet, "A"},
                            {"inv", 1, 1, 0, inverse, "A"},
                            {"ifelse", 3, 3, BUILTIN_SEES_DOT, ifelse, "condition, a, b"},
                            {"Bounds", 2, 2, BUILTIN_SEES_DOT, bounds, "lo, hi"},
                            {"filldist", 2, INT_MAX, BUILTIN_SEES_DOT, builtin_filldist, "D, dims…"},
                            {"logpdf", 2, 2, BUILTIN_SEES_DOT, builtin_score, "D, x"},
                            {"logcdf", 2, 2, BUILTIN_SEES_DOT, builtin_score, "D, x"},
                            {"logccdf", 2, 2, BUILTIN_SEES_DOT, builtin_score, "D, x"},
                            {"rand", 0, INT_MAX, BUILTIN_SEES_DOT, builtin_rand, "D, [dims…]"},

                            /* For the prelude; docs/architecture.md describes them. */
                            {"_sum", 2, 2, 0, reduce, ""},
                            {"_peak", 2, 2, 0, reduce, ""},
                            {"_is_lower", 1, 1, 0, is_lower, ""},
                            {"_is_data", 1, 1, 0, is_fixed, ""},
                            {"_stored", 1, 1, 0, stored, ""},
                            {"_covariance", 1, 1, 0, as_covariance, ""},
                            {"require", 3, 3, 0, builtin_require, ""},
                            {"_check", 1, 1, 0, builtin_method, ""},
                            {"_support", 2, 2, 0, builtin_method, ""},
                            {"_bounds", 1, 1, 0, builtin_method, ""},
                            {"_type", 1, 1, 0, builtin_method, ""},
                            {"_is_discrete", 1, 1, 0, builtin_is_discrete, ""},
                            {"_rand", 2, 2, 0, builtin_generator, ""},
                            {"_between", 4, 4, 0, builtin_generator, ""},
                            {"_quantile", 2, 2, 0, builtin_generator, ""},
                            {NULL, 0, 0, 0, NULL, NULL}};
