/* Predictive simulation. Whatever reads an outcome reads its tally, wherever in the text the `~` that draws
 * it stands, and the recorder finds the order. A cell that no `~` draws keeps its data. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/dependence.h"
#include "dsl/bind/predict/random.h"
#include "dsl/bind/predict/sites.h"

/* What new data give is a condition of the rest. A whole series is the exception: it runs on by itself. */
Value simulated_outcome(Binder *b, const Unknown *unknown, const Tally *tally)
{
    Value value = tally_read(b, tally, tally->cells);
    Ref known = tally->known.element;
    if (b->request->new_data && unknown->data && (unknown->data->missing || !is_recurrent(b, unknown)))
        value.element =
            ir_select(b->graph, unknown->data->missing ? ir_equal(b->graph, known, known) : constant(b, 1),
                      known, value.element);
    return value;
}

Value simulated_parameter(Binder *b, const char *name, int order, Value type)
{
    Tally *tally =
        tally_new(b, name, order, with_traits(array(type.shape, constant(b, NAN)), type.type->traits));
    tally->type = type;
    return tally_read(b, tally, tally->cells);
}

/* ---- One `~` ---- */

static bool is_named(Value distribution, const char *name)
{
    return distribution.kind == VALUE_DISTRIBUTION && strcmp(distribution.definition->name->text, name) == 0;
}

static bool is_same_throughout(Binder *b, Value value)
{
    bool is_same = value.kind != VALUE_ARRAY || !(ir_axes(b->graph, value.element) & ARRAY_AXES);
    for (int i = 0; i < value.count; i++)
        is_same &= is_same_throughout(b, value.items[i]);
    return is_same;
}

/* The bounds that a declared type puts on the selected cells, or NULL if it puts none. */
static const Value *limits_of(Binder *b, Value type, Value offsets)
{
    Value *limits = ARENA_NEW(&b->arena, Value, 2);
    type_bounds(b, type, &limits[0], &limits[1]);
    if (ir_equals(b->graph, limits[0].element, -INFINITY) && ir_equals(b->graph, limits[1].element, INFINITY))
        return NULL;
    Ref positions[MAX_RANK];
    positions_of_cell(b, type.shape, offsets.element, positions);
    for (int end = 0; end < 2; end++)
        limits[end] = array(offsets.shape, element_at(b, limits[end], positions));
    return limits;
}

static bool draws_have_type(Binder *b, Value distribution, Value type)
{
    Value own = event_type(b, distribution);
    if (own.kind != VALUE_TYPE)
        return type.type->is_square && type.type->upper == 1;
    return is_bounded_type(own) ? is_bounded_type(type) && !limits_of(b, type, number(b, 0))
                                : own.type == type.type;
}

/* A declared type may be narrower than the prior, which is then the prior given the type. */
static Value draws_of_type(Binder *b, Drawing drawing, Value type, const Ast *left)
{
    Value prior = drawing.distribution;
    bool is_univariate = distribution_outline(b, prior, "this").event_rank == 0;
    bool can_arrange = is_univariate && left->kind == AST_NAME && prior.kind != VALUE_LIST &&
                       is_same_throughout(b, prior) && has_transform(b, "arrange", type) &&
                       (strcmp(type.type->family, "SumToZero") != 0 || is_named(prior, "Normal"));
    if (is_univariate ? !is_bounded_type(type) && !can_arrange : !draws_have_type(b, prior, type))
        fail_at(b, left->span,
                "draws from this %s are not of the type %s, so this prior cannot be simulated\n"
                "help: give %s a prior whose support is that type",
                distribution_name(b, distribution_outline(b, prior, "this")), type_text(b, type),
                quote(b, root_of_left(left)));
    drawing.limits = is_univariate ? limits_of(b, type, drawing.like) : NULL;
    Value draws = random_draws(b, drawing);
    return can_arrange ? call_transform(b, "arrange", type, computed(b, draws)) : draws;
}

