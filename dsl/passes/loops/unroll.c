/* A scan whose steps each have a few cheap rows spends its time in short vectors, which wait for each other
 * through memory. Written out as one row for each step, its state can stay in registers. */
#include "dsl/passes/passes.h"

enum { FEWEST_STEPS = 16, LARGEST_STEP = 200, COSTLY = 20 };

/* What a step costs, or more than LARGEST_STEP if the operation cannot be written out. */
static int64_t step_cost(Program *program, const Operation *map, int32_t steps)
{
    int32_t each = map->rows / steps;
    if (map->is_matrix || map->rows % steps)
        return LARGEST_STEP + 1;
    Walk walk = map_walk(program, map);
    int64_t cost = map->writes.count;
    for (int i = 0; i < walk.count; i++) {
        int own = ir_ops[ir_node(&program->graph, walk.nodes[i].ref).op].cost;
        cost += own < COSTLY ? own : LARGEST_STEP;
    }
    for (int32_t row = 0; cost * each <= LARGEST_STEP && row < map->rows; row++)
        if (index_at(program, map->step, row) != row / each)
            return LARGEST_STEP + 1;
    return cost * each;
}

/* The same place among the rows of every step, as a map of its own. */
static Operation one_row_of_each_step(Program *program, const Operation *map, int32_t steps, int32_t place)
{
    Operation part = map_like(map);
    FOR_EACH (write, map->writes)
        ARENA_PUSH(&program->arena, part.writes, *write);
    int32_t *rows = POOL_NEW(&program->pool, int32_t, steps);
    for (int32_t step = 0; step < steps; step++)
        rows[step] = step * (map->rows / steps) + place;
    operation_select_rows(program, &part, rows, steps);
    pool_release(&program->pool, rows);
    return part;
}

static bool meet_in_a_step(const Program *program, Access a, Access b, int32_t steps)
{
    for (int32_t step = 0; a.buffer == b.buffer && step < steps; step++)
        if (index_at(program, a.index, step) == index_at(program, b.index, step))
            return true;
    return false;
}

static int64_t writes_to(const Program *program, int32_t buffer)
{
    int64_t count = 0;
    FOR_EACH (operation, program->operations) {
        if (operation->is_matrix && operation->call.matrices[MATRIX_C].buffer == buffer)
            return INT64_MAX;
        FOR_EACH (write, operation->writes)
            count += write->to.buffer == buffer ? operation->rows : 0;
    }
    return count;
}

/* Whether the write is all that its cells get: it is a store, or each cell of its buffer is added to once. */
static bool fills_alone(Program *program, const Write *write)
{
    int32_t buffer = write->to.buffer, size = program->buffers.items[buffer].size;
    if (write->kind != WRITE_ADD || writes_to(program, buffer) != size)
        return write->kind == WRITE_STORE;
    bool *is_written = ARENA_NEW(&program->scratch, bool, size);
    FOR_EACH (operation, program->operations)
        FOR_EACH (other, operation->writes)
            for (int32_t row = 0; other->to.buffer == buffer && row < operation->rows; row++) {
                bool *cell = &is_written[index_at(program, other->to.index, row)];
                if (*cell)
                    return false;
                *cell = true;
            }
    return true;
}

/* Adds a part to the map of the whole step, passing it what the step has written so far. */
static bool join(Program *program, Operation *whole, Operation *part)
{
    Walk walk = map_walk(program, part);
    Ref *remade = ARENA_NEW(&program->scratch, Ref, walk.count);
    for (int i = 0; i < walk.count; i++) {
        Node node = ir_node(&program->graph, walk.nodes[i].ref);
        FOR_EACH (write, whole->writes) {
            if (node.op != IR_LOAD || !meet_in_a_step(program, load_access(&node), write->to, whole->rows))
                continue;
            if (!index_equal(load_access(&node).index, write->to.index) || !fills_alone(program, write))
                return false;
            remade[i] = write->value;
        }
    }
    map_remake(program, part, &walk, remade);
    FOR_EACH (write, part->writes)
        map_write(program, whole, write->kind, write->to, write->value);
    return true;
}

static bool unroll(Program *program, const Operation *first, const Operation *end, Operation *whole)
{
    int32_t steps = program->scans.items[first->scan].steps;
    if (steps < FEWEST_STEPS || (end == first + 1 && first->rows == steps))
        return false;
    int64_t cost = 0;
    for (const Operation *map = first; map < end && cost <= LARGEST_STEP; map++)
        cost += step_cost(program, map, steps);
    if (cost > LARGEST_STEP)
        return false;
    *whole = map_like(first);
    whole->rows = steps;
    whole->step = (Index){0, PATTERN_CONSECUTIVE};
    for (const Operation *map = first; map < end; map++)
        for (int32_t place = 0; place < map->rows / steps; place++) {
            Operation part = one_row_of_each_step(program, map, steps, place);
            if (!join(program, whole, &part))
                return false;
        }
    return true;
}

void pass_unroll(Program *program)
{
    Operation *operations = program->operations.items, whole;
    Operations result = {0};
    for (int first = 0, end; first < program->operations.count; first = end) {
        end = operations_group_end(&program->operations, first);
        ArenaMark mark = arena_mark(&program->scratch);
        if (operations[first].scan && unroll(program, operations + first, operations + end, &whole))
            POOL_PUSH(&program->pool, result, whole);
        else
            for (int i = first; i < end; i++)
                POOL_PUSH(&program->pool, result, operations[i]);
        arena_release(&program->scratch, mark);
    }
    program_replace_operations(program, result);
}
