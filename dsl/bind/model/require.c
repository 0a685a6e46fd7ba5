#include "dsl/bind/model/require.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/eval/evaluate.h"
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
    const char *name;     /* of the argument that it is about */
    const char *function; /* NULL, or what makes the value from that argument, such as "sum" */
    const Ast *argument;  /* where there is a function */
} Requirement;

static bool is_about_size(const Requirement *requirement)
{
    const char *function = requirement->function ? requirement->function : "";
    return strcmp(function, "length") == 0 || strcmp(function, "size") == 0;
}

/* "y[3] is -1", "its element [2] is 0", "its sum is 1.1" or "it is a vector of 3". */
static const char *finding(Binder *b, const Requirement *requirement, const Spot *spot, const char **cell)
{
    *cell = NULL;
    if (is_about_size(requirement))
        return arena_format(&b->arena, "it is %s", describe(b, evaluate(b, requirement->argument)));
    Ref element = stretched(b, requirement->value);
    Shape shape = requirement->value.shape;
    const char *function = requirement->function, *it = *cell = cell_at(b, element, spot);
    if (!it && (!function || strcmp(function, "diag") == 0))
        it = shape.rank ? "its element " : "it";
    else if (!it)
        it = arena_format(&b->arena, "its %s", function);
    int64_t offset = (int64_t)value_at(b, offset_of_cell(b, shape, NULL), spot);
    if (!*cell && function && strcmp(function, "diag") == 0)
        it = arena_format(&b->arena, "%s[%lld,%lld]", it, (long long)offset + 1, (long long)offset + 1);
    else if (!*cell && (!function || shape_size(shape) > 1))
        it = cell_text(&b->arena, it, shape, offset);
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

static _Noreturn void fail_requirement(Binder *b, const Requirement *requirement, Ref condition,
                                       const Spot *spot)
{
    const Requirements *context = b->at.requirements;
    const char *cell, *found = finding(b, requirement, spot, &cell), *text = requirement->text;
    const char *left = context->left ? context->left : "the value";
    if (context->kind == REQUIRE_TYPE)
        fail(b, "%s does not fit its type, %s: %s must be %s, but %s", left, type_text(b, context->subject),
             requirement->function && !cell ? arena_format(&b->arena, "its %s", requirement->function)
             : requirement->shape.rank      ? "each value"
                                            : "it",
             text, found);

    bool is_same_everywhere = ir_is_constant(b->graph, condition) || is_about_size(requirement);
    const char *where = cell || (is_same_everywhere && !b->at.turns) ? "" : spot_text(b, spot);
    const char *family = distribution_name(b, context->subject);
    const char *note = is_about_size(requirement) ? shapes_note(b, context->subject)
                                                  : origin_note(b, stretched(b, requirement->value), spot);
    if (context->kind == REQUIRE_ARGUMENTS)
        fail(b, "%s's %s must be %s, but %s%s%s", family, requirement->name, text, found, where, note);
    if (is_scalar(requirement->value) && !requirement->function)
        fail(b, "%s%s, which is outside the support of %s: it must be %s%s%s", cell ? "" : left,
             cell ? found : found + strlen("it"), family, text, where, note);
    fail(b, "%s %s %s: it must be %s, but %s%s%s", left,
         is_about_size(requirement) ? "does not fit" : "is outside the support of", family, text, found,
         where, note);
}

/* A wrong size is a slip in the model, wherever it stands. */
static bool is_error(Binder *b, const Requirement *requirement)
{
    return is_about_size(requirement) ||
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
        fail_requirement(b, requirement, condition, &spot);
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
    require_part(b, &(Requirement){condition.shape, value, text, name, NULL, NULL}, condition.element);
}

Value builtin_require(Binder *b, const Call *call)
{
    const Ast *shown = call->ast->items[1], *argument = shown;
    while (argument->kind != AST_NAME && argument->count)
        argument = argument->items[0];
    bool is_call = shown->kind == AST_CALL && !(shown->flags & AST_IS_OPERATOR);
    Requirement requirement = {call->arguments[0].shape,
                               call->arguments[1],
                               call->arguments[2].text,
                               argument->name ? argument->name->text : "argument",
                               is_call ? shown->name->text : NULL,
                               argument};
    require_part(b, &requirement, call->arguments[0].element);
    return (Value){0};
}
