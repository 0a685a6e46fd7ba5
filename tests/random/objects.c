#include "tests/random/objects.h"

#include <assert.h>
#include <math.h>

Object new_array(Arena *arena, int rank, const int *sizes)
{
    Object array = {.kind = OBJECT_ARRAY, .rank = rank};
    for (int axis = 0; axis < AXES; axis++)
        array.sizes[axis] = axis < rank ? sizes[axis] : 1;
    array.cells = ARENA_NEW(arena, Real, cell_count(array) + 1);
    return array;
}

Object new_vector(Arena *arena, int length)
{
    return new_array(arena, 1, &length);
}

Object new_matrix(Arena *arena, int rows, int columns)
{
    return new_array(arena, 2, (int[]){rows, columns});
}

Object new_scalar(Arena *arena, Real value)
{
    Object scalar = new_array(arena, 0, NULL);
    scalar.cells[0] = value;
    return scalar;
}

Object copy_of(Arena *arena, Object array)
{
    array.cells = arena_copy(arena, array.cells, (size_t)cell_count(array) + 1, sizeof(Real));
    return array;
}

static void stretch_to(Object *shape, const Object *objects, int count)
{
    for (const Object *object = objects; object < objects + count; object++) {
        stretch_to(shape, object->items, object->count);
        shape->rank = object->rank > shape->rank ? object->rank : shape->rank;
        for (int axis = 0; axis < object->rank; axis++) {
            assert(shape->sizes[axis] == 1 || object->sizes[axis] == 1 ||
                   shape->sizes[axis] == object->sizes[axis]);
            shape->sizes[axis] = object->sizes[axis] == 1 ? shape->sizes[axis] : object->sizes[axis];
        }
        /* A mixture's weights run over its parts, and not over the cells. */
        if (object->kind == OBJECT_LIST)
            return;
    }
}

Object new_broadcast(Arena *arena, const Object *objects, int count)
{
    Object shape = {.sizes = {1, 1, 1}};
    stretch_to(&shape, objects, count);
    return new_array(arena, shape.rank, shape.sizes);
}

Real stretched_cell(Object array, Object whole, int cell)
{
    int offset = 0;
    for (int axis = 0, stride = 1; axis < AXES; stride *= array.sizes[axis], cell /= whole.sizes[axis++])
        offset += array.sizes[axis] == 1 ? 0 : stride * (cell % whole.sizes[axis]);
    return array.cells[offset];
}

Object joined(Arena *arena, const Object *parts, int count, int axis)
{
    int sizes[] = {parts[0].sizes[0], parts[0].sizes[1]}, rank = axis + 1, start[] = {0, 0};
    sizes[axis] = 0;
    for (int i = 0; i < count; i++) {
        sizes[axis] += parts[i].sizes[axis];
        rank = parts[i].rank > rank ? parts[i].rank : rank;
    }
    Object whole = new_array(arena, rank, sizes);
    whole.is_bool = parts[0].is_bool;
    for (int i = 0; i < count; start[axis] += parts[i++].sizes[axis])
        for (int row = 0; row < parts[i].sizes[0]; row++)
            for (int column = 0; column < parts[i].sizes[1]; column++)
                *matrix_cell(whole, start[0] + row, start[1] + column) = *matrix_cell(parts[i], row, column);
    return whole;
}

/* ---- Cell by cell ---- */

static Real digamma(Real x)
{
    if (x < 40)
        return digamma(x + 1) - 1 / x;
    Real r = 1 / (x * x);
    return logl(x) - 1 / (2 * x) - r * (1.0L / 12 - r * (1.0L / 120 - r * (1.0L / 252 - r / 240)));
}

