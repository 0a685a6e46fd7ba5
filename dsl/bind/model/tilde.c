#include "dsl/bind/model/tilde.h"

#include <math.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/sites.h"

static _Noreturn void fail_discrete(Binder *b, const Ast *left, Value outline)
{
    const char *nearest = left->kind == AST_NAME ? nearest_given_name(b, left->name->text) : NULL;
    fail_at(b, left->span,
            "%s has no value in the data, and a parameter cannot be discrete, as %s is\nhelp: %s\n"
            "help: or sum it out: add `logsumexp` of the log density at each of its values to `target`, or "
            "use `MixtureModel`",
            quote(b, left), distribution_name(b, outline),
            nearest ? arena_format(&b->arena, "did you mean `%s`?", nearest) : "give it a value in the data");
}

static Value type_from_prior(Binder *b, const Ast *left, Value prior, Value outline)
{
    if (outline.traits & TRAIT_DISCRETE)
        fail_discrete(b, left, outline);
    if (outline.event_rank == 0) {
        Value lower, upper;
        support_bounds(b, prior, &lower, &upper);
        return bounded_type(b, outline.shape, lower, upper);
    }
    Value type = event_type(b, prior);
    if (type.kind == VALUE_TYPE && type_of_columns(b, type, outline.shape).kind != VALUE_TYPE)
        fail_at(b, left->span, "there is no type for several values of %s\nhelp: give each a name of its own",
                type_text(b, type));
    if (type.kind != VALUE_TYPE)
        fail_at(b, left->span,
                "%s does not say what type %s has\nhelp: declare it first, as in `%s::LKJCorrCholesky{K}` or "
                "`%s::CorrMatrix{K}`",
                distribution_name(b, outline), quote(b, left), left->name->text, left->name->text);
    return type_of_columns(b, type, outline.shape);
}

/* Whether `inner` is above `outer` anywhere. A bound that depends on parameters is taken to be finite. */
static bool is_above(Binder *b, Value inner, Value outer)
{
    Value gap = apply_elementwise(b, IR_LESS, 0, (Value[]){outer, inner}, 2, "~");
    if (is_data(b, gap.element))
        return holds_anywhere(b, gap.element, gap.shape);
    Value known = is_data(b, inner.element) ? inner : outer;
    double open_end = is_data(b, inner.element) ? INFINITY : -INFINITY;
    return is_data(b, known.element) &&
           holds_anywhere(b, ir_equal(b->graph, known.element, constant(b, open_end)), known.shape);
}

static bool has_wider_structure(Binder *b, Value type, Value prior, Value outline)
{
    Value own = event_type(b, prior);
    bool is_correlation = type.type->is_square && type.type->upper == 1;
    if (own.kind != VALUE_TYPE)
        return outline.event_rank == 2 && !is_correlation;
    if (own.type->traits & TRAIT_COVARIANCE)
        return !type.type->is_square || type.type->traits & TRAIT_LOWER;
    return !is_bounded_type(own) && own.type != type.type;
}

/* `left` is the parameter, or some of its cells. */
static bool has_wider_bounds(Binder *b, const Ast *left, Value type, Value prior)
{
    Value ends[2], prior_lower, prior_upper;
    type_bounds(b, type, &ends[0], &ends[1]);
    support_bounds(b, prior, &prior_lower, &prior_upper);
    if (left->kind == AST_INDEX && !(is_scalar(ends[0]) && is_scalar(ends[1]))) {
        Value whole = array(type.shape, constant(b, 0));
        Selection selection =
            select_cells(b, whole, evaluate_indices(b, left, whole, 0), left->count - 1, left->items[0]);
        for (int end = 0; end < 2; end++)
            ends[end] = read_cells(b, array(type.shape, ends[end].element), &selection);
    }
    return is_above(b, prior_lower, ends[0]) || is_above(b, ends[1], prior_upper);
}

static void warn_if_wider(Binder *b, const Ast *left, Value prior)
{
    const Ast *name = left->kind == AST_INDEX ? left->items[0] : left;
    Unknown *unknown = unknown_at(b, name);
    if (!unknown || !unknown->state.is_parameter || unknown->state.type.kind != VALUE_TYPE)
        return;
    Value type = unknown->state.type, outline = distribution_outline(b, prior, "this");
    bool is_wider = outline.event_rank == 0                 ? has_wider_bounds(b, left, type, prior)
                    : name == left || is_bounded_type(type) ? has_wider_structure(b, type, prior, outline)
                                                            : false;
    if (is_wider)
        warn(b, left->span,
             "%s has the type %s, which allows values outside the support of %s\n"
             "help: the sampler will stumble there; narrow the type, or leave it to the prior",
             quote(b, name), type_text(b, type), distribution_name(b, outline));
}

