/* The figures of one chain, from its sampler's statistics. */
#include <math.h>
#include <string.h>

#include "lib/draws/mapped.h"
#include "sampler/summary/sort.h"
#include "sampler/summary/summary.h"

/* One statistic of one chain. */
typedef struct {
    const double *first;
    size_t stride, length; /* no length if there is no such statistic */
} Trace;

/* A copy of a chain's statistics without its variables, since each figure reads them again. */
typedef struct {
    const pmjit_draws *draws;
    double *cells;
    size_t length;
} Statistics;

static Statistics statistics_of(const pmjit_draws *draws, size_t chain)
{
    size_t length = draws->chains[chain].rows.length, width = draws->columns.statistic_count;
    double *cells = mem_alloc(length, width * sizeof *cells);
    Sweep sweep = {.draws = draws};
    for (size_t i = 0; cells && i < length; i++)
        memcpy(cells + i * width, sweep_to(&sweep, draws_row(draws, chain, i)), width * sizeof *cells);
    sweep_end(&sweep);
    return (Statistics){draws, cells, length};
}

static Trace trace_of(Statistics statistics, const char *name)
{
    const Columns *columns = &statistics.draws->columns;
    size_t column = columns_find_statistic(columns, name);
    if (column == SIZE_MAX || statistics.length == 0)
        return (Trace){0};
    return (Trace){statistics.cells + column, columns->statistic_count, statistics.length};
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

/* Files have no "ending". As for Stan, every tree of the maximum depth then counts, even one that turned at
 * its last doubling. */
static double max_depth_hits(Statistics statistics)
{
    Trace ending = trace_of(statistics, "ending");
    if (ending.length > 0)
        return count_of(ending, PMJIT_ENDING_MAX_DEPTH);
    Trace depth = trace_of(statistics, "treedepth__"), divergent = trace_of(statistics, "divergent__");
    double most = settings_find(&statistics.draws->settings, "max_depth"),
           count = depth.length && !isnan(most) ? 0 : NAN;
    for (size_t i = 0; i < depth.length; i++)
        count += at(depth, i) >= most && !(divergent.length && at(divergent, i) == 1);
    return count;
}

static void find_depths(ChainSummary *summary, Trace depth)
{
    size_t counts[DEPTH_COUNT] = {0};
    double deepest = NAN;
    for (size_t i = 0; i < depth.length; i++) {
        if (at(depth, i) >= 0 && at(depth, i) < DEPTH_COUNT) {
            counts[(size_t)at(depth, i)]++;
            deepest = at(depth, i) <= deepest ? deepest : at(depth, i);
        }
    }
    summary->figures[PMJIT_CHAIN_DEEPEST_TREE] = deepest;
    for (size_t i = 0; i < DEPTH_COUNT; i++)
        summary->depth_shares[i] = depth.length ? (double)counts[i] / (double)depth.length : NAN;
}

static bool find_acceptance_quantiles(double *figures, Trace acceptance)
{
    static const double levels[] = {0.05, 0.25, 0.5, 0.75, 0.95};
    size_t count = isfinite(figures[PMJIT_CHAIN_ACCEPTANCE]) ? acceptance.length : 0;
    double *values = mem_alloc(count, sizeof *values);
    uint64_t *order = mem_alloc(2 * count, sizeof *order);
    bool ok = values && order;
    if (ok) {
        for (size_t i = 0; i < count; i++)
            values[i] = at(acceptance, i);
        sort_indices(values, count, order, order + count);
        for (size_t i = 0; i < count; i++)
            values[i] = at(acceptance, order[i]);
        for (size_t i = 0; i < sizeof levels / sizeof *levels; i++)
            figures[PMJIT_CHAIN_ACCEPTANCE_Q5 + i] =
                count ? quantile_of_sorted(values, count, levels[i]) : NAN;
    }
    mem_free(values);
    mem_free(order);
    return ok;
}

bool chain_summarise(ChainSummary *summary, const pmjit_draws *draws, size_t chain)
{
    Statistics statistics = statistics_of(draws, chain);
    if (!statistics.cells)
        return false;
    Trace acceptance = trace_of(statistics, "accept_stat__");
    double length = (double)draws->chains[chain].rows.length, hits = max_depth_hits(statistics);
    double divergences = count_of(trace_of(statistics, "divergent__"), 1);
    *summary = (ChainSummary){.figures = {
                                  [PMJIT_CHAIN_ACCEPTANCE] = mean_of(acceptance),
                                  [PMJIT_CHAIN_STEP_SIZE] = mean_of(trace_of(statistics, "stepsize__")),
                                  [PMJIT_CHAIN_DIVERGENCES] = divergences,
                                  [PMJIT_CHAIN_MAX_DEPTH_HITS] = hits,
                                  [PMJIT_CHAIN_EBFMI] = ebfmi(trace_of(statistics, "energy__")),
                                  [PMJIT_CHAIN_TURNED_SHARE] = (length - divergences - hits) / length,
                                  [PMJIT_CHAIN_DIVERGED_SHARE] = divergences / length,
                                  [PMJIT_CHAIN_MAX_DEPTH_SHARE] = hits / length,
                              }};
    find_depths(summary, trace_of(statistics, "treedepth__"));
    bool ok = find_acceptance_quantiles(summary->figures, acceptance);
    mem_free(statistics.cells);
    return ok;
}
