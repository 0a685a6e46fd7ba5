/* A small product is a lazy sum, which fuses with its neighbours. The rest call kernels: at once on data,
 * and otherwise through a matrix operation with a row for each turn of the loops that it varies along. */
#include "dsl/bind/arrays/linalg.h"

#include <math.h>

#include "dsl/bind/arrays/reduce.h"
#include "dsl/bind/model/labels.h"
#include "dsl/bind/model/target.h"

enum { LONGEST_FUSED_DOT = 32, LARGEST_FUSED_PRODUCT = 256 };

Value need_square(Binder *b, Value value, const char *what)
{
    if (value.kind != VALUE_ARRAY || value.shape.rank != 2 ||
        value.shape.extents[0] != value.shape.extents[1])
        fail(b, "%s needs a square matrix, but is given %s", what, describe(b, value));
    return value;
}

static Ref on_diagonal(Binder *b)
{
    return ir_equal(b->graph, ir_axis(b->graph, 0), ir_axis(b->graph, 1));
}

Value diagonal_matrix(Binder *b, Value vector)
{
    int64_t size = extent(vector.shape, 0);
    Ref element = ir_select(b->graph, on_diagonal(b), vector.element, constant(b, 0));
    return with_traits(array(matrix_shape(size, size), element), TRAIT_DIAGONAL);
}

Value diagonal_of(Binder *b, Value matrix)
{
    int64_t rows = extent(matrix.shape, 0), columns = extent(matrix.shape, 1);
    Ref along = ir_axis(b->graph, 0);
    return array(vector_shape(rows < columns ? rows : columns), element_at(b, matrix, (Ref[]){along, along}));
}

Value sized_identity(Binder *b, Value identity, int64_t size)
{
    return diagonal_matrix(b, array(vector_shape(size), identity.element));
}

/* ---- Kernels ---- */

/* The address of the first cell, if the array lies in memory in the order of `along`; else 0. */
static Ref stored_start(Binder *b, Value value, AxisSet along)
{
    Graph *graph = b->graph;
    Node node = ir_node(graph, value.element);
    if (node.op != IR_FETCH)
        return 0;
    Substitution origin = {0};
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (along & (1U << axis))
            replace_axis(&origin, axis, constant(b, 0));
    Domain domain = domain_over(b, along, value.shape);
    Ref start = substitute(b, node.args[0], &origin);
    Ref in_order = ir_equal(graph, node.args[0], ir_add(graph, start, domain_row(graph, &domain)));
    return holds_anywhere(b, ir_not(graph, in_order), value.shape) ? 0 : ir_fetch(graph, node.tag, start);
}

Ref holds_in_some_turn(Binder *b, Ref condition, AxisSet axes)
{
    AxisSet sharers = loop_axes(b, condition) & ~axes;
    if (!sharers)
        return condition;
    return ir_less(b->graph, constant(b, 0), reduce_loops(b, WRITE_ADD, condition, sharers, (Shape){0}));
}

Ref wanted_along(Binder *b, AxisSet axes)
{
    return holds_in_some_turn(b, ir_and(b->graph, b->at.mask.data, b->at.mask.parameters), axes);
}

/* A kernel runs whatever the mask, and NaN from a branch that is not taken would reach the gradient. So an
 * operand that no turn wants gives way to a harmless one. */
static Value made_harmless(Binder *b, Value value)
{
    Graph *graph = b->graph;
    Ref is_wanted = wanted_along(b, loop_axes(b, value.element));
    if (!is_data(b, is_wanted) || holds_anywhere(b, ir_not(graph, is_wanted), (Shape){0}))
        value.element = ir_select(graph, is_wanted, value.element,
                                  value.shape.rank == 2 ? on_diagonal(b) : constant(b, 0));
    return value;
}

Ref kernel_operand(Binder *b, Value value, AxisSet joined)
{
    AxisSet inner = axes_of_shape(value.shape) | joined;
    Ref start = stored_start(b, value, inner);
    if (start)
        return start;
    AxisSet outer = loop_axes(b, value.element) & ~joined;
    Domain domain = domain_over(b, inner | outer, value.shape), copies = domain_over(b, outer, value.shape);
    bool is_constant = is_data(b, value.element);
    double address = (is_constant ? record_constants : record_store)(recorder(b), &domain, value.element);
    int64_t cells = domain.rows / copies.rows;
    Ref offset = ir_scale(b->graph, domain_row(b->graph, &copies), (double)cells);
    return ir_fetch(b->graph, is_constant ? REGION_CONSTANTS : REGION_COMPUTED,
                    ir_shift(b->graph, offset, address));
}

