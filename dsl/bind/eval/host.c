#include "dsl/bind/eval/host.h"

#include <assert.h>
#include <limits.h>

#include "dsl/bind/arrays/linalg.h"
#include "dsl/bind/eval/repeat.h"
#include "dsl/bind/model/labels.h"

static_assert((int)HOST_MAX_RANK == (int)MAX_RANK, "a signature can give any shape");

typedef struct {
    const pmjit_function *function;
    const HostType *types;
    Value arguments[HOST_MOST_ARGUMENTS];
    int count;
} Invocation;

/* ---- Checks ---- */

/* "the argument `rate` of `decay`", or "argument 2 of `decay`". */
static const char *argument_text(Binder *b, const Invocation *call, int i)
{
    const char *name = call->types[i].name;
    return *name ? arena_format(&b->arena, "the argument `%s` of `%s`", name, call->function->name)
                 : arena_format(&b->arena, "argument %d of `%s`", i + 1, call->function->name);
}

static const char *signature_note(Binder *b, const pmjit_function *function)
{
    return arena_format(&b->arena, "\nnote: the host registered it as `%s%s`", function->name,
                        function->signature_text);
}

static int64_t size_in(Binder *b, const Invocation *call, const HostSize *size)
{
    if (!size->name[0])
        return size->fixed;
    Value source = call->arguments[size->argument];
    return call->types[size->argument].is_int ? need_count(b, source, argument_text(b, call, size->argument))
                                              : extent(source.shape, size->axis);
}

static Shape shape_in(Binder *b, const Invocation *call, const HostType *type)
{
    Value extents[MAX_RANK];
    for (int axis = 0; axis < type->rank; axis++)
        extents[axis] = number(b, (double)size_in(b, call, &type->sizes[axis]));
    return need_shape(b, extents, type->rank);
}

static void check_shapes(Binder *b, const Invocation *call)
{
    static const char *const kinds[] = {"a number", "a vector", "a matrix", "an array with 3 axes",
                                        "an array with 4 axes"};
    for (int i = 0; i < call->count; i++)
        if (call->arguments[i].shape.rank != call->types[i].rank)
            fail(b, "%s must be %s, but it is %s%s", argument_text(b, call, i), kinds[call->types[i].rank],
                 describe(b, call->arguments[i]), signature_note(b, call->function));
    for (int i = 0; i < call->count; i++) {
        Shape wanted = shape_in(b, call, &call->types[i]);
        if (!shapes_match(wanted, call->arguments[i].shape))
            fail(b, "%s must be %s, but it is %s%s", argument_text(b, call, i), shape_text(&b->arena, wanted),
                 describe(b, call->arguments[i]), signature_note(b, call->function));
    }
}

static void check_int(Binder *b, const Invocation *call, int i)
{
    Graph *graph = b->graph;
    Ref value = call->arguments[i].element;
    Ref is_inside = ir_and(graph, ir_at_most(graph, constant(b, INT_MIN), value),
                           ir_at_most(graph, value, constant(b, INT_MAX)));
    Ref fits = ir_and(graph, is_inside, ir_equal(graph, value, ir_unary(graph, IR_FLOOR, value)));
    Spot spot;
    if (find_spot(b, ir_not(graph, fits), (Shape){0}, &spot))
        fail(b, "%s must be a whole number that fits an `int`, but it is %s%s", argument_text(b, call, i),
             number_text(value_at(b, value, &spot)).text, spot_text(b, &spot));
}

/* Only the density is differentiated. A prediction may well draw what was data in the fit. */
static void check_may_vary(Binder *b, const Invocation *call, int i)
{
    if (b->request->purpose != BIND_DENSITY || b->is_survey)
        return;
    if (call->types[i].is_data)
        fail(b, "%s must be fixed by the data, but it depends on a parameter%s", argument_text(b, call, i),
             signature_note(b, call->function));
    if (!call->function->addresses[HOST_DERIVATIVE])
        fail(b,
             "`%s` has no derivative, so it may take only data, but %s depends on a parameter\n"
             "help: register its derivative with it",
             call->function->name, argument_text(b, call, i));
}

