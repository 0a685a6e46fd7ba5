#include "dsl/bind/predict/random.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/require.h"

static Value new_keys(Binder *b, Shape batch)
{
    Graph *graph = b->graph;
    Domain domain = domain_over(b, open_axes(b) | axes_of_shape(batch), batch);
    Ref ordinal = ir_add(graph, domain_row(graph, &domain), ir_varying(graph, (double)b->keys_made));
    b->keys_made += domain.rows;
    Ref seed = b->request->purpose == BIND_EVALUATE
                   ? constant(b, b->request->key)
                   : ir_fetch(graph, REGION_SEED, constant(b, record_seed(b->recorder)));
    return array(batch, ir_special(graph, special_named("_split"), seed, ordinal, 0));
}

/* Calls a method with `arguments`, of which the first is the distribution, or else the prelude's default. */
static Value generate(Binder *b, const char *name, const Value *arguments, int count)
{
    Value distribution = arguments[0];
    const Ast *method = find_method(distribution, name);
    const char *family = distribution_name(b, distribution);
    if (method && method->items[0]->count >= count)
        fail(b, "%s does not say what size a draw has\nhelp: write `LKJCholesky(K, η)`", family);
    if (method)
        return invoke(b, method, arguments + 1, &distribution);
    if (!find_method(distribution, "quantile"))
        fail(b, "there is no way to draw from %s%s", family,
             strcmp(name, "between") == 0 ? " within bounds" : "");
    return call_prelude(b, arena_format(&b->arena, "_default_%s", name), arguments, count);
}

Value builtin_generator(Binder *b, const Call *call)
{
    return generate(b, call->name->text + 1, call->arguments, call->count);
}

typedef struct {
    Drawing drawing;
    Value keys;
    int event_rank;
} Batch;

static Value unchecked_draw(Binder *b, const Batch *batch, Value distribution, const Ref *positions)
{
    const Value *limits = batch->drawing.limits;
    Value key = slice_at(b, batch->keys, 0, positions), like = batch->drawing.like;
    if (limits)
        return generate(b, "between",
                        (Value[]){distribution, key, slice_at(b, limits[0], 0, positions),
                                  slice_at(b, limits[1], 0, positions)},
                        4);
    return generate(b, "rand", (Value[]){distribution, key, slice_at(b, like, batch->event_rank, positions)},
                    like.kind != VALUE_NONE && batch->event_rank == 2 ? 3 : 2);
}

static Value draw_at(Binder *b, const Batch *batch, const Ref *positions)
{
    Graph *graph = b->graph;
    Value distribution = distribution_at(b, batch->drawing.distribution, positions);
    Requirements *outer = b->at.requirements;
    Requirements requirements = requirements_begin(b, REQUIRE_ARGUMENTS, distribution, true);
    b->at.requirements = &requirements;
    check_arguments(b, distribution);
    Value draw = unchecked_draw(b, batch, distribution, positions);
    b->at.requirements = outer;
    /* A comparison with NaN would pass for a draw. */
    for (const Value *item = distribution.items; item < distribution.items + distribution.count; item++)
        if (is_scalar(*item))
            requirements.valid =
                ir_and(graph, requirements.valid, ir_equal(graph, item->element, item->element));
    draw.element = ir_select(graph, requirements.valid, draw.element, constant(b, NAN));
    return with_traits(draw, draw.traits & TRAIT_STRUCTURE);
}

static Value drawn_cell(Binder *b, const Ref *positions, void *context)
{
    const Batch *batch = context;
    Ref rest[MAX_RANK];
    for (int axis = 0; axis < MAX_RANK; axis++)
        rest[axis] =
            axis + batch->event_rank < MAX_RANK ? positions[axis + batch->event_rank] : constant(b, 0);
    return scalar(element_at(b, draw_at(b, batch, rest), positions));
}

Value random_draws(Binder *b, Drawing drawing)
{
    Value outline = distribution_outline(b, drawing.distribution, "this");
    Batch batch = {drawing, new_keys(b, drawing.batch), outline.event_rank};
    Ref zero = constant(b, 0), origin[MAX_RANK] = {zero, zero, zero, zero};
    if (drawing.batch.rank == 0)
        return draw_at(b, &batch, origin);
    if (outline.event_rank + drawing.batch.rank > MAX_RANK)
        fail(b, "an array may have at most %d axes, but these draws would have more", MAX_RANK);
    Shape shape = outline.event_rank ? draw_at(b, &batch, origin).shape : (Shape){0};
    for (int axis = 0; axis < drawing.batch.rank; axis++)
        shape.extents[shape.rank++] = drawing.batch.extents[axis];
    return tabulate(b, shape, drawn_cell, &batch);
}

Value builtin_rand(Binder *b, const Call *call)
{
    if (call->count == 0 ||
        (call->arguments[0].kind != VALUE_DISTRIBUTION && call->arguments[0].kind != VALUE_LIST))
        fail(b, "`rand` takes a distribution, and then any sizes\nhelp: write `rand(Uniform(0, 1))` or "
                "`rand(Normal(μ, σ), n)`");
    Value distribution = call->count > 1 ? builtin_filldist(b, call) : call->arguments[0];
    Shape batch = distribution_outline(b, distribution, "what `rand` draws from").shape;
    Value draws = random_draws(b, (Drawing){.distribution = distribution, .batch = batch});
    if (!b->first_rand.source)
        b->first_rand = b->at.place;
    /* Each use would otherwise draw it again, and could round differently. */
    draws.element = materialise(b, draws.element, draws.shape);
    return draws;
}

void check_density_is_not_random(Binder *b)
{
    Span statement = record_random_term(b->recorder);
    if (statement.source)
        fail_at(b, statement,
                "the log density would depend on a value from `rand`, whose first use is on line %zu\n"
                "help: only `:=` quantities may use it; write `x ~ …` to make x a parameter",
                span_line(b->first_rand));
}

bool may_index_by_draws(const Binder *b)
{
    return is_simulation(b) || (b->at.is_recorded && b->first_rand.source);
}
