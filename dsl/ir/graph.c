#include "dsl/ir/graph.h"

#include <math.h>
#include <string.h>

#include "dsl/ir/simplify.h"

enum { SIZE_CAP = 1 << 20, NODE_STEPS = 25 };

static uint32_t bucket_of(const Graph *graph, const Node *node)
{
    uint64_t hash = (uint64_t)node->tag * 0x9E3779B97F4A7C15U + node->op;
    for (int i = 0; i < 3; i++)
        hash = ((hash ^ (hash >> 29)) + (uint32_t)node->args[i]) * 0xBF58476D1CE4E5B9U;
    return (uint32_t)(hash >> 32) & (graph->bucket_count - 1);
}

/* Chains run from newest to oldest, which is what lets ir_release unlink in constant time. */
static void link_node(Graph *graph, Ref ref)
{
    Ref *head = &graph->buckets[bucket_of(graph, &graph->nodes.items[ref])];
    graph->nodes.items[ref].chain = *head;
    *head = ref;
}

static void make_room(Graph *graph)
{
    if (graph->nodes.count == 0)
        POOL_PUSH(graph->pool, graph->nodes, (Node){.op = IR_OP_COUNT});
    if ((uint32_t)graph->nodes.count < graph->bucket_count / 2)
        return;
    uint32_t count = graph->bucket_count ? 2 * graph->bucket_count : 1024;
    Ref *buckets = POOL_NEW(graph->pool, Ref, count);
    pool_release(graph->pool, graph->buckets);
    graph->buckets = buckets;
    graph->bucket_count = count;
    for (Ref ref = 1; ref < graph->nodes.count; ref++)
        link_node(graph, ref);
}

Ref ir_leaf(Graph *graph, Node leaf)
{
    make_room(graph);
    for (Ref ref = graph->buckets[bucket_of(graph, &leaf)]; ref; ref = graph->nodes.items[ref].chain) {
        const Node *old = &graph->nodes.items[ref];
        if (old->op == leaf.op && old->tag == leaf.tag && memcmp(old->args, leaf.args, sizeof leaf.args) == 0)
            return ref;
    }
    POOL_PUSH(graph->pool, graph->nodes, leaf);
    link_node(graph, graph->nodes.count - 1);
    return graph->nodes.count - 1;
}

void ir_release(Graph *graph, int count)
{
    while (graph->nodes.count > count && graph->nodes.count > 1) {
        const Node *node = &graph->nodes.items[--graph->nodes.count];
        graph->buckets[bucket_of(graph, node)] = node->chain;
    }
}

static unsigned flags_of_number(double value)
{
    if (!isfinite(value))
        return NODE_DATA | NODE_KNOWN;
    return NODE_DATA | NODE_KNOWN | NODE_FINITE | (value == floor(value) ? NODE_WHOLE : 0);
}

Ref ir_constant(Graph *graph, double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof value);
    /* The binder asks for a few numbers all the time. A released node may since have become another. */
    Ref *recent =
        &graph->recent_constants[(uint64_t)bits * 0x9E3779B97F4A7C15U >> (64 - RECENT_CONSTANT_BITS)];
    if (*recent >= graph->nodes.count || graph->nodes.items[*recent].op != IR_CONSTANT ||
        graph->nodes.items[*recent].tag != bits)
        *recent = ir_leaf(
            graph, (Node){.op = IR_CONSTANT, .flags = flags_of_number(value), .tag = bits, .value = value});
    return *recent;
}

Ref ir_varying(Graph *graph, double value)
{
    make_room(graph);
    return ir_leaf(graph, (Node){.op = IR_VARYING,
                                 .flags = NODE_DATA | NODE_KNOWN | NODE_VARYING,
                                 .tag = graph->nodes.count,
                                 .value = value});
}

Ref ir_axis(Graph *graph, int axis)
{
    return ir_leaf(graph, (Node){.op = IR_AXIS,
                                 .flags = NODE_DATA | NODE_WHOLE | NODE_FINITE,
                                 .axes = 1U << axis,
                                 .tag = axis});
}

