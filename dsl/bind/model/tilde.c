#include "dsl/bind/model/tilde.h"

#include <math.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/types.h"

static _Noreturn void fail_discrete(Binder *b, const Ast *left, Value outline)
{
    const char *nearest = left->kind == AST_NAME ? nearest_given_name(b, left->name->text) : NULL;
    fail_at(b, left->span,
            "%s has no value in the data, and a parameter cannot be discrete, as %s is\nhelp: %s\n"
            "help: or sum it out: add `logsumexp` of the log density at each of its values to `target`, or "
            "use `MixtureModel`",
            quote(b, left), outline.definition->name->text,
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
    type = type.kind == VALUE_TYPE ? type_of_columns(b, type, outline.shape) : type;
    if (type.kind != VALUE_TYPE)
        fail_at(b, left->span,
                "%s does not say what type %s has\nhelp: declare it first, as in `%s::LKJCorrCholesky{K}` or "
                "`%s::CorrMatrix{K}`",
                outline.definition->name->text, quote(b, left), left->name->text, left->name->text);
    return type;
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

static void warn_if_wider(Binder *b, const Ast *left, Value type, Value prior, Value outline)
{
    bool is_wider;
    if (outline.event_rank == 0) {
        Value lower, upper, prior_lower, prior_upper;
        type_bounds(b, type, &lower, &upper);
        support_bounds(b, prior, &prior_lower, &prior_upper);
        is_wider = is_above(b, prior_lower, lower) || is_above(b, upper, prior_upper);
    } else {
        Value own = event_type(b, prior);
        is_wider = own.kind == VALUE_TYPE && !is_bounded_type(own) && is_bounded_type(type);
    }
    if (is_wider)
        warn(b, left->span,
             "%s has the type %s, which allows values outside the support of %s\n"
             "help: the sampler will stumble there; narrow the type, or leave it to the prior",
             quote(b, left), type_text(b, type), outline.definition->name->text);
}

typedef struct {
    Value distribution, outline;
    Observed left;
    int rank; /* of the batch */
} Site;

static void add_log_density(Binder *b, Value distribution, Value x)
{
    if (!wants_terms(b))
        return;
    Ref term = log_density(b, distribution, x, true);
    Spot spot;
    if (b->request->purpose == BIND_DIAGNOSE && find_spot(b, is_not_finite(b, term), (Shape){0}, &spot)) {
        const char *cell = is_scalar(x) ? cell_at(b, x.element, &spot) : NULL;
        const char *at = is_scalar(x)
                             ? arena_format(&b->arena, " at %s%s%s", cell ? cell : "", cell ? " = " : "",
                                            number_text(value_at(b, x.element, &spot)).text)
                             : "";
        fail(b, "the log density of %s%s is %s%s", distribution_text(b, distribution, &spot), at,
             number_text(value_at(b, term, &spot)).text, spot_text(b, &spot));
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
        add_log_density(b, distribution, x);
        return;
    }
    /* The observed cells go apart from the missing, so that they are still checked and folded as data. */
    Mask outside = b->at.mask;
    Ref ordinal = slice_at(b, site->left.ordinals, 0, positions).element;
    Ref is_missing = ir_less(b->graph, constant(b, 0), ordinal);
    if (narrow_mask(b, ir_not(b->graph, is_missing)))
        add_log_density(b, distribution, slice_at(b, site->left.known, 0, positions));
    b->at.mask = outside;
    if (!(site->outline.traits & TRAIT_DISCRETE) && narrow_mask(b, is_missing)) {
        survey_support(b, site->left.owner, ordinal, distribution);
        add_log_density(b, distribution, x);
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
    Site site = {right, distribution_outline(b, right, "the right side of `~`"), left, 0};
    Shape shape = observations_in(b, site.outline, left.value, text, false);
    site.rank = shape.rank;
    if (site.outline.traits & TRAIT_DISCRETE && left.owner)
        survey_discrete(b, left, site.outline.event_rank);
    else if (site.outline.traits & TRAIT_DISCRETE && !is_data(b, left.value.element) && shape_size(shape) &&
             !b->is_survey)
        fail_discrete(b, text, site.outline);
    if (wants_terms(b) || (b->is_survey && left.owner))
        repeat(b, shape, observe_cell, &site);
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
    observe_value(b, left, evaluate_observed(b, left), right);
    if (unknown && unknown->state.is_parameter && unknown->state.type.kind == VALUE_TYPE &&
        b->request->new_layout)
        warn_if_wider(b, left, unknown->state.type, right, distribution_outline(b, right, "this"));
}

void bind_tilde(Binder *b, const Ast *ast)
{
    observe(b, ast->items[0], evaluate(b, ast->items[1]));
}
