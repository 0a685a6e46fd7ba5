/* Calls: finding what a name means for some arguments, broadcasting it, and inlining its body. */
#include <stdlib.h>
#include <string.h>

#include "dsl/bind/eval/advice.h"
#include "dsl/bind/eval/builtins.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/host.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/eval/signatures.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/predict/summaries.h"
#include "lib/math/special.h"

enum { CALL_STEPS = 60 };

static void add_arguments(Binder *b, const Ast *definition, const Value *values)
{
    const Ast *names = definition->items[0];
    for (int i = 0; i < names->count; i++)
        add_variable(b, (Variable){.name = names->items[i]->name, .value = tidied(b, values[i])});
}

static void check_own_call(Binder *b, const Ast *function)
{
    trap_spend(b->trap, b->calls.count);
    FOR_EACH (caller, b->calls)
        if (*caller == function)
            fail(b, "`%s` calls itself, and functions may not be recursive\nhelp: write it as a loop",
                 function->name->text);
    b->inlined = b->calls.count ? b->inlined + 1 : 1;
    trap_check(b->trap, MAX_INLINING, b->inlined, "writing out the functions that lead here takes");
}

Value invoke(Binder *b, const Ast *function, const Value *arguments, const Value *owner)
{
    if (script_owns(b->script, function))
        check_own_call(b, function);
    POOL_PUSH(&b->pool, b->calls, function);
    Context outside = b->at;
    Scope scope = scope_begin(b);
    b->at.frame = b->at.first_assignable = scope.variables;
    b->at.function = function;
    b->at.in_model = false;
    add_variable(b, (Variable){0});
    add_variable(b, (Variable){.value = boolean(constant(b, 0))});
    if (owner)
        add_arguments(b, owner->definition, owner->items);
    add_arguments(b, function, arguments);
    Value result = bind_body(b, function->items[1]);
    scope_end(b, scope);
    b->at = outside;
    b->calls.count--;
    return result;
}

/* Only the prelude's annotations choose among overloads. Those of a distribution say how to read it. */
static bool fits_annotation(const Ast *argument, Value value)
{
    const char *annotation = argument->count ? argument->items[0]->name->text : "";
    if (strcmp(annotation, "Covariance") == 0)
        return value.traits & TRAIT_COVARIANCE;
    if (strcmp(annotation, "Scalar") == 0)
        return is_scalar(value);
    if (strcmp(annotation, "List") == 0)
        return value.kind == VALUE_LIST || value.kind == VALUE_TUPLE;
    return strcmp(annotation, "NumberType") != 0 || value.kind == VALUE_TEXT;
}

static const Ast *overload_for(Binder *b, AstList overloads, const Call *call)
{
    FOR_EACH (definition, overloads) {
        const Ast *names = (*definition)->items[0];
        bool fits = names->count == call->count;
        for (int i = 0; fits && !script_owns(b->script, *definition) && i < names->count; i++)
            fits = fits_annotation(names->items[i], call->arguments[i]);
        if (fits)
            return *definition;
    }
    return NULL;
}

static bool is_from_user(const Binder *b, const Call *call)
{
    return call->ast && script_owns(b->script, call->ast);
}

/* What the caller can see of the name. */
static Meaning meaning_for(const Binder *b, const Symbol *name, bool from_user)
{
    Meaning meaning = b->script->meanings[name->id];
    if (from_user && (meaning.own.count || is_private_name(name->text)))
        return (Meaning){.own = meaning.own};
    if (from_user && meaning.host)
        return (Meaning){.host = meaning.host};
    meaning.own = (AstList){0};
    meaning.host = NULL;
    return meaning;
}

static Value apply_primitive(Binder *b, IrOp op, const Call *call)
{
    Value result = apply_elementwise(b, op, 0, call->arguments, ir_ops[op].arity, call->name->text);
    for (int i = ir_ops[op].arity; i < call->count; i++)
        result = apply_elementwise(b, op, 0, (Value[]){result, call->arguments[i]}, 2, call->name->text);
    return result;
}

