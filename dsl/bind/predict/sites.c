#include "dsl/bind/predict/sites.h"

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/predict/dependence.h"

static const char *refusal(const Binder *b)
{
    return is_simulation(b) ? "it cannot be simulated" : "the likelihood cannot be split by observation";
}

Value as_outcome(Binder *b, const Unknown *unknown, Value value)
{
    if (!is_after_fit(b) || !is_outcome(b, unknown) || value.kind != VALUE_ARRAY ||
        !is_data(b, value.element))
        return value;
    const Tally *tally = tally_new(b, unknown->mention->name->text, unknown->order, value);
    return is_simulation(b) ? simulated_outcome(b, unknown, tally) : value;
}

/* So that the turns of a long loop do not each go through the whole text. */
static bool is_first_visit(Binder *b, const Ast *ast)
{
    uintptr_t site[] = {(uintptr_t)ast, (uintptr_t)is_first_visit};
    int64_t *visits = digest_map_at(&b->sites, digest_add((Digest){0}, site, sizeof site));
    return ++*visits == 0;
}

/* A left side that is not part of an unknown. If no data go into it, it is part of the prior. */
static void bind_expression_site(Binder *b, const Ast *left, Value right)
{
    Value value = evaluate(b, left);
    bool is_fixed = value.kind == VALUE_ARRAY && is_data(b, value.element);
    bool can_score = is_fixed && !is_simulation(b);
    const char *data = can_score || is_first_visit(b, left) ? data_behind(b, left, is_fixed) : NULL;
    /* As in a hurdle model, where one observation would be scored in two parts. */
    if (data && can_score && is_outcome(b, &b->unknowns[symbols_find(&b->script->symbols, data)->id]))
        fail_at(b, left->span,
                "this is computed from `%s`, which has a `~` of its own too, so %s\n"
                "help: give `%s` one distribution, such as a `MixtureModel`",
                data, refusal(b), data);
    if (data && can_score)
        score_site(b, NULL, left, right);
    else if (data)
        fail_at(b, left->span,
                "the left side of this `~` is computed from `%s`, so %s\nhelp: put the data itself on the "
                "left, as in `y ~ LogNormal(μ, σ)` for `log(y) ~ Normal(μ, σ)`, or `y ~ Normal(μ, σ)` for `y "
                "- μ ~ Normal(0, σ)`",
                data, refusal(b));
    else if (b->request->purpose == BIND_PRIOR)
        fail_at(b, left->span,
                "the left side of this `~` is an expression, so this prior cannot be simulated\n"
                "help: give the parameter itself a distribution");
}

void bind_site(Binder *b, const Ast *left, Value right)
{
    const Ast *root = root_of_left(left);
    const Unknown *unknown = unknown_at(b, root);
    if (unknown)
        evaluate_outline(b, root);
    if (unknown && unknown->state.is_parameter && b->request->purpose != BIND_PRIOR)
        return;
    const Tally *tally =
        unknown ? tally_named(b, through_alias(b, root)->name ? through_alias(b, root)->name->text : "")
                : NULL;
    if (!tally)
        bind_expression_site(b, left, right);
    else
        (is_simulation(b) ? simulate_site : score_site)(b, tally, left, right);
}

void check_added_term(Binder *b, const Ast *term)
{
    if (!is_after_fit(b) || !is_first_visit(b, term))
        return;
    const char *data = data_behind(b, term, false);
    if (data)
        fail(b,
             "this adds to `target` a term that uses the data `%s`, so %s\nhelp: write it as `y ~ D`; "
             "`MixtureModel`, `censored` and `truncated` build distributions from others",
             data, refusal(b));
    if (b->request->purpose == BIND_PRIOR)
        fail(b, "this adds to `target`, so the prior cannot be simulated\nhelp: write it as `x ~ D`");
    b->first_added_term = b->first_added_term.source ? b->first_added_term : b->at.place;
}

void fail_without_outcomes(Binder *b)
{
    fail_at(b, b->first_added_term,
            "no observed data stand on the left of a `~`, so there is nothing to %s%s",
            is_simulation(b) ? "predict" : "leave out",
            b->first_added_term.source ? "\nhelp: write the likelihood as `y ~ D`, and not with `target +=`"
                                       : "");
}