typedef struct {
    Kernel kernel;
    unsigned flags;
    int64_t sizes[3];
    Value operands[2];
} KernelCall;

static double kernel_steps(const KernelCall *call)
{
    enum { MULTIPLICATIONS_IN_A_STEP = 8 };
    double m = (double)call->sizes[0], n = (double)call->sizes[1], k = (double)call->sizes[2];
    double factoring = call->kernel == KERNEL_SOLVE_LOWER ? 0 : m * m * m / 3;
    return (call->kernel == KERNEL_PRODUCT ? m * n * k : factoring + m * m * n) / MULTIPLICATIONS_IN_A_STEP;
}

static const double *run_on_data(Binder *b, const KernelCall *call, const Domain *copies, AxisSet axes)
{
    trap_spend_each(b->trap, copies->rows, kernel_steps(call));
    const double *operands[2] = {NULL, NULL};
    int64_t steps[2] = {0, 0}, cells = kernel_cells(call->kernel, call->flags, MATRIX_C, call->sizes);
    for (int i = 0; i < ir_kernels[call->kernel].operands; i++) {
        Value value = call->operands[i];
        AxisSet own = loop_axes(b, value.element) ? axes : 0;
        Domain domain = domain_over(b, axes_of_shape(value.shape) | own, value.shape);
        operands[i] = evaluate_rows(b, value.element, &domain);
        steps[i] = own ? shape_size(value.shape) : 0;
    }
    double *results = ARENA_NEW(&b->arena, double, cells * copies->rows);
    double *scratch = ARENA_NEW(&b->arena, double, kernel_scratch(call->kernel, call->sizes[0]));
    for (int64_t row = 0; row < copies->rows; row++)
        ir_kernels[call->kernel].function(
            call->sizes[0], call->sizes[1], call->sizes[2], call->flags, operands[0] + row * steps[0],
            operands[1] ? operands[1] + row * steps[1] : NULL, results + row * cells, scratch);
    return results;
}

/* The cells of C, as a vector. */
static Value call_kernel(Binder *b, KernelCall call)
{
    Graph *graph = b->graph;
    int count = ir_kernels[call.kernel].operands;
    AxisSet axes = 0;
    bool all_data = true;
    for (int i = 0; i < count; i++) {
        axes |= loop_axes(b, call.operands[i].element);
        all_data &= is_data(b, call.operands[i].element);
    }
    Domain copies = domain_over(b, axes, (Shape){0});
    int64_t cells = kernel_cells(call.kernel, call.flags, MATRIX_C, call.sizes);
    Shape shape = vector_shape(cells);
    Domain all = domain_over(b, axes | 1, shape);
    if (all_data)
        return array(shape,
                     read_table(b, run_on_data(b, &call, &copies, axes), all.rows, domain_row(graph, &all)));

    /* If A is the same in every turn, the turns' right sides are just more columns for one call. */
    bool joins = count == 2 && !loop_axes(b, call.operands[0].element) &&
                 !(call.flags & (MATRIX_TRANSPOSE_B | MATRIX_B_IS_LOWER));
    if (joins) {
        call.sizes[1] *= copies.rows;
        copies = domain_over(b, 0, (Shape){0});
    }
    Ref operands[2] = {0};
    for (int i = 0; i < count; i++)
        operands[i] =
            kernel_operand(b, made_harmless(b, call.operands[i]), joins && i == MATRIX_B ? axes : 0);
    double address = record_call(recorder(b), &copies, call.kernel, call.flags, call.sizes, operands);
    return array(shape, ir_fetch(graph, REGION_COMPUTED, ir_shift(graph, domain_row(graph, &all), address)));
}

static Value first_cells(Binder *b, Value cells, Shape shape)
{
    return array(shape, element_at(b, cells, (Ref[]){offset_of_cell(b, shape, NULL)}));
}

/* Passes an operand that lies in memory transposed as it lies, to save a copy. */
static void choose_orientation(Binder *b, KernelCall *call, int which, unsigned transpose, unsigned is_lower)
{
    Value *value = &call->operands[which];
    if (value->shape.rank == 2 && !(value->traits & TRAIT_ROW) &&
        !stored_start(b, *value, axes_of_shape(value->shape))) {
        Value flipped = transposed(b, *value);
        if (stored_start(b, flipped, axes_of_shape(flipped.shape))) {
            *value = flipped;
            call->flags |= transpose;
        }
    }
    call->flags |= value->traits & TRAIT_LOWER ? is_lower : 0;
}

