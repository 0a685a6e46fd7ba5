/* A program's patterns and data columns: each is kept once, in its simplest form. */
#include <math.h>
#include <string.h>

#include "dsl/ir/program.h"

static int32_t intern_pattern(Program *program, Pattern pattern, Digest digest)
{
    int64_t *id = digest_map_at(&program->pattern_ids, digest);
    if (*id < 0) {
        POOL_PUSH(&program->pool, program->patterns, (Pattern){0});
        *id = program->patterns.count - 1;
    }
    /* The old copy may have been swept, so the new one always takes its place. */
    pool_release(&program->pool, program->patterns.items[*id].offsets);
    program->patterns.items[*id] = pattern;
    return (int32_t)*id;
}

CellRange index_range(const Program *program, Index index, int32_t rows)
{
    int32_t first = index.base, last = index.base;
    for (int32_t row = program->patterns.items[index.pattern].rows ? 0 : rows - 1; row < rows; row++) {
        int32_t cell = index_at(program, index, row);
        first = cell < first ? cell : first;
        last = cell > last ? cell : last;
    }
    return (CellRange){first, last + 1};
}

Index index_strided(Program *program, int32_t base, int32_t stride, int32_t rows)
{
    if (rows <= 1 || stride == 0)
        return (Index){base, PATTERN_UNIFORM};
    if (stride == 1)
        return (Index){base, PATTERN_CONSECUTIVE};
    Digest digest = digest_add((Digest){0}, &stride, sizeof stride);
    return (Index){base, intern_pattern(program, (Pattern){.stride = stride}, digest)};
}

Index index_from(Program *program, int32_t *values, int32_t rows)
{
    int32_t base = rows ? values[0] : 0, stride = rows > 1 ? values[1] - base : 0;
    bool is_strided = true;
    for (int32_t row = 0; row < rows; row++) {
        values[row] -= base;
        is_strided &= values[row] == (int64_t)stride * row;
    }
    if (is_strided) {
        pool_release(&program->pool, values);
        return index_strided(program, base, stride, rows);
    }
    Digest digest = digest_add((Digest){0}, values, (size_t)rows * sizeof *values);
    return (Index){base, intern_pattern(program, (Pattern){.rows = rows, .offsets = values}, digest)};
}

Ref column_from(Program *program, double *values, int32_t rows)
{
    size_t bytes = (size_t)rows * sizeof *values;
    if (rows <= 1 || memcmp(values, values + 1, bytes - sizeof *values) == 0) {
        Ref constant = ir_constant(&program->graph, rows ? values[0] : 0);
        pool_release(&program->pool, values);
        return constant;
    }
    unsigned flags = NODE_DATA | NODE_FINITE;
    for (int32_t row = 0; row < rows; row++)
        if (!isfinite(values[row]))
            flags = NODE_DATA;

    int64_t *id = digest_map_at(&program->column_ids, digest_add((Digest){0}, values, bytes));
    if (*id < 0) {
        POOL_PUSH(&program->pool, program->columns, (Column){0});
        *id = program->columns.count - 1;
    }
    pool_release(&program->pool, program->columns.items[*id].values);
    program->columns.items[*id] = (Column){rows, values};
    return ir_leaf(&program->graph, (Node){.op = IR_COLUMN, .flags = flags, .axes = 1, .args = {(Ref)*id}});
}

Ref program_load(Program *program, Access access)
{
    return ir_leaf(&program->graph, (Node){.op = IR_LOAD,
                                           .axes = access.index.pattern != PATTERN_UNIFORM,
                                           .args = {access.buffer, access.index.base, access.index.pattern}});
}

static Index index_select_rows(Program *program, Index index, const int32_t *rows, int32_t count)
{
    if (index.pattern == PATTERN_UNIFORM)
        return index;
    int32_t *values = POOL_NEW(&program->pool, int32_t, count);
    for (int32_t i = 0; i < count; i++)
        values[i] = index_at(program, index, rows[i]);
    return index_from(program, values, count);
}

void operation_select_rows(Program *program, Operation *operation, const int32_t *rows, int32_t count)
{
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = map_walk(program, operation);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        if (node.op == IR_LOAD) {
            Access access = load_access(&node);
            access.index = index_select_rows(program, access.index, rows, count);
            remade[i] = program_load(program, access);
        } else if (node.op == IR_COLUMN) {
            double *values = POOL_NEW(&program->pool, double, count);
            for (int32_t row = 0; row < count; row++)
                values[row] = column_values(program, &node)[rows[row]];
            remade[i] = column_from(program, values, count);
        }
    }
    map_remake(program, operation, &walk, remade);
    FOR_EACH (write, operation->writes)
        write->to.index = index_select_rows(program, write->to.index, rows, count);
    for (int i = 0; i < 3; i++) {
        MatrixCall *call = &operation->call;
        call->sizes[i] = index_select_rows(program, call->sizes[i], rows, count);
        call->matrices[i].index = index_select_rows(program, call->matrices[i].index, rows, count);
    }
    operation->step = index_select_rows(program, operation->step, rows, count);
    operation->rows = count;
    arena_release(&program->scratch, mark);
}

void program_sweep(Program *program)
{
    ArenaMark mark = arena_mark(&program->scratch);
    bool *pattern_used = ARENA_NEW(&program->scratch, bool, program->patterns.count);
    bool *column_used = ARENA_NEW(&program->scratch, bool, program->columns.count);
    FOR_EACH (operation, program->operations) {
        pattern_used[operation->step.pattern] = true;
        for (int i = 0; i < 3; i++)
            pattern_used[operation->call.sizes[i].pattern] =
                pattern_used[operation->call.matrices[i].index.pattern] = true;
        FOR_EACH (write, operation->writes)
            pattern_used[write->to.index.pattern] = true;
        Walk walk = map_walk(program, operation);
        for (int i = 0; i < walk.count; i++) {
            Node node = ir_node(&program->graph, walk.nodes[i].ref);
            if (node.op == IR_LOAD)
                pattern_used[load_access(&node).index.pattern] = true;
            else if (node.op == IR_COLUMN)
                column_used[node.args[0]] = true;
        }
    }
    for (int id = 0; id < program->patterns.count; id++)
        if (!pattern_used[id]) {
            pool_release(&program->pool, program->patterns.items[id].offsets);
            program->patterns.items[id].offsets = NULL;
        }
    for (int id = 0; id < program->columns.count; id++)
        if (!column_used[id]) {
            pool_release(&program->pool, program->columns.items[id].values);
            program->columns.items[id].values = NULL;
        }
    arena_release(&program->scratch, mark);
}
