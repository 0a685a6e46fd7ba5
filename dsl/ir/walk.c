#include "dsl/ir/walk.h"

#include <string.h>

enum { NODE_STEPS = 12 };

static void begin_marking(Graph *graph)
{
    while (graph->marks.count < graph->nodes.count)
        POOL_PUSH(graph->pool, graph->marks, (WalkMark){0});
    if (++graph->stamp == 0) {
        memset(graph->marks.items, 0, (size_t)graph->marks.count * sizeof(WalkMark));
        graph->stamp = 1;
    }
    graph->stack.count = 0;
}

Walk walk_until(Graph *graph, Arena *arena, const Ref *roots, int root_count, WalkStop stop,
                const void *context)
{
    begin_marking(graph);
    WalkMark *marks = graph->marks.items;
    LIST(WalkNode) order = {0};
    int *positions = ARENA_NEW(arena, int, root_count);
    for (int r = 0; r < root_count; r++) {
        if (marks[roots[r]].stamp != graph->stamp)
            POOL_PUSH(graph->pool, graph->stack, (WalkFrame){roots[r], 0});
        while (graph->stack.count) {
            WalkFrame *frame = &graph->stack.items[graph->stack.count - 1];
            const Node *node = &graph->nodes.items[frame->ref];
            bool is_leaf = frame->next_argument == 0 && stop && stop(node, frame->ref, context);
            int arity = is_leaf ? 0 : ir_ops[node->op].arity;
            if (frame->next_argument < arity) {
                Ref argument = node->args[frame->next_argument++];
                if (marks[argument].stamp != graph->stamp)
                    POOL_PUSH(graph->pool, graph->stack, (WalkFrame){argument, 0});
                continue;
            }
            WalkNode done = {.ref = frame->ref, .arity = arity};
            for (int i = 0; i < arity; i++)
                done.args[i] = marks[node->args[i]].position;
            marks[done.ref] = (WalkMark){graph->stamp, order.count};
            ARENA_PUSH(arena, order, done);
            graph->stack.count--;
        }
        positions[r] = marks[roots[r]].position;
    }
    trap_spend(graph->pool->trap, NODE_STEPS * (int64_t)order.count);
    return (Walk){order.items, order.count, positions};
}

bool walk_holds(const Walk *walk, Ref ref)
{
    for (int i = 0; i < walk->count; i++)
        if (walk->nodes[i].ref == ref)
            return true;
    return false;
}

Ref walk_remake(Graph *graph, const Walk *walk, int position, const Ref *remade)
{
    const WalkNode *node = &walk->nodes[position];
    Ref args[3] = {0};
    for (int i = 0; i < node->arity; i++)
        args[i] = remade[node->args[i]];
    return node->arity ? ir_remake(graph, node->ref, args) : node->ref;
}

void walk_remake_rest(Graph *graph, const Walk *walk, Ref *remade)
{
    for (int i = 0; i < walk->count; i++)
        if (!remade[i])
            remade[i] = walk_remake(graph, walk, i, remade);
}

double walk_steps(const Graph *graph, const Walk *walk)
{
    double steps = 1;
    for (int i = 0; i < walk->count; i++) {
        const Node *node = &graph->nodes.items[walk->nodes[i].ref];
        steps += node->flags & NODE_KNOWN ? 0 : 1 + ir_ops[node->op].cost / 2.0;
    }
    return steps;
}

void walk_apply(const Graph *graph, const Walk *walk, int position, double *values, int pitch, int count)
{
    const WalkNode *at = &walk->nodes[position];
    const Node *node = &graph->nodes.items[at->ref];
    const double *arguments[3];
    for (int i = 0; i < 3; i++)
        arguments[i] = values + (ptrdiff_t)at->args[i] * pitch;
    ir_apply(node->op, node->tag, count, arguments, values + (ptrdiff_t)position * pitch);
}
