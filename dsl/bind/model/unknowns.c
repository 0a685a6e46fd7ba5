/* Gives each unknown its value when it is first needed: from the instance, a constant or the data, or as a
 * parameter of its type. */
#include "dsl/bind/model/unknowns.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/eval/advice.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/sites.h"
#include "lib/base/names.h"

static const struct {
    const char *name;
    double value;
} named_numbers[] = {{"π", M_PI}, {"pi", M_PI}, {"Inf", INFINITY}, {"NaN", NAN}, {"ℯ", M_E}};

static const char *const number_types[] = {"Int", "Int64", "Float64", "Real", "Bool"};

static bool find_builtin_value(const Binder *b, const Symbol *name, Value *value, double *number)
{
    for (size_t i = 0; i < sizeof named_numbers / sizeof *named_numbers; i++)
        if (strcmp(name->text, named_numbers[i].name) == 0)
            *value = scalar(0), *number = named_numbers[i].value;
    for (size_t i = 0; i < sizeof number_types / sizeof *number_types; i++)
        if (strcmp(name->text, number_types[i]) == 0)
            *value = (Value){.kind = VALUE_TEXT, .text = number_types[i]};
    if (strcmp(name->text, "I") == 0)
        *value = (Value){.kind = VALUE_IDENTITY}, *number = 1;
    return value->kind != VALUE_NONE || b->script->meanings[name->id].type;
}

bool is_builtin_value(const Binder *b, const Symbol *name)
{
    return find_builtin_value(b, name, &(Value){0}, &(double){0});
}

static Value builtin_value(Binder *b, const Symbol *name)
{
    Value value = {0};
    double number = 0;
    find_builtin_value(b, name, &value, &number);
    value.element = constant(b, number);
    return value.kind == VALUE_NONE ? make_type(b, name, NULL, 0) : value;
}

const char *nearest_given_name(const Binder *b, const char *name)
{
    NameMatch match = {.wanted = name};
    for (size_t i = 0; i < data_count(b->request->data); i++)
        name_match_offer(&match, data_at(b->request->data, i)->name);
    FOR_EACH (symbol, b->script->symbols.all) {
        const Unknown *other = &b->unknowns[(*symbol)->id];
        if (other->constant || other->instance || other->declaration || other->assignment ||
            other->starts_with_prior || b->script->meanings[(*symbol)->id].type)
            name_match_offer(&match, (*symbol)->text);
    }
    return match.best;
}

Shape data_shape(const DataArray *data)
{
    Shape shape = {.rank = data->rank};
    for (int axis = 0; axis < data->rank; axis++)
        shape.extents[axis] = (int64_t)data->extents[axis];
    return shape;
}

Value data_value(Binder *b, const DataArray *data)
{
    if (data->unusable)
        fail(b, "`%s` in the data cannot be used: %s", data->name, data->unusable);
    Table *table = ARENA_NEW(&b->arena, Table, 1);
    *table = (Table){.cells = data->cells, .count = (int64_t)data->count, .origin = data};
    Shape shape = data_shape(data);
    return with_traits(array(shape, ir_table(b->graph, table, offset_of_cell(b, shape, NULL))),
                       data->is_bool ? TRAIT_BOOL : 0);
}

Context step_outside(Binder *b, bool sees_locals)
{
    Context inside = b->at;
    b->at.first_axis = b->at.end_axis;
    b->at.mask = (Mask){constant(b, 1), constant(b, 1)};
    b->at.attempts = 0;
    b->at.is_recorded = false;
    b->at.function = NULL;
    b->at.call_path = (Digest){0};
    b->at.first_assignable = b->variables.count;
    b->at.frame = sees_locals && b->at.in_model ? b->at.frame : b->variables.count;
    b->at.in_model &= sees_locals;
    b->keepsakes++;
    return inside;
}

static bool differs(Binder *b, Value a, Value other)
{
    if (a.kind != VALUE_ARRAY || other.kind != VALUE_ARRAY || !shapes_match(a.shape, other.shape) ||
        !is_data(b, a.element) || !is_data(b, other.element))
        return true;
    return holds_anywhere(b, ir_not(b->graph, ir_equal(b->graph, a.element, other.element)), a.shape);
}

/* The first value that the name has from `origin` on. A type from the instance is passed over. */
static Value given_value(Binder *b, Unknown *unknown, Origin *origin, Value *type)
{
    for (; *origin < FROM_DATA; ++*origin) {
        const Ast *definition = *origin == FROM_INSTANCE ? unknown->instance : unknown->constant;
        if (!definition)
            continue;
        Origin outer = unknown->state.next_origin;
        unknown->state.next_origin = *origin + 1;
        Context inside = step_outside(b, false);
        b->at.statement = definition->span;
        /* Another name for data leaves its missing cells unread. */
        bool is_alias = unknown->mention && through_alias(b, unknown->mention) == definition;
        Value value = is_alias ? evaluate_outline(b, definition) : evaluate(b, definition);
        b->at = inside;
        unknown->state.next_origin = outer;
        if (*origin != FROM_INSTANCE || !is_type(value))
            return value;
        *type = value;
    }
    if (*origin == FROM_DATA && unknown->why_needed)
        fail(b, "the new data must give `%s`: %s", unknown->data->name, unknown->why_needed);
    if (*origin == FROM_DATA && unknown->data)
        return data_value(b, unknown->data);
    *origin = FROM_NOWHERE;
    return (Value){0};
}

