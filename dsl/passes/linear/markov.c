/* A normal density needs only log |L| and |L⁻¹B|² of its covariance's factor, and neither depends on the
 * order of the rows. If some order gives the covariance the form of lib/math/matrix/markov.h, both take
 * linear time.
 */
#include "lib/math/matrix/markov.h"

#include "dsl/passes/linear/markov_form.h"
#include "dsl/passes/linear/triangular_factor.h"
#include "dsl/passes/passes.h"
#include "dsl/passes/terms.h"

typedef struct {
    Program *program;
    int32_t order, dense, factor; /* the last two are buffers */
    bool wants_slopes;
    MarkovForm form;
} Filter;

static bool is_plain(const Operation *operation, Kernel kernel, int32_t order)
{
    const MatrixCall *call = &operation->call;
    return operation->is_matrix && call->kernel == kernel && !operation->scan &&
           index_equal(call->sizes[0], (Index){.base = order}) && call->sizes[1].pattern == PATTERN_UNIFORM &&
           index_equal(call->matrices[MATRIX_A].index, (Index){0});
}

/* The cells of a buffer that a sum must cover: with IR_LOG the diagonal, and with IR_MUL, which squares, all
 * that may be other than 0. */
typedef struct {
    int32_t buffer, cells, order;
    IrOp function;
    bool is_lower;
} Covered;

static Covered diagonal_of(const Filter *filter)
{
    return (Covered){filter->dense, filter->order * filter->order, filter->order, IR_LOG, false};
}

static Covered solution_of(const Filter *filter, const Operation *solve)
{
    int32_t buffer = solve->call.matrices[MATRIX_C].buffer;
    return (Covered){buffer, filter->program->buffers.items[buffer].size, filter->order, IR_MUL,
                     solve->call.flags & MATRIX_LOWER};
}

static bool loads_cells(Program *program, Ref ref, Covered covered)
{
    Walk walk = walk_from(&program->graph, &program->scratch, &ref, 1);
    for (int position = 0; position < walk.count; position++) {
        Node node = ir_node(&program->graph, walk.nodes[position].ref);
        Access access = load_access(&node);
        if (node.op == IR_LOAD && access.buffer == covered.buffer &&
            !index_equal(access.index, (Index){.base = covered.cells}))
            return true;
    }
    return false;
}

/* Whether a map needs the cells only to add `weight` times their sum to one cell. `rest` is what else it
 * adds. */
static bool only_sums(Program *program, const Operation *map, Covered covered, double *weight, Ref *rest)
{
    Graph *graph = &program->graph;
    const Write *write = map->writes.items;
    if (map->scan || map->writes.count != 1 || write->kind != WRITE_ADD ||
        write->to.index.pattern != PATTERN_UNIFORM)
        return false;
    double *weights = ARENA_NEW(&program->scratch, double, covered.cells);
    Terms terms = terms_of_target(program, write->value);
    *rest = ir_constant(graph, 0);
    FOR_EACH (term, terms) {
        Node node = ir_node(graph, term->value),
             load = ir_node(graph, node.op == covered.function ? node.args[0] : term->value);
        if (!loads_cells(program, term->value, covered))
            *rest = add_term(graph, *rest, *term);
        else if (node.op != covered.function || load.op != IR_LOAD ||
                 (node.op == IR_MUL && node.args[1] != node.args[0]))
            return false;
        else
            for (int32_t row = 0; row < map->rows; row++)
                weights[index_at(program, load_access(&load).index, row) % covered.cells] +=
                    term->coefficient;
    }
    *weight = weights[0];
    for (int32_t cell = 0; cell < covered.cells; cell++) {
        int32_t below = cell % covered.order - cell / covered.order;
        bool is_wanted = covered.function == IR_LOG ? below == 0 : !covered.is_lower || below >= 0;
        if (weights[cell] != (is_wanted ? *weight : 0))
            return false;
    }
    return true;
}

static bool needs_cells(Program *program, const Operation *operation, Covered covered)
{
    FOR_EACH (write, operation->writes)
        if (loads_cells(program, write->value, covered))
            return true;
    return operation->is_matrix && operation_does_read(program, operation, covered.buffer);
}

static bool is_only_summed(Program *program, Covered covered, bool may_solve)
{
    double weight;
    Ref rest;
    FOR_EACH (reader, program->operations)
        if (needs_cells(program, reader, covered) &&
            !(reader->is_matrix ? may_solve : only_sums(program, reader, covered, &weight, &rest)))
            return false;
    return true;
}

static bool solves_with(const Filter *filter, const Operation *operation)
{
    return operation->is_matrix && operation_does_read(filter->program, operation, filter->dense);
}

