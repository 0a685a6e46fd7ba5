#include "dsl/bind/model/require.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/types.h"
#include "dsl/ir/simplify.h"

Requirements requirements_begin(Binder *b, RequirementKind kind, Value subject, bool is_strict)
{
    return (Requirements){.kind = kind,
                          .subject = subject,
                          .is_strict = is_strict,
                          .mask = b->at.mask,
                          .end_axis = b->at.end_axis,
                          .turns = b->at.turns,
                          .valid = constant(b, 1)};
}

Ref guarded(Binder *b, const Requirements *requirements, Ref value)
{
    return ir_select(b->graph, requirements->valid, value, constant(b, -INFINITY));
}

typedef struct {
    Shape shape;
    Value value;
    const char *text;
    const char *name;   /* of the argument that it is about */
    const char *aspect; /* NULL, or what the value is of that argument, such as its "sum" */
    bool is_size;
} Requirement;

/* "y[3] is -1", "element [2] is 0" or "it is 1.1". */
static const char *finding(Binder *b, Value value, const char *cell, const Spot *spot)
{
    Ref element = stretched(b, value);
    int64_t offset = (int64_t)value_at(b, offset_of_cell(b, value.shape, NULL), spot);
    const char *it = cell                           ? cell
                     : shape_size(value.shape) == 1 ? "it"
                                                    : cell_text(&b->arena, "element ", value.shape, offset);
    return arena_format(&b->arena, "%s is %s", it,
                        number_text(is_data(b, element) ? value_at(b, element, spot) : NAN).text);
}

/* "\nnote: μ is a vector of 3, and Σ is a 2×2 matrix". */
static const char *shapes_note(Binder *b, Value distribution)
{
    const char *note = "";
    for (int i = 0; i < distribution.count; i++)
        note =
            arena_format(&b->arena, "%s%s%s is %s", note,
                         i ? ", and " : "\nnote: ", distribution.definition->items[0]->items[i]->name->text,
                         distribution.items[i].kind == VALUE_LIST
                             ? arena_format(&b->arena, "a list of %d", distribution.items[i].count)
                             : describe(b, distribution.items[i]));
    return note;
}

/* As spot_text, but it names no element of the left side if the condition is the same for all of them. */
static const char *place_text(Binder *b, Ref condition, const Spot *spot)
{
    int first_axis = b->at.first_axis;
    bool varies = false;
    for (int axis = first_axis; axis < b->at.end_axis; axis++)
        varies |= b->axes[axis].is_cell && ir_axes(b->graph, condition) & (1U << axis);
    b->at.first_axis = varies ? first_axis : b->at.end_axis;
    const char *text = spot_text(b, spot);
    b->at.first_axis = first_axis;
    return text;
}

static const char *complaint(Binder *b, const Requirement *requirement, Ref condition, const Spot *spot)
{
    Arena *arena = &b->arena;
    const Requirements *context = b->at.requirements;
    Ref element = stretched(b, requirement->value);
    const char *cell = cell_at(b, element, spot), *found = finding(b, requirement->value, cell, spot);
    const char *left = context->left ? context->left : "the value", *text = requirement->text;
    const char *aspect = requirement->aspect;
    const char *it = aspect                    ? arena_format(arena, "its %s", aspect)
                     : requirement->shape.rank ? "each value"
                                               : "it";
    if (context->kind == REQUIRE_TYPE)
        return arena_format(arena, "%s does not fit its type, %s: %s must be %s, but %s", left,
                            type_text(b, context->subject), it, text, found);

    const char *family = distribution_name(b, context->subject);
    const char *rest = requirement->is_size ? shapes_note(b, context->subject)
                       : cell               ? ""
                                            : origin_note(b, element, spot);
    rest = cell ? rest : arena_format(arena, "%s%s", place_text(b, condition, spot), rest);
    if (context->kind == REQUIRE_ARGUMENTS)
        return arena_format(arena, "%s%s's %s must be %s, but %s%s",
                            aspect ? arena_format(arena, "the %s of ", aspect) : "", family,
                            requirement->name, text, found, rest);
    if (is_scalar(requirement->value) && !aspect)
        return arena_format(
            arena, "%s is %s, which is outside the support of %s: it must be %s%s", cell ? cell : left,
            number_text(is_data(b, element) ? value_at(b, element, spot) : NAN).text, family, text, rest);
    return arena_format(arena, "%s %s %s: %s must be %s, but %s%s", left,
                        requirement->is_size ? "does not fit" : "is outside the support of", family, it, text,
                        found, rest);
}

/* A wrong size is a slip in the model, wherever it stands. */
static bool is_error(Binder *b, const Requirement *requirement)
{
    return requirement->is_size ||
           (b->at.requirements->is_strict && ir_equals(b->graph, b->at.mask.parameters, 1));
}

