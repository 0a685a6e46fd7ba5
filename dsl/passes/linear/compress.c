/* A sum of squares of residuals that are linear in a few unknowns needs only a small triangular factor of
 * its data, whatever the number of rows. The term is `(scale × (Σ data · atom + data))²`, and the rows fall
 * into groups within which the scale and the atoms do not change: one group in a plain regression, and one
 * for each level in a multilevel one. */
#include "dsl/passes/linear/compress_wide.h"
#include "dsl/passes/linear/linear_form.h"
#include "dsl/passes/linear/triangular_factor.h"
#include "dsl/passes/loops/sharing.h"
#include "dsl/passes/passes.h"
#include "dsl/passes/scalar/fold.h"
#include "dsl/passes/terms.h"

enum { FEWEST_ROWS = 24, MOST_ATOMS = 64, MOST_WRITTEN_OUT = 4 };

typedef struct {
    Program *program;
    const Operation *map;
    double coefficient;
    Ref scale;
    LinearForm form;
    int count; /* of atoms */
    Classes groups;
    double *centres, *factors; /* for each group */
} Squares;

static bool holds_column(Program *program, Ref expression)
{
    Walk walk = walk_from(&program->graph, &program->scratch, &expression, 1);
    for (int i = 0; i < walk.count; i++)
        if (ir_node(&program->graph, walk.nodes[i].ref).op == IR_COLUMN)
            return true;
    return false;
}

/* Moves the factors that depend on parameters into the scale, and returns what is left. */
static Ref strip_scale(Program *program, Ref root, Ref *scale)
{
    Graph *graph = &program->graph;
    for (;;) {
        Node node = ir_node(graph, root);
        if (node.op != IR_MUL && node.op != IR_DIV)
            return root;
        int kept = node.op == IR_MUL && !holds_column(program, node.args[0]);
        if (ir_has(graph, node.args[1 - kept], NODE_DATA))
            return root;
        *scale = ir_binary(graph, node.op, *scale, node.args[1 - kept]);
        root = node.args[kept];
    }
}

/* A map that holds the scale and then the atoms, only so that their rows can be selected. */
static Operation unknowns_of(const Squares *squares)
{
    Operation unknowns = map_like(squares->map);
    map_write(squares->program, &unknowns, WRITE_STORE, (Access){0}, squares->scale);
    FOR_EACH (product, squares->form.products)
        map_write(squares->program, &unknowns, WRITE_STORE, (Access){0}, product->atom);
    return unknowns;
}

static Sharing find_groups(Squares *squares)
{
    Graph *graph = &squares->program->graph;
    Ref all = squares->scale;
    FOR_EACH (product, squares->form.products)
        all = ir_add(graph, all, product->atom);
    Walk walk = walk_from(graph, &squares->program->scratch, &all, 1);
    Sharing sharing = find_sharing(squares->program, &walk, squares->map->rows);
    squares->groups = sharing.divisions.items[sharing.of_node[walk.roots[0]]];
    return sharing;
}

/* The rows in order of their groups, with each group's end in `ends`. */
static int32_t *rows_by_group(const Squares *squares, int32_t *ends)
{
    const int32_t *of_row = squares->groups.of_row;
    int32_t *rows = POOL_NEW(&squares->program->pool, int32_t, squares->map->rows);
    for (int32_t row = 0; row < squares->map->rows; row++)
        ends[of_row ? of_row[row] : 0]++;
    for (int32_t group = 0, start = 0; group < squares->groups.count; group++) {
        start += ends[group];
        ends[group] = start - ends[group];
    }
    for (int32_t row = 0; row < squares->map->rows; row++)
        rows[ends[of_row ? of_row[row] : 0]++] = row;
    return rows;
}

static bool factorise(Squares *squares)
{
    Program *program = squares->program;
    size_t count = (size_t)squares->count, cells = (count + 1) * (count + 1),
           groups = (size_t)squares->groups.count;
    double **columns = ARENA_NEW(&program->scratch, double *, count + 1);
    for (size_t j = 0; j <= count; j++)
        columns[j] =
            compute_data(program, j < count ? squares->form.products.items[j].data : squares->form.offset,
                         squares->map->rows);
    squares->centres = ARENA_NEW(&program->scratch, double, groups *count);
    squares->factors = ARENA_NEW(&program->scratch, double, groups *cells);
    double *scratch = ARENA_NEW(&program->scratch, double, factor_scratch_cells(squares->count));
    int32_t *ends = ARENA_NEW(&program->scratch, int32_t, groups), *rows = rows_by_group(squares, ends);
    bool is_finite = true;
    for (size_t group = 0; group < groups; group++) {
        int32_t start = group ? ends[group - 1] : 0;
        is_finite &=
            factor_residuals((Residuals){columns, squares->count, rows + start, ends[group] - start},
                             squares->centres + group * count, squares->factors + group * cells, scratch);
    }
    pool_release(&program->pool, rows);
    for (size_t j = 0; j <= count; j++)
        pool_release(&program->pool, columns[j]);
    return is_finite;
}

/* Which rows of each group's factor a new map stands for: `depth` of them from `first` on, group by group. */
typedef struct {
    int first, depth;
} Band;

