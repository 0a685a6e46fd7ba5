/* The dispatch on the kind of node, and the expressions that need no file of their own. */
#include "dsl/bind/eval/evaluate.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/arrays/store.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/outputs.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/tilde.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/random.h"
#include "dsl/bind/predict/sites.h"

enum { VISIT_STEPS = 60 };

Value *evaluate_all(Binder *b, const Ast *const *items, int count)
{
    Value *values = ARENA_NEW(&b->arena, Value, count);
    for (int i = 0; i < count; i++)
        values[i] = evaluate(b, items[i]);
    return values;
}

Value evaluate_outline(Binder *b, const Ast *ast)
{
    if (ast->kind != AST_NAME)
        return evaluate(b, ast);
    int variable = find_variable(b, ast->name);
    if (variable < 0)
        return nonlocal_value(b, ast);
    const Store *store = b->variables.items[variable].store;
    return store ? store_outline(store) : read_variable(b, variable);
}

static Value bind_name(Binder *b, const Ast *ast)
{
    int variable = find_variable(b, ast->name);
    if (variable >= 0)
        return read_variable(b, variable);
    Value value = nonlocal_value(b, ast);
    return read_around_missing(b, ast, value, NULL);
}

Value *evaluate_indices(Binder *b, const Ast *ast, Value base, unsigned pinned)
{
    int count = ast->count - 1;
    bool has_shape = base.kind == VALUE_ARRAY || base.kind == VALUE_DISTRIBUTION;
    int64_t outer_end = b->at.end;
    Value *indices = ARENA_NEW(&b->arena, Value, count);
    for (int axis = 0; axis < count; axis++) {
        b->at.end = !has_shape ? base.count : count == 1 ? shape_size(base.shape) : extent(base.shape, axis);
        indices[axis] =
            axis < MAX_RANK && pinned & (1U << axis) ? number(b, 1) : evaluate(b, ast->items[axis + 1]);
    }
    b->at.end = outer_end;
    return indices;
}

/* An AST_INDEX into an array, with its parts evaluated. */
typedef struct {
    const Ast *ast;
    Value source;
    Store *store;
    Value *indices;
} Lookup;

static Value look_up(Binder *b, const Lookup *lookup);

/* No row can name the cell that a drawn index picks, so each reads them all and keeps one. */
static Value look_up_by_draw(Binder *b, const Lookup *lookup, int axis, int result_axis)
{
    Graph *graph = b->graph;
    Value drawn = lookup->indices[axis];
    Shape shape = lookup->source.shape;
    int64_t length = lookup->ast->count == 2 ? shape_size(shape) : extent(shape, axis);
    int loop = open_axis(b, length);
    Ref candidate = ir_shift(graph, ir_axis(graph, loop), 1), own_axes[MAX_RANK];
    lookup->indices[axis] = array(drawn.shape, candidate);
    Value cells = look_up(b, lookup);
    for (int own = 0; own < drawn.shape.rank; own++)
        own_axes[own] = ir_axis(graph, result_axis + own);
    Ref index = element_at(b, drawn, own_axes);
    Ref kept = ir_select(graph, ir_equal(graph, index, candidate), cells.element, constant(b, 0));
    Ref is_inside = ir_and(graph, ir_at_most(graph, constant(b, 1), index),
                           ir_at_most(graph, index, constant(b, (double)length)));
    cells.element = ir_select(graph, is_inside, reduce_loops(b, WRITE_ADD, kept, 1U << loop, cells.shape),
                              constant(b, NAN));
    b->at.end_axis = loop;
    return cells;
}

static Value look_up(Binder *b, const Lookup *lookup)
{
    const Ast *base = lookup->ast->items[0];
    int count = lookup->ast->count - 1;
    for (int axis = 0, result_axis = 0; may_index_by_draws(b) && axis < count; axis++) {
        Value index = lookup->indices[axis];
        bool is_plain = index.kind == VALUE_ARRAY && !(index.traits & TRAIT_BOOL);
        if (is_plain && !is_data(b, index.element))
            return look_up_by_draw(b, lookup, axis, result_axis);
        result_axis += is_plain ? index.shape.rank : 1;
    }
    Selection selection = select_cells(b, lookup->source, lookup->indices, count, base);
    labels_note_indices(b, base, lookup->source, lookup->indices, count);
    if (lookup->store)
        return store_read(b, lookup->store, &selection);
    return read_around_missing(b, base, lookup->source, &selection);
}