static bool has_only_invariant_uses(const Filter *filter)
{
    Program *program = filter->program;
    FOR_EACH (solve, program->operations) {
        if (!solves_with(filter, solve))
            continue;
        const MatrixCall *call = &solve->call;
        Covered solution = solution_of(filter, solve);
        int32_t sides = call->matrices[MATRIX_B].buffer;
        if (!is_plain(solve, KERNEL_SOLVE_LOWER, filter->order) || sides == filter->dense ||
            call->flags & ~(sides == BUFFER_CONSTANTS ? MATRIX_LOWER : 0U) ||
            solution.buffer < BUFFER_FIRST_TEMPORARY ||
            solution.cells != filter->order * call->sizes[1].base * solve->rows ||
            !is_only_summed(program, solution, false))
            return false;
    }
    return is_only_summed(program, diagonal_of(filter), true);
}

/* A triangle of data with its rows in another order is no triangle, so it is made one again. */
static Access triangle_in_sequence(const Filter *filter, Access sides)
{
    Program *program = filter->program;
    ptrdiff_t order = filter->order;
    double **rows = ARENA_NEW(&program->scratch, double *, order);
    for (ptrdiff_t i = 0; i < order; i++) {
        rows[i] = ARENA_NEW(&program->scratch, double, order);
        for (ptrdiff_t j = 0; j <= filter->form.sequence[i]; j++)
            rows[i][j] = program->constants[sides.index.base + filter->form.sequence[i] + j * order];
    }
    Access result = program_add_constants(program, order * order);
    double *cells = program->constants + result.index.base,
           *upper = ARENA_NEW(&program->scratch, double, order *order);
    factor_columns(rows, filter->order, filter->order, upper,
                   ARENA_NEW(&program->scratch, double, factor_scratch_cells(filter->order)));
    for (ptrdiff_t cell = 0; cell < order * order; cell++)
        cells[cell] = upper[cell / order + cell % order * order];
    return result;
}

/* The right sides row by row, in sequence. */
static Access sides_in_sequence(const Filter *filter, const Operation *solve, int32_t columns,
                                Operations *result)
{
    Program *program = filter->program;
    Access sides = solve->call.matrices[MATRIX_B];
    if (solve->call.flags & MATRIX_LOWER)
        return triangle_in_sequence(filter, sides);
    int32_t each = solve->call.sizes[1].base, count = columns * filter->order;
    int32_t *places = POOL_NEW(&program->pool, int32_t, count);
    for (int32_t cell = 0; cell < count; cell++) {
        int32_t column = cell % columns;
        places[cell] = index_at(program, sides.index, column / each) + column % each * filter->order +
                       filter->form.sequence[cell / columns];
    }
    if (sides.buffer == BUFFER_CONSTANTS) {
        Access copy = program_add_constants(program, count);
        for (int32_t cell = 0; cell < count; cell++)
            program->constants[copy.index.base + cell] = program->constants[places[cell]];
        pool_release(&program->pool, places);
        return copy;
    }
    Operation map = {.rows = count, .statement = solve->statement};
    Access copy = {program_add_buffer(program, count), {0, PATTERN_CONSECUTIVE}};
    map_write(program, &map, WRITE_STORE, copy,
              program_load(program, (Access){sides.buffer, index_from(program, places, count)}));
    POOL_PUSH(&program->pool, *result, map);
    return (Access){.buffer = copy.buffer};
}

static Access append_kernel(const Filter *filter, MatrixCall call, Span statement, Operations *result)
{
    Program *program = filter->program;
    call.sizes[0].base = filter->order;
    call.sizes[2].base = filter->form.terms;
    int64_t sizes[3];
    matrix_sizes(program, &call, 0, sizes);
    call.matrices[MATRIX_C].buffer =
        program_add_buffer(program, kernel_cells(call.kernel, call.flags, MATRIX_C, sizes));
    POOL_PUSH(&program->pool, *result,
              (Operation){.rows = 1, .statement = statement, .is_matrix = true, .call = call});
    return call.matrices[MATRIX_C];
}

/* Gives the map's sum to a new map of `rows` rows, which adds up `value`. */
static void replace_sum(Program *program, Operation *map, Covered covered, int32_t rows, Ref value,
                        Operations *result)
{
    double weight = 0;
    Write *write = map->writes.items;
    Ref rest = 0;
    only_sums(program, map, covered, &weight, &rest);
    write->value = rest;
    Operation sum = {.rows = rows, .statement = map->statement};
    map_write(program, &sum, WRITE_ADD, write->to, ir_scale(&program->graph, value, weight));
    POOL_PUSH(&program->pool, *result, sum);
}