/* ---- Products ---- */

static Ref scaled_by_diagonal(Binder *b, IrOp op, Value matrix, Value diagonal, int axis)
{
    Ref factor = element_at(b, diagonal_of(b, diagonal), (Ref[]){ir_axis(b->graph, axis)});
    return ir_binary(b->graph, op, matrix.element, factor);
}

static Ref product_element(Binder *b, Value left, Value right, Shape shape)
{
    Graph *graph = b->graph;
    int64_t m = extent(left.shape, 0), k = extent(left.shape, 1), n = extent(right.shape, 1);
    if (has_traits(left, TRAIT_DIAGONAL))
        return scaled_by_diagonal(b, IR_MUL, right, left, 0);
    if (has_traits(right, TRAIT_DIAGONAL))
        return scaled_by_diagonal(b, IR_MUL, left, right, 1);
    bool is_tall_data = is_data(b, left.element) && n == 1 && k <= LONGEST_FUSED_DOT;
    if (m * n == 1 || is_tall_data || b->request->multiplies_by_cell || k <= 2 ||
        (double)m * (double)n * (double)k <= LARGEST_FUSED_PRODUCT) {
        int end_axis = b->at.end_axis, inner = open_axis(b, k);
        Ref along = ir_axis(graph, inner);
        Ref term = ir_mul(graph, element_at(b, left, (Ref[]){ir_axis(graph, 0), along}),
                          element_at(b, right, (Ref[]){along, ir_axis(graph, 1)}));
        Ref sum = reduce_loops(b, WRITE_ADD, term, 1U << inner, shape);
        b->at.end_axis = end_axis;
        return sum;
    }
    KernelCall call = {KERNEL_PRODUCT, 0, {m, n, k}, {left, right}};
    choose_orientation(b, &call, MATRIX_A, MATRIX_TRANSPOSE_A, MATRIX_A_IS_LOWER);
    choose_orientation(b, &call, MATRIX_B, MATRIX_TRANSPOSE_B, MATRIX_B_IS_LOWER);
    Ref product = first_cells(b, call_kernel(b, call), shape).element;
    if (b->labels) {
        Domain domain = domain_over(b, axes_of_shape(shape), shape);
        labels_note_result(b, product, &domain,
                           ir_mul(graph, element_at(b, left, (Ref[]){ir_axis(graph, 0), constant(b, 0)}),
                                  element_at(b, right, (Ref[]){constant(b, 0), ir_axis(graph, 1)})));
    }
    return product;
}

Value matrix_times(Binder *b, Value left, Value right)
{
    /* JSON writes a matrix with no rows as it does an empty vector. */
    if (left.shape.rank == 1 && shape_size(left.shape) == 0 && is_data(b, left.element))
        left.shape = matrix_shape(0, extent(right.shape, 0));
    if (left.shape.rank == 1 && right.shape.rank == 1)
        fail(b, "cannot multiply two vectors\nhelp: use `.*` to multiply element by element, or `dot` for "
                "the inner product");
    if (left.shape.rank > 2 || right.shape.rank > 2 || extent(left.shape, 1) != extent(right.shape, 0))
        fail(b,
             "cannot multiply %s by %s: the columns of the first must be as many as the rows of the second%s",
             describe(b, left), describe(b, right),
             shapes_match(left.shape, right.shape) ? "\nhelp: use `.*` to multiply element by element" : "");
    Shape shape = {right.shape.rank, {extent(left.shape, 0), extent(right.shape, 1)}};
    Value result = array(shape, product_element(b, left, right, shape));
    if (left.traits & TRAIT_ROW && right.shape.rank == 1)
        return scalar(stretched(b, result));
    return with_traits(result, (left.traits & TRAIT_ROW) | (left.traits & right.traits & TRAIT_DIAGONAL));
}

/* ---- Solves and factors ---- */