/* A mask would go to each member of a tuple, so a filter picks the items itself. */
static Value kept_items(Binder *b, Value list, Value mask)
{
    Value positions = true_positions(b, mask);
    int count = (int)shape_size(positions.shape);
    Value *items = ARENA_NEW(&b->arena, Value, count);
    for (int i = 0; i < count; i++) {
        Ref position = iterable_item(b, positions, constant(b, i)).element;
        items[i] = iterable_item(b, list, ir_shift(b->graph, position, -1));
    }
    list.items = items;
    list.count = count;
    return list;
}

static Value bind_index(Binder *b, const Ast *ast)
{
    const Ast *base = ast->items[0];
    int variable = base->kind == AST_NAME ? find_variable(b, base->name) : -1;
    Variable local = variable >= 0 ? b->variables.items[variable] : (Variable){0};
    Value source = evaluate_outline(b, base);
    Value *indices = evaluate_indices(b, ast, source, local.pinned);
    if (ast->flags & AST_IS_FILTER) {
        Value mask = indices[0];
        if (iterable_length(mask) > 0 && !(mask.traits & TRAIT_BOOL))
            fail_at(b, ast->items[1]->span,
                    "a filter must be a single Bool\nhelp: compare it, as in `x == 1` or `x > 0`");
        if (source.kind != VALUE_ARRAY)
            return kept_items(b, distributions_as_list(b, source), mask);
        source.traits &= ~(unsigned)TRAIT_COVARIANCE; /* or the mask would stand for both axes */
    }
    if (source.kind != VALUE_ARRAY)
        return indexed(b, source, indices, ast->count - 1, base);
    return look_up(b, &(Lookup){ast, source, local.store, indices});
}

static Value bind_field(Binder *b, const Ast *ast)
{
    const char *field = ast->name->text;
    bool is_upper = strcmp(field, "U") == 0;
    Value factor = is_upper || strcmp(field, "L") == 0 ? evaluate(b, ast->items[0]) : (Value){0};
    if (!has_traits(factor, TRAIT_LOWER))
        fail(b,
             "%s has no field `%s`: the only fields are `.L` and `.U` of a Cholesky factor\n"
             "help: a name cannot hold a dot, so write `_` instead",
             quote(b, ast->items[0]), field);
    return is_upper ? transposed(b, factor) : factor;
}

static Value bind_range(Binder *b, const Ast *ast)
{
    const Value *parts = evaluate_all(b, ast->items, ast->count);
    return range_of(b, parts[0], ast->count == 3 ? parts[1] : number(b, 1), parts[ast->count - 1]);
}

Value evaluate_iterable(Binder *b, const Ast *ast)
{
    Value value = distributions_as_list(b, evaluate(b, ast));
    if (value.kind == VALUE_TUPLE || value.kind == VALUE_LIST)
        return value;
    if (value.kind != VALUE_ARRAY || is_scalar(value))
        fail_at(b, ast->span, "cannot loop over %s%s", describe(b, value),
                is_scalar(value) ? "\nhelp: write a range, as in `1:n`" : "");
    return flattened(b, value);
}

int64_t iterable_length(Value iterable)
{
    return iterable.kind == VALUE_ARRAY ? iterable.shape.extents[0] : iterable.count;
}

Value iterable_item(Binder *b, Value iterable, Ref position)
{
    if (iterable.kind == VALUE_ARRAY)
        return slice_at(b, iterable, 0, &position);
    return iterable.items[(int)need_fixed(b, position, "the position")];
}

typedef struct {
    const Ast *ast;
    Value iterables[MAX_RANK];
} Comprehension;

static Value comprehension_cell(Binder *b, const Ref *positions, void *context)
{
    const Comprehension *comprehension = context;
    const Ast *ast = comprehension->ast;
    Scope scope = scope_begin(b);
    int first_assignable = b->at.first_assignable;
    b->at.first_assignable = scope.variables;
    for (int i = 1; i < ast->count; i++)
        add_variable(b,
                     (Variable){.name = ast->items[i]->name,
                                .value = iterable_item(b, comprehension->iterables[i - 1], positions[i - 1]),
                                .counts_turns = script_owns(b->script, ast)});
    Value cell = evaluate(b, ast->items[0]);
    b->at.first_assignable = first_assignable;
    scope_end(b, scope);
    return cell;
}

