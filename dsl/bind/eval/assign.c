/* Assignment. Values never change, so assigning a part of an array gives the variable a new array. */
#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/arrays/store.h"
#include "dsl/bind/eval/effects.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/labels.h"

void assign_name(Binder *b, const Symbol *name, Value value)
{
    if (value.kind == VALUE_NONE)
        fail(b, "the right side has no value");
    int variable = find_variable(b, name);
    if (variable >= b->at.first_assignable)
        set_variable(b, variable, value);
    else
        add_variable(b, (Variable){.name = name, .value = tidied(b, value)});
}

int variable_to_update(Binder *b, const Ast *name)
{
    int variable = find_variable(b, name->name);
    if (variable < b->at.first_assignable)
        return add_variable(b, (Variable){.name = name->name, .value = evaluate(b, name)});
    check_defined(b, variable);
    return variable;
}

/* The part of a variable that a statement assigns. */
typedef struct {
    int variable;
    Selection selection;
    const Value *indices;
} Part;

static Part evaluate_part(Binder *b, const Ast *place)
{
    const Ast *name = place->kind == AST_INDEX ? place->items[0] : place;
    int variable = variable_to_update(b, name);
    Value whole = evaluate_outline(b, name);
    if (whole.kind != VALUE_ARRAY)
        fail_at(b, place->span,
                "%s is %s, whose parts cannot be assigned\nhelp: build it whole, with a comprehension",
                quote(b, name), describe(b, whole));
    if (place == name)
        return (Part){variable, select_all(b, whole.shape), NULL};
    const Value *indices = evaluate_indices(b, place, whole, b->variables.items[variable].pinned);
    Span outside = b->at.place;
    b->at.place = script_owns(b->script, place) ? place->focus : outside;
    Part part = {variable, select_cells(b, whole, indices, place->count - 1, name), indices};
    b->at.place = outside;
    return part;
}

static Value read_part(Binder *b, const Part *part)
{
    const Variable *variable = &b->variables.items[part->variable];
    return variable->store ? store_read(b, variable->store, &part->selection)
                           : read_cells(b, variable->value, &part->selection);
}

static void write_part(Binder *b, const Part *part, Value value, bool stretches)
{
    Variable variable = b->variables.items[part->variable];
    value = fitted(b, value, part->selection.shape, stretches);
    if (variable.store)
        store_write(b, variable.store, &part->selection, value);
    else
        set_variable(b, part->variable, replace_cells(b, variable.value, &part->selection, value));
}

static void assign_place(Binder *b, const Ast *place, Value value, bool is_dotted)
{
    if (place->kind == AST_TUPLE) {
        bool is_sequence = value.kind == VALUE_TUPLE || value.kind == VALUE_LIST ||
                           (value.kind == VALUE_ARRAY && value.shape.rank == 1);
        if (!is_sequence || iterable_length(value) != place->count)
            fail(b, "there are %d names on the left, but the right side is %s", place->count,
                 describe(b, value));
        for (int i = 0; i < place->count; i++)
            assign_place(b, place->items[i], iterable_item(b, value, constant(b, i)), is_dotted);
    } else if (place->kind == AST_NAME &&
               (!is_dotted || find_variable(b, place->name) < 0 || is_scalar(evaluate_outline(b, place)))) {
        assign_name(b, place->name, value);
    } else {
        Part part = evaluate_part(b, place);
        write_part(b, &part, value, is_dotted);
    }
}

/* With a repeated index in one statement only the last write counts, which a sum over rows cannot say. */
static bool may_repeat(const Selection *selection)
{
    for (int axis = 0; axis < selection->source.rank; axis++)
        if (!is_scalar(selection->indices[axis]) && !(selection->indices[axis].traits & TRAIT_RANGE))
            return true;
    return false;
}

static Value summed_into_part(Binder *b, const Ast *place, Value amount, AxisSet loops, bool is_dotted)
{
    Part part = evaluate_part(b, place);
    Selection *selection = &part.selection;
    Shape whole = evaluate_outline(b, place->items[0]).shape;
    amount = fitted(b, amount, selection->shape, is_dotted);
    if (may_repeat(selection))
        give_up(b, loops & -loops);
    if (loop_axes(b, offset_of_cell(b, selection->source, selection->positions)) & loops) {
        Value sums = scatter_sum(b, whole, selection, amount, loops);
        labels_note_indices(b, place, sums, part.indices, place->count - 1);
        return sums;
    }
    amount.element = reduce_loops(b, WRITE_ADD, amount.element, loops, amount.shape);
    return replace_cells(b, array(whole, constant(b, 0)), selection, amount);
}

/* Adds what all the turns of the loops that are being bound at once add. */
static void accumulate(Binder *b, int variable, Addition addition, bool is_dotted)
{
    Graph *graph = b->graph;
    AxisSet loops = open_axes(b) & (~0U << b->variables.items[variable].summed_from);
    if (b->at.long_loop_axis > b->variables.items[variable].summed_from)
        give_up(b, loops & -loops); /* the sum would grow by a term in each of that loop's turns */
    Value amount = evaluate(b, addition.amount);
    if (amount.kind != VALUE_ARRAY)
        give_up(b, loops & -loops);
    amount.traits &= TRAIT_ROW | TRAIT_STRUCTURE;
    amount.element =
        ir_select(graph, ir_and(graph, b->at.mask.data, b->at.mask.parameters),
                  addition.subtracts ? ir_neg(graph, amount.element) : amount.element, constant(b, 0));
    if (addition.place->kind == AST_INDEX)
        amount = summed_into_part(b, addition.place, amount, loops, is_dotted);
    else
        amount.element = reduce_loops(b, WRITE_ADD, amount.element, loops, amount.shape);
    set_variable(b, variable,
                 apply_operator(b, "+", is_dotted, (Value[]){b->variables.items[variable].value, amount}, 2));
}

Value bind_assignment(Binder *b, const Ast *ast)
{
    const Ast *place = ast->items[0], *name = place->kind == AST_INDEX ? place->items[0] : place;
    bool is_dotted = ast->flags & AST_IS_DOTTED;
    int variable = name->kind == AST_NAME ? find_variable(b, name->name) : -1;
    if (variable >= b->at.first_assignable && b->variables.items[variable].summed_from) {
        accumulate(b, variable, as_addition(ast), is_dotted || ast->items[1]->flags & AST_IS_DOTTED);
        return (Value){0};
    }
    Value value = evaluate(b, ast->items[1]);
    if (ast->kind == AST_UPDATE && place->kind == AST_INDEX) {
        Part part = evaluate_part(b, place);
        value = apply_operator(b, ast->name->text, is_dotted, (Value[]){read_part(b, &part), value}, 2);
        write_part(b, &part, value, is_dotted);
        return value;
    }
    if (ast->kind == AST_UPDATE)
        value = apply_operator(b, ast->name->text, is_dotted, (Value[]){evaluate(b, place), value}, 2);
    assign_place(b, place, value, is_dotted);
    return value;
}
