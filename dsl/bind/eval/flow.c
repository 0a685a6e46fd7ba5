/* Blocks, branches and returns. Where a condition differs between rows, or depends on parameters, both arms
 * are bound under a mask, and each variable that they assign becomes a select. */
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"

/* A frame starts with two unnamed variables, so that branches merge them like any other. */
enum { RESULT_SLOT, RETURNED_SLOT };

static Ref returned(Binder *b)
{
    return b->at.function ? b->variables.items[b->at.frame + RETURNED_SLOT].value.element : constant(b, 0);
}

bool has_returned(Binder *b)
{
    return ir_equals(b->graph, settle(b, returned(b)), 1);
}

void compute_return(Binder *b)
{
    Ref done = returned(b);
    if (ir_has(b->graph, done, NODE_KNOWN))
        return;
    int slots = b->at.frame;
    set_variable(b, slots + RESULT_SLOT, computed(b, b->variables.items[slots + RESULT_SLOT].value));
    /* The data's part stays in sight, since it guards indices. */
    Ref surely = computed(b, scalar(decided_by_data(b, done, true))).element;
    set_variable(
        b, slots + RETURNED_SLOT,
        boolean(is_data(b, done) ? surely : ir_or(b->graph, surely, computed(b, scalar(done)).element)));
}

Value bind_block(Binder *b, const Ast *ast, bool wants_value)
{
    Mask outside = b->at.mask;
    Value last = {0};
    Ref masked = constant(b, 0);
    for (int i = 0; i < ast->count; i++) {
        if (returned(b) != masked) {
            masked = returned(b);
            if (!narrow_mask(b, ir_not(b->graph, masked)))
                break;
        }
        if (wants_value && i == ast->count - 1)
            last = evaluate(b, ast->items[i]);
        else
            run(b, ast->items[i]);
    }
    b->at.mask = outside;
    return last;
}

static Value choose(Binder *b, Ref condition, Value then, Value otherwise)
{
    Value chosen;
    if (ir_is_constant(b->graph, condition))
        return ir_equals(b->graph, condition, 0) ? otherwise : then;
    if (select_values(b, condition, then, otherwise, &chosen))
        return chosen;
    if (is_data(b, condition))
        give_up(b, ir_axes(b->graph, condition));
    fail(b, "a condition on parameters cannot choose between %s and %s", describe(b, then),
         describe(b, otherwise));
}

void bind_return(Binder *b, const Ast *ast)
{
    Value value = evaluate(b, ast->items[0]);
    int slots = b->at.frame;
    set_variable(b, slots + RESULT_SLOT,
                 choose(b, returned(b), b->variables.items[slots + RESULT_SLOT].value, value));
    set_variable(b, slots + RETURNED_SLOT, boolean(constant(b, 1)));
}

Value bind_body(Binder *b, const Ast *body)
{
    Value last = evaluate(b, body);
    return choose(b, settle(b, returned(b)), b->variables.items[b->at.frame + RESULT_SLOT].value, last);
}

/* What one arm did: its value, and the variables as it left them. */
typedef struct {
    int index; /* -1 if the arm made it */
    Variable after;
    bool is_merged;
} Outcome;

typedef struct {
    bool is_taken;
    bool goes_on; /* it is taken, and does not always return */
    Value value;
    LIST(Outcome) outcomes;
} Arm;

static Outcome *outcome_like(const Arm *arm, int index, const Symbol *name)
{
    FOR_EACH (outcome, arm->outcomes)
        if (outcome->index == index && outcome->after.name == name)
            return outcome;
    return NULL;
}

static Value bind_plainly(Binder *b, const Ast *ast, bool wants_value)
{
    if (ast && wants_value)
        return evaluate(b, ast);
    if (ast)
        run(b, ast);
    return (Value){0};
}

