#include "dsl/bind/model/require.h"

#include <math.h>
#include <string.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/ir/simplify.h"

Requirements requirements_begin(Binder *b, RequirementKind kind, const char *subject, bool is_strict)
{
    return (Requirements){kind, subject, is_strict, b->at.mask, b->at.end_axis, b->at.turns, constant(b, 1)};
}

Ref guarded(Binder *b, const Requirements *requirements, Ref value)
{
    return ir_select(b->graph, requirements->valid, value, constant(b, -INFINITY));
}

typedef struct {
    Shape shape;
    Value value;
    const char *label, *text;
} Requirement;

static _Noreturn void fail_requirement(Binder *b, const Requirement *requirement, const Spot *spot)
{
    const char *subject = b->at.requirements->subject, *label = requirement->label, *text = requirement->text;
    Ref element = stretched(b, requirement->value);
    const char *cell = cell_at(b, element, spot), *where = cell ? "" : spot_text(b, spot);
    NumberText found = number_text(is_data(b, element) ? value_at(b, element, spot) : NAN);
    const char *it = cell ? cell : "it";
    if (!cell && !is_scalar(requirement->value)) {
        Shape shape = requirement->value.shape;
        it = cell_text(&b->arena, "its element ", shape,
                       (int64_t)value_at(b, offset_of_cell(b, shape, NULL), spot));
    }
    switch (b->at.requirements->kind) {
    case REQUIRE_ARGUMENTS:
        fail(b, "%s's %s must be %s, but %s is %s%s", subject, label, text, it, found.text, where);
    case REQUIRE_TYPE:
        fail(b, "the type %s needs %s to be %s, but %s is %s", subject, cell ? "each value" : label, text, it,
             found.text);
    default: break;
    }
    if (cell || strcmp(label, "x") == 0)
        fail(b, "%s is %s, which is outside the support of %s: it must be %s%s",
             cell ? cell : "the left side", found.text, subject, text, where);
    fail(b, "the left side is outside the support of %s: %s must be %s, but %s is %s%s", subject, label, text,
         it, found.text, where);
}

/* A wrong size is a slip in the model, wherever it stands. */
static bool is_error(Binder *b, const Requirement *requirement)
{
    bool is_size =
        strncmp(requirement->label, "length(", 7) == 0 || strncmp(requirement->label, "size(", 5) == 0;
    return is_size || (b->at.requirements->is_strict && ir_equals(b->graph, b->at.mask.parameters, 1));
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
        fail_requirement(b, requirement, &spot);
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

void require(Binder *b, Value condition, Value value, const char *label, const char *text)
{
    require_part(b, &(Requirement){condition.shape, value, label, text}, condition.element);
}

Value builtin_require(Binder *b, const Call *call)
{
    Span label = call->ast->items[1]->span;
    require(b, call->arguments[0], call->arguments[1],
            arena_format(&b->arena, "%.*s", (int)(label.end - label.start), label.source->text + label.start),
            call->arguments[2].text);
    return (Value){0};
}
