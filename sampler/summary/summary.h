/* What lies behind a pmjit_summary. */
#ifndef SAMPLER_SUMMARY_SUMMARY_H
#define SAMPLER_SUMMARY_SUMMARY_H

#include "lib/draws/draws.h"
#include "sampler/summary/column.h"

enum { CHAIN_FIGURE_COUNT = PMJIT_CHAIN_EBFMI + 1 };

typedef struct {
    double figures[CHAIN_FIGURE_COUNT]; /* NaN where the sampler has no such statistic */
} ChainSummary;

struct pmjit_summary {
    TextList names; /* of the rows: lp__, and then the variables' cells */
    ColumnSummary *rows;
    size_t used_chains, used_length; /* the block of draws behind the rows */

    size_t chain_count;
    ChainSummary *chains; /* each over all its draws */
    TextList warnings;
};

/* Reads the statistics that NUTS reports, by their names. */
ChainSummary chain_summarise(const pmjit_draws *draws, size_t chain);

/* Fills in the warnings from the rest. Returns false if memory ran out. */
bool warnings_write(pmjit_summary *summary, const pmjit_draws *draws);

#endif
