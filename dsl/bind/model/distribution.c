/* Making distributions and taking their batches apart. */
#include "dsl/bind/model/distribution.h"

#include <string.h>

#include "dsl/bind/arrays/linalg.h"
#include "dsl/bind/eval/evaluate.h"

static const struct {
    const char *name;
    int rank;
    unsigned traits;
} kinds[] = {{"Real", 0, 0},
             {"Int", 0, TRAIT_DISCRETE},
             {"Vector", 1, 0},
             {"Counts", 1, TRAIT_DISCRETE},
             {"Matrix", 2, 0}};

static const Ast *argument_of(const Ast *definition, int index)
{
    return definition->items[0]->items[index];
}

static bool is_annotated(const Ast *argument, const char *annotation)
{
    return argument->count && strcmp(argument->items[0]->name->text, annotation) == 0;
}

static int core_rank(const Ast *argument)
{
    return is_annotated(argument, "Vector") ? 1 : is_annotated(argument, "Matrix") ? 2 : 0;
}

bool names_distribution(const Binder *b, const Symbol *name)
{
    FOR_EACH (definition, b->script->meanings[name->id].prelude)
        if ((*definition)->kind == AST_DISTRIBUTION)
            return true;
    return false;
}

static bool is_either(Value distribution)
{
    return strcmp(distribution.definition->name->text, "_Either") == 0;
}

const char *distribution_name(Binder *b, Value distribution)
{
    const char *name = distribution.definition->name->text;
    if (is_either(distribution))
        return arena_format(&b->arena, "%s or %s", distribution_name(b, distribution.items[1]),
                            distribution_name(b, distribution.items[2]));
    if (distribution.count && distribution.items[0].kind == VALUE_DISTRIBUTION)
        return arena_format(&b->arena, "%s %s", name, distribution_name(b, distribution.items[0]));
    return name;
}

Value distribution_outline(Binder *b, Value value, const char *what)
{
    Value first = value.kind == VALUE_LIST && value.count ? value.items[0] : value;
    if (first.kind != VALUE_DISTRIBUTION)
        fail(b, "%s must be a distribution, but it is %s", what, describe(b, value));
    for (int i = 0; value.kind == VALUE_LIST && i < value.count; i++)
        if (value.items[i].kind != VALUE_DISTRIBUTION || value.items[i].event_rank != first.event_rank)
            fail(b, "%s and %s cannot stand in one list", describe(b, first), describe(b, value.items[i]));
        else
            first.traits &= value.items[i].traits;
    first.shape = value.kind == VALUE_LIST ? vector_shape(value.count) : value.shape;
    return first;
}

/* The length of the vectors that the distribution is over, if some argument shows it. */
static int64_t event_length(const Ast *definition, const Value *arguments)
{
    for (int i = 0; i < definition->items[0]->count; i++)
        if (core_rank(argument_of(definition, i)) && arguments[i].shape.rank > 0)
            return extent(arguments[i].shape, arguments[i].traits & TRAIT_ROW ? 1 : 0);
    return -1;
}

static Value numeric_argument(Binder *b, const Ast *definition, const Value *arguments, int index)
{
    const Ast *argument = argument_of(definition, index);
    Value value = arguments[index];
    int rank = core_rank(argument);
    int64_t length = rank ? event_length(definition, arguments) : -1;
    if (rank == 2 && value.kind == VALUE_IDENTITY && length >= 0)
        return sized_identity(b, value, length);
    if (rank == 1 && is_scalar(value) && length >= 0)
        return array(vector_shape(length), value.element);
    if (rank == 1 && value.traits & TRAIT_ROW)
        return transposed(b, value);
    if (value.kind != VALUE_ARRAY || value.shape.rank < rank)
        fail(b, "%s's %s must be %s, but it is %s%s", definition->name->text, argument->name->text,
             rank == 0   ? "a number or an array of them"
             : rank == 1 ? "a vector"
                         : "a matrix",
             describe(b, value),
             rank == 2 && value.kind == VALUE_ARRAY
                 ? "\nhelp: write `Diagonal(v)` for a vector of variances, or `c * I`"
             : rank == 1 && is_scalar(value)             ? "\nhelp: `fill(x, n)` repeats a number"
             : rank == 0 && value.kind == VALUE_IDENTITY ? "\nhelp: `MvNormal` takes `I` as a covariance"
                                                         : "");
    return value;
}