static Value bind_comprehension(Binder *b, const Ast *ast)
{
    Comprehension comprehension = {.ast = ast};
    Shape shape = {.rank = ast->count - 1};
    if (shape.rank > MAX_RANK)
        fail(b, "an array may have at most %d axes, but this would have %d", MAX_RANK, shape.rank);
    for (int axis = 0; axis < shape.rank; axis++) {
        comprehension.iterables[axis] = evaluate_iterable(b, ast->items[axis + 1]->items[0]);
        shape.extents[axis] = iterable_length(comprehension.iterables[axis]);
    }
    return tabulate(b, shape, comprehension_cell, &comprehension);
}

static Value bind_items(Binder *b, const Ast *ast)
{
    Value *items = evaluate_all(b, ast->items, ast->count);
    switch (ast->kind) {
    case AST_TUPLE: return (Value){.kind = VALUE_TUPLE, .count = ast->count, .items = items};
    case AST_VECTOR: return vector_of(b, items, ast->count);
    case AST_CURLY: return make_type(b, ast->name, items, ast->count);
    default: return concatenated(b, items, ast->count, ast->kind == AST_HCAT);
    }
}

static Value dispatch(Binder *b, const Ast *ast, bool wants_value)
{
    switch (ast->kind) {
    case AST_NUMBER: return with_traits(number(b, ast->number), ast->flags & AST_IS_BOOL ? TRAIT_BOOL : 0);
    case AST_STRING: return (Value){.kind = VALUE_TEXT, .text = ast->name->text};
    case AST_NAME: return bind_name(b, ast);
    case AST_COLON: return (Value){.kind = VALUE_COLON};
    case AST_END: return number(b, (double)b->at.end);
    case AST_CALL: return bind_call(b, ast);
    case AST_INDEX: return bind_index(b, ast);
    case AST_FIELD: return bind_field(b, ast);
    case AST_RANGE: return bind_range(b, ast);
    case AST_COMPREHENSION: return bind_comprehension(b, ast);
    case AST_CURLY:
    case AST_TUPLE:
    case AST_VECTOR:
    case AST_VCAT:
    case AST_HCAT: return bind_items(b, ast);
    case AST_AND:
    case AST_OR: return bind_logic(b, ast);
    case AST_IF:
        return bind_branch(b, need_condition(b, evaluate(b, ast->items[0])), ast->items[1],
                           ast->count == 3 ? ast->items[2] : NULL, wants_value);
    case AST_BLOCK: return bind_block(b, ast, wants_value);
    case AST_ASSIGN:
    case AST_UPDATE: return bind_assignment(b, ast);
    case AST_RECORD: bind_record(b, ast); break;
    case AST_TILDE: bind_tilde(b, ast); break;
    case AST_TARGET:
        add_to_target(b, need_array(b, evaluate(b, ast->items[0]), "what is added to `target`"));
        check_added_term(b, ast->items[0]);
        break;
    case AST_DECLARE: bind_declaration(b, ast); break;
    case AST_FOR: bind_loop(b, ast); break;
    case AST_RETURN: bind_return(b, ast); break;
    default: fail(b, "this cannot stand here");
    }
    return (Value){0};
}

static Value visit(Binder *b, const Ast *ast, bool wants_value)
{
    /* `lo < rand(D) < hi` is about one draw. */
    if (ast->flags & AST_IS_COPY && b->shared_draw.kind != VALUE_NONE)
        return b->shared_draw;
    int64_t keys = b->keys_made;
    const Ast *node = b->at.node;
    Span place = b->at.place;
    b->at.node = ast;
    if (script_owns(b->script, ast))
        b->at.place = ast->focus;
    trap_check(b->trap, MAX_CALL_DEPTH, ++b->at.depth, "expressions and calls are nested");
    trap_spend(b->trap, VISIT_STEPS);
    Value value = dispatch(b, ast, wants_value);
    if (value.shape.rank)
        check_size(b, value.shape);
    if (ast->flags & AST_IS_SHARED)
        b->shared_draw = b->keys_made != keys ? value : (Value){0};
    b->at.depth--;
    b->at.node = node;
    b->at.place = place;
    return value;
}

Value evaluate(Binder *b, const Ast *ast)
{
    return visit(b, ast, true);
}

void run(Binder *b, const Ast *ast)
{
    Span statement = b->at.statement;
    if (b->at.in_model)
        b->at.statement = ast->span;
    Value value = visit(b, ast, false);
    if (value.kind == VALUE_DISTRIBUTION && ast->kind == AST_CALL)
        fail_at(b, ast->span, "this distribution is not used\nhelp: write `x ~ …` to give it to a variable");
    b->at.statement = statement;
}
