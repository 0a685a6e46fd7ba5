#include "dsl/bind/model/outputs.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/missing.h"
#include "dsl/bind/model/target.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/predict/new_data.h"
#include "dsl/bind/predict/sites.h"

static const char *cell_name(Arena *arena, const Output *output, int64_t cell)
{
    const Unknown *owner = output->owner;
    return cell_text(arena, owner->data->name, data_shape(owner->data), (int64_t)owner->missing->cells[cell]);
}

/* -1 for a name that no output has yet. */
static int64_t *place_in_draws(Binder *b, const char *name)
{
    return digest_map_at(&b->sites, digest_add((Digest){0}, name, strlen(name)));
}

static void push_output(Binder *b, Output output)
{
    if (!output.owner)
        *place_in_draws(b, output.name) = b->outputs.count;
    POOL_PUSH(&b->pool, b->outputs, output);
}

static Value read_input(Binder *b, Output *output, Shape shape)
{
    Ref cell = offset_of_cell(b, shape, NULL);
    if (b->request->purpose == BIND_DIAGNOSE && !b->is_survey) {
        const char *name = output->owner ? cell_name(&b->arena, output, 0) : output->name;
        const double *first =
            b->request->point + pmjit_layout_find(b->request->layout, name)->unconstrained_offset;
        return array(shape, read_table(b, first, shape_size(shape), cell));
    }
    output->input = record_external(b->recorder, BUFFER_INPUT);
    return array(shape, ir_fetch(b->graph, REGION_INPUT, ir_shift(b->graph, cell, output->input)));
}

static void write_output(Binder *b, Output *output, Value value)
{
    output->output = record_external(b->recorder, BUFFER_OUTPUT);
    Domain domain = domain_over(b, axes_of_shape(value.shape), value.shape);
    record_output(recorder(b), &domain, output->output, value.element);
}

static void check_bounds_apart(Binder *b, const char *name, Value type)
{
    Ref lower = type.items[0].element, upper = type.items[1].element;
    Ref cross = ir_not(b->graph, ir_less(b->graph, lower, upper));
    Spot spot;
    if (is_data(b, cross) && find_spot(b, cross, type.shape, &spot))
        fail(b, "the bounds of `%s` leave it no room: they are %s and %s",
             cell_text(&b->arena, name, type.shape,
                       (int64_t)value_at(b, offset_of_cell(b, type.shape, NULL), &spot)),
             number_text(value_at(b, lower, &spot)).text, number_text(value_at(b, upper, &spot)).text);
}

/* On the constrained scale the input is the value, and its type only rules some values out. */
static Value untransformed(Binder *b, Output *output, Value type)
{
    if (output->unconstrained_size != shape_size(type.shape) || type.type->is_square)
        fail(b,
             "`%s` has the type %s, whose cells are tied to each other, so it has no density on the "
             "constrained scale\nhelp: use the unconstrained scale",
             output->name, output->type);
    Value value = read_input(b, output, type.shape);
    if (b->request->purpose == BIND_CONSTRAIN || b->request->purpose == BIND_UNCONSTRAIN)
        write_output(b, output, value);
    return checked_against_type(b, output->name, value, type);
}

/* The Jacobian is what rules out bounds that cross, so without it something else must. */
static void rule_out_crossed_bounds(Binder *b, Value type)
{
    Ref is_apart = ir_less(b->graph, type.items[0].element, type.items[1].element);
    if (!is_data(b, is_apart))
        add_to_target(
            b, array(type.shape, ir_select(b->graph, is_apart, constant(b, 0), constant(b, -INFINITY))));
}

static Value transform(Binder *b, Output *output, Value type)
{
    Shape free = unconstrained_shape(b, type);
    output->unconstrained_size = shape_size(free);
    b->dimension += output->unconstrained_size;
    trap_check(b->trap, MAX_DIMENSION, b->dimension, "with this, the parameters have");
    if (shape_size(type.shape) == 0)
        return array(type.shape, constant(b, 0));
    if (is_bounded_type(type))
        check_bounds_apart(b, output->name, type);
    if (b->request->scale == PMJIT_SCALE_CONSTRAINED)
        return untransformed(b, output, type);
    if (b->request->purpose == BIND_UNCONSTRAIN) {
        Value value = read_input(b, output, type.shape);
        write_output(b, output, call_transform(b, "unconstrain", type, value));
        return value;
    }
    Value both = call_transform(b, "constrain", type, read_input(b, output, free));
    if (b->request->scale == PMJIT_SCALE_UNCONSTRAINED)
        add_log_jacobian(b, both.items[1]);
    else if (is_bounded_type(type))
        rule_out_crossed_bounds(b, type);
    if (b->request->purpose == BIND_CONSTRAIN)
        write_output(b, output, both.items[0]);
    return both.items[0];
}

