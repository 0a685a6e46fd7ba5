#include "dsl/lower/rows.h"

#include <assert.h>

enum { BATCH = 256 };

Ref domain_row(Graph *graph, const Domain *domain)
{
    Ref row = ir_constant(graph, 0);
    double stride = 1;
    for (int i = 0; i < domain->count; i++) {
        if (domain->extents[i] > 1)
            row = ir_add(graph, row, ir_scale(graph, ir_axis(graph, domain->axes[i]), stride));
        stride *= (double)domain->extents[i];
    }
    return row;
}

static bool is_known(const Node *node, Ref ref, const void *context)
{
    (void)ref, (void)context;
    return node->flags & NODE_KNOWN;
}

Rows rows_begin(Graph *graph, Arena *arena, const Domain *domain, const Ref *roots, int root_count)
{
    Rows rows = {.graph = graph,
                 .domain = domain,
                 .walk = walk_until(graph, arena, roots, root_count, is_known, NULL),
                 .pitch = domain->rows < BATCH ? (int)domain->rows : BATCH};
    trap_spend_each(arena->trap, domain->rows, walk_steps(graph, &rows.walk));
    rows.values = ARENA_NEW(arena, double, (size_t)rows.walk.count *(size_t)rows.pitch);
    for (int position = 0; position < rows.walk.count; position++) {
        const Node *node = &graph->nodes.items[rows.walk.nodes[position].ref];
        for (int i = 0; node->flags & NODE_KNOWN && i < rows.pitch; i++)
            rows.values[(ptrdiff_t)position * rows.pitch + i] = node->value;
    }
    return rows;
}

static void count_along(const Rows *rows, int axis, double *result)
{
    const Domain *domain = rows->domain;
    int64_t stride = 1;
    int at = 0;
    for (; at < domain->count && domain->axes[at] != axis; at++)
        stride *= domain->extents[at];
    assert(at < domain->count);
    int64_t repeats = rows->first % stride, position = rows->first / stride % domain->extents[at];
    for (int i = 0; i < rows->count; i++) {
        result[i] = (double)position;
        if (++repeats < stride)
            continue;
        repeats = 0;
        if (++position == domain->extents[at])
            position = 0;
    }
}

bool rows_next(Rows *rows)
{
    rows->first += rows->count;
    int64_t left = rows->domain->rows - rows->first;
    rows->count = left < rows->pitch ? (int)left : rows->pitch;
    for (int position = 0; rows->count && position < rows->walk.count; position++) {
        const WalkNode *at = &rows->walk.nodes[position];
        const Node *node = &rows->graph->nodes.items[at->ref];
        double *result = rows->values + (ptrdiff_t)position * rows->pitch;
        if (node->flags & NODE_KNOWN)
            continue;
        if (node->op == IR_AXIS) {
            count_along(rows, (int)node->tag, result);
        } else if (node->op == IR_TABLE) {
            const double *index = rows->values + (ptrdiff_t)at->args[0] * rows->pitch;
            const Table *table = node->table;
            for (int i = 0; i < rows->count; i++)
                result[i] =
                    index[i] >= 0 && index[i] < (double)table->count ? table->cells[(int64_t)index[i]] : 0;
        } else {
            walk_apply(rows->graph, &rows->walk, position, rows->values, rows->pitch, rows->count);
        }
    }
    return rows->count > 0;
}
