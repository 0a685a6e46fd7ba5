/* Reading a summary's figures. A host counts only the rows that are shown. */
#include <math.h>

#include "sampler/summary/summary.h"

size_t pmjit_summary_row_count(const pmjit_summary *summary)
{
    return summary->shown_count;
}

const char *pmjit_summary_name(const pmjit_summary *summary, size_t row)
{
    return row < summary->shown_count ? summary->names.items[summary->shown[row]] : NULL;
}

size_t pmjit_summary_column(const pmjit_summary *summary, size_t row)
{
    return row < summary->shown_count ? summary->columns[summary->shown[row]] : SIZE_MAX;
}

double pmjit_summary_figure(const pmjit_summary *summary, size_t row, pmjit_figure figure)
{
    bool exists = row < summary->shown_count && (size_t)figure < FIGURE_COUNT;
    return exists ? summary->rows[summary->shown[row]].figures[figure] : NAN;
}

size_t pmjit_summary_level_count(const pmjit_summary *summary)
{
    return summary->level_count;
}

double pmjit_summary_level(const pmjit_summary *summary, size_t index)
{
    return index < summary->level_count ? summary->levels[index] : NAN;
}

double pmjit_summary_quantile(const pmjit_summary *summary, size_t row, size_t index)
{
    bool exists = row < summary->shown_count && index < summary->level_count;
    return exists ? summary->quantiles[summary->shown[row] * summary->level_count + index] : NAN;
}

double pmjit_summary_least_ess(const pmjit_summary *summary)
{
    double least = NAN;
    for (size_t row = 0; row < summary->judged_count; row++) {
        const double *figures = summary->rows[row].figures;
        least = fmin(least, fmin(figures[PMJIT_FIGURE_ESS_BULK], figures[PMJIT_FIGURE_ESS_TAIL]));
    }
    return least;
}

double pmjit_summary_highest_rhat(const pmjit_summary *summary)
{
    double highest = NAN;
    for (size_t row = 0; row < summary->judged_count; row++)
        highest = fmax(highest, summary->rows[row].figures[PMJIT_FIGURE_RHAT]);
    return highest;
}

double pmjit_summary_chain_figure(const pmjit_summary *summary, size_t chain, pmjit_chain_figure figure)
{
    bool exists = chain < summary->chain_count && (size_t)figure < CHAIN_FIGURE_COUNT;
    return exists ? summary->chains[chain].figures[figure] : NAN;
}

double pmjit_summary_depth_share(const pmjit_summary *summary, size_t chain, size_t depth)
{
    if (isnan(pmjit_summary_chain_figure(summary, chain, PMJIT_CHAIN_DEEPEST_TREE)))
        return NAN;
    return depth < DEPTH_COUNT ? summary->chains[chain].depth_shares[depth] : 0;
}

size_t pmjit_summary_warning_count(const pmjit_summary *summary)
{
    return summary->warnings.count;
}

const char *pmjit_summary_warning(const pmjit_summary *summary, size_t index)
{
    return text_list_at(&summary->warnings, index);
}