static void write_draws(Binder *b, const Tally *tally, Value offsets, Ref draws)
{
    Ref condition = b->at.mask.parameters;
    tally_claim(b, tally, offsets, 0);
    if (ir_equals(b->graph, condition, 1)) {
        tally_write(b, tally->cells, offsets, WRITE_STORE, draws);
        return;
    }
    tally_write(b, tally->cells, offsets, WRITE_ADD, ir_select(b->graph, condition, draws, constant(b, 0)));
    tally_write(b, tally->hits, offsets, WRITE_ADD, condition);
}

void simulate_site(Binder *b, const Tally *tally, const Ast *left, Value right)
{
    Value offsets = tally_offsets(b, tally, left);
    Value outline = distribution_outline(b, right, "the right side of `~`");
    Drawing drawing = {right, observations_in(b, outline, offsets, left, false), offsets, NULL};
    bool is_parameter = tally->type.kind == VALUE_TYPE;
    if (shape_size(offsets.shape) == 0 || (is_parameter && is_named(right, "Flat")))
        return;
    bool is_declared = is_parameter && unknown_at(b, root_of_left(left))->state.type.kind == VALUE_TYPE;
    Value draws = is_declared ? draws_of_type(b, drawing, tally->type, left) : random_draws(b, drawing);
    if (!shapes_match(draws.shape, offsets.shape))
        fail(b, "%s is %s, but the draws of %s make %s", quote(b, left), describe(b, offsets),
             distribution_name(b, outline), describe(b, draws));
    write_draws(b, tally, offsets, draws.element);
}

/* ---- The cells that are left ---- */

/* With no prior, a parameter is uniform if it is bounded on both sides. */
static Value flat_draws(Binder *b, const Tally *tally, Ref is_unclaimed)
{
    Value type = tally->type;
    Shape shape = type.shape;
    if (strcmp(type.type->family, "Simplex") == 0 &&
        !holds_anywhere(b, ir_not(b->graph, is_unclaimed), shape)) {
        Value ones = array(vector_shape(shape.extents[0]), constant(b, 1));
        return random_draws(b, (Drawing){.distribution = call_prelude(b, "Dirichlet", &ones, 1),
                                         .batch = shape_after(shape, 1)});
    }
    Ref is_improper = constant(b, !is_bounded_type(type));
    for (int end = 0; end < 2 && is_bounded_type(type); end++)
        if (is_data(b, type.items[end].element))
            is_improper = ir_or(b->graph, is_improper, is_not_finite(b, type.items[end].element));
    Spot spot;
    if (find_spot(b, ir_and(b->graph, is_improper, is_unclaimed), shape, &spot))
        fail(b,
             "%s has a flat prior, which cannot be simulated\nhelp: give it a proper one, such as `%s ~ "
             "Normal(0, 10)`",
             cell_text(&b->arena, tally->name, shape,
                       (int64_t)value_at(b, offset_of_cell(b, shape, NULL), &spot)),
             tally->name);
    Value unit = call_prelude(b, "Uniform", (Value[]){number(b, 0), number(b, 1)}, 2);
    Ref share = random_draws(b, (Drawing){.distribution = unit, .batch = shape}).element;
    Ref lower = type.items[0].element, width = ir_sub(b->graph, type.items[1].element, lower);
    return array(shape, ir_add(b->graph, lower, ir_mul(b->graph, width, share)));
}

/* Such as the start of a series, without which all the rest would be NaN. */
static void check_needed_cells(Binder *b, const Tally *tally, const Claim *const *claims)
{
    const DataArray *data = b->mentioned.items[tally->order]->data;
    if (!data || !data->missing || data->count != (size_t)shape_size(tally->known.shape))
        return;
    bool *is_read = ARENA_NEW(&b->arena, bool, data->count);
    record_find_reads(b->recorder, tally->cells, is_read);
    for (size_t cell = 0; cell < data->count; cell++)
        if (is_read[cell] && data->missing[cell] && !claims[cell])
            fail(b,
                 "the simulation needs %s, but no `~` draws it, and the data do not give it\n"
                 "help: give it a value, and leave only the cells to predict missing",
                 cell_text(&b->arena, tally->name, tally->known.shape, (int64_t)cell));
}

