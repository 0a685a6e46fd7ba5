/* The figures of one chain, from its sampler's statistics. */
#include <math.h>

#include "sampler/summary/summary.h"

/* One statistic of one chain. */
typedef struct {
    const double *first;
    size_t stride, length; /* no length if there is no such statistic */
} Trace;

static Trace trace_of(const pmjit_draws *draws, size_t chain, const char *name)
{
    size_t column = draws_find_statistic(draws, name);
    if (column == SIZE_MAX)
        return (Trace){0};
    return (Trace){draws_row(draws, chain, 0) + column, draws->columns.names.count,
                   draws->chains[chain].length};
}

static double at(Trace trace, size_t draw)
{
    return trace.first[draw * trace.stride];
}

static double mean_of(Trace trace)
{
    if (trace.length == 0)
        return NAN;
    double excess = 0; /* over the first, so that a constant comes back exactly */
    for (size_t i = 0; i < trace.length; i++)
        excess += at(trace, i) - at(trace, 0);
    return at(trace, 0) + excess / (double)trace.length;
}

static double count_of(Trace trace, double value)
{
    double count = trace.length ? 0 : NAN;
    for (size_t i = 0; i < trace.length; i++)
        count += at(trace, i) == value;
    return count;
}

/* How far a new momentum moves the energy, beside the energy's whole spread (Betancourt 2016). */
static double ebfmi(Trace energy)
{
    if (energy.length < FEWEST_DRAWS)
        return NAN;
    double mean = mean_of(energy), jumps = 0, scatter = 0;
    for (size_t i = 0; i < energy.length; i++) {
        double jump = i ? at(energy, i) - at(energy, i - 1) : 0, deviation = at(energy, i) - mean;
        jumps += jump * jump;
        scatter += deviation * deviation;
    }
    return jumps / scatter;
}

ChainSummary chain_summarise(const pmjit_draws *draws, size_t chain)
{
    return (ChainSummary){{
        [PMJIT_CHAIN_ACCEPTANCE] = mean_of(trace_of(draws, chain, "accept_stat__")),
        [PMJIT_CHAIN_STEP_SIZE] = mean_of(trace_of(draws, chain, "stepsize__")),
        [PMJIT_CHAIN_DIVERGENCES] = count_of(trace_of(draws, chain, "divergent__"), 1),
        [PMJIT_CHAIN_MAX_DEPTH_HITS] = count_of(trace_of(draws, chain, "ending"), PMJIT_ENDING_MAX_DEPTH),
        [PMJIT_CHAIN_EBFMI] = ebfmi(trace_of(draws, chain, "energy__")),
    }};
}