Value matrix_divide(Binder *b, Value matrix, Value right)
{
    int64_t m = extent(need_square(b, matrix, "`\\`").shape, 0), n = extent(right.shape, 1);
    if (right.shape.rank == 0 || right.shape.rank > 2 || extent(right.shape, 0) != m)
        fail(b, "cannot solve %s for %s: they must have as many rows", describe(b, matrix),
             describe(b, right));
    unsigned traits = matrix.traits & right.traits & TRAIT_DIAGONAL;
    if (has_traits(matrix, TRAIT_DIAGONAL) || m <= 1 || n == 0)
        return with_traits(array(right.shape, scaled_by_diagonal(b, IR_DIV, right, matrix, 0)), traits);
    KernelCall call = {
        matrix.traits & TRAIT_DIAGONAL ? KERNEL_SOLVE_LOWER : KERNEL_SOLVE, 0, {m, n, 0}, {matrix, right}};
    if (matrix.traits & TRAIT_UPPER) {
        call.operands[MATRIX_A] = transposed(b, matrix);
        call.flags = MATRIX_TRANSPOSE_A;
    }
    return with_traits(first_cells(b, call_kernel(b, call), right.shape), traits);
}

static void check_symmetric_data(Binder *b, Value matrix)
{
    Graph *graph = b->graph;
    Ref mirrored = transposed(b, matrix).element, diagonal = diagonal_of(b, matrix).element;
    Ref scale = ir_add(graph, diagonal, element_at(b, diagonal_of(b, matrix), (Ref[]){ir_axis(graph, 1)}));
    Ref gap = ir_unary(graph, IR_ABS, ir_sub(graph, matrix.element, mirrored));
    Spot spot;
    if (find_spot(b, ir_less(graph, ir_scale(graph, ir_unary(graph, IR_ABS, scale), 1e-8), gap), matrix.shape,
                  &spot))
        fail(b, "the matrix must be symmetric, but it has %s at [%.0f,%.0f] and %s opposite%s",
             number_text(value_at(b, matrix.element, &spot)).text, value_at(b, ir_axis(graph, 0), &spot) + 1,
             value_at(b, ir_axis(graph, 1), &spot) + 1, number_text(value_at(b, mirrored, &spot)).text,
             spot_text(b, &spot));
}

Value cholesky_of(Binder *b, Value matrix)
{
    Graph *graph = b->graph;
    int64_t m = extent(need_square(b, matrix, "`cholesky`").shape, 0);
    Value factor;
    Ref failed;
    if (has_traits(matrix, TRAIT_DIAGONAL) || m <= 1) {
        Value diagonal = diagonal_of(b, matrix);
        factor = diagonal_matrix(b, array(diagonal.shape, ir_unary(graph, IR_SQRT, diagonal.element)));
        Value is_bad = array(diagonal.shape, ir_not(graph, ir_less(graph, constant(b, 0), diagonal.element)));
        failed = ir_less(graph, constant(b, 0), reduce_all(b, WRITE_ADD, is_bad));
    } else {
        if (is_data(b, matrix.element) && b->request->purpose != BIND_DIAGNOSE)
            check_symmetric_data(b, matrix);
        Value cells = call_kernel(b, (KernelCall){KERNEL_CHOLESKY, 0, {m, 0, 0}, {matrix}});
        factor = with_traits(first_cells(b, cells, matrix.shape), TRAIT_LOWER);
        failed = ir_equal(graph, element_at(b, cells, (Ref[]){constant(b, (double)(m * m))}), constant(b, 0));
    }
    Spot spot;
    bool is_certain = is_data(b, failed) && ir_equals(graph, b->at.mask.parameters, 1);
    if (is_certain && !(b->at.is_recorded && b->request->purpose == BIND_DIAGNOSE) &&
        find_spot(b, failed, (Shape){0}, &spot))
        fail(b, "the matrix is not positive definite%s", spot_text(b, &spot));
    /* A term of the target would make the gradient pay for a `:=` that the density does not use. */
    if (b->at.is_recorded)
        factor.element = ir_select(graph, failed, constant(b, NAN), factor.element);
    else if (!is_certain)
        add_to_target(b, scalar(ir_select(graph, failed, constant(b, -INFINITY), constant(b, 0))));
    return factor;
}

Value logdet_of(Binder *b, Value matrix)
{
    int64_t m = extent(need_square(b, matrix, "`logdet`").shape, 0);
    if (m == 0)
        return number(b, 0);
    return first_cells(b, call_kernel(b, (KernelCall){KERNEL_LOGDET, 0, {m, 0, 0}, {matrix}}), (Shape){0});
}