/* Places a fitted variable, or the run of an array's missing cells, among the inputs. */
static void take_from_fit(Binder *b, const Output *output)
{
    pmjit_layout *inputs = b->request->inputs;
    const char *name = output->owner ? cell_name(&b->arena, output, 0) : output->name;
    const pmjit_variable *fitted = pmjit_layout_find(b->request->layout, name);
    if (!fitted || (!output->owner && !shapes_match(fitted->shape, output->shape)))
        fail(b,
             "the parameter `%s` is %s here, but the fit has %s\nhelp: a parameter with a value for each row "
             "has none for new rows; size it by the groups that the fit knows, or make it part of the "
             "outcome's distribution",
             name, shape_text(&b->arena, output->shape),
             fitted ? shape_text(&b->arena, fitted->shape) : "none");
    if (!output->owner)
        check_rows_of_parameter(b, name, output->shape);
    record_place(b->recorder, output->input, (int64_t)fitted->offset);
    for (int64_t i = 0; i < (output->owner ? shape_size(output->shape) : 1); i++)
        ARENA_PUSH(&inputs->arena, inputs->variables,
                   (pmjit_variable){.name = arena_format(&inputs->arena, "%s", fitted[i].name),
                                    .shape = fitted[i].shape,
                                    .offset = fitted[i].offset});
}

/* A parameter as a draw holds it. The missing cells of new data are in no draw. */
static Value drawn_value(Binder *b, Output *output, Value type)
{
    if (shape_size(type.shape) == 0 || (output->owner && b->request->new_data))
        return array(type.shape, constant(b, NAN));
    Value value = read_input(b, output, type.shape);
    if (!is_after_fit(b))
        return output->owner ? value : labels_note_variable(b, output->name, value);
    take_from_fit(b, output);
    return has_transform(b, "snap", type) ? computed(b, call_transform(b, "snap", type, value)) : value;
}

static Value declare(Binder *b, Output output, Value type)
{
    BindPurpose purpose = b->request->purpose;
    output.shape = type.shape;
    if (purpose == BIND_EVALUATE)
        fail(b, "`%s` has a type and no value, and a parameter can only stand in a model", output.name);
    if (purpose == BIND_PRIOR)
        return simulated_parameter(b, output.name, output.order, type);
    if (is_after_fit(b) || purpose == BIND_LABELS || purpose == BIND_SUMMARIES)
        return with_traits(drawn_value(b, &output, type), type.type->traits);
    output.role = PMJIT_ROLE_PARAMETER;
    output.type = arena_format(&b->lasting, "%s", type_text(b, type));
    Value value = with_traits(transform(b, &output, type), type.type->traits);
    push_output(b, output);
    return value;
}

Value declare_parameter(Binder *b, const char *name, int order, Value type)
{
    if (type.kind == VALUE_TYPE)
        return declare(b, (Output){.name = name, .order = order}, type);
    trap_spend(b->trap, type.count);
    Value *members = ARENA_NEW(&b->arena, Value, type.count);
    for (int i = 0; i < type.count; i++)
        members[i] =
            !is_type(type.items[i])
                ? type.items[i]
                : declare_parameter(b, arena_format(&b->lasting, "%s_%d", name, i + 1), order, type.items[i]);
    type.items = members;
    return type;
}

Value declare_missing_cells(Binder *b, const Unknown *owner, Value type)
{
    return declare(b, (Output){.name = owner->data->name, .order = owner->order, .owner = owner}, type);
}

static bool writes_draw(const Binder *b)
{
    return b->request->purpose == BIND_CONSTRAIN || is_simulation(b);
}

void add_output(Binder *b, Output output, Value value)
{
    Value reals = bounded_type(b, value.shape, number(b, -INFINITY), number(b, INFINITY));
    output.type = output.type ? output.type : arena_format(&b->lasting, "%s", type_text(b, reals));
    output.shape = value.shape;
    if (writes_draw(b))
        write_output(b, &output, value);
    push_output(b, output);
}