/* A node that is data, known, whole and finite only if all its arguments are. */
static Node combine(const Graph *graph, IrOp op, int64_t tag, Ref a, Ref b, Ref c)
{
    Node node = {.op = op, .args = {a, b, c}, .tag = tag, .size = 1};
    unsigned all = ~(unsigned)NODE_VARYING, any = 0;
    for (int i = 0; i < ir_ops[op].arity; i++) {
        const Node *argument = &graph->nodes.items[node.args[i]];
        all &= argument->flags;
        any |= argument->flags;
        node.axes |= argument->axes;
        node.size += argument->size;
    }
    node.size = node.size < SIZE_CAP ? node.size : SIZE_CAP;
    node.flags = (all & (NODE_DATA | NODE_KNOWN)) | (any & NODE_VARYING);
    if (ir_ops[op].properties & OP_YIELDS_BOOL)
        node.flags |= NODE_WHOLE | NODE_FINITE;
    else if (ir_ops[op].properties & OP_KEEPS_WHOLE)
        node.flags |= all & (NODE_WHOLE | NODE_FINITE);
    return node;
}

/* It stays a table node even when it is known, so that a message can name the cell. */
Ref ir_table(Graph *graph, const Table *table, Ref index)
{
    Node node = combine(graph, IR_TABLE, 0, index, 0, 0);
    node.table = table;
    node.flags |= table->flags;
    if (node.flags & NODE_KNOWN) {
        double cell = ir_node(graph, index).value;
        node.value = cell >= 0 && cell < (double)table->count ? table->cells[(int64_t)cell] : 0;
    }
    return ir_leaf(graph, node);
}

Ref ir_fetch(Graph *graph, int64_t region, Ref address)
{
    Node node = combine(graph, IR_FETCH, region, address, 0, 0);
    node.flags = 0;
    node.size = 1;
    return ir_leaf(graph, node);
}

static Ref make(Graph *graph, IrOp op, int64_t tag, Ref a, Ref b, Ref c)
{
    trap_spend(graph->pool->trap, NODE_STEPS);
    Node node = combine(graph, op, tag, a, b, c);
    if (node.flags & NODE_KNOWN) {
        const Node *nodes = graph->nodes.items;
        const double *arguments[] = {&nodes[a].value, &nodes[b].value, &nodes[c].value};
        ir_apply(op, tag, 1, arguments, &node.value);
    }
    if ((node.flags & (NODE_KNOWN | NODE_VARYING)) == NODE_KNOWN)
        return ir_constant(graph, node.value);
    Ref simpler = simplify(graph, op, a, b, c);
    return simpler ? simpler : ir_leaf(graph, node);
}

Ref ir_special(Graph *graph, int64_t tag, Ref a, Ref b, Ref c)
{
    Ref zero = ir_constant(graph, 0);
    return make(graph, IR_SPECIAL, tag, a, b ? b : zero, c ? c : zero);
}

/* One order for the arguments, with any constant second, halves the cases of every rule. It goes by age only
 * as a last resort, so that the turns of a loop mostly come to the same template. */
static bool comes_after(const Graph *graph, Ref a, Ref b)
{
    const Node *x = &graph->nodes.items[a], *y = &graph->nodes.items[b];
    if (ir_is_constant(graph, a) != ir_is_constant(graph, b))
        return ir_is_constant(graph, a);
    if ((x->flags ^ y->flags) & NODE_DATA)
        return x->flags & NODE_DATA;
    return x->op != y->op ? x->op < y->op : a > b;
}

Ref ir_op(Graph *graph, IrOp op, Ref a, Ref b, Ref c)
{
    bool swaps = ir_ops[op].properties & OP_COMMUTES && comes_after(graph, a, b);
    return make(graph, op, 0, swaps ? b : a, swaps ? a : b, c);
}

Ref ir_remake(Graph *graph, Ref ref, const Ref args[3])
{
    Node node = ir_node(graph, ref);
    if (ir_ops[node.op].arity == 0 || memcmp(node.args, args, sizeof node.args) == 0)
        return ref;
    switch (node.op) {
    case IR_TABLE: return ir_table(graph, node.table, args[0]);
    case IR_FETCH: return ir_fetch(graph, node.tag, args[0]);
    case IR_SPECIAL: return ir_special(graph, node.tag, args[0], args[1], args[2]);
    default: return ir_op(graph, node.op, args[0], args[1], args[2]);
    }
}
