/* Draws in memory. Each chain's rows are a block of their own, so chains grow on their own threads. */
#ifndef LIB_DRAWS_DRAWS_H
#define LIB_DRAWS_DRAWS_H

#include "lib/draws/columns.h"
#include "lib/pmjit.h"

typedef struct {
    double *rows;
    size_t length;
    uint64_t gradients;
} ChainDraws;

struct pmjit_draws {
    Columns columns;
    size_t statistic_count; /* the leading columns, from lp__ on */
    size_t planned_length;  /* of every chain, and what each has room for */
    size_t chain_count;
    ChainDraws *chains;
};

/* Empty chains. `statistics` starts with lp__. */
pmjit_draws *draws_new(const Columns *statistics, const Columns *variables, size_t chain_count,
                       size_t planned_length, pmjit_error **error);

static inline double *draws_row(const pmjit_draws *draws, size_t chain, size_t index)
{
    return draws->chains[chain].rows + index * draws->columns.names.count;
}

/* The column of the statistic of that name, or SIZE_MAX. */
size_t draws_find_statistic(const pmjit_draws *draws, const char *name);

#endif
