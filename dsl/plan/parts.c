#include "dsl/plan/parts.h"

#include "dsl/plan/workspace.h"

/* Clearing and adding up the copies may cost a cell for every few rows. */
enum { MOST_PARTS = 64, ROWS_FOR_A_COPIED_CELL = 4, SEGMENTS_FOR_A_PART = 4 };

/* Whether no other row can reach a cell that this write does. */
static bool has_own_cells(const Program *program, const Operation *map, const WriteCopy *copies, int which)
{
    const Write *write = &map->writes.items[which];
    if (write->kind == WRITE_STORE)
        return true;
    Pattern pattern = program->patterns.items[write->to.index.pattern];
    if (pattern.rows || pattern.stride == 0)
        return false;
    for (int i = 0; i < map->writes.count; i++) {
        Access other = map->writes.items[i].to;
        /* With one stride, two writes meet only in the same row, unless they are whole strides apart. */
        int32_t gap = other.index.base - write->to.index.base;
        bool runs_alongside =
            other.index.pattern == write->to.index.pattern && (gap == 0 || gap % pattern.stride != 0);
        if (other.buffer == write->to.buffer && !runs_alongside &&
            copies[i].first - copies[which].first < copies[which].count &&
            copies[which].first - copies[i].first < copies[i].count)
            return false;
    }
    return true;
}

Parts plan_parts(Program *program, const Operation *map, const Loops *loops, int32_t part_rows)
{
    const Parts whole = {.count = 1};
    if (!may_have_parts(map, part_rows) || operation_does_read(program, map, BUFFER_TARGET))
        return whole;
    Parts parts = {.count = map->rows / part_rows < MOST_PARTS ? map->rows / part_rows : MOST_PARTS,
                   .copies = ARENA_NEW(&program->scratch, WriteCopy, map->writes.count)};
    for (int i = 0; i < map->writes.count; i++) {
        CellRange cells = index_range(program, map->writes.items[i].to.index, map->rows);
        parts.copies[i] = (WriteCopy){.first = cells.begin, .count = cells.end - cells.begin};
    }
    int64_t copied = 0;
    for (int i = 0; i < map->writes.count; i++) {
        WriteCopy *copy = &parts.copies[i];
        copy->is_copied = !has_own_cells(program, map, parts.copies, i);
        if (!copy->is_copied)
            continue;
        if (map->writes.items[i].kind == WRITE_MAX)
            return whole;
        copy->offset = parts.sum_cells;
        parts.sum_cells += copy->count + (copy->count > 1 ? 2 * WORKSPACE_GRAIN : 0);
        copied += copy->count - 1;
    }
    /* Whole cache lines, so that no two threads write to one. */
    parts.sum_cells = (parts.sum_cells + WORKSPACE_GRAIN - 1) / WORKSPACE_GRAIN * WORKSPACE_GRAIN;
    int64_t affordable = copied ? map->rows / (copied * ROWS_FOR_A_COPIED_CELL) : MOST_PARTS;
    parts.count = affordable < parts.count ? (int32_t)affordable : parts.count;
    parts.takes_segments = loops->longest == 1 || (loops->segments >= SEGMENTS_FOR_A_PART * parts.count &&
                                                   loops->longest <= 2 * (map->rows / (parts.count + 1)));
    return parts.count < 2 ? whole : parts;
}
