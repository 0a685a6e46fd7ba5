/* Each term is `weight × core`, where the weight is data. Rows with the same core become one row whose
 * weight is the sum of theirs. So `-log(σ)` is computed once, a term of data alone folds to a constant, and
 * a likelihood on categorical predictors has one row for each cell of their table. */
#include "dsl/passes/loops/sharing.h"
#include "dsl/passes/passes.h"
#include "dsl/passes/scalar/fold.h"
#include "dsl/passes/terms.h"

enum { FEWEST_ROWS_SAVED = 12 }; /* to pay for another loop */

typedef struct {
    Term whole;
    Ref weight, core;
    IrOp product;
} WeightedTerm;

static WeightedTerm weighted(Graph *graph, Term term)
{
    Node node = ir_node(graph, term.value);
    Ref one = ir_constant(graph, 1);
    if (node.flags & NODE_DATA)
        return (WeightedTerm){term, term.value, one, IR_MUL};
    for (int i = 0; i < (node.op == IR_MUL ? 2 : node.op == IR_TIMES); i++)
        if (ir_has(graph, node.args[i], NODE_DATA | NODE_FINITE))
            return (WeightedTerm){term, node.args[i], node.args[1 - i], node.op};
    return (WeightedTerm){term, one, term.value, IR_MUL};
}

static Ref class_weights(Program *program, WeightedTerm term, Classes classes, int32_t rows)
{
    Node weight = ir_node(&program->graph, term.weight);
    if (classes.count == 1 && weight.op == IR_CONSTANT)
        return ir_constant(&program->graph, weight.value * rows * term.whole.coefficient);
    double *by_row = weight.op == IR_CONSTANT ? NULL : compute_data(program, term.weight, rows);
    long double *totals = POOL_NEW(&program->pool, long double, classes.count);
    for (int32_t row = 0; row < rows; row++)
        totals[classes.of_row ? classes.of_row[row] : 0] += by_row ? by_row[row] : weight.value;
    double *weights = POOL_NEW(&program->pool, double, classes.count);
    for (int32_t i = 0; i < classes.count; i++)
        weights[i] = (double)(totals[i] * term.whole.coefficient);
    pool_release(&program->pool, by_row);
    pool_release(&program->pool, totals);
    return column_from(program, weights, classes.count);
}

/* A map of the terms that share one division of the rows. */
static Operation merged_map(Program *program, const Operation *map, const WeightedTerm *terms, int count,
                            Classes classes)
{
    Graph *graph = &program->graph;
    Operation merged = map_like(map);
    for (int i = 0; i < count; i++)
        map_write(program, &merged, WRITE_STORE, (Access){0}, terms[i].core); /* only to select their rows */
    map_keep_one_of_each(program, &merged, classes);
    Ref sum = ir_constant(graph, 0);
    for (int i = 0; i < count; i++)
        sum = ir_add(graph, sum,
                     ir_binary(graph, terms[i].product, class_weights(program, terms[i], classes, map->rows),
                               merged.writes.items[i].value));
    merged.writes.count = 0;
    map_write(program, &merged, WRITE_ADD, (Access){.buffer = BUFFER_TARGET}, sum);
    return merged;
}

static void merge_map(Program *program, const Operation *map, Operations *result)
{
    Graph *graph = &program->graph;
    Terms terms = terms_of_target(program, map->writes.items[0].value);
    WeightedTerm *all = ARENA_NEW(&program->scratch, WeightedTerm, terms.count);
    WeightedTerm *chosen = ARENA_NEW(&program->scratch, WeightedTerm, terms.count);
    Ref *cores = ARENA_NEW(&program->scratch, Ref, terms.count);
    for (int i = 0; i < terms.count; i++) {
        all[i] = weighted(graph, terms.items[i]);
        cores[i] = all[i].core;
    }
    Walk walk = walk_from(graph, &program->scratch, cores, terms.count);
    Sharing sharing = find_sharing(program, &walk, map->rows);
    Ref rest = 0;
    for (int division = 0; division < sharing.divisions.count; division++) {
        Classes classes = sharing.divisions.items[division];
        bool pays = division == SHARED_BY_ALL || map->rows - classes.count >= FEWEST_ROWS_SAVED;
        int count = 0;
        for (int i = 0; i < terms.count; i++) {
            if (sharing.of_node[walk.roots[i]] == division && pays)
                chosen[count++] = all[i];
            else if (sharing.of_node[walk.roots[i]] == division)
                rest = add_term(graph, rest, all[i].whole);
        }
        if (count) {
            Operation merged = merged_map(program, map, chosen, count, classes);
            POOL_PUSH(&program->pool, *result, merged);
        }
    }
    sharing_free(program, &sharing);
    map->writes.items[0].value = rest;
    if (rest)
        POOL_PUSH(&program->pool, *result, *map);
}

void pass_merge(Program *program)
{
    Operations result = {0};
    FOR_EACH (map, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        if (only_adds_terms(map))
            merge_map(program, map, &result);
        else
            POOL_PUSH(&program->pool, result, *map);
        arena_release(&program->scratch, mark);
    }
    program_replace_operations(program, result);
}
