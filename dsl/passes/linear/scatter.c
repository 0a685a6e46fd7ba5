/* Many observations under one covariance give the target c·Σ|L⁻¹(y - μ)|². Where groups of them share μ, that
 * is c·|L⁻¹R|² + c·Σ n|L⁻¹(ȳ - μ)|², with a term for each group, where the triangle R comes from the data
 * alone: R·Rᵀ is their scatter about the groups' means. */
#include <float.h>
#include <math.h>

#include "dsl/passes/linear/triangular_factor.h"
#include "dsl/passes/passes.h"
#include "dsl/passes/terms.h"

enum { FEWEST_COLUMNS = 8, MOST_GROUPS = 256 };

/* A solve whose right sides are `data + rest`, up to their sign. */
typedef struct {
    Program *program;
    const Operation *solve;
    int32_t order, count;
    double coefficient;
    const double *data;
    Operation rest;  /* its one write has the value */
    int32_t *starts; /* where each column starts, in `data` and in the rows of `rest` */
    int32_t *group_of, groups, leaders[MOST_GROUPS], sizes[MOST_GROUPS];
} Scatter;

/* Takes the squares of a buffer's cells out of a copy of a term, and adds their coefficients to `weights`. */
static Operation without_squares(Program *program, const Operation *map, int32_t buffer, double *weights)
{
    Graph *graph = &program->graph;
    Terms terms = terms_of_target(program, map->writes.items[0].value);
    Ref rest = ir_constant(graph, 0);
    FOR_EACH (term, terms) {
        Node node = ir_node(graph, term->value);
        Node root = node.op == IR_MUL && node.args[0] == node.args[1] ? ir_node(graph, node.args[0]) : node;
        if (node.op != IR_MUL || root.op != IR_LOAD || load_access(&root).buffer != buffer)
            rest = add_term(graph, rest, *term);
        else
            for (int32_t row = 0; weights && row < map->rows; row++)
                weights[index_at(program, load_access(&root).index, row)] += term->coefficient;
    }
    Operation result = map_like(map);
    map_write(program, &result, WRITE_ADD, map->writes.items[0].to, rest);
    return result;
}

/* Whether the solution serves only to give the target a multiple of its sum of squares. */
static bool find_coefficient(Scatter *s)
{
    Program *program = s->program;
    int32_t buffer = s->solve->call.matrices[MATRIX_C].buffer, cells = program->buffers.items[buffer].size;
    if (buffer < BUFFER_FIRST_TEMPORARY || cells != s->order * s->count)
        return false;
    double *weights = ARENA_NEW(&program->scratch, double, cells);
    FOR_EACH (reader, program->operations) {
        if (!operation_does_read(program, reader, buffer))
            continue;
        if (!only_adds_terms(reader))
            return false;
        Operation rest = without_squares(program, reader, buffer, weights);
        if (operation_does_read(program, &rest, buffer))
            return false;
    }
    s->coefficient = weights[0];
    for (int32_t cell = 0; cell < cells; cell++)
        if (weights[cell] != s->coefficient)
            return false;
    return true;
}

static bool find_data(Scatter *s)
{
    Program *program = s->program;
    Graph *graph = &program->graph;
    Access sides = s->solve->call.matrices[MATRIX_B];
    int32_t each = s->solve->call.sizes[1].base;
    s->starts = ARENA_NEW(&program->scratch, int32_t, s->count);
    for (int32_t j = 0; j < s->count; j++)
        s->starts[j] = index_at(program, sides.index, j / each) + j % each * s->order;

    Ref rest = ir_constant(graph, 0);
    s->rest = map_like(s->solve);
    s->data = program->constants;
    if (sides.buffer != BUFFER_CONSTANTS) {
        const Operation *writer = whole_buffer_writer(program, sides.buffer);
        if (!writer)
            return false;
        Node sum = ir_node(graph, writer->writes.items[0].value);
        if (sum.op != IR_ADD && sum.op != IR_SUB)
            return false;
        int side = ir_node(graph, sum.args[0]).op != IR_COLUMN;
        Node column = ir_node(graph, sum.args[side]);
        if (column.op != IR_COLUMN)
            return false;
        rest = ir_scale(graph, sum.args[!side], sum.op == IR_SUB ? -1 : 1);
        s->rest = map_like(writer);
        s->data = column_values(program, &column);
    }
    map_write(program, &s->rest, WRITE_STORE, (Access){.buffer = sides.buffer}, rest);
    for (int32_t i = 0; i < s->order * s->count; i++)
        if (!(fabs(s->data[s->starts[i / s->order] + i % s->order]) < sqrt(DBL_MAX) / s->count))
            return false;
    return true;
}