static void widen_batch(Binder *b, Value *distribution, Shape batch)
{
    if (!shape_broadcast(&distribution->shape, batch))
        fail(b, "the arguments of %s do not pair off: one gives %s, and another %s",
             distribution->definition->name->text, shape_text(&b->arena, distribution->shape),
             shape_text(&b->arena, batch));
}

Value distributions_as_list(Binder *b, Value batch)
{
    if (batch.kind != VALUE_DISTRIBUTION || batch.shape.rank != 1)
        return batch;
    int count = (int)batch.shape.extents[0];
    Value *members = ARENA_NEW(&b->arena, Value, count);
    for (int i = 0; i < count; i++)
        members[i] = distribution_at(b, batch, (Ref[]){constant(b, i)});
    return (Value){.kind = VALUE_LIST, .count = count, .items = members};
}

static Value take_parts(Binder *b, Value *distribution, const Ast *argument, Value parts)
{
    const char *what =
        arena_format(&b->arena, "%s's %s", distribution->definition->name->text, argument->name->text);
    bool wants_list = is_annotated(argument, "Distributions");
    parts = wants_list ? distributions_as_list(b, parts) : parts;
    if (wants_list != (parts.kind == VALUE_LIST))
        fail(b, "%s must be %s, but it is %s", what,
             wants_list ? "a list of distributions, in square brackets" : "a distribution",
             describe(b, parts));
    Value outline = distribution_outline(b, parts, what);
    if (outline.event_rank && !wants_list && !is_either(*distribution))
        fail(b, "`%s` takes a distribution of numbers, and %s is not one",
             distribution->definition->name->text, distribution_name(b, outline));
    distribution->event_rank = outline.event_rank;
    distribution->traits = outline.traits;
    for (int i = 0; i < (wants_list ? parts.count : 1); i++)
        widen_batch(b, distribution, wants_list ? parts.items[i].shape : parts.shape);
    return parts;
}

Value make_distribution(Binder *b, const Ast *definition, const Value *arguments)
{
    int count = definition->items[0]->count;
    Value *items = arena_copy(&b->arena, arguments, (size_t)count, sizeof *items);
    Value distribution = {
        .kind = VALUE_DISTRIBUTION, .count = count, .items = items, .definition = definition};
    for (int i = 0; i < count; i++) {
        const Ast *argument = argument_of(definition, i);
        if (is_annotated(argument, "Distribution") || is_annotated(argument, "Distributions")) {
            items[i] = take_parts(b, &distribution, argument, items[i]);
            continue;
        }
        items[i] = numeric_argument(b, definition, arguments, i);
        widen_batch(b, &distribution, shape_after(items[i].shape, core_rank(argument)));
    }
    for (size_t i = 0; definition->count == 3 && i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(definition->items[2]->name->text, kinds[i].name) == 0) {
            distribution.event_rank = kinds[i].rank;
            distribution.traits = kinds[i].traits;
        }
    return distribution;
}

static Value each_at(Binder *b, Value list, const Ref *positions)
{
    Value *members = ARENA_NEW(&b->arena, Value, list.count);
    for (int i = 0; i < list.count; i++)
        members[i] = distribution_at(b, list.items[i], positions);
    list.items = members;
    return list;
}

Value distribution_at(Binder *b, Value distribution, const Ref *positions)
{
    if (distribution.kind == VALUE_LIST) {
        Value member =
            iterable_item(b, distribution, distribution.count == 1 ? constant(b, 0) : positions[0]);
        if (shape_size(member.shape) != 1)
            fail(b, "each distribution in the list must be for one observation, but this is for %s",
                 shape_text(&b->arena, member.shape));
        return distribution_at(b, member, positions);
    }
    if (distribution.shape.rank == 0)
        return distribution;
    Value *items = ARENA_NEW(&b->arena, Value, distribution.count);
    for (int i = 0; i < distribution.count; i++) {
        Value whole = distribution.items[i];
        items[i] = whole.kind == VALUE_LIST
                       ? each_at(b, whole, positions)
                       : slice_at(b, whole, core_rank(argument_of(distribution.definition, i)), positions);
    }
    distribution.items = items;
    distribution.shape = (Shape){0};
    return distribution;
}