static Value apply(Binder *b, const Call *call);

/* A tuple among a distribution's arguments gives a tuple of distributions, which share the others. */
static Value apply_to_members(Binder *b, const Call *call, int count)
{
    Value *members = ARENA_NEW(&b->arena, Value, count);
    for (int member = 0; member < count; member++) {
        Value *arguments = arena_copy(&b->arena, call->arguments, (size_t)call->count, sizeof *arguments);
        for (int i = 0; i < call->count; i++) {
            if (arguments[i].kind == VALUE_TUPLE && arguments[i].count != count)
                fail(b, "a tuple of %d cannot be paired off with a tuple of %d", count, arguments[i].count);
            arguments[i] = arguments[i].kind == VALUE_TUPLE ? arguments[i].items[member] : arguments[i];
        }
        members[member] = apply(b, &(Call){call->ast, call->name, arguments, call->count, false});
    }
    return (Value){.kind = VALUE_TUPLE, .count = count, .items = members};
}

static Value broadcast_cell(Binder *b, const Ref *positions, void *context)
{
    const Call *call = context;
    Value *arguments = ARENA_NEW(&b->arena, Value, call->count);
    for (int i = 0; i < call->count; i++) {
        Value whole = call->arguments[i];
        arguments[i] = whole.kind == VALUE_LIST
                           ? iterable_item(b, whole, whole.count == 1 ? constant(b, 0) : positions[0])
                           : slice_at(b, whole, 0, positions);
    }
    return apply(b, &(Call){call->ast, call->name, arguments, call->count, false});
}

static Value broadcast(Binder *b, const Call *call)
{
    Value *outlines = arena_copy(&b->arena, call->arguments, (size_t)call->count, sizeof *outlines);
    for (int i = 0; i < call->count; i++)
        outlines[i].shape =
            outlines[i].kind == VALUE_LIST ? vector_shape(outlines[i].count) : outlines[i].shape;
    Call each = *call;
    Value result =
        tabulate(b, common_shape(b, outlines, call->count, call->name->text), broadcast_cell, &each);
    result.traits |= result.kind == VALUE_ARRAY ? row_trait_of(call->arguments, call->count) : 0;
    return result;
}

static bool has_list(const Call *call)
{
    for (int i = 0; i < call->count; i++)
        if (call->arguments[i].kind == VALUE_LIST)
            return true;
    return false;
}

static Value apply(Binder *b, const Call *call)
{
    trap_spend(b->trap, CALL_STEPS);
    Meaning meaning = meaning_for(b, call->name, is_from_user(b, call));
    if (meaning.host)
        return call_host(b, meaning.host, call);
    bool is_family = !meaning.own.count && names_distribution(b, call->name);
    for (int i = 0; is_family && i < call->count; i++)
        if (call->arguments[i].kind == VALUE_TUPLE)
            return apply_to_members(b, call, call->arguments[i].count);

    const Ast *definition = overload_for(b, meaning.own.count ? meaning.own : meaning.prelude, call);
    const Builtin *builtin = definition ? NULL : meaning.builtin;
    bool sees_dot = builtin && builtin->traits & BUILTIN_SEES_DOT && !has_list(call);
    if (call->is_dotted && (definition || builtin) && !is_family && !sees_dot)
        return broadcast(b, call);
    if (definition && definition->kind == AST_DISTRIBUTION)
        return make_distribution(b, definition, call->arguments);
    if (definition) {
        bool is_checked = call->ast && is_from_user(b, call) && !meaning.own.count &&
                          !names_distribution(b, call->ast->name);
        return invoke(b, definition, is_checked ? checked_arguments(b, call, definition) : call->arguments,
                      NULL);
    }
    if (builtin && call->count >= builtin->fewest && call->count <= builtin->most)
        return builtin->apply(b, call);

    IrOp op = (IrOp)meaning.primitive;
    if (op && (call->count == ir_ops[op].arity || ((op == IR_MIN || op == IR_MAX) && call->count > 2)))
        return apply_primitive(b, op, call);
    if (meaning.special && call->count == special_functions[meaning.special - 1].arity)
        return apply_elementwise(b, IR_SPECIAL, meaning.special - 1, call->arguments, call->count,
                                 call->name->text);
    fail_argument_count(b, call->name, meaning, call->count);
}