static Arm bind_arm(Binder *b, Ref condition, const Ast *ast, bool wants_value)
{
    Mask outside = b->at.mask;
    Scope scope = scope_begin(b);
    Arm arm = {.is_taken = narrow_mask(b, condition)};
    arm.value = bind_plainly(b, arm.is_taken ? ast : NULL, wants_value);
    arm.goes_on = arm.is_taken && !has_returned(b);
    for (int i = scope.changes; i < b->trail.count; i++) {
        int index = b->trail.items[i].variable;
        if (index < scope.variables && !outcome_like(&arm, index, b->variables.items[index].name))
            ARENA_PUSH(&b->arena, arm.outcomes, (Outcome){index, b->variables.items[index], false});
    }
    for (int index = scope.variables; index < b->variables.count; index++)
        ARENA_PUSH(&b->arena, arm.outcomes, (Outcome){-1, b->variables.items[index], false});
    scope_undo(b, scope);
    b->at.mask = outside;

    /* A sum over a loop has taken the mask into account already. */
    FOR_EACH (outcome, arm.outcomes)
        if (outcome->index >= 0 && outcome->after.summed_from) {
            change_variable(b, outcome->index, outcome->after);
            outcome->is_merged = true;
        }
    return arm;
}

static Ref definedness(Binder *b, const Variable *variable)
{
    return !variable ? constant(b, 0) : variable->defined ? variable->defined : constant(b, 1);
}

static bool is_unusable(const Variable *variable)
{
    return variable && variable->defined && variable->value.kind == VALUE_NONE;
}

static void merge(Binder *b, Ref condition, int index, const Variable *then, const Variable *otherwise)
{
    Graph *graph = b->graph;
    Variable merged = then ? *then : *otherwise;
    Ref in_then = definedness(b, then), in_other = definedness(b, otherwise);
    Ref defined = in_then == in_other ? in_then
                                      : ir_or(graph, ir_and(graph, condition, in_then),
                                              ir_and(graph, ir_not(graph, condition), in_other));
    merged.defined = ir_equals(graph, defined, 1) ? 0 : defined;
    Value first = then ? then->value : (Value){0}, second = otherwise ? otherwise->value : (Value){0};
    if (!merged.name) {
        merged.value = choose(b, condition, first, second);
    } else if (is_unusable(then) || is_unusable(otherwise)) {
        merged = is_unusable(then) ? *then : *otherwise;
    } else if (!select_values(b, condition, first, second, &merged.value)) {
        /* That is only a fault if it is used, which check_defined will see. */
        merged.value = (Value){0};
        merged.defined = condition;
    }
    if (index < 0)
        add_variable(b, merged);
    else
        change_variable(b, index, merged);
}

static void merge_arms(Binder *b, Ref condition, const Arm *arm, const Arm *other)
{
    FOR_EACH (outcome, arm->outcomes) {
        /* Nothing reads the named variables of an arm that has returned. */
        bool is_named = outcome->after.name;
        if (outcome->is_merged || (is_named && !arm->goes_on))
            continue;
        Outcome *twin = outcome_like(other, outcome->index, outcome->after.name);
        Variable unchanged = outcome->index >= 0 ? b->variables.items[outcome->index] : (Variable){0};
        const Variable *rival = twin ? &twin->after : outcome->index >= 0 ? &unchanged : NULL;
        bool has_rival = is_named ? other->goes_on : other->is_taken;
        merge(b, condition, outcome->index, &outcome->after, has_rival ? rival : &outcome->after);
        if (twin)
            twin->is_merged = true;
    }
}

Value bind_branch(Binder *b, Ref condition, const Ast *then, const Ast *otherwise, bool wants_value)
{
    condition = settle(b, condition);
    if (ir_is_constant(b->graph, condition))
        return bind_plainly(b, ir_equals(b->graph, condition, 0) ? otherwise : then, wants_value);
    Ref opposite = ir_not(b->graph, condition);
    Arm first = bind_arm(b, condition, then, wants_value),
        second = bind_arm(b, opposite, otherwise, wants_value);
    merge_arms(b, condition, &first, &second);
    merge_arms(b, opposite, &second, &first);
    return choose(b, condition, first.value, second.value);
}

Value bind_logic(Binder *b, const Ast *ast)
{
    Graph *graph = b->graph;
    Ref left = need_condition(b, evaluate(b, ast->items[0]));
    Ref goes_on = ast->kind == AST_AND ? left : ir_not(graph, left);
    Value right = bind_branch(b, goes_on, ast->items[1], NULL, true);
    if (right.kind == VALUE_NONE)
        return boolean(constant(b, ast->kind == AST_OR));
    return boolean(
        ir_binary(graph, ast->kind == AST_AND ? IR_AND : IR_OR, settle(b, left), need_condition(b, right)));
}
