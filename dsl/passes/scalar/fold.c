#include "dsl/passes/scalar/fold.h"

#include <string.h>

#include "dsl/passes/passes.h"

enum { BATCH = 256 };

double *compute_data(Program *program, Ref data, int32_t rows)
{
    ArenaMark mark = arena_mark(&program->scratch);
    Walk walk = walk_from(&program->graph, &program->scratch, &data, 1);
    trap_spend_each(&program->trap, rows, walk_steps(&program->graph, &walk));
    int pitch = rows < BATCH ? rows : BATCH;
    double *values = ARENA_NEW(&program->scratch, double, (size_t)walk.count *(size_t)pitch);
    double *results = POOL_NEW(&program->pool, double, rows);
    for (int32_t first = 0; first < rows; first += pitch) {
        int count = rows - first < pitch ? rows - first : pitch;
        for (int position = 0; position < walk.count; position++) {
            Node node = ir_node(&program->graph, walk.nodes[position].ref);
            double *own = values + (ptrdiff_t)position * pitch;
            if (walk.nodes[position].arity)
                walk_apply(&program->graph, &walk, position, values, pitch, count);
            for (int i = 0; !walk.nodes[position].arity && i < count; i++)
                own[i] = node.op == IR_COLUMN ? column_values(program, &node)[first + i] : node.value;
        }
        memcpy(results + first, values + (ptrdiff_t)walk.roots[0] * pitch, (size_t)count * sizeof *results);
    }
    arena_release(&program->scratch, mark);
    return results;
}

static Ref as_column(Program *program, Ref ref, int32_t rows)
{
    Node node = ir_node(&program->graph, ref);
    if (!(node.flags & NODE_DATA) || ir_ops[node.op].arity == 0)
        return ref;
    return column_from(program, compute_data(program, ref, rows), rows);
}

/* Derivatives divide constants by what the value divides by, so one reciprocal can serve them all. */
static bool shares_reciprocal(const Graph *graph, const Walk *walk, int divisor)
{
    int divisions = 0;
    bool has_reciprocal = false;
    for (int position = divisor + 1; graph->is_expanded && position < walk->count; position++) {
        Node node = ir_node(graph, walk->nodes[position].ref);
        if (node.op == IR_DIV && walk->nodes[position].args[1] == divisor) {
            divisions++;
            has_reciprocal |= ir_is_constant(graph, node.args[0]);
        }
    }
    return has_reciprocal && divisions > 1;
}

static Ref fold_node(Program *program, const Operation *map, const Walk *walk, int position, Ref *remade)
{
    Graph *graph = &program->graph;
    const WalkNode *at = &walk->nodes[position];
    Node node = ir_node(graph, at->ref);
    for (int i = 0; !(node.flags & NODE_DATA) && i < at->arity; i++)
        remade[at->args[i]] = as_column(program, remade[at->args[i]], map->rows);
    if (node.op != IR_DIV || node.flags & NODE_DATA || !node.axes)
        return walk_remake(graph, walk, position, remade);

    Ref divisor = remade[at->args[1]];
    if (ir_axes(graph, divisor) && !ir_has(graph, divisor, NODE_DATA) &&
        (map->scan || !shares_reciprocal(graph, walk, at->args[1])))
        return walk_remake(graph, walk, position, remade);
    Ref factor = as_column(program, ir_reciprocal(graph, divisor), map->rows);
    bool overflows = ir_has(graph, factor, NODE_DATA) && !ir_has(graph, factor, NODE_FINITE);
    return overflows ? walk_remake(graph, walk, position, remade)
                     : ir_mul(graph, remade[at->args[0]], factor);
}

void pass_fold(Program *program)
{
    FOR_EACH (map, program->operations) {
        ArenaMark mark = arena_mark(&program->scratch);
        Walk walk = map_walk(program, map);
        Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
        for (int i = 0; i < walk.count; i++)
            remade[i] = fold_node(program, map, &walk, i, remade);
        for (int i = 0; i < map->writes.count; i++)
            map->writes.items[i].value = as_column(program, remade[walk.roots[i]], map->rows);
        arena_release(&program->scratch, mark);
    }
}