/* Whether the rest reads the same on two columns. */
static bool share_rest(const Scatter *s, const Walk *walk, int32_t first, int32_t second)
{
    const Program *program = s->program;
    for (int position = 0; position < walk->count; position++) {
        Node node = ir_node(&program->graph, walk->nodes[position].ref);
        for (int32_t i = 0; (node.op == IR_LOAD || node.op == IR_COLUMN) && i < s->order; i++) {
            int32_t a = s->starts[first] + i, b = s->starts[second] + i;
            if (node.op == IR_COLUMN ? column_values(program, &node)[a] != column_values(program, &node)[b]
                                     : index_at(program, load_access(&node).index, a) !=
                                           index_at(program, load_access(&node).index, b))
                return false;
        }
    }
    return true;
}

/* Whether the groups are few enough to pay. The triangle costs as much as a third of its columns. */
static bool find_groups(Scatter *s)
{
    Walk walk = map_walk(s->program, &s->rest);
    s->group_of = ARENA_NEW(&s->program->scratch, int32_t, s->count);
    for (int32_t j = 0; j < s->count; j++) {
        int32_t group = 0;
        while (group < s->groups && !share_rest(s, &walk, s->leaders[group], j))
            group++;
        if (group == MOST_GROUPS)
            return false;
        if (group == s->groups)
            s->leaders[s->groups++] = j;
        s->group_of[j] = group;
        s->sizes[group]++;
    }
    return s->groups + s->order / 3 <= s->count / 2;
}

static long double *group_means(const Scatter *s, const double *centres)
{
    long double *means = ARENA_NEW(&s->program->scratch, long double, s->groups * s->order);
    for (int32_t j = 0; j < s->count; j++) {
        for (int32_t i = 0, group = s->group_of[j]; i < s->order; i++) {
            int32_t at = group * s->order + i;
            means[at] += ((long double)s->data[s->starts[j] + i] - centres[at]) / s->sizes[group];
        }
    }
    return means;
}

/* Puts R among the constants. A mean is its centre plus its correction. */
static Access scatter_factor(const Scatter *s, const double *centres, const long double *corrections)
{
    Program *program = s->program;
    Arena *scratch = &program->scratch;
    ptrdiff_t order = s->order;
    double **variables = ARENA_NEW(scratch, double *, order);
    for (ptrdiff_t i = 0; i < order; i++)
        variables[i] = ARENA_NEW(scratch, double, s->count);
    for (int32_t j = 0; j < s->count; j++) {
        for (ptrdiff_t i = 0, at = s->group_of[j] * order; i < order; i++, at++)
            variables[i][j] =
                (double)((long double)s->data[s->starts[j] + i] - centres[at] - corrections[at]);
    }
    Access triangle = program_add_constants(program, order * order);
    factor_columns(variables, s->order, s->count, program->constants + triangle.index.base,
                   ARENA_NEW(scratch, double, factor_scratch_cells(s->order)));
    return triangle;
}

