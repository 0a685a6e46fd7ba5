/* Calling a distribution's methods, with the guards that the prelude leaves to the binder. */
#include <math.h>
#include <string.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/require.h"
#include "dsl/bind/model/target.h"

const Ast *find_method(Value distribution, const char *name)
{
    const Ast *methods = distribution.definition->items[1];
    for (int i = 0; i < methods->count; i++)
        if (strcmp(methods->items[i]->name->text, name) == 0)
            return methods->items[i];
    return NULL;
}

/* VALUE_NONE if there is no such method. */
static Value call_method(Binder *b, Value distribution, const char *name, const Value *x)
{
    const Ast *method = find_method(distribution, name);
    return method ? invoke(b, method, x, &distribution) : (Value){0};
}

static void require_of_data(Binder *b, Value value, Ref condition, const char *name, const char *text)
{
    if (is_data(b, value.element))
        require(b, array(value.shape, condition), value, name, text);
}

void check_arguments(Binder *b, Value distribution)
{
    Value outer = b->at.requirements->subject;
    b->at.requirements->subject = distribution;
    for (int i = 0; i < distribution.count; i++) {
        Value argument = distribution.items[i];
        if (argument.kind == VALUE_ARRAY)
            require_of_data(b, argument, ir_equal(b->graph, argument.element, argument.element),
                            distribution.definition->items[0]->items[i]->name->text, "a number");
    }
    call_method(b, distribution, "check", NULL);
    b->at.requirements->subject = outer;
}

static void check_support(Binder *b, Value distribution, Value x)
{
    Value outer = b->at.requirements->subject;
    b->at.requirements->subject = distribution;
    require_of_data(b, x, ir_not(b->graph, is_not_finite(b, x.element)), "x", "a finite number");
    /* A wrapper asks its parts, where that is right: a censored count may stop at 2.5. */
    bool is_wrapper = distribution.definition->count != 3 && distribution.items[0].kind != VALUE_LIST;
    if (distribution.traits & TRAIT_DISCRETE && !is_wrapper)
        require(b, array(x.shape, ir_equal(b->graph, x.element, ir_unary(b->graph, IR_FLOOR, x.element))), x,
                "x", "a whole number");
    call_method(b, distribution, "support", &x);
    b->at.requirements->subject = outer;
}

/* `observed` is the text of x on the left of a `~`, and otherwise NULL. */
static Ref score(Binder *b, Value distribution, Value x, const char *method, const Ast *observed)
{
    if (!find_method(distribution, method))
        fail(b, "%s has no `%s`, so it cannot be truncated or censored either",
             distribution_name(b, distribution), method);
    bool is_strict = observed != NULL;
    Context outside = b->at;
    Requirements requirements = requirements_begin(b, REQUIRE_ARGUMENTS, distribution,
                                                   is_strict || b->request->purpose != BIND_DIAGNOSE);
    requirements.left = observed ? quote(b, observed) : NULL;
    b->at.requirements = &requirements;
    check_arguments(b, distribution);
    requirements.kind = REQUIRE_SUPPORT;
    requirements.is_strict = is_strict;
    if (strcmp(method, "logpdf") == 0)
        check_support(b, distribution, x);

    /* Data outside the support must not be used as an index. Other faults are left to the guard. */
    bool has_rows = narrow_mask(b, requirements.valid);
    b->at.mask.parameters = outside.mask.parameters;
    Ref value = has_rows ? call_method(b, distribution, method, &x).element : constant(b, -INFINITY);
    b->at = outside;
    return guarded(b, &requirements, value);
}

Ref log_density(Binder *b, Value distribution, Value x, const Ast *x_text)
{
    return score(b, distribution, x, "logpdf", x_text);
}

typedef struct {
    const Call *call;
    int event_rank;
} Scoring;

static Value score_cell(Binder *b, const Ref *positions, void *context)
{
    const Scoring *scoring = context;
    const Value *arguments = scoring->call->arguments;
    return scalar(score(b, distribution_at(b, arguments[0], positions),
                        slice_at(b, arguments[1], scoring->event_rank, positions), scoring->call->name->text,
                        NULL));
}

/* A tuple pairs off as it does on the left of a `~`. */
static Value score_members(Binder *b, const Call *call)
{
    Value distribution = call->arguments[0], x = call->arguments[1];
    if (distribution.kind == VALUE_TUPLE && distribution.count != x.count)
        fail(b, "a tuple of %d cannot be paired off with a tuple of %d", distribution.count, x.count);
    Ref total = constant(b, 0);
    for (int i = 0; i < x.count; i++) {
        Call member = *call;
        member.arguments =
            (Value[]){distribution.kind == VALUE_TUPLE ? distribution.items[i] : distribution, x.items[i]};
        total = ir_add(b->graph, total, builtin_score(b, &member).element);
    }
    return scalar(total);
}

Value builtin_score(Binder *b, const Call *call)
{
    if (call->arguments[1].kind == VALUE_TUPLE && !call->is_dotted)
        return score_members(b, call);
    Value outline = distribution_outline(
        b, call->arguments[0], arena_format(&b->arena, "the first argument of `%s`", call->name->text));
    Shape shape = observations_in(b, outline, call->arguments[1], call->ast->items[1], call->is_dotted);
    Value scores = tabulate(b, shape, score_cell, &(Scoring){call, outline.event_rank});
    return call->is_dotted ? scores : scalar(reduce_all(b, WRITE_ADD, scores));
}

static Value bounds_of(Binder *b, Value distribution)
{
    Value bounds = call_method(b, distribution, "bounds", NULL);
    return bounds.kind != VALUE_NONE
               ? bounds
               : compound(b, VALUE_TUPLE, (Value[]){number(b, -INFINITY), number(b, INFINITY)}, 2);
}

typedef struct {
    Value distribution;
    int end;
} SupportEnd;

static Value support_cell(Binder *b, const Ref *positions, void *context)
{
    const SupportEnd *wanted = context;
    return bounds_of(b, distribution_at(b, wanted->distribution, positions)).items[wanted->end];
}

void support_bounds(Binder *b, Value distribution, Value *lower, Value *upper)
{
    Shape shape = distribution_outline(b, distribution, "this").shape;
    *lower = tabulate(b, shape, support_cell, &(SupportEnd){distribution, 0});
    *upper = tabulate(b, shape, support_cell, &(SupportEnd){distribution, 1});
}

Value event_type(Binder *b, Value distribution)
{
    Ref zero = constant(b, 0);
    return call_method(b, distribution_at(b, distribution, (Ref[MAX_RANK]){zero, zero, zero, zero}), "type",
                       NULL);
}

Value builtin_method(Binder *b, const Call *call)
{
    const char *name = call->name->text;
    if (strcmp(name, "_bounds") == 0)
        return bounds_of(b, call->arguments[0]);
    if (strcmp(name, "_type") == 0)
        return event_type(b, call->arguments[0]);
    if (strcmp(name, "_check") == 0)
        check_arguments(b, call->arguments[0]);
    else
        check_support(b, call->arguments[0], call->arguments[1]);
    return (Value){0};
}