static void require_part(Binder *b, const Requirement *requirement, Ref condition)
{
    Graph *graph = b->graph;
    Requirements *requirements = b->at.requirements;
    Node node = ir_node(graph, condition);
    if (node.op == IR_AND) {
        require_part(b, requirement, node.args[0]);
        require_part(b, requirement, node.args[1]);
        return;
    }
    /* A NaN that slips through makes the whole density NaN, and so -Inf all the same. */
    if (graph->simplifies && holds_by_range(graph, condition))
        return;
    Ref fails = ir_not(graph, condition);
    Spot spot;
    if (is_data(b, condition) && !find_spot(b, fails, requirement->shape, &spot))
        return;
    if (is_data(b, condition) && is_error(b, requirement))
        fail(b, "%s", complaint(b, requirement, condition, &spot));
    if (is_data(b, condition) && b->request->purpose == BIND_DIAGNOSE && !b->is_survey && !b->suspect)
        b->suspect = arena_format(&b->lasting, "\nnote: on line %zu, %s", span_line(b->at.place),
                                  complaint(b, requirement, condition, &spot));
    if (requirement->shape.rank)
        fails = ir_less(graph, constant(b, 0), reduce_all(b, WRITE_ADD, array(requirement->shape, fails)));
    if (b->at.mask.data != requirements->mask.data)
        fails = ir_and(graph, fails, b->at.mask.data);
    if (b->at.mask.parameters != requirements->mask.parameters)
        fails = ir_and(graph, fails, b->at.mask.parameters);
    AxisSet inner_loops = loop_axes(b, fails) >> requirements->end_axis << requirements->end_axis;
    if (inner_loops)
        fails = ir_less(graph, constant(b, 0), reduce_loops(b, WRITE_ADD, fails, inner_loops, (Shape){0}));
    requirements->valid = ir_and(graph, requirements->valid, ir_not(graph, fails));
    b->keepsakes += b->at.turns != requirements->turns;
}

void require(Binder *b, Value condition, Value value, const char *name, const char *text)
{
    require_part(b, &(Requirement){condition.shape, value, text, name, NULL, false}, condition.element);
}

/* Reads the words for a value from how the prelude spells it, as `σ`, `sum(p)` or `size(Σ, 1)`. */
static void name_value(Binder *b, Requirement *requirement, const Ast *shown)
{
    const Ast *argument = shown;
    while (argument->kind != AST_NAME && argument->count)
        argument = argument->items[0];
    requirement->name = argument->name ? argument->name->text : "argument";
    if (shown->kind == AST_NAME && strchr(requirement->name, '_')) {
        char *words = arena_copy(&b->arena, requirement->name, strlen(requirement->name) + 1, 1);
        for (char *gap = strchr(words, '_'); gap; gap = strchr(gap, '_'))
            *gap = ' ';
        requirement->aspect = b->at.requirements->kind == REQUIRE_ARGUMENTS ? NULL : words;
    }
    if (shown->kind != AST_CALL || shown->flags & AST_IS_OPERATOR)
        return;
    const char *function = shown->name->text;
    bool is_extent = strcmp(function, "size") == 0 && shown->count == 2;
    requirement->is_size = is_extent || strcmp(function, "length") == 0;
    requirement->aspect = is_extent ? (shown->items[1]->number == 1 ? "number of rows" : "number of columns")
                          : strcmp(function, "diag") == 0 ? "diagonal"
                          : strcmp(function, "diff") == 0 ? "steps"
                                                          : function;
}

/* In a plain function, where no distribution or type gathers the conditions. */
static void require_alone(Binder *b, const Requirement *requirement, Ref condition)
{
    Ref fails = ir_not(b->graph, condition);
    Spot spot;
    if (is_data(b, fails) && !find_spot(b, fails, requirement->shape, &spot))
        return;
    if (is_data(b, fails) && ir_equals(b->graph, b->at.mask.parameters, 1))
        fail(b, "`%s` needs %s, but %s%s", b->at.function->name->text, requirement->text,
             finding(b, requirement->value, cell_at(b, stretched(b, requirement->value), &spot), &spot),
             spot_text(b, &spot));
    if (!b->at.is_recorded)
        add_to_target(
            b, array(requirement->shape, ir_select(b->graph, fails, constant(b, -INFINITY), constant(b, 0))));
}

Value builtin_require(Binder *b, const Call *call)
{
    Requirement requirement = {
        .shape = call->arguments[0].shape, .value = call->arguments[1], .text = call->arguments[2].text};
    name_value(b, &requirement, call->ast->items[1]);
    if (b->at.requirements)
        require_part(b, &requirement, call->arguments[0].element);
    else
        require_alone(b, &requirement, call->arguments[0].element);
    return (Value){0};
}