/* ---- On data ---- */

static const double *run_on_data(Binder *b, const Invocation *call, AxisSet axes, Ref condition,
                                 int64_t result_cells)
{
    Domain copies = domain_over(b, axes, (Shape){0});
    HostArgument arguments[HOST_MOST_ARGUMENTS];
    int64_t steps[HOST_MOST_ARGUMENTS];
    for (int i = 0; i < call->count; i++) {
        Value value = call->arguments[i];
        assert(value.shape.rank >= 0);
        AxisSet own = loop_axes(b, value.element) ? axes : 0;
        Domain domain = domain_over(b, axes_of_shape(value.shape) | own, value.shape);
        arguments[i].cells = evaluate_rows(b, value.element, &domain);
        for (int axis = 0; axis < HOST_MAX_RANK; axis++)
            arguments[i].extents[axis] = (size_t)extent(value.shape, axis);
        steps[i] = own ? shape_size(value.shape) : 0;
    }
    const double *is_wanted = evaluate_rows(b, condition, &copies);
    double *results = ARENA_NEW(&b->arena, double, copies.rows *result_cells);
    for (int64_t row = 0; row < copies.rows; row++) {
        if (is_wanted[row] != 0)
            host_call_value(call->function, arguments, results + row * result_cells, (size_t)result_cells);
        for (int i = 0; i < call->count; i++)
            arguments[i].cells += steps[i];
    }
    return results;
}

/* ---- With parameters ---- */

/* The operand A of lib/host/kernels.h, as it is put together. */
typedef struct {
    Value parts[HOST_MOST_ARGUMENTS + 1];
    int count;
    int64_t cells;
} Packing;

static Value pack(Binder *b, Packing *packing, Value value)
{
    Value place = number(b, (double)packing->cells);
    if (shape_size(value.shape))
        packing->parts[packing->count++] = value;
    packing->cells += shape_size(value.shape);
    return place;
}

static Ref address_of(Binder *b, Value data)
{
    Ref first_cell = kernel_operand(b, data, 0);
    return ir_node(b->graph, first_cell).args[0];
}

/* Data is read where it lies, and is not copied at each evaluation. */
static Value place_of(Binder *b, Packing *packing, Value value)
{
    if (!is_data(b, value.element) || shape_size(value.shape) == 0)
        return pack(b, packing, value);
    return scalar(ir_sub(b->graph, constant(b, PLACE_OF_CONSTANTS), address_of(b, value)));
}

static Value lay_out_frame(Binder *b, const Invocation *call, Ref condition, int64_t result_cells,
                           Packing *packing)
{
    Value frame[FRAME_MOST_CELLS], places[HOST_MOST_ARGUMENTS];
    for (int i = 0; i < call->count; i++)
        places[i] = call->types[i].is_data ? (Value){0} : pack(b, packing, call->arguments[i]);
    frame[FRAME_INPUT_CELLS] = number(b, (double)packing->cells);
    int count = FRAME_ARGUMENTS;
    for (int i = 0; i < call->count; i++) {
        Value value = call->arguments[i];
        frame[count++] = call->types[i].is_data ? place_of(b, packing, value) : places[i];
        for (int axis = 0; axis < value.shape.rank; axis++)
            frame[count++] = number(b, (double)value.shape.extents[axis]);
    }
    frame[FRAME_CONDITION] = place_of(b, packing, scalar(condition));
    frame[FRAME_A_CELLS] = number(b, (double)packing->cells);
    frame[FRAME_RESULT_CELLS] = number(b, (double)result_cells);
    return vector_of(b, frame, count);
}

/* Each cell of a concatenation would compute every part, so they are computed first. */
static Value packed(Binder *b, Packing *packing)
{
    if (packing->count == 1)
        return packing->parts[0];
    for (int i = 0; i < packing->count; i++)
        packing->parts[i] = flattened(b, computed(b, packing->parts[i]));
    return concatenated(b, packing->parts, packing->count, 0);
}