static void replace_solve(const Filter *filter, const Operation *solve, Operations *result)
{
    Program *program = filter->program;
    int32_t columns = solve->call.sizes[1].base * solve->rows;
    Access sides = sides_in_sequence(filter, solve, columns, result);
    unsigned slopes = MATRIX_SLOPES_BY_A | (sides.buffer == BUFFER_CONSTANTS ? 0 : MATRIX_SLOPES_BY_B);
    MatrixCall call = {.kernel = KERNEL_MARKOV_SQUARES,
                       .flags = solve->call.flags | (filter->wants_slopes ? slopes : 0),
                       .sizes = {[1] = {.base = columns}},
                       .matrices = {{.buffer = filter->factor}, sides}};
    Ref total = program_load(program, append_kernel(filter, call, solve->statement, result));
    FOR_EACH (reader, program->operations)
        if (needs_cells(program, reader, solution_of(filter, solve)))
            replace_sum(program, reader, solution_of(filter, solve), 1, total, result);
}

/* Moves a map's reading of the diagonal, and of the cell that says whether the factor exists. */
static void replace_loads(const Filter *filter, Operation *map, Operations *result)
{
    Program *program = filter->program;
    int32_t record = (int32_t)markov_record(filter->form.terms);
    Covered diagonal = diagonal_of(filter);
    if (needs_cells(program, map, diagonal)) {
        Index pivots = index_strided(program, (int32_t)markov_place(filter->form.terms, MARKOV_DIAGONAL),
                                     record, filter->order);
        Ref logarithm =
            ir_unary(&program->graph, IR_LOG, program_load(program, (Access){filter->factor, pivots}));
        replace_sum(program, map, diagonal, filter->order, logarithm, result);
    }
    Ref old = program_load(program, (Access){filter->dense, {.base = diagonal.cells}});
    Walk walk = map_walk(program, map);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int position = 0; position < walk.count; position++)
        if (walk.nodes[position].ref == old)
            remade[position] =
                program_load(program, (Access){filter->factor, {.base = filter->order * record}});
    map_remake(program, map, &walk, remade);
}

static bool replace_cholesky(Program *program, const Operation *cholesky, bool wants_slopes)
{
    int32_t order = cholesky->call.sizes[0].base;
    Filter filter = {program, order, cholesky->call.matrices[MATRIX_C].buffer, 0, wants_slopes, {0}};
    if (!is_plain(cholesky, KERNEL_CHOLESKY, order) || cholesky->rows != 1 ||
        filter.dense < BUFFER_FIRST_TEMPORARY ||
        program->buffers.items[filter.dense].size != order * order + 1)
        return false;
    const Operation *map = whole_buffer_writer(program, cholesky->call.matrices[MATRIX_A].buffer);
    if (!map || map->rows != order * order || !has_only_invariant_uses(&filter) ||
        !find_markov_form(program, map, order, &filter.form))
        return false;

    Operations result = {0};
    FOR_EACH (operation, program->operations) {
        if (operation == cholesky) {
            POOL_PUSH(&program->pool, result, filter.form.scales);
            POOL_PUSH(&program->pool, result, filter.form.decays);
            MatrixCall call = {.kernel = KERNEL_MARKOV_CHOLESKY,
                               .matrices = {{.buffer = filter.form.buffer}}};
            filter.factor = append_kernel(&filter, call, cholesky->statement, &result).buffer;
        } else if (solves_with(&filter, operation)) {
            replace_solve(&filter, operation, &result);
        } else {
            if (operation_does_read(program, operation, filter.dense))
                replace_loads(&filter, operation, &result);
            POOL_PUSH(&program->pool, result, *operation);
        }
    }
    program_replace_operations(program, result);
    pass_prune(program);
    return true;
}

static void replace_all(Program *program, bool wants_slopes)
{
    enum { MOST_ATTEMPTS = 200 }; /* each reads the whole program */
    for (int i = 0, attempts = 0; i < program->operations.count && attempts < MOST_ATTEMPTS; i++) {
        const Operation *operation = &program->operations.items[i];
        attempts += operation->is_matrix && operation->call.kernel == KERNEL_CHOLESKY;
        ArenaMark mark = arena_mark(&program->scratch);
        if (replace_cholesky(program, operation, wants_slopes))
            i = -1; /* the operations have moved */
        arena_release(&program->scratch, mark);
    }
}

void pass_markov(Program *program)
{
    replace_all(program, false);
}

void pass_markov_with_slopes(Program *program)
{
    replace_all(program, true);
}