bool prelude_defines(const Binder *b, const char *name)
{
    const Symbol *symbol = symbols_find(&b->script->symbols, name);
    return symbol && b->script->meanings[symbol->id].prelude.count;
}

Value call_prelude(Binder *b, const char *name, const Value *arguments, int count)
{
    return apply(b, &(Call){NULL, symbols_find(&b->script->symbols, name), arguments, count, false});
}

static int by_keyword(const void *a, const void *b)
{
    return strcmp((*(const Ast *const *)a)->name->text, (*(const Ast *const *)b)->name->text);
}

/* `f(a, k = v, j = w)` is the prelude's `f_j_k(a, w, v)`. Returns that name, and puts the items in order. */
static const Symbol *resolve_keywords(Binder *b, const Ast *ast, const Ast **items, bool is_own)
{
    int first = ast->count;
    while (first > 0 && items[first - 1]->kind == AST_KEYWORD)
        first--;
    if (first == ast->count)
        return ast->name;
    qsort((void *)(items + first), (size_t)(ast->count - first), sizeof *items, by_keyword);
    const char *name = ast->name->text;
    for (int i = first; i < ast->count; i++) {
        name = arena_format(&b->arena, "%s_%s", name, items[i]->name->text);
        items[i] = items[i]->items[0];
    }
    if (is_own || !prelude_defines(b, name))
        fail_keywords(b, ast, is_own);
    return symbols_find(&b->script->symbols, name);
}

static Value compute_call(Binder *b, const Ast *ast)
{
    bool is_dotted = ast->flags & AST_IS_DOTTED;
    if (ast->flags & AST_IS_OPERATOR) {
        const Value *operands = evaluate_all(b, ast->items, ast->count);
        if (b->labels && ast->count == 2)
            labels_note_operator(b, ast->name->text, operands[0], operands[1]);
        return apply_operator(b, ast->name->text, is_dotted, operands, ast->count);
    }
    Meaning meaning = meaning_for(b, ast->name, script_owns(b->script, ast));
    if (!is_redefined(&meaning) && !meaning.prelude.count && !meaning.builtin && !meaning.primitive &&
        !meaning.special)
        fail_unknown_function(b, ast);

    const Ast **items = arena_copy(&b->arena, (const void *)ast->items, (size_t)ast->count, sizeof *items);
    const Symbol *name = resolve_keywords(b, ast, items, is_redefined(&meaning));
    Value *arguments = ARENA_NEW(&b->arena, Value, ast->count);
    bool needs_shape = meaning.builtin && meaning.builtin->traits & BUILTIN_NEEDS_SHAPE && !is_dotted;
    for (int i = 0; i < ast->count; i++) {
        arguments[i] = i == 0 && needs_shape ? evaluate_outline(b, items[i]) : evaluate(b, items[i]);
        /* With a single condition it is a branch, whose other arm is not checked. */
        if (i == 0 && ast->count == 3 && meaning.builtin && strcmp(name->text, "ifelse") == 0 && !is_dotted &&
            is_scalar(arguments[0]))
            return bind_branch(b, need_condition(b, arguments[0]), items[1], items[2], true);
    }
    return apply(b, &(Call){ast, name, arguments, ast->count, is_dotted});
}

Value bind_call(Binder *b, const Ast *ast)
{
    return b->summaries && script_owns(b->script, ast) ? bind_with_summaries(b, ast, compute_call)
                                                       : compute_call(b, ast);
}
