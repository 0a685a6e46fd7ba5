#include "dsl/bind/eval/signatures.h"

#include <string.h>

#include "dsl/bind/arrays/linalg.h"

typedef struct {
    const char *name; /* as the user wrote it */
    const Ast *const *names;
    const Value *values;
    int count;
} Arguments;

static _Noreturn void fail_argument(Binder *b, const Arguments *given, int index, const char *wanted,
                                    const char *help)
{
    const char *which =
        given->count == 1 ? "" : arena_format(&b->arena, " for %s", given->names[index]->name->text);
    fail(b, "`%s` needs %s%s, but is given %s%s%s", given->name, wanted, which,
         describe(b, given->values[index]), help ? "\nhelp: " : "", help ? help : "");
}

static int64_t vector_length(Binder *b, const Arguments *given, int index)
{
    if (given->values[index].shape.rank != 1)
        fail_argument(b, given, index, "a vector", NULL);
    return given->values[index].shape.extents[0];
}

/* `reason` says where the length comes from. */
static void need_length(Binder *b, const Arguments *given, int index, int64_t length, bool may_be_number,
                        const char *reason)
{
    Value value = given->values[index];
    if (is_scalar(value) ? !may_be_number : value.shape.rank != 1 || value.shape.extents[0] != length)
        fail_argument(b, given, index,
                      arena_format(&b->arena, "%sa vector of %lld", may_be_number ? "a number or " : "",
                                   (long long)length),
                      reason);
}

static void check_elementwise(Binder *b, const Arguments *given)
{
    common_shape(b, given->values, given->count, given->name);
}

static void check_dot(Binder *b, const Arguments *given)
{
    if (shape_size(given->values[0].shape) != shape_size(given->values[1].shape))
        fail(b, "`dot` needs equal lengths, but is given %s and %s", describe(b, given->values[0]),
             describe(b, given->values[1]));
}

static void check_vector(Binder *b, const Arguments *given)
{
    if (given->values[0].shape.rank != 1)
        fail_argument(b, given, 0, "a vector",
                      is_scalar(given->values[0]) ? NULL : "take one column at a time, as `A[:, j]`");
}

static void check_square(Binder *b, const Arguments *given)
{
    need_square(b, given->values[0], arena_format(&b->arena, "`%s`", given->name));
}

static void check_bools(Binder *b, const Arguments *given)
{
    if (!(given->values[0].traits & TRAIT_BOOL) && shape_size(given->values[0].shape) > 0)
        fail(b, "`%s` takes Bools\nhelp: compare first, as in `%s(x .== 1)`", given->name, given->name);
}

static void check_matrices(Binder *b, const Arguments *given)
{
    for (int i = 0; i < given->count; i++)
        if (given->values[i].shape.rank > 2)
            fail_argument(b, given, i, "a vector or a matrix", NULL);
}

static void check_centering(Binder *b, const Arguments *given)
{
    int64_t groups = vector_length(b, given, 3), total = 0;
    for (int64_t group = 0; group < groups; group++)
        total += need_count(b, slice_at(b, given->values[3], 0, (Ref[]){constant(b, (double)group)}),
                            "the size of a domain");
    need_length(b, given, 0, total, false, "that is the sum of the domains' sizes");
    need_length(b, given, 1, groups, true, "give one value for all, or one for each domain");
    need_length(b, given, 2, groups, true, "give one value for all, or one for each domain");
}

static void check_expected_value(Binder *b, const Arguments *given)
{
    vector_length(b, given, 0);
    int64_t measurements = 1;
    for (int i = given->count - 1; i > 0; i--)
        measurements = is_scalar(given->values[i]) ? measurements : vector_length(b, given, i);
    for (int i = 1; i < given->count; i++)
        need_length(b, given, i, measurements, true, "β, κ and θ have one value for each measurement");
}

static void check_covariance(Binder *b, const Arguments *given)
{
    if (given->values[1].shape.rank != 2)
        fail_argument(b, given, 1, "a matrix", NULL);
    need_length(b, given, 0, given->values[1].shape.extents[1], true, "ρ has one value for each column of A");
    vector_length(b, given, 2);
}

static const struct {
    const char *name;
    int count;
    void (*check)(Binder *b, const Arguments *given);
} signatures[] = {{"clamp", 3, check_elementwise},
                  {"xlogy", 2, check_elementwise},
                  {"div", 2, check_elementwise},
                  {"rem", 2, check_elementwise},
                  {"mod", 2, check_elementwise},
                  {"dot", 2, check_dot},
                  {"cumsum", 1, check_vector},
                  {"diff", 1, check_vector},
                  {"tr", 1, check_square},
                  {"kron", 2, check_matrices},
                  {"any", 1, check_bools},
                  {"all", 1, check_bools},
                  {"count", 1, check_bools},
                  {"HierarchicalCentering", 3, check_elementwise},
                  {"HierarchicalCentering", 4, check_centering},
                  {"ITPExpectedValue", 3, check_expected_value},
                  {"ITPExpectedValue", 4, check_expected_value},
                  {"CovarianceMatrix", 3, check_covariance}};

static bool holds_only_numbers(Value value)
{
    bool all_are = value.kind == VALUE_TUPLE || value.kind == VALUE_LIST;
    for (int i = 0; all_are && i < value.count; i++)
        all_are = is_scalar(value.items[i]);
    return all_are;
}

/* `sum` and `mean` also take a list of arrays, and `axes` any list. */
static bool takes_list(Binder *b, const char *name, Value list)
{
    if (list.kind != VALUE_LIST || (strcmp(name, "sum") != 0 && strcmp(name, "mean") != 0))
        return list.kind == VALUE_LIST && strcmp(name, "axes") == 0;
    for (int i = 0; i < list.count; i++) {
        if (list.items[i].kind != VALUE_ARRAY)
            return false;
        if (!shapes_match(list.items[i].shape, list.items[0].shape))
            fail(b, "`%s` needs equal shapes, but is given %s and %s", name, describe(b, list.items[0]),
                 describe(b, list.items[i]));
    }
    return true;
}

const Value *checked_arguments(Binder *b, const Call *call, const Ast *definition)
{
    Value *values = arena_copy(&b->arena, call->arguments, (size_t)call->count, sizeof *values);
    Arguments given = {call->ast->name->text, definition->items[0]->items, values, call->count};
    for (int i = 0; i < given.count; i++) {
        bool is_annotated = given.names[i]->count > 0;
        if (is_annotated || strcmp(given.names[i]->name->text, "dims") == 0 ||
            takes_list(b, given.name, values[i]))
            continue;
        if (holds_only_numbers(values[i]))
            values[i] = vector_of(b, values[i].items, values[i].count);
        if (values[i].kind != VALUE_ARRAY)
            fail_argument(b, &given, i, "numbers",
                          values[i].kind == VALUE_IDENTITY
                              ? "`Diagonal(ones(n))` is the identity of a given size"
                              : NULL);
    }
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (signatures[i].count == given.count && strcmp(signatures[i].name, call->name->text) == 0)
            signatures[i].check(b, &given);
    return values;
}
