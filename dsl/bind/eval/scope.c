#include "dsl/bind/eval/scope.h"

#include "dsl/bind/arrays/store.h"

int find_variable(const Binder *b, const Symbol *name)
{
    int index = b->innermost[name->id] - 1;
    return index >= b->at.frame ? index : -1;
}

int add_variable(Binder *b, Variable variable)
{
    variable.shadowed = variable.name ? b->innermost[variable.name->id] : 0;
    POOL_PUSH(&b->pool, b->variables, variable);
    if (variable.name)
        b->innermost[variable.name->id] = b->variables.count;
    return b->variables.count - 1;
}

void change_variable(Binder *b, int index, Variable variable)
{
    POOL_PUSH(&b->pool, b->trail, (Change){index, b->variables.items[index]});
    b->variables.items[index] = variable;
}

void set_variable(Binder *b, int index, Value value)
{
    Variable variable = b->variables.items[index];
    if (variable.store) {
        store_write(b, variable.store, NULL,
                    need_array(b, value, "a variable that a loop carries from turn to turn"));
        return;
    }
    variable.value = tidied(b, value);
    variable.defined = 0;
    variable.counts_turns = false;
    change_variable(b, index, variable);
}

static bool is_conjunct(const Binder *b, Ref part, Ref whole)
{
    trap_spend(b->trap, 10);
    Node node = ir_node(b->graph, whole);
    return part == whole ||
           (node.op == IR_AND && (is_conjunct(b, part, node.args[0]) || is_conjunct(b, part, node.args[1])));
}

void check_defined(Binder *b, int index)
{
    Variable variable = b->variables.items[index];
    if (!variable.defined)
        return;
    Spot spot;
    bool is_fixed = is_data(b, variable.defined);
    if (variable.value.kind == VALUE_NONE && is_fixed)
        give_up(b, ir_axes(b->graph, variable.defined));
    if (variable.value.kind == VALUE_NONE)
        fail(b, "`%s` has another shape or kind in each branch of a condition on parameters",
             variable.name->text);
    if (is_fixed ? find_spot(b, ir_not(b->graph, variable.defined), (Shape){0}, &spot)
                 : !is_conjunct(b, variable.defined, b->at.mask.parameters))
        fail(b, "`%s` is assigned in only some branches of an `if`%s\nhelp: give it a value before the `if`",
             variable.name->text, is_fixed ? spot_text(b, &spot) : "");
}

Value read_variable(Binder *b, int index)
{
    check_defined(b, index);
    const Variable *variable = &b->variables.items[index];
    return variable->store ? store_read(b, variable->store, NULL) : variable->value;
}

Scope scope_begin(const Binder *b)
{
    return (Scope){b->variables.count, b->trail.count};
}

bool scope_end(Binder *b, Scope scope)
{
    while (b->variables.count > scope.variables) {
        const Variable *variable = &b->variables.items[--b->variables.count];
        if (variable->name)
            b->innermost[variable->name->id] = variable->shadowed;
    }
    int kept = scope.changes;
    for (int i = scope.changes; i < b->trail.count; i++)
        if (b->trail.items[i].variable < scope.variables)
            b->trail.items[kept++] = b->trail.items[i];
    b->trail.count = kept;
    return kept > scope.changes;
}

void scope_undo(Binder *b, Scope scope)
{
    scope_end(b, scope);
    while (b->trail.count > scope.changes) {
        const Change *change = &b->trail.items[--b->trail.count];
        b->variables.items[change->variable] = change->before;
    }
}
