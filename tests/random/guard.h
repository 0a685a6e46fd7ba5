/* Memory between two pages that cannot be touched, since sanitizers do not see generated code. The program is
 * linked so that mem_aligned gives such blocks too, and so the data and the workspaces lie in them. */
#ifndef TESTS_RANDOM_GUARD_H
#define TESTS_RANDOM_GUARD_H

#include <stdbool.h>
#include <stddef.h>

/* A block can touch only one of its guards. This says which, for those that follow. */
void guard_choose_side(bool is_at_end);

/* Zeroed, and for mem_free. */
double *guarded_cells(size_t count);

#endif
