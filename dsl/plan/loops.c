#include "dsl/plan/loops.h"

#include "dsl/plan/segments.h"

typedef LIST(int32_t) Starts;

static Starts starts_of_steps(Program *program, const Operation *operation)
{
    Starts starts = {0};
    for (int32_t row = 0; row < operation->rows; row++)
        while (starts.count <= index_at(program, operation->step, row) - operation->step.base)
            POOL_PUSH(&program->pool, starts, row);
    return starts;
}

static Starts starts_of_cut(Program *program, const Operation *operation)
{
    Cut cut = {PATTERN_UNIFORM, 0, 0};
    if (!operation->is_matrix && operation->rows > 1) {
        Traffic traffic = traffic_of(program, operation, false);
        cut = cheapest_cut(program, &traffic, NULL);
    }
    Starts starts = {0};
    Index key = {0, cut.pattern};
    for (int32_t row = 0; row < operation->rows; row++)
        if (row == 0 || index_at(program, key, row) - index_at(program, key, row - 1) != cut.step)
            POOL_PUSH(&program->pool, starts, row);
    return starts;
}

Loops plan_loops(Program *program, const Operation *operation)
{
    Starts starts = operation->scan ? starts_of_steps(program, operation) : starts_of_cut(program, operation);
    Loops loops = {.first_step = operation->step.base, .segments = starts.count};
    POOL_PUSH(&program->pool, starts, operation->rows);
    for (int32_t i = 0; i < loops.segments; i++) {
        int32_t length = starts.items[i + 1] - starts.items[i];
        loops.longest = length > loops.longest ? length : loops.longest;
    }
    loops.length = (int64_t)loops.longest * loops.segments == operation->rows ? loops.longest : 0;
    loops.starts = index_from(program, starts.items, starts.count);
    return loops;
}

Course plan_course(Program *program, const Loops *loops, int32_t pattern)
{
    if (pattern == PATTERN_UNIFORM)
        return (Course){MOTION_NONE, {0}};
    Index index = {0, pattern};
    bool is_still = true, is_running = true;
    int32_t *starts = POOL_NEW(&program->pool, int32_t, loops->segments);
    for (int32_t segment = 0; segment < loops->segments; segment++) {
        int32_t first = index_at(program, loops->starts, segment),
                end = index_at(program, loops->starts, segment + 1);
        starts[segment] = index_at(program, index, first); /* the last segment is never empty */
        for (int32_t row = first + 1; row < end && (is_still || is_running); row++) {
            is_still &= index_at(program, index, row) == starts[segment];
            is_running &= index_at(program, index, row) == starts[segment] + (row - first);
        }
    }
    if (is_still || is_running)
        return (Course){is_still ? MOTION_STILL : MOTION_RUNNING,
                        index_from(program, starts, loops->segments)};
    pool_release(&program->pool, starts);
    return (Course){MOTION_SCATTERED, {0}};
}
