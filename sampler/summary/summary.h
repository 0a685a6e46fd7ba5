/* What lies behind a pmjit_summary. */
#ifndef SAMPLER_SUMMARY_SUMMARY_H
#define SAMPLER_SUMMARY_SUMMARY_H

#include "lib/draws/draws.h"
#include "sampler/summary/column.h"

enum { CHAIN_FIGURE_COUNT = PMJIT_CHAIN_DEEPEST_TREE + 1, DEPTH_COUNT = 64 };

/* Past these, draws get a warning. */
static const double MAX_RHAT = 1.01, MIN_EBFMI = 0.3, MIN_ESS_PER_CHAIN = 100;

/* NaN where the sampler has no such statistic. */
typedef struct {
    double figures[CHAIN_FIGURE_COUNT];
    double depth_shares[DEPTH_COUNT];
} ChainSummary;

/* The rows are lp__ if there is one, every variable's cells, and then any statistics that were asked for.
 * A selection only decides which of them the host sees. */
struct pmjit_summary {
    TextList names;
    size_t *columns; /* of the draws */
    ColumnSummary *rows;
    size_t first_variable, judged_count; /* the second leaves out those statistics */
    size_t used_chains, used_length;     /* the block of draws behind the rows */

    size_t *shown, shown_count;
    double *levels, *quantiles; /* the second has one for each row and level */
    size_t level_count;

    size_t chain_count;
    ChainSummary *chains; /* each over all its draws */
    TextList warnings;
};

/* Reads the statistics that NUTS reports, by their names. Returns false if memory ran out. */
bool chain_summarise(ChainSummary *summary, const pmjit_draws *draws, size_t chain);

/* Fills in the warnings from the rest. Returns false if memory ran out. */
bool warnings_write(pmjit_summary *summary, const pmjit_draws *draws);

#endif