/* Appends a map that stores √n·(ȳ - μ) for each group. It takes over the centres. */
static Access append_means(Scatter *s, double *centres, const long double *corrections, Operations *result)
{
    Program *program = s->program;
    Graph *graph = &program->graph;
    int32_t count = s->groups * s->order, *rows = ARENA_NEW(&program->scratch, int32_t, count);
    double *roots = POOL_NEW(&program->pool, double, count),
           *offsets = POOL_NEW(&program->pool, double, count);
    for (int32_t i = 0; i < count; i++) {
        int32_t group = i / s->order;
        rows[i] = s->starts[s->leaders[group]] + i % s->order;
        roots[i] = sqrt(s->sizes[group]);
        offsets[i] = (double)(roots[i] * corrections[i]);
    }
    operation_select_rows(program, &s->rest, rows, count);
    Write *write = &s->rest.writes.items[0];
    Ref distance = ir_add(graph, column_from(program, centres, count), write->value);
    Ref scaled = ir_mul(graph, column_from(program, roots, count), distance);
    write->value = ir_add(graph, scaled, column_from(program, offsets, count));
    write->to = (Access){program_add_buffer(program, count), index_strided(program, 0, 1, count)};
    POOL_PUSH(&program->pool, *result, s->rest);
    return (Access){.buffer = write->to.buffer};
}

static void append_squares(const Scatter *s, Access sides, int32_t columns, unsigned flags,
                           Operations *result)
{
    Program *program = s->program;
    int32_t cells = s->order * columns, buffer = program_add_buffer(program, cells);
    Operation solve = *s->solve;
    solve.rows = 1;
    solve.call.flags = flags;
    solve.call.sizes[1].base = columns;
    solve.call.matrices[MATRIX_B] = sides;
    solve.call.matrices[MATRIX_C] = (Access){.buffer = buffer};
    POOL_PUSH(&program->pool, *result, solve);

    Operation term = map_like(&solve);
    int32_t *places = POOL_NEW(&program->pool, int32_t, cells);
    term.rows = 0;
    for (int32_t place = 0; place < cells; place++)
        if (!(flags & MATRIX_LOWER) || place % s->order >= place / s->order)
            places[term.rows++] = place;
    Ref cell = program_load(program, (Access){buffer, index_from(program, places, term.rows)});
    map_write(program, &term, WRITE_ADD, (Access){.buffer = BUFFER_TARGET},
              ir_scale(&program->graph, ir_mul(&program->graph, cell, cell), s->coefficient));
    POOL_PUSH(&program->pool, *result, term);
}

static bool replace_solve(Program *program, const Operation *solve, Operations *result)
{
    const MatrixCall *call = &solve->call;
    if (!solve->is_matrix || call->kernel != KERNEL_SOLVE_LOWER || call->flags || solve->scan ||
        call->matrices[MATRIX_A].index.pattern != PATTERN_UNIFORM ||
        call->sizes[0].pattern != PATTERN_UNIFORM || call->sizes[1].pattern != PATTERN_UNIFORM)
        return false;
    Scatter s = {.program = program,
                 .solve = solve,
                 .order = call->sizes[0].base,
                 .count = call->sizes[1].base * solve->rows};
    if (s.count < FEWEST_COLUMNS || !find_coefficient(&s) || !find_data(&s) || !find_groups(&s))
        return false;

    /* A mean takes two numbers, lest a large one lose the digits that tell it from μ. */
    double *centres = POOL_NEW(&program->pool, double, s.groups *s.order);
    const long double *means = group_means(&s, centres);
    for (int32_t i = 0; i < s.groups * s.order; i++)
        centres[i] = (double)means[i];
    const long double *corrections = group_means(&s, centres);
    append_squares(&s, scatter_factor(&s, centres, corrections), s.order, MATRIX_LOWER, result);
    append_squares(&s, append_means(&s, centres, corrections, result), s.groups, 0, result);

    int32_t solution = call->matrices[MATRIX_C].buffer;
    FOR_EACH (reader, program->operations)
        if (operation_does_read(program, reader, solution))
            *reader = without_squares(program, reader, solution, NULL);
    return true;
}

void pass_scatter(Program *program)
{
    Operations result = {0};
    bool has_replaced = false;
    FOR_EACH (operation, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        if (replace_solve(program, operation, &result))
            has_replaced = true;
        else
            POOL_PUSH(&program->pool, result, *operation);
        arena_release(&program->scratch, mark);
    }
    program_replace_operations(program, result);
    if (has_replaced)
        pass_prune(program);
}