Value distribution_indexed(Binder *b, Value batch, const Value *indices, int count, const Ast *base)
{
    Selection selection = select_cells(b, array(batch.shape, constant(b, 0)), indices, count, base);
    if (selection.shape.rank > 0)
        fail(b, "%s holds distributions, which are taken one at a time\nhelp: index their arguments instead",
             quote(b, base));
    Ref positions[MAX_RANK];
    positions_of_cell(b, batch.shape, offset_of_cell(b, selection.source, selection.positions), positions);
    return distribution_at(b, batch, positions);
}

bool either_distribution(Binder *b, Ref condition, Value a, Value other, Value *result)
{
    if (a.event_rank != other.event_rank || a.traits != other.traits || !shapes_match(a.shape, other.shape))
        return false;
    *result = call_prelude(b, "_Either", (Value[]){boolean(condition), a, other}, 3);
    return true;
}

static const char *advice_on_shapes(Value outline, Shape own)
{
    Shape batch = outline.shape;
    if (shape_size(own) == 1)
        return "\nhelp: the left side never stretches; give it a value for each element";
    if (outline.event_rank == 0 && own.rank == 1 &&
        shapes_match(batch, matrix_shape(own.extents[0], own.extents[0])))
        return "\nhelp: a plain matrix pairs off cell by cell; for a covariance matrix, write `MvNormal(μ, "
               "Σ)`";
    if (shapes_match(matrix_shape(extent(batch, 1), extent(batch, 0)), own) ||
        (batch.rank == 1 && batch.extents[0] == extent(own, 1)))
        return "\nhelp: a vector runs down the columns; transpose with `'` to make it run along the rows";
    return "";
}

Shape observations_in(Binder *b, Value outline, Value x, const Ast *x_text, bool may_stretch)
{
    const char *name = distribution_name(b, outline);
    if (x.kind != VALUE_ARRAY || x.shape.rank < outline.event_rank)
        fail(b, "%s is a distribution of %s, but %s is %s", name,
             outline.event_rank == 0   ? "numbers"
             : outline.event_rank == 1 ? "vectors"
                                       : "matrices",
             quote(b, x_text), describe(b, x));
    Shape own = shape_after(x.shape, outline.event_rank), both = own;
    if (shape_broadcast(&both, outline.shape) && (may_stretch || shapes_match(both, own)))
        return may_stretch ? both : own;
    if (shape_size(own) == 0 && shape_size(outline.shape) == 0)
        return own;
    fail(b, "%s is %s, but the arguments of %s are for %s%s%s", quote(b, x_text), describe(b, x), name,
         shape_text(&b->arena, outline.shape), outline.event_rank ? " of observations" : "",
         advice_on_shapes(outline, own));
}

const char *distribution_text(Binder *b, Value distribution, const Spot *spot)
{
    if (is_either(distribution))
        return distribution_text(
            b, distribution.items[value_at(b, distribution.items[0].element, spot) != 0 ? 1 : 2], spot);
    const char *arguments = "";
    for (int i = 0; i < distribution.count; i++) {
        Value value = distribution.items[i];
        const char *shown =
            value.kind == VALUE_DISTRIBUTION ? distribution_text(b, value, spot)
            : is_scalar(value)
                ? arena_format(&b->arena, "%s", number_text(value_at(b, value.element, spot)).text)
                : "…";
        arguments = arena_format(&b->arena, "%s%s%s = %s", arguments, i ? ", " : "",
                                 argument_of(distribution.definition, i)->name->text, shown);
    }
    return arena_format(&b->arena, "%s(%s)", distribution.definition->name->text, arguments);
}

Value builtin_filldist(Binder *b, const Call *call)
{
    Value distribution = call->arguments[0];
    if (distribution.kind != VALUE_DISTRIBUTION)
        fail(b, "`%s` takes a distribution and then sizes, but is given %s", call->name->text,
             describe(b, distribution));
    Shape shape = need_shape(b, call->arguments + 1, call->count - 1), both = shape;
    if (!shape_broadcast(&both, distribution.shape) || !shapes_match(both, shape))
        fail(b, "the distribution's arguments are for %s, which does not stretch to %s",
             shape_text(&b->arena, distribution.shape), shape_text(&b->arena, shape));
    distribution.shape = shape;
    return distribution;
}

Value builtin_is_discrete(Binder *b, const Call *call)
{
    return boolean(constant(b, has_traits(call->arguments[0], TRAIT_DISCRETE)));
}
