/* The derivative of log(x) needs only 1/x, so where a logarithm is a term of the target, only its sum over
 * the rows is wanted. That becomes a WRITE_ADD_LOG, which machine code keeps as a running product. */
#include <math.h>

#include "dsl/passes/passes.h"
#include "dsl/passes/terms.h"

/* Each factor's rounding is an absolute error in its logarithm, which the coefficient multiplies. A term
 * such as ν · log1p(z² / ν) at a huge ν needs its relative accuracy. */
enum { FEWEST_ROWS = 32, LARGEST_COEFFICIENT = 100 };

/* The argument of a logarithm that changes from row to row, or 0. */
static Ref factor_of(Graph *graph, Term term)
{
    if (!ir_axes(graph, term.value) || fabs(term.coefficient) > LARGEST_COEFFICIENT)
        return 0;
    Ref above_one = ir_match(graph, term.value, IR_LOG1P);
    return above_one ? ir_shift(graph, above_one, 1) : ir_match(graph, term.value, IR_LOG);
}

/* The graph of all that the map computes but for the logarithms among its terms. */
static Walk walk_of_the_rest(Program *program, const Operation *map, Terms terms)
{
    LIST(Ref) roots = {0};
    FOR_EACH (write, map->writes)
        if (write->to.buffer != BUFFER_TARGET)
            ARENA_PUSH(&program->scratch, roots, write->value);
    FOR_EACH (term, terms) {
        Ref factor = factor_of(&program->graph, *term);
        ARENA_PUSH(&program->scratch, roots, factor ? factor : term->value);
    }
    return walk_from(&program->graph, &program->scratch, roots.items, roots.count);
}

/* Returns what must be added to the target afterwards, or 0. */
static Ref take_logs(Program *program, Operation *map, int target_write)
{
    Graph *graph = &program->graph;
    Terms terms = terms_of_target(program, map->writes.items[target_write].value);
    Walk rest = walk_of_the_rest(program, map, terms);
    Ref kept = ir_constant(graph, 0), afterwards = 0;
    FOR_EACH (term, terms) {
        Ref factor = factor_of(graph, *term);
        if (!factor || walk_holds(&rest, term->value)) {
            kept = add_term(graph, kept, *term);
            continue;
        }
        Access sum = {.buffer = program_add_buffer(program, 1)};
        map_write(program, map, WRITE_ADD_LOG, sum, factor);
        afterwards = add_term(graph, afterwards, (Term){term->coefficient, program_load(program, sum)});
    }
    if (afterwards)
        map->writes.items[target_write].value = kept;
    return afterwards;
}

void pass_log_product(Program *program)
{
    Operations result = {0};
    FOR_EACH (map, program->operations) {
        Operation after = {.rows = 1, .statement = map->statement};
        for (int i = 0; !map->scan && map->rows >= FEWEST_ROWS && i < map->writes.count; i++) {
            Access to = map->writes.items[i].to;
            Ref sum = to.buffer == BUFFER_TARGET ? take_logs(program, map, i) : 0;
            if (sum)
                map_write(program, &after, WRITE_ADD, to, sum);
        }
        POOL_PUSH(&program->pool, result, *map);
        if (after.writes.count)
            POOL_PUSH(&program->pool, result, after);
    }
    program_replace_operations(program, result);
}