/* A column of `values[group * group_step + row * row_step]`, over the band's rows. */
static Ref band_column(const Squares *squares, Band band, const double *values, int group_step, int row_step)
{
    int32_t rows = squares->groups.count * band.depth;
    double *column = POOL_NEW(&squares->program->pool, double, rows);
    for (int32_t i = 0; i < rows; i++)
        column[i] = values[(ptrdiff_t)(i / band.depth) * group_step +
                           (ptrdiff_t)(band.first + i % band.depth) * row_step];
    return column_from(squares->program, column, rows);
}

static Ref factor_column(const Squares *squares, Band band, int column)
{
    int order = squares->count + 1;
    return band_column(squares, band, squares->factors + column, order * order, order);
}

static Operation unknowns_by_group(const Squares *squares, int depth)
{
    Program *program = squares->program;
    int32_t *firsts = classes_first_rows(program, squares->groups, squares->map->rows),
            count = squares->groups.count * depth;
    int32_t *rows = ARENA_NEW(&program->scratch, int32_t, count);
    for (int32_t i = 0; i < count; i++)
        rows[i] = firsts[i / depth];
    pool_release(&program->pool, firsts);
    Operation unknowns = unknowns_of(squares);
    operation_select_rows(program, &unknowns, rows, count);
    return unknowns;
}

static Ref band_square(const Squares *squares, const Operation *unknowns, Band band)
{
    Graph *graph = &squares->program->graph;
    Ref residual = factor_column(squares, band, squares->count);
    for (int j = band.first; j < squares->count; j++) {
        Ref centre = band_column(squares, band, squares->centres + j, squares->count, 0);
        Ref distance = ir_sub(graph, unknowns->writes.items[1 + j].value, centre);
        residual = ir_add(graph, residual, ir_mul(graph, factor_column(squares, band, j), distance));
    }
    residual = ir_mul(graph, residual, unknowns->writes.items[0].value);
    return ir_mul(graph, residual, residual);
}

static void append_sum(const Squares *squares, Operation map, Ref sum, Operations *result)
{
    map.writes.count = 0;
    map_write(squares->program, &map, WRITE_ADD, (Access){.buffer = BUFFER_TARGET},
              ir_scale(&squares->program->graph, sum, squares->coefficient));
    POOL_PUSH(&squares->program->pool, *result, map);
}

/* A small factor is written out, so that the groups fill the lanes; a larger one has its rows in them. */
static void append_maps(const Squares *squares, Operations *result)
{
    Graph *graph = &squares->program->graph;
    Operation unknowns = unknowns_by_group(squares, 1);
    Ref scale = unknowns.writes.items[0].value,
        unexplained = factor_column(squares, (Band){squares->count, 1}, squares->count);
    Ref sum = ir_mul(graph, ir_mul(graph, unexplained, unexplained), ir_mul(graph, scale, scale));
    for (int row = 0; squares->count <= MOST_WRITTEN_OUT && row < squares->count; row++)
        sum = ir_add(graph, sum, band_square(squares, &unknowns, (Band){row, 1}));
    append_sum(squares, unknowns, sum, result);
    if (squares->count > MOST_WRITTEN_OUT) {
        unknowns = unknowns_by_group(squares, squares->count);
        append_sum(squares, unknowns, band_square(squares, &unknowns, (Band){0, squares->count}), result);
    }
}

static bool compress_term(Program *program, const Operation *map, Term term, Operations *result)
{
    Node node = ir_node(&program->graph, term.value);
    if (node.op != IR_MUL || node.args[0] != node.args[1])
        return false;
    Squares squares = {.program = program,
                       .map = map,
                       .coefficient = term.coefficient,
                       .scale = ir_constant(&program->graph, 1)};
    Ref residual = strip_scale(program, node.args[0], &squares.scale);
    if (compress_wide(program, map, term.coefficient, squares.scale, residual, result))
        return true;
    squares.form = linear_form(program, residual, ATOMS_HOLD_NO_COLUMN);
    squares.count = squares.form.products.count;
    if (squares.count > MOST_ATOMS)
        return false;
    Sharing sharing = find_groups(&squares);
    bool compresses =
        (int64_t)squares.groups.count * (squares.count + 1) <= map->rows / 2 && factorise(&squares);
    if (compresses)
        append_maps(&squares, result);
    sharing_free(program, &sharing);
    return compresses;
}

static void compress_map(Program *program, const Operation *map, Operations *result)
{
    Terms terms = terms_of_target(program, map->writes.items[0].value);
    Ref rest = 0;
    int before = result->count;
    FOR_EACH (term, terms)
        if (!compress_term(program, map, *term, result))
            rest = add_term(&program->graph, rest, *term);
    if (result->count > before)
        map->writes.items[0].value = rest ? rest : ir_constant(&program->graph, 0);
}

void pass_compress(Program *program)
{
    Operations result = {0};
    FOR_EACH (map, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        if (only_adds_terms(map) && map->rows >= FEWEST_ROWS)
            compress_map(program, map, &result);
        POOL_PUSH(&program->pool, result, *map);
        arena_release(&program->scratch, mark);
    }
    program_replace_operations(program, result);
}
