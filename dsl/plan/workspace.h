/* Where each buffer lives: in registers, or at an offset in one workspace, whose space is used again once a
 * buffer is dead. */
#ifndef DSL_PLAN_WORKSPACE_H
#define DSL_PLAN_WORKSPACE_H

#include "dsl/ir/program.h"

/* In cells. Buffers are aligned to it, and followed by as many, so a vector may reach past the end. */
enum { WORKSPACE_GRAIN = 8 };

typedef struct {
    bool is_used;
    bool in_registers; /* each access is to one fixed cell, so the cells can be scalars of their own */
    int first, last;   /* the operations between which it is live, taking a scan as a whole */
    int64_t offset;
    LIST(CellRange) cleared; /* before `first`: the cells that are read, and that no store covers */
} Home;

typedef struct {
    Home *homes;            /* by buffer */
    int64_t kernel_scratch; /* its offset */
    int64_t cells;
} WorkspacePlan;

/* The plan lives in the program's arena. It leaves the first `reserved` cells alone. `part_rows` is
 * as in parts.h. */
WorkspacePlan plan_workspace(Program *program, int64_t reserved, int32_t part_rows);

#endif
