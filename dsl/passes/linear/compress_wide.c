/* The product by the data's matrix gives way to one by the triangular factor. */
#include "dsl/passes/linear/compress_wide.h"

#include "dsl/passes/linear/linear_form.h"
#include "dsl/passes/linear/triangular_factor.h"
#include "dsl/passes/passes.h"
#include "dsl/passes/scalar/fold.h"

enum { MOST_PREDICTORS = 256 }; /* the factor costs as much as that many gradients, several times over */

/* The product of a matrix of data and a vector whose results the atom loads, a row for each; or NULL. */
static const MatrixCall *product_behind(Program *program, const Operation *map, Ref atom)
{
    Node node = ir_node(&program->graph, atom);
    Access load = load_access(&node);
    if (node.op != IR_LOAD || load.index.pattern != PATTERN_CONSECUTIVE ||
        program->buffers.items[load.buffer].size != map->rows)
        return NULL;
    FOR_EACH (operation, program->operations) {
        const MatrixCall *call = &operation->call;
        if (operation->is_matrix && operation->rows == 1 && call->kernel == KERNEL_PRODUCT &&
            call->flags == 0 && call->matrices[MATRIX_C].buffer == load.buffer &&
            call->matrices[MATRIX_A].buffer == BUFFER_CONSTANTS && call->sizes[0].base == map->rows &&
            call->sizes[1].base == 1)
            return call;
    }
    return NULL;
}

/* How many predictors the form has, or 0 if it has no product, or an atom that changes in another way. */
static int64_t count_predictors(Program *program, const Operation *map, LinearForm form,
                                const MatrixCall **calls)
{
    int64_t count = 0;
    for (int i = 0; i < form.products.count; i++) {
        Ref atom = form.products.items[i].atom;
        calls[i] = product_behind(program, map, atom);
        if (!calls[i] && ir_axes(&program->graph, atom))
            return 0;
        count += calls[i] ? calls[i]->sizes[2].base : 1;
    }
    return count > form.products.count ? count : 0;
}

static double **predictor_columns(Program *program, int32_t rows, LinearForm form, const MatrixCall **calls,
                                  int count)
{
    double **columns = ARENA_NEW(&program->scratch, double *, count + 1), **next = columns;
    for (int i = 0; i < form.products.count; i++)
        for (ptrdiff_t k = 0; k < (calls[i] ? calls[i]->sizes[2].base : 1); k++, next++) {
            *next = compute_data(program, form.products.items[i].data, rows);
            for (int32_t row = 0; calls[i] && row < rows; row++)
                (*next)[row] *= program->constants[calls[i]->matrices[MATRIX_A].index.base + k * rows + row];
        }
    *next = compute_data(program, form.offset, rows);
    return columns;
}

static Ref column_of(Program *program, const double *values, int32_t rows, ptrdiff_t step)
{
    double *column = POOL_NEW(&program->pool, double, rows);
    for (int32_t row = 0; row < rows; row++)
        column[row] = values[row * step];
    return column_from(program, column, rows);
}

/* Stores each unknown's distance from its centre, and returns the buffer. */
static int32_t append_distances(Program *program, Span statement, LinearForm form, const MatrixCall **calls,
                                const double *centre, int count, Operations *result)
{
    int32_t distances = program_add_buffer(program, count);
    for (int i = 0, first = 0; i < form.products.count; i++) {
        Operation part = {.rows = calls[i] ? calls[i]->sizes[2].base : 1, .statement = statement};
        Ref unknown = form.products.items[i].atom;
        if (calls[i]) {
            Access vector = calls[i]->matrices[MATRIX_B];
            unknown = program_load(
                program, (Access){vector.buffer, index_strided(program, vector.index.base, 1, part.rows)});
        }
        map_write(program, &part, WRITE_STORE,
                  (Access){distances, index_strided(program, first, 1, part.rows)},
                  ir_sub(&program->graph, unknown, column_of(program, centre + first, part.rows, 1)));
        POOL_PUSH(&program->pool, *result, part);
        first += part.rows;
    }
    return distances;
}

bool compress_wide(Program *program, const Operation *map, double coefficient, Ref scale, Ref residual,
                   Operations *result)
{
    Graph *graph = &program->graph;
    LinearForm form = linear_form(program, residual, ATOMS_HOLD_NO_SUM_OF_ROWS);
    const MatrixCall **calls = ARENA_NEW(&program->scratch, const MatrixCall *, form.products.count);
    int64_t predictors = count_predictors(program, map, form, calls);
    if (predictors == 0 || predictors > MOST_PREDICTORS || predictors >= map->rows / 2 ||
        ir_axes(graph, scale))
        return false;

    int count = (int)predictors, order = count + 1;
    double **columns = predictor_columns(program, map->rows, form, calls, count);
    double *centre = ARENA_NEW(&program->scratch, double, count),
           *factor = ARENA_NEW(&program->scratch, double, order *order);
    bool is_finite = factor_residuals((Residuals){columns, count, NULL, map->rows}, centre, factor,
                                      ARENA_NEW(&program->scratch, double, factor_scratch_cells(count)));
    for (int j = 0; j <= count; j++)
        pool_release(&program->pool, columns[j]);
    if (!is_finite)
        return false;

    double *cells = POOL_NEW(&program->pool, double, order *count);
    for (int cell = 0; cell < order * count; cell++)
        cells[cell] = factor[cell % order * order + cell / order];
    Access sums = {program_add_buffer(program, order), {0, PATTERN_CONSECUTIVE}};
    int32_t distances = append_distances(program, map->statement, form, calls, centre, count, result);
    append_matrix_vector(program, map->statement, cells, order, count, distances, sums.buffer, result);

    Operation squares = {.rows = order, .statement = map->statement};
    Ref scaled = ir_mul(
        graph, ir_add(graph, program_load(program, sums), column_of(program, factor + count, order, order)),
        scale);
    map_write(program, &squares, WRITE_ADD, (Access){.buffer = BUFFER_TARGET},
              ir_scale(graph, ir_mul(graph, scaled, scaled), coefficient));
    POOL_PUSH(&program->pool, *result, squares);
    return true;
}
