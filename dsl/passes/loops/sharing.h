/* For each node of a map's graph: which rows are sure to give it the same value. */
#ifndef DSL_PASSES_LOOPS_SHARING_H
#define DSL_PASSES_LOOPS_SHARING_H

#include "dsl/ir/group.h"

enum { SHARED_BY_ALL, SHARED_BY_NONE };

typedef struct {
    LIST(Classes) divisions; /* the first two are those above */
    int *of_node;            /* by position in the walk */
} Sharing;

/* It lives in the scratch arena, but its classes must be released with sharing_free. */
Sharing find_sharing(Program *program, const Walk *walk, int32_t rows);
void sharing_free(Program *program, Sharing *sharing);

/* Cuts a map down to one row for each class. */
void map_keep_one_of_each(Program *program, Operation *map, Classes classes);

#endif
