/* Cutting a large map into parts that threads can run in any order. The cut depends on the map alone, and the
 * parts' sums are added in their order, so the number of threads cannot reach the result. */
#ifndef DSL_PLAN_PARTS_H
#define DSL_PLAN_PARTS_H

#include "dsl/plan/loops.h"

/* Where a write goes that several parts could add to: each has a copy of its cells among its own sums. */
typedef struct {
    bool is_copied;
    int32_t first, count; /* the cells of the buffer */
    int64_t offset;       /* of the copy */
} WriteCopy;

typedef struct {
    int32_t count;       /* 1 if the map stays whole */
    bool takes_segments; /* a part takes some whole segments, or else a slice of each */
    WriteCopy *copies;   /* by write, in the scratch arena */
    int64_t sum_cells;   /* of each part */
} Parts;

/* `part_rows` is the fewest rows that are worth a part. */
static inline bool may_have_parts(const Operation *operation, int32_t part_rows)
{
    return !operation->is_matrix && !operation->scan && operation->rows / 2 >= part_rows;
}

Parts plan_parts(Program *program, const Operation *map, const Loops *loops, int32_t part_rows);

#endif
