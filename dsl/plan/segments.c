#include "dsl/plan/segments.h"

/* Rough cycles, for four lanes. The choice seldom turns on the width, so it is made for this one alone. */
enum {
    LANES = 4,
    GATHER = 4,
    SCATTER = 10,
    CLASH = 6, /* more for each row that adds to the cell that the last one did, and so waits for it */
    SEGMENT = 4,
    RAGGED_SEGMENT = 14, /* its length is mispredicted */
    LANE_SUM = 5,
    MOST_KEYS = 8
};

static void note_use(Program *program, Traffic *traffic, int32_t pattern, int loads, int writes)
{
    if (pattern == PATTERN_UNIFORM)
        return;
    FOR_EACH (use, traffic->uses)
        if (use->pattern == pattern) {
            use->loads += loads;
            use->writes += writes;
            return;
        }
    ARENA_PUSH(&program->scratch, traffic->uses, (PatternUse){pattern, loads, writes});
}

Traffic traffic_of(Program *program, const Operation *map, bool before_adjoint)
{
    Traffic traffic = {.rows = map->rows};
    Walk walk = map_walk(program, map);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        traffic.arithmetic += node.axes ? ir_ops[node.op].cost * (before_adjoint ? 1 : 0.5) : 0;
        if (node.op == IR_LOAD)
            note_use(program, &traffic, load_access(&node).index.pattern, 1, before_adjoint);
    }
    FOR_EACH (write, map->writes)
        note_use(program, &traffic, write->to.index.pattern, before_adjoint, 1);
    return traffic;
}

static int32_t move_at(const Program *program, int32_t pattern, const int32_t *order, int32_t row)
{
    Index index = {0, pattern};
    return index_at(program, index, order ? order[row] : row) -
           index_at(program, index, order ? order[row - 1] : row - 1);
}

static double use_cost(const Program *program, const Traffic *traffic, const int32_t *order, Cut cut,
                       PatternUse use, double segments, double vectors)
{
    int64_t inside = 0, still = 0, running = 0;
    for (int32_t row = 1; row < traffic->rows; row++) {
        if (move_at(program, cut.pattern, order, row) != cut.step)
            continue;
        int32_t move = move_at(program, use.pattern, order, row);
        inside++;
        still += move == 0;
        running += move == 1;
    }
    if (still == inside)
        return segments * (use.loads + use.writes * LANE_SUM);
    if (running == inside)
        return vectors * (use.loads + use.writes);
    return vectors * (use.loads * GATHER + use.writes * SCATTER) + (double)still * use.writes * CLASH;
}

double cut_cost(const Program *program, const Traffic *traffic, const int32_t *order, Cut cut)
{
    double segments = 0, vectors = 0;
    bool is_ragged = false;
    for (int32_t row = 1, start = 0, last_length = 0; row <= traffic->rows; row++) {
        if (row < traffic->rows && move_at(program, cut.pattern, order, row) == cut.step)
            continue;
        is_ragged |= start > 0 && row - start != last_length;
        last_length = row - start;
        start = row;
        segments++;
        int32_t whole_vectors = (last_length + LANES - 1) / LANES;
        vectors += whole_vectors;
    }
    double cost = vectors * (traffic->arithmetic + 1) + segments * (is_ragged ? RAGGED_SEGMENT : SEGMENT);
    FOR_EACH (use, traffic->uses)
        cost += use_cost(program, traffic, order, cut, *use, segments, vectors);
    return cost;
}

Cut cheapest_cut(const Program *program, const Traffic *traffic, const int32_t *order)
{
    Cut best = {PATTERN_UNIFORM, 0, 0};
    best.cost = cut_cost(program, traffic, order, best);
    int tried = 0;
    FOR_EACH (use, traffic->uses) {
        if (!program->patterns.items[use->pattern].rows || tried++ >= MOST_KEYS)
            continue;
        for (int32_t step = 0; step < 2; step++) {
            Cut cut = {use->pattern, step, 0};
            cut.cost = cut_cost(program, traffic, order, cut);
            best = cut.cost < best.cost ? cut : best;
        }
    }
    return best;
}