static Real of_one(const char *name, Real x)
{
    static const struct {
        const char *name;
        Real (*function)(Real);
    } library[] = {{"exp", expl},    {"expm1", expm1l},     {"log", logl},       {"log1p", log1pl},
                   {"log2", log2l},  {"log10", log10l},     {"sqrt", sqrtl},     {"cbrt", cbrtl},
                   {"abs", fabsl},   {"sin", sinl},         {"cos", cosl},       {"tan", tanl},
                   {"atan", atanl},  {"sinh", sinhl},       {"cosh", coshl},     {"tanh", tanhl},
                   {"erf", erfl},    {"erfc", erfcl},       {"floor", floorl},   {"ceil", ceill},
                   {"round", rintl}, {"loggamma", lgammal}, {"digamma", digamma}};
    CASE("-", -x);
    CASE("!", !x);
    CASE("abs2", x * x);
    CASE("sign", (x > 0) - (x < 0));
    CASE("normcdf", erfcl(-x / sqrtl(2)) / 2);
    CASE("logistic", 1 / (1 + expl(-x)));
    CASE("logit", logl(x / (1 - x)));
    CASE("log1pexp", log1pl(expl(x)));
    CASE("log1mexp", logl(-expm1l(x)));
    for (size_t i = 0; i < sizeof library / sizeof *library; i++)
        CASE(library[i].name, library[i].function(x));
    assert(!"a function of one number that the reference knows");
    return NAN;
}

static Real of_several(const char *name, Real x, Real y, Real z)
{
    CASE("+", x + y);
    CASE("-", x - y);
    CASE("*", x * y);
    CASE("/", x / y);
    CASE("^", powl(x, y));
    CASE("%", fmodl(x, y));
    CASE("<", x < y);
    CASE("<=", x <= y);
    CASE(">", x > y);
    CASE(">=", x >= y);
    CASE("==", x == y);
    CASE("!=", x != y);
    CASE("&", x && y);
    CASE("|", x || y);
    CASE("min", fminl(x, y));
    CASE("max", fmaxl(x, y));
    CASE("div", truncl(x / y));
    CASE("mod", x - y * floorl(x / y));
    CASE("logaddexp", logl(expl(x) + expl(y)));
    CASE("xlogy", x * logl(y));
    CASE("logbeta", lgammal(x) + lgammal(y) - lgammal(x + y));
    CASE("HierarchicalCentering", y + z * x);
    CASE("clamp", fminl(fmaxl(x, y), z));
    CASE("ifelse", x ? y : z);
    assert(!"a function of several numbers that the reference knows");
    return NAN;
}

static Object elementwise(Arena *arena, const char *name, const Object *arguments, int count)
{
    Object result = new_broadcast(arena, arguments, count);
    result.is_bool = strchr("<>=!&|", name[0]);
    for (int cell = 0; cell < cell_count(result); cell++) {
        Real x[3] = {0};
        for (int i = 0; i < count; i++)
            x[i] = stretched_cell(arguments[i], result, cell);
        result.cells[cell] = count == 1 ? of_one(name, x[0]) : of_several(name, x[0], x[1], x[2]);
    }
    return result;
}

/* ---- Reductions ---- */

static Real reduced(const char *name, const Real *cells, int count, int stride)
{
    Real sum = 0, product = 1, least = INFINITY, most = -INFINITY, squares = 0, exponentials = 0;
    for (int i = 0; i < count; i++) {
        Real x = cells[i * stride];
        sum += x, product *= x, least = fminl(least, x), most = fmaxl(most, x);
    }
    CASE("sum", sum);
    CASE("prod", product);
    CASE("mean", sum / count);
    CASE("minimum", least);
    CASE("maximum", most);
    for (int i = 0; i < count; i++) {
        Real deviation = cells[i * stride] - sum / count;
        squares += deviation * deviation;
        exponentials += expl(cells[i * stride] - most);
    }
    CASE("var", squares / (count - 1));
    CASE("std", sqrtl(squares / (count - 1)));
    return most + logl(exponentials);
}

static Object reduction(Arena *arena, const char *name, Object array, int dims)
{
    if (!dims)
        return new_scalar(arena, reduced(name, array.cells, cell_count(array), 1));
    int length = array.sizes[dims - 1], stride = 1;
    for (int axis = 0; axis < dims - 1; axis++)
        stride *= array.sizes[axis];
    array.sizes[dims - 1] = 1;
    Object result = new_array(arena, array.rank, array.sizes);
    for (int cell = 0; cell < cell_count(result); cell++)
        result.cells[cell] =
            reduced(name, array.cells + cell % stride + cell / stride * stride * length, length, stride);
    return result;
}

static bool is_among(const char *name, const char *const *names)
{
    while (*names && !same_text(name, *names))
        names++;
    return *names;
}

