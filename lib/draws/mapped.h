/* Draws that stay in a file of plain doubles: a chain's kept warm-up and then its draws, row by row. */
#ifndef LIB_DRAWS_MAPPED_H
#define LIB_DRAWS_MAPPED_H

#include "lib/draws/draws.h"

/* Gives the chain the values of as many rows as it counts. The file must never shrink afterwards. */
bool draws_map_chain(pmjit_draws *draws, size_t chain, const char *path, pmjit_error **error);

/* Releases a chain's values, wherever they are, and keeps its counts. */
void draws_release_values(ChainDraws *chain);

/* The pages of a file that a reader touches would add up to all the draws. A sweep gives back those that it
 * has passed. Start from `Sweep sweep = {draws}`, and end with sweep_end. */
typedef struct {
    const pmjit_draws *draws;
    uintptr_t from;
} Sweep;

enum { SWEEP_BYTES = 1 << 22 };

void sweep_end(Sweep *sweep);

static inline const double *sweep_to(Sweep *sweep, const double *row)
{
    if (sweep->draws->has_mapped_rows && (uintptr_t)row - sweep->from >= SWEEP_BYTES) {
        sweep_end(sweep);
        sweep->from = (uintptr_t)row;
    }
    return row;
}

#endif
