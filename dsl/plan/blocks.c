#include "dsl/plan/blocks.h"

enum {
    WORTH_A_SURE_BRANCH = 24, /* on a condition that the rows share */
    WORTH_A_BRANCH = 32,
    SMALLEST_BLOCK = 10,
    MOST_ROUNDS = 8,
    UNGUARDED = -1
};

typedef struct {
    const Graph *graph;
    Arena *arena;
    const Walk *walk;
    const Needs *needs;
    int *guards; /* by position: the bit of its block's need */
    bool *is_waiting;
    Blocks blocks;
} Planner;

static int cost_at(const Planner *planner, int position)
{
    return ir_ops[ir_node(planner->graph, planner->walk->nodes[position].ref).op].cost;
}

static bool may_skip(const Planner *planner, int position, int bit)
{
    return (planner->needs->of_node[position] | planner->needs->to_be_nonzero[position]) >> bit & 1;
}

/* Each node follows the condition that spares the most. Returns a set of those in use. */
static Need choose_guards(Planner *planner, const bool *by_row)
{
    int bits = 2 * planner->needs->count, count = planner->walk->count;
    int64_t spared[2 * MOST_CONDITIONS] = {0};
    for (int bit = 0; bit < bits; bit++) {
        for (int position = 0; position < count; position++)
            if (by_row[position] && may_skip(planner, position, bit) &&
                cost_at(planner, position) < COSTLY_NODE)
                spared[bit] += cost_at(planner, position);
        if (spared[bit] <
            (by_row[planner->needs->conditions[bit / 2]] ? WORTH_A_BRANCH : WORTH_A_SURE_BRANCH))
            spared[bit] = 0;
    }
    Need used = 0;
    for (int position = 0; position < count; position++) {
        int best = UNGUARDED;
        for (int bit = 0; bit < bits; bit++)
            if (may_skip(planner, position, bit) && spared[bit] > (best == UNGUARDED ? 0 : spared[best]))
                best = bit;
        planner->guards[position] = best;
        used |= best == UNGUARDED ? 0 : (Need)1 << best;
    }
    return used;
}

/* A costly node has a branch of its own, so it also waits for all its conditions. */
static bool is_ready(const Planner *planner, int position)
{
    const WalkNode *at = &planner->walk->nodes[position];
    for (int i = 0; i < at->arity; i++)
        if (planner->is_waiting[at->args[i]])
            return false;
    for (int bit = 0; cost_at(planner, position) >= COSTLY_NODE && bit < 2 * planner->needs->count; bit++)
        if (planner->needs->of_node[position] >> bit & 1 &&
            planner->is_waiting[planner->needs->conditions[bit / 2]])
            return false;
    return true;
}

static void add_block(Planner *planner, int guard, bool takes_all)
{
    Block block = {0};
    int64_t cost = 0;
    for (int position = 0; position < planner->walk->count; position++) {
        if (!planner->is_waiting[position] ||
            !(takes_all || (planner->guards[position] == guard && is_ready(planner, position))))
            continue;
        planner->is_waiting[position] = false;
        ARENA_PUSH(planner->arena, block.positions, position);
        cost += cost_at(planner, position);
    }
    block.need = guard == UNGUARDED || cost < SMALLEST_BLOCK ? 0 : (Need)1 << guard;
    if (block.positions.count)
        ARENA_PUSH(planner->arena, planner->blocks, block);
}

Blocks plan_blocks(const Graph *graph, Arena *arena, const Walk *walk, const Needs *needs, const bool *by_row)
{
    Planner planner = {
        graph, arena, walk, needs, ARENA_NEW(arena, int, walk->count), ARENA_NEW(arena, bool, walk->count),
        {0}};
    for (int position = 0; position < walk->count; position++)
        planner.is_waiting[position] = by_row[position];
    Need used = choose_guards(&planner, by_row);
    for (int round = 0; used && round < MOST_ROUNDS; round++) {
        add_block(&planner, UNGUARDED, false);
        for (int bit = 0; bit < 2 * needs->count; bit++)
            if (used >> bit & 1 && !planner.is_waiting[needs->conditions[bit / 2]])
                add_block(&planner, bit, false);
    }
    add_block(&planner, UNGUARDED, true);
    return planner.blocks;
}