typedef enum { UNCLAIMED, CONDITIONAL, CLAIMED } Standing;

/* Returns whether any cell is drawn. */
static bool fill_rest(Binder *b, const Tally *tally)
{
    Graph *graph = b->graph;
    Shape shape = tally->known.shape;
    const Claim **claims = tally_finish(b, tally, "so it cannot be simulated");
    check_needed_cells(b, tally, claims);
    double *standings = ARENA_NEW(&b->arena, double, shape_size(shape));
    for (int64_t cell = 0; cell < shape_size(shape); cell++)
        standings[cell] = !claims[cell] ? UNCLAIMED : claims[cell]->is_conditional ? CONDITIONAL : CLAIMED;
    Value offsets = array(shape, offset_of_cell(b, shape, NULL));
    Ref standing = read_table(b, standings, shape_size(shape), offsets.element);
    Ref is_unclaimed = ir_equal(graph, standing, constant(b, UNCLAIMED)), known = tally->known.element;
    bool is_parameter = tally->type.kind == VALUE_TYPE;
    Ref rest = is_parameter && holds_anywhere(b, is_unclaimed, shape)
                   ? flat_draws(b, tally, is_unclaimed).element
                   : known;

    Mask outside = b->at.mask;
    b->at.mask.data = is_unclaimed;
    tally_write(b, tally->cells, offsets, WRITE_STORE, rest);
    Ref hits = tally_read(b, tally, tally->hits).element;
    Ref unless_once = ir_select(graph, ir_equal(graph, hits, constant(b, 0)), known, constant(b, NAN));
    b->at.mask.data = ir_equal(graph, standing, constant(b, CONDITIONAL));
    tally_write(b, tally->cells, offsets, WRITE_ADD,
                ir_select(graph, ir_equal(graph, hits, constant(b, 1)), constant(b, 0), unless_once));
    b->at.mask = outside;
    return is_parameter || holds_anywhere(b, ir_not(graph, is_unclaimed), shape);
}

static void list_observed(Binder *b, pmjit_layout *layout)
{
    double *observed = ARENA_NEW(&layout->arena, double, layout->value_count);
    for (size_t i = 0; i < layout->value_count; i++)
        observed[i] = NAN;
    FOR_EACH (variable, layout->variables) {
        if (variable->role != PMJIT_ROLE_PREDICTED)
            continue;
        Domain domain = domain_over(b, axes_of_shape(variable->shape), variable->shape);
        memcpy(observed + variable->offset,
               evaluate_rows(b, tally_named(b, variable->name)->known.element, &domain),
               (size_t)domain.rows * sizeof *observed);
    }
    layout->observed = observed;
}

void finish_simulation(Binder *b)
{
    FOR_EACH (each, b->tallies) {
        const Tally *tally = *each;
        bool is_parameter = tally->type.kind == VALUE_TYPE;
        b->at.place = b->at.statement = b->mentioned.items[tally->order]->mention->span;
        if (fill_rest(b, tally))
            add_output(b,
                       (Output){.name = tally->name,
                                .type = is_parameter
                                            ? arena_format(&b->lasting, "%s", type_text(b, tally->type))
                                            : NULL,
                                .order = is_parameter ? tally->order : INT_MAX - 1,
                                .role = is_parameter ? PMJIT_ROLE_PARAMETER : PMJIT_ROLE_PREDICTED},
                       tally_read(b, tally, tally->cells));
    }
    if (b->outputs.count == 0)
        fail_without_outcomes(b);
    finish_outputs(b);
    list_observed(b, b->request->new_layout);
}