void bind_record(Binder *b, const Ast *ast)
{
    const char *name = ast->name->text;
    if (*place_in_draws(b, name) >= 0)
        fail(b, "`%s` is already in the draws\nhelp: record this under another name", name);
    b->at.is_recorded = true;
    Value value = need_array(b, evaluate(b, ast->items[0]), "what `:=` records");
    b->at.is_recorded = false;
    add_output(b, (Output){.name = name, .order = INT_MAX, .role = PMJIT_ROLE_RECORDED}, value);
    assign_name(b, ast->name, labels_note_variable(b, name, value));
}

/* Ties keep their places. */
static int by_order(const void *a, const void *b)
{
    const Output *first = *(const Output *const *)a, *second = *(const Output *const *)b;
    return first->order != second->order ? (first->order > second->order ? 1 : -1) : (int)(first - second);
}

static void sort_outputs(Binder *b)
{
    size_t count = (size_t)b->outputs.count;
    const Output *unsorted = arena_copy(&b->arena, b->outputs.items, count, sizeof *unsorted);
    const Output **order = ARENA_NEW(&b->arena, const Output *, count);
    for (size_t i = 0; i < count; i++)
        order[i] = &unsorted[i];
    qsort((void *)order, count, sizeof *order, by_order);
    for (size_t i = 0; i < count; i++)
        b->outputs.items[i] = *order[i];
}

static void list_output(Binder *b, pmjit_layout *layout, const Output *output, size_t value, size_t free)
{
    Arena *arena = &layout->arena;
    for (int64_t cell = 0; output->owner && cell < shape_size(output->shape); cell++)
        ARENA_PUSH(
            arena, layout->variables,
            (pmjit_variable){.name = cell_name(arena, output, cell),
                             .type = arena_format(arena, "%s", missing_cell_type(b, output->owner, cell)),
                             .role = PMJIT_ROLE_MISSING,
                             .offset = value + (size_t)cell,
                             .unconstrained_offset = free + (size_t)cell,
                             .unconstrained_size = 1});
    if (output->owner)
        return;
    pmjit_variable variable = {.name = arena_format(arena, "%s", output->name),
                               .type = arena_format(arena, "%s", output->type),
                               .role = output->role,
                               .shape = output->shape,
                               .offset = value,
                               .unconstrained_offset = free,
                               .unconstrained_size = (size_t)output->unconstrained_size};
    labels_attach(b, arena, &variable);
    ARENA_PUSH(arena, layout->variables, variable);
}

static void list_data(Binder *b, pmjit_layout *layout)
{
    Arena *arena = &layout->arena;
    FOR_EACH (each, b->mentioned) {
        Value value = (*each)->state.value, type = (*each)->state.type;
        if ((*each)->state.is_parameter || value.kind != VALUE_ARRAY)
            continue;
        if (type.kind == VALUE_NONE)
            type = bounded_type(b, value.shape, number(b, -INFINITY), number(b, INFINITY));
        ARENA_PUSH(arena, layout->variables,
                   (pmjit_variable){.name = arena_format(arena, "%s", (*each)->mention->name->text),
                                    .type = arena_format(arena, "%s", type_text(b, type)),
                                    .role = PMJIT_ROLE_DATA,
                                    .shape = value.shape});
    }
}

void finish_outputs(Binder *b)
{
    sort_outputs(b);
    pmjit_layout *layout = b->request->new_layout;
    bool is_inverse = b->request->purpose == BIND_UNCONSTRAIN;
    int64_t values = 0, dimension = 0;
    FOR_EACH (output, b->outputs) {
        if (output->input != 0)
            record_place(b->recorder, output->input, is_inverse ? values : dimension);
        if (output->output != 0)
            record_place(b->recorder, output->output, is_inverse ? dimension : values);
        if (layout)
            list_output(b, layout, output, (size_t)values, (size_t)dimension);
        values += shape_size(output->shape);
        dimension += output->unconstrained_size;
        trap_check(b->trap, MAX_CELLS, values, "a draw has");
    }
    Buffer *buffers = b->program->buffers.items;
    buffers[BUFFER_INPUT].size = (int32_t)(is_inverse ? values : dimension);
    buffers[BUFFER_OUTPUT].size = (int32_t)(is_inverse ? dimension : writes_draw(b) ? values : 0);
    if (!layout)
        return;
    const Symbol *name = b->script->file->name;
    layout->name = arena_format(&layout->arena, "%s", name ? name->text : "model");
    layout->dimension = (size_t)dimension;
    layout->value_count = (size_t)values;
    if (is_after_fit(b))
        return;
    list_data(b, layout);
    FOR_EACH (warning, b->warnings)
        ARENA_PUSH(&layout->arena, layout->warnings, arena_format(&layout->arena, "%s", *warning));
}