static void warn_if_overriding(Binder *b, Unknown *unknown, const Symbol *name, Origin origin, Value value)
{
    static const char *const sources[] = {"the instance", "the constant", "the data"};
    Origin lower = origin + 1;
    if (origin >= FROM_DATA || (unknown->data && unknown->data->unusable) || unknown->why_needed)
        return;
    Value overridden = given_value(b, unknown, &lower, &(Value){0});
    if (lower != FROM_NOWHERE && differs(b, value, overridden))
        warn(b, (origin == FROM_INSTANCE ? unknown->instance : unknown->constant)->span,
             "this value of `%s` overrides a different one in %s", name->text, sources[lower]);
}

static Value declared_type(Binder *b, const Unknown *unknown, Value from_instance)
{
    const Ast *declaration = unknown->declaration;
    if (!declaration)
        return from_instance;
    if (from_instance.kind != VALUE_NONE)
        fail_at(b, unknown->instance->span,
                "`%s` has a type both here and in the model, on line %zu\nhelp: remove one of them",
                declaration->name->text, span_line(declaration->span));
    Value type = evaluate(b, declaration->items[0]);
    if (type.kind != VALUE_TYPE)
        fail_at(b, declaration->items[0]->span, "%s is %s\nhelp: %s", quote(b, declaration->items[0]),
                type.kind == VALUE_TEXT ? "not a type of the language"
                                        : arena_format(&b->arena, "%s, not a type", describe(b, type)),
                advice_on_type(b, type.kind == VALUE_TEXT ? type.text : ""));
    return type;
}

static void settle_as(Unknown *unknown, Value value, Value type)
{
    unknown->state.value = value;
    unknown->state.type = type;
    unknown->state.is_resolved = true;
}

static void resolve(Binder *b, Unknown *unknown, const Symbol *name)
{
    Context inside = step_outside(b, true);
    unknown->state.is_resolving = true;
    Origin origin = FROM_INSTANCE;
    Value type = {0}, value = given_value(b, unknown, &origin, &type);
    warn_if_overriding(b, unknown, name, origin, value);
    unknown->state.next_origin = FROM_NOWHERE;
    const Ast *typed_at = unknown->declaration      ? unknown->declaration
                          : type.kind != VALUE_NONE ? unknown->instance
                                                    : NULL;
    if (typed_at)
        b->at.statement = b->at.place = typed_at->span;
    type = declared_type(b, unknown, type);

    bool has_gaps = origin == FROM_DATA && unknown->data->missing;
    bool is_to_draw = has_gaps && is_simulation(b) && is_outcome(b, unknown);
    if (has_gaps && !is_to_draw)
        accept_missing(b, unknown, type);
    if (origin == FROM_NOWHERE) {
        value = declare_parameter(b, name->text, unknown->order, type);
        unknown->state.is_parameter = true;
    } else if (type.kind == VALUE_TYPE && is_to_draw) {
        value.traits |= type.type->traits;
    } else if (type.kind != VALUE_NONE) {
        value = checked_against_type(b, name->text, value, type);
    }
    settle_as(unknown, origin == FROM_NOWHERE ? value : as_outcome(b, unknown, value), type);
    b->at = inside;
}

void resolve_by_prior(Binder *b, Unknown *unknown, Value type)
{
    Context inside = step_outside(b, true);
    settle_as(unknown, declare_parameter(b, unknown->mention->name->text, unknown->order, type), (Value){0});
    unknown->state.is_parameter = true;
    b->at = inside;
}

static bool is_in_sight(const Binder *b, const Unknown *unknown)
{
    return !b->at.function || unknown->constant;
}

Unknown *unknown_at(Binder *b, const Ast *ast)
{
    if (ast->kind != AST_NAME || !script_owns(b->script, ast) || find_variable(b, ast->name) >= 0)
        return NULL;
    Unknown *unknown = &b->unknowns[ast->name->id];
    return is_in_sight(b, unknown) ? unknown : NULL;
}

bool has_given_value(Binder *b, const Ast *name)
{
    const Unknown *unknown = &b->unknowns[name->name->id];
    return script_owns(b->script, name) && is_in_sight(b, unknown) &&
           (unknown->state.is_resolved || unknown->instance || unknown->constant || unknown->data ||
            unknown->declaration);
}