/* Turing's way to make a vector of parameters would here observe zeros. */
static void warn_if_placeholder(Binder *b, const Ast *left, Value value)
{
    const Ast *name = left->kind == AST_INDEX ? left->items[0] : left;
    if (name->kind == AST_NAME && find_variable(b, name->name) >= 0 && value.kind == VALUE_ARRAY &&
        ir_equals(b->graph, value.element, 0) && evaluate_outline(b, name).shape.rank > 0 &&
        b->variables.items[find_variable(b, name->name)].value.element == value.element)
        warn(b, left->span,
             "`%s` is a local that holds zeros, so this observes zeros and makes no parameter\n"
             "help: for a parameter, declare `%s::RealVector{n}` instead of assigning it",
             name->name->text, name->name->text);
}

typedef struct {
    Value distribution, outline;
    Observed left;
    const Ast *text; /* of the left side */
    int rank;        /* of the batch */
} Site;

static const char *origin_of_arguments(Binder *b, Value distribution, const Spot *spot)
{
    const char *note = "";
    for (int i = 0; i < distribution.count && !*note; i++)
        if (is_scalar(distribution.items[i]))
            note = origin_note(b, distribution.items[i].element, spot);
    return note;
}

/* Finds a row where a summand of data alone is -Inf, so that no parameters can make up for it. */
static bool find_impossible(Binder *b, Ref term, int depth, Spot *spot)
{
    enum { DEEPEST = 8 };
    Graph *graph = b->graph;
    Node node = ir_node(graph, term);
    if (node.flags & NODE_DATA)
        return find_spot(b, ir_equal(graph, term, constant(b, -INFINITY)), (Shape){0}, spot);
    if (depth == DEEPEST)
        return false;
    if (node.op == IR_SELECT && ir_equals(graph, node.args[2], -INFINITY))
        return find_impossible(b, node.args[1], depth + 1, spot);
    return (node.op == IR_ADD || node.op == IR_SUB) &&
           (find_impossible(b, node.args[0], depth + 1, spot) ||
            (node.op == IR_ADD && find_impossible(b, node.args[1], depth + 1, spot)));
}

static void add_log_density(Binder *b, const Site *site, Value distribution, Value x)
{
    if (!wants_terms(b))
        return;
    Ref term = log_density(b, distribution, x, site->text);
    Spot spot;
    if (b->request->purpose == BIND_DIAGNOSE && find_spot(b, is_not_finite(b, term), (Shape){0}, &spot)) {
        const char *cell = is_scalar(x) ? cell_at(b, x.element, &spot) : NULL;
        const char *at = cell ? cell : quote(b, site->text);
        if (is_scalar(x))
            at = arena_format(&b->arena, "%s = %s", at, number_text(value_at(b, x.element, &spot)).text);
        fail(b, "the log density of %s at %s is %s%s%s", distribution_text(b, distribution, &spot), at,
             number_text(value_at(b, term, &spot)).text, cell ? "" : spot_text(b, &spot),
             origin_of_arguments(b, distribution, &spot));
    }
    if (is_scalar(x) && is_data(b, x.element) && ir_equals(b->graph, b->at.mask.parameters, 1) &&
        find_impossible(b, term, 0, &spot)) {
        const char *cell = cell_at(b, x.element, &spot);
        fail(b, "%s is %s, where this %s has a density of 0 whatever the parameters are%s",
             cell ? cell : quote(b, site->text), number_text(value_at(b, x.element, &spot)).text,
             distribution.definition->name->text, cell ? "" : spot_text(b, &spot));
    }
    add_to_target(b, scalar(term));
}

static void observe_cell(Binder *b, const Ref *positions, void *context)
{
    const Site *site = context;
    int event_rank = site->outline.event_rank;
    for (int axis = 0; axis < site->rank; axis++)
        if (ir_node(b->graph, positions[axis]).op == IR_AXIS)
            b->axes[ir_node(b->graph, positions[axis]).tag].is_cell = true;
    Value distribution = distribution_at(b, site->distribution, positions);
    Value x = slice_at(b, site->left.value, event_rank, positions);
    if (!site->left.owner || event_rank > 0) {
        add_log_density(b, site, distribution, x);
        return;
    }
    /* The observed cells go apart from the missing, so that they are still checked and folded as data. */
    Mask outside = b->at.mask;
    Ref ordinal = slice_at(b, site->left.ordinals, 0, positions).element;
    if (narrow_mask(b, ir_equal(b->graph, ordinal, constant(b, 0))))
        add_log_density(b, site, distribution, slice_at(b, site->left.known, 0, positions));
    b->at.mask = outside;
    if (!(site->outline.traits & TRAIT_DISCRETE) &&
        narrow_mask(b, ir_less(b->graph, constant(b, 0), ordinal))) {
        if (b->is_survey)
            survey_support(b, site->left.owner, ordinal, distribution);
        add_log_density(b, site, distribution, x);
    }
    b->at.mask = outside;
}

