/* Draws in memory, with all that their files say of the run. Each chain's rows are a block of their own,
 * so chains grow on their own threads. */
#ifndef LIB_DRAWS_DRAWS_H
#define LIB_DRAWS_DRAWS_H

#include <stdalign.h>

#include "lib/base/memory.h"
#include "lib/draws/columns.h"
#include "lib/draws/settings.h"
#include "lib/pmjit.h"

typedef struct {
    double *cells;
    size_t length, capacity;
    bool is_mapped; /* the cells are a file's, and cannot be written */
} DrawRows;

/* What warm-up arrived at. */
typedef struct {
    double step_size;
    double *inverse_metric; /* NULL if there is none */
    size_t dimension;
    bool is_dense;
} ChainTuning;

typedef struct {
    alignas(MEM_ALIGNMENT) DrawRows rows; /* so that no two threads write to one cache line */
    DrawRows warmup;
    size_t number;
    uint64_t seed, steps, gradients;
    uint64_t thinned_divergences;            /* of the steps that thinning dropped */
    double warmup_seconds, sampling_seconds; /* NaN if they are not known */
    ChainTuning tuning;
    void *mapping; /* or NULL */
    size_t mapped_bytes;
} ChainDraws;

struct pmjit_draws {
    char *name, *sampler; /* the sampler may be NULL */
    Columns columns;
    SettingList settings;
    size_t warmup_steps, thin;
    bool keeps_warmup;
    size_t planned_length; /* of every chain, or 0 if there was no plan */
    double target_ess;     /* or 0 */
    pmjit_outcome outcome;

    size_t chain_count;
    ChainDraws *chains;
    _Atomic bool has_mapped_rows;
    bool has_rows; /* after which the columns are fixed */
};

/* Makes room for `length` rows in all. */
bool draws_reserve(const pmjit_draws *draws, DrawRows *rows, size_t length, pmjit_error **error);

/* Room for the next row, which the caller fills and then counts. */
double *draws_next_row(const pmjit_draws *draws, DrawRows *rows, pmjit_error **error);

static inline double *draws_row(const pmjit_draws *draws, size_t chain, size_t index)
{
    return draws->chains[chain].rows.cells + index * draws->columns.names.count;
}

/* Of all chains together. */
size_t draws_total_length(const pmjit_draws *draws);

#endif