static _Noreturn void fail_without_value(Binder *b, const Ast *ast)
{
    const char *name = ast->name->text;
    const Unknown *unknown = &b->unknowns[ast->name->id];
    if (b->at.function && script_owns(b->script, ast) && (unknown->data || unknown->mention))
        fail_at(b, ast->span,
                "`%s` is not in sight here: a function sees only its arguments and the file's constants\n"
                "help: pass it to `%s` as an argument%s",
                name, b->at.function->name->text,
                unknown->assignment ? ", or make it a `const` of the file" : "");
    if (unknown->assignment && unknown->assignment != ast && b->at.in_model)
        fail_at(b, ast->span, "`%s` has no value here; it is assigned on line %zu\nhelp: %s", name,
                span_line(unknown->assignment->span),
                unknown->assignment->span.start > ast->span.start
                    ? "a name that the model assigns is not a parameter; assign it first, or use another name"
                : unknown->is_assigned_in_loop
                    ? "a name that is first assigned inside a loop ends with it, so assign it before the loop"
                    : "that line has not run when this is needed; move it up, out of any branch");
    if (unknown->assignment == ast)
        fail_at(b, ast->span,
                "`%s` has no value yet\nhelp: start it first, as in `%s = 0` or `%s = zeros(n)`", name, name,
                name);
    if (unknown->prior && b->at.in_model)
        fail_at(
            b, ast->span,
            "`%s` has no value here: its prior, on line %zu, has not been reached\nhelp: declare its type",
            name, span_line(unknown->prior->span));
    const char *nearest = nearest_given_name(b, name);
    fail_at(b, ast->span, "`%s` has no value%s", name,
            nearest ? arena_format(&b->arena, "\nhelp: did you mean `%s`?", nearest) : "");
}

Value nonlocal_value(Binder *b, const Ast *name)
{
    Unknown *unknown = &b->unknowns[name->name->id];
    const Ast *prelude_constant = b->script->meanings[name->name->id].prelude_constant;
    if (!script_owns(b->script, name) && prelude_constant)
        return evaluate(b, prelude_constant);
    if (!has_given_value(b, name)) {
        if (!is_builtin_value(b, name->name))
            fail_without_value(b, name);
        return builtin_value(b, name->name);
    }
    if (!unknown->state.is_resolved && unknown->state.is_resolving) {
        Origin origin = unknown->state.next_origin;
        Value value = given_value(b, unknown, &origin, &(Value){0});
        if (unknown->data && origin == FROM_NOWHERE)
            return data_value(b, unknown->data); /* as in `y::RealVector{length(y)}` */
        if (origin == FROM_NOWHERE)
            fail_at(b, name->span, "`%s` is defined in terms of itself, and has no value in the data%s",
                    name->name->text,
                    unknown->instance == name ? "\nhelp: give it one there, or a type here" : "");
        return value;
    }
    if (!unknown->state.is_resolved)
        resolve(b, unknown, name->name);
    return unknown->state.value;
}

void bind_declaration(Binder *b, const Ast *ast)
{
    nonlocal_value(b, ast);
}

static void warn_of_near_misses(Binder *b, const Unknown *parameter)
{
    const char *name = parameter->mention->name->text;
    NameMatch match = {.wanted = name};
    for (size_t i = 0; i < data_count(b->request->data); i++) {
        const char *given = data_at(b->request->data, i)->name;
        const Symbol *symbol = symbols_find(&b->script->symbols, given);
        if (!symbol || (!b->unknowns[symbol->id].state.is_resolved && !b->unknowns[symbol->id].mention))
            name_match_offer(&match, given);
    }
    if (match.best)
        warn(b, parameter->mention->focus,
             "`%s` is a parameter, but the data has `%s`, which the model does not use\n"
             "help: if it is meant to be observed, spell the two alike",
             name, match.best);
}

void finish_unknowns(Binder *b)
{
    /* It is only advice, so it stops before its cost, parameters times names in the data, would show. */
    enum { MOST_COMPARISONS = 200000 };
    size_t comparisons = 0;
    FOR_EACH (each, b->mentioned) {
        Unknown *unknown = *each;
        const Ast *alias = through_alias(b, unknown->mention);
        if (!unknown->state.is_resolved && (unknown->declaration || unknown->instance) &&
            !unknown->assignment && alias->kind != AST_TUPLE)
            resolve(b, unknown, unknown->mention->name);
        if (unknown->missing && unknown->state.is_resolved)
            fill_missing(b, unknown, (Value){0});
        if (unknown->state.is_parameter && comparisons < MOST_COMPARISONS) {
            warn_of_near_misses(b, unknown);
            comparisons += data_count(b->request->data);
        }
    }
    const Ast *instance = b->script->file->instance;
    for (int i = 0; instance && i < instance->count; i++) {
        const Ast *entry = instance->items[i];
        const Unknown *unknown = &b->unknowns[entry->name->id];
        if (!unknown->state.is_resolved && (!unknown->mention || unknown->assignment))
            warn(b, entry->focus, "the model has no unknown named `%s`%s", entry->name->text,
                 unknown->assignment ? ": it assigns that name itself" : "");
    }
}