static void check_member_count(Binder *b, Value right, int count)
{
    if (right.kind == VALUE_TUPLE && right.count != count)
        fail(b, "the left side is a tuple of %d, but the arguments hold tuples of %d", count, right.count);
}

static void observe_value(Binder *b, const Ast *text, Observed left, Value right)
{
    if (left.value.kind == VALUE_TUPLE) {
        check_member_count(b, right, left.value.count);
        for (int i = 0; i < left.value.count; i++)
            observe_value(b, text, (Observed){.value = left.value.items[i]},
                          right.kind == VALUE_TUPLE ? right.items[i] : right);
        return;
    }
    Site site = {right, distribution_outline(b, right, "the right side of `~`"), left, text, 0};
    Shape shape = observations_in(b, site.outline, left.value, text, false);
    site.rank = shape.rank;
    Value cells = left.owner ? left.known : left.value;
    const DataArray *column = text_column_of(b, cells);
    labels_note_categories(b, cells, right);
    if (column && !(site.outline.traits & TRAIT_DISCRETE))
        fail(
            b,
            "`%s` is a column of text, which cannot have the continuous distribution %s\n"
            "help: for labels, write `Categorical(p)`; if it should hold numbers, look at what its cells say",
            column->name, distribution_name(b, site.outline));
    if (b->is_survey && left.owner)
        survey_distribution(b, left, right);
    if (site.outline.traits & TRAIT_DISCRETE && !left.owner && !is_data(b, left.value.element) &&
        shape_size(shape) && !b->is_survey)
        fail_discrete(b, text, site.outline);
    if (wants_terms(b) || (b->is_survey && left.owner))
        repeat(b, shape, observe_cell, &site);
}

/* Lets missing cells that nothing has read yet take the whole support of `right`, parameters and all. */
static void offer_support(Binder *b, Unknown *unknown, const Ast *left, Value right)
{
    if (!unknown->data || !unknown->data->missing || b->is_survey)
        return;
    Value outline = distribution_outline(b, right, "the right side of `~`"),
          whole = evaluate_outline(b, left);
    if (!unknown->missing || outline.event_rank > 0)
        return;
    observations_in(b, outline, whole, left, false);
    Value lower, upper;
    support_bounds(b, right, &lower, &upper);
    fill_missing(b, unknown, compound(b, VALUE_BOUNDS, (Value[]){lower, upper}, 2));
}

static void observe(Binder *b, const Ast *left, Value right)
{
    left = unknown_at(b, left) ? through_alias(b, left) : left;
    if (left->kind == AST_TUPLE) {
        check_member_count(b, right, left->count);
        for (int i = 0; i < left->count; i++)
            observe(b, left->items[i], right.kind == VALUE_TUPLE ? right.items[i] : right);
        return;
    }
    Unknown *unknown = unknown_at(b, left);
    if (unknown && unknown->starts_with_prior && !unknown->assignment && !has_given_value(b, left))
        resolve_by_prior(
            b, unknown,
            type_from_prior(b, left, right, distribution_outline(b, right, "the right side of `~`")));
    if (is_after_fit(b)) {
        bind_site(b, left, right);
        return;
    }
    if (unknown && left == unknown->plain_left && !open_axes(b))
        offer_support(b, unknown, left, right);
    Observed observed = evaluate_observed(b, left);
    observe_value(b, left, observed, right);
    if (b->request->new_layout && observed.value.kind == VALUE_ARRAY) {
        warn_if_wider(b, left, right);
        warn_if_placeholder(b, left, observed.value);
    }
}

void bind_tilde(Binder *b, const Ast *ast)
{
    if (b->request->purpose == BIND_EVALUATE)
        fail(b, "a `~` can only stand in a model\nhelp: `rand(D)` draws from a distribution, and `logpdf(D, "
                "x)` scores x");
    observe(b, ast->items[0], evaluate(b, ast->items[1]));
}