/* Returns the address of the results. */
static double record_invocation(Binder *b, const Invocation *call, AxisSet axes, int64_t result_cells)
{
    Packing packing = {0};
    Ref frame = address_of(b, lay_out_frame(b, call, wanted_along(b, axes), result_cells, &packing));
    program_check_cells(b->program, 2 * packing.cells + result_cells);
    Ref operand = kernel_operand(b, packed(b, &packing), 0);
    Domain copies = domain_over(b, axes, (Shape){0});
    unsigned site = program_host_site(b->program, (HostSite){call->function, b->at.place});
    return record_host_call(recorder(b), &copies, site, operand, packing.cells, result_cells, frame);
}

/* ---- Calls ---- */

/* A number that is made of numbers has the labels that they have. */
static void note_labels(Binder *b, const Invocation *call, Ref result, const Domain *domain)
{
    Ref sum = constant(b, 0);
    for (int i = 0; i < call->count; i++)
        sum = is_scalar(call->arguments[i]) ? ir_add(b->graph, sum, call->arguments[i].element) : sum;
    labels_note_result(b, result, domain, sum);
}

static Value call_once(Binder *b, const Invocation *call)
{
    check_shapes(b, call);
    AxisSet axes = 0;
    bool all_data = true;
    for (int i = 0; i < call->count; i++) {
        Value value = call->arguments[i];
        bool is_fixed = is_data(b, value.element);
        if (!is_fixed)
            check_may_vary(b, call, i);
        else if (call->types[i].is_int)
            check_int(b, call, i);
        axes |= loop_axes(b, value.element);
        all_data &= is_fixed;
    }
    Shape shape = shape_in(b, call, &call->function->signature.result);
    int64_t cells = shape_size(shape);
    if (cells == 0)
        return array(shape, constant(b, 0));
    Domain all = domain_over(b, axes | axes_of_shape(shape), shape);
    Ref cell = domain_row(b->graph, &all);
    if (all_data) {
        Ref condition = holds_in_some_turn(b, b->at.mask.data, axes);
        return array(shape, read_table(b, run_on_data(b, call, axes, condition, cells), all.rows, cell));
    }
    Ref result = ir_fetch(b->graph, REGION_COMPUTED,
                          ir_shift(b->graph, cell, record_invocation(b, call, axes, cells)));
    if (b->labels && shape.rank == 0)
        note_labels(b, call, result, &all);
    return array(shape, result);
}

static Value call_on_cell(Binder *b, const Ref *positions, void *context)
{
    Invocation call = *(const Invocation *)context;
    for (int i = 0; i < call.count; i++)
        if (call.types[i].rank == 0)
            call.arguments[i] = slice_at(b, call.arguments[i], 0, positions);
    return call_once(b, &call);
}

Value call_host(Binder *b, const pmjit_function *function, const Call *call)
{
    const HostSignature *signature = &function->signature;
    if (call->count != signature->count)
        fail(b, "`%s` cannot take %d argument%s%s", function->name, call->count, call->count == 1 ? "" : "s",
             signature_note(b, function));
    Invocation invocation = {.function = function, .types = signature->arguments, .count = call->count};
    Value spread[HOST_MOST_ARGUMENTS];
    int spread_count = 0;
    for (int i = 0; i < call->count; i++) {
        Value value = need_array(b, call->arguments[i], argument_text(b, &invocation, i));
        value.element = shape_size(value.shape) ? value.element : constant(b, 0);
        invocation.arguments[i] = value;
        if (signature->arguments[i].rank == 0)
            spread[spread_count++] = value;
    }
    if (signature->result.rank)
        return call_once(b, &invocation);
    Value result =
        tabulate(b, common_shape(b, spread, spread_count, function->name), call_on_cell, &invocation);
    return with_traits(result, row_trait_of(spread, spread_count));
}