#define IS_AMONG(name, ...) is_among(name, (const char *const[]){__VA_ARGS__, NULL})

/* ---- Vectors and shapes ---- */

static Object of_vector(Arena *arena, const char *name, Object vector)
{
    int length = cell_count(vector), found = 0;
    const Real *x = vector.cells;
    Object result = new_vector(arena, length);
    Real *y = result.cells, total = reduced("logsumexp", x, length, 1);
    for (int i = 0; i < length; i++) {
        if (same_text(name, "findall") ? !x[i] : same_text(name, "diff") && i == 0)
            continue;
        y[found++] = same_text(name, "cumsum")    ? x[i] + (i ? y[i - 1] : 0)
                     : same_text(name, "softmax") ? expl(x[i] - total)
                     : same_text(name, "diff")    ? x[i] - x[i - 1]
                     : same_text(name, "reverse") ? x[length - 1 - i]
                     : same_text(name, "vec")     ? x[i]
                                                  : i + 1;
    }
    result.sizes[0] = found;
    return result;
}

static Object shaped(Arena *arena, const Object *sizes, int rank)
{
    int numbers[AXES];
    for (int axis = 0; axis < rank; axis++)
        numbers[axis] = (int)sizes[axis].cells[0];
    return new_array(arena, rank, numbers);
}

static Object refilled(Object array, Object source)
{
    for (int cell = 0; cell < cell_count(array); cell++)
        array.cells[cell] = source.cells[source.rank ? cell : 0];
    array.is_bool = source.is_bool;
    return array;
}

/* Repeats each value for the members of its group. */
static Object by_group(Arena *arena, Object values, Object groups)
{
    Object result = new_vector(arena, (int)reduced("sum", groups.cells, groups.sizes[0], 1));
    for (int group = 0, cell = 0; group < groups.sizes[0]; group++)
        for (int member = 0; member < groups.cells[group]; member++)
            result.cells[cell++] = values.cells[group];
    return result;
}

static Object with_identity(Arena *arena, const char *name, Object left, Object right)
{
    if (name[0] == '*')
        return (Object){.kind = OBJECT_IDENTITY,
                        .sizes = {1, 1, 1},
                        .cells = new_scalar(arena, left.cells[0] * right.cells[0]).cells};
    return elementwise(arena, name, (Object[]){left, diagonal_from(arena, right, left.sizes[0])}, 2);
}

Object apply_function(Arena *arena, const char *name, bool is_dotted, const Object *arguments, int count,
                      int dims)
{
    Object first = arguments[0], last = arguments[count - 1];
    if (last.kind == OBJECT_IDENTITY)
        return with_identity(arena, name, first, last);
    if (same_text(name, "*") && !is_dotted && first.rank && last.rank)
        return product_of(arena, first, last);
    if (IS_AMONG(name, "sum", "prod", "mean", "minimum", "maximum", "var", "std", "logsumexp"))
        return reduction(arena, name, first, dims);
    if (IS_AMONG(name, "cumsum", "softmax", "diff", "reverse", "vec", "findall", "eachindex"))
        return of_vector(arena, name, first);
    if (IS_AMONG(name, "fill", "reshape"))
        return refilled(shaped(arena, arguments + 1, count - 1), first);
    CASE("zeros", shaped(arena, arguments, count));
    CASE("ones", refilled(shaped(arena, arguments, count), new_scalar(arena, 1)));
    CASE("size", new_scalar(arena, first.sizes[(int)last.cells[0] - 1]));
    CASE("hcat", joined(arena, arguments, count, 1));
    CASE("Domains", joined(arena, arguments, count, 0));
    if (same_text(name, "HierarchicalCentering") && count == 4)
        return elementwise(arena, name, (Object[]){first, by_group(arena, arguments[1], last), arguments[2]},
                           3);
    CASE("length", new_scalar(arena, cell_count(first)));
    CASE("vcat", joined(arena, arguments, count, 0));
    CASE("dot", reduction(arena, "sum", elementwise(arena, "*", arguments, 2), 0));
    Object result = apply_algebra(arena, name, arguments);
    return result.kind == OBJECT_NONE ? elementwise(arena, name, arguments, count) : result;
}
