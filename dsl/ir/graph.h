/* The scalar expression graph. Nodes are hash-consed and simplified as they are made, so equal expressions
 * have equal Refs. A node's arguments always come before it. Every value is a double: indices are whole
 * ones, and conditions are 0 or 1. */
#ifndef DSL_IR_GRAPH_H
#define DSL_IR_GRAPH_H

#include "dsl/ir/primitives.h"
#include "lib/base/pool.h"

typedef int32_t Ref; /* 0 is no node */
typedef uint32_t AxisSet;

enum {
    NODE_DATA = 1,    /* does not depend on parameters */
    NODE_KNOWN = 2,   /* is one number, `value` */
    NODE_VARYING = 4, /* may differ between turns of a loop, so no rewrite may rely on its value */
    NODE_WHOLE = 8,
    NODE_FINITE = 16
};

/* Numbers that the binder knows. */
typedef struct {
    const double *cells;
    int64_t count;
    unsigned flags;     /* NODE_VARYING and NODE_WHOLE, for the nodes that read it */
    const void *origin; /* the binder's record of where they came from, or NULL */
} Table;

typedef struct {
    IrOp op;
    unsigned flags;
    AxisSet axes; /* what it varies along. After binding: 1 if it varies by row, else 0 */
    Ref args[3];  /* a node with no arguments may keep other numbers here */
    Ref chain;    /* the next node in its hash bucket */
    int size;     /* as a tree, up to a cap: a cheap bound on the work of copying it */
    union {
        int64_t tag;
        const Table *table;
    };
    double value;
} Node;

typedef struct {
    Ref ref;
    int next_argument;
} WalkFrame;

typedef struct {
    uint32_t stamp;
    int position;
} WalkMark;

enum { RECENT_CONSTANT_BITS = 6 };

/* Start from `Graph graph = {.pool = pool, .simplifies = …}`. */
typedef struct {
    Pool *pool;
    bool simplifies;  /* if not, only constants and known conditions fold */
    bool is_expanded; /* no rewrite may bring back what passes/scalar/expand.c has written out */
    LIST(Node) nodes;
    Ref *buckets;
    uint32_t bucket_count;
    Ref recent_constants[1 << RECENT_CONSTANT_BITS];

    /* Scratch for walk.c */
    LIST(WalkMark) marks;
    LIST(WalkFrame) stack;
    uint32_t stamp;
} Graph;

/* A copy, since making a node may move them all. */
static inline Node ir_node(const Graph *graph, Ref ref)
{
    return graph->nodes.items[ref];
}

static inline bool ir_has(const Graph *graph, Ref ref, unsigned flags)
{
    return (graph->nodes.items[ref].flags & flags) == flags;
}

static inline AxisSet ir_axes(const Graph *graph, Ref ref)
{
    return graph->nodes.items[ref].axes;
}

static inline bool ir_is_constant(const Graph *graph, Ref ref)
{
    return (graph->nodes.items[ref].flags & (NODE_KNOWN | NODE_VARYING)) == NODE_KNOWN;
}

static inline bool ir_equals(const Graph *graph, Ref ref, double value)
{
    return ir_is_constant(graph, ref) && graph->nodes.items[ref].value == value;
}

/* The argument of `ref` if it is a node of that kind, else 0. */
static inline Ref ir_match(const Graph *graph, Ref ref, IrOp op)
{
    return graph->nodes.items[ref].op == op ? graph->nodes.items[ref].args[0] : 0;
}

Ref ir_constant(Graph *graph, double value);
Ref ir_varying(Graph *graph, double value); /* a new node each time */
Ref ir_axis(Graph *graph, int axis);
Ref ir_table(Graph *graph, const Table *table, Ref index); /* an index outside the table reads 0 */
Ref ir_fetch(Graph *graph, int64_t region, Ref address);
Ref ir_special(Graph *graph, int64_t tag, Ref a, Ref b, Ref c);
Ref ir_op(Graph *graph, IrOp op, Ref a, Ref b, Ref c);

/* A node with no arguments, told apart by its `args` and `tag`. */
Ref ir_leaf(Graph *graph, Node leaf);

/* A node like `ref`, with other arguments. */
Ref ir_remake(Graph *graph, Ref ref, const Ref args[3]);

/* Forgets the nodes made since there were `count`. */
void ir_release(Graph *graph, int count);

static inline Ref ir_unary(Graph *graph, IrOp op, Ref a)
{
    return ir_op(graph, op, a, 0, 0);
}

static inline Ref ir_binary(Graph *graph, IrOp op, Ref a, Ref b)
{
    return ir_op(graph, op, a, b, 0);
}

#define IR_SHORTHAND(name, op)                         \
    static inline Ref name(Graph *graph, Ref a, Ref b) \
    {                                                  \
        return ir_op(graph, op, a, b, 0);              \
    }
IR_SHORTHAND(ir_add, IR_ADD)
IR_SHORTHAND(ir_sub, IR_SUB)
IR_SHORTHAND(ir_mul, IR_MUL)
IR_SHORTHAND(ir_div, IR_DIV)
IR_SHORTHAND(ir_less, IR_LESS)
IR_SHORTHAND(ir_at_most, IR_AT_MOST)
IR_SHORTHAND(ir_equal, IR_EQUAL)
IR_SHORTHAND(ir_and, IR_AND)
IR_SHORTHAND(ir_or, IR_OR)

static inline Ref ir_neg(Graph *graph, Ref a)
{
    return ir_unary(graph, IR_NEG, a);
}

static inline Ref ir_not(Graph *graph, Ref a)
{
    return ir_unary(graph, IR_NOT, a);
}

static inline Ref ir_select(Graph *graph, Ref condition, Ref then, Ref otherwise)
{
    return ir_op(graph, IR_SELECT, condition, then, otherwise);
}

static inline Ref ir_shift(Graph *graph, Ref a, double by)
{
    return ir_add(graph, a, ir_constant(graph, by));
}

static inline Ref ir_scale(Graph *graph, Ref a, double by)
{
    return ir_mul(graph, a, ir_constant(graph, by));
}

static inline Ref ir_reciprocal(Graph *graph, Ref a)
{
    return ir_div(graph, ir_constant(graph, 1), a);
}

/* a - b, but 0 where that is NaN, as it is when both are the same infinity. */
static inline Ref ir_gap(Graph *graph, Ref a, Ref b)
{
    Ref difference = ir_sub(graph, a, b);
    return ir_select(graph, ir_equal(graph, difference, difference), difference, ir_constant(graph, 0));
}

#endif
