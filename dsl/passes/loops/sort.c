/* With its rows sorted by a group index, a map loads each group's parameter once and sums its adjoint in a
 * register, instead of gathering and scattering on every row. */
#include <math.h>

#include "dsl/ir/group.h"
#include "dsl/passes/passes.h"
#include "dsl/plan/segments.h"

enum { FEWEST_ROWS = 32, MOST_KEYS = 8 };

static void sort_map(Program *program, Operation *map)
{
    Traffic traffic = traffic_of(program, map, true);
    double best = cheapest_cut(program, &traffic, NULL).cost;
    int32_t *best_order = NULL;
    for (int i = 0, tried = 0; i < traffic.uses.count && tried < MOST_KEYS; i++) {
        Index key = {0, traffic.uses.items[i].pattern};
        if (!program->patterns.items[key.pattern].rows)
            continue;
        tried++;
        int32_t *order = rows_sorted_by(program, key, map->rows);
        double cost = best;
        for (int32_t step = 0; order && step < 2; step++)
            cost = fmin(cost, cut_cost(program, &traffic, order, (Cut){key.pattern, step, 0}));
        bool is_better = cost < 0.95 * best;
        pool_release(&program->pool, is_better ? best_order : order);
        best_order = is_better ? order : best_order;
        best = is_better ? cost : best;
    }
    if (best_order)
        operation_select_rows(program, map, best_order, map->rows);
    pool_release(&program->pool, best_order);
}

void pass_sort(Program *program)
{
    FOR_EACH (map, program->operations)
        if (!map->is_matrix && !map->scan && map->rows >= FEWEST_ROWS)
            sort_map(program, map);
}
