/* What the sampler's own statistics show: each chain's figures and energy, and where the divergences lie. */
#include <math.h>

#include "sampler/report/bins.h"
#include "sampler/report/report.h"

enum { MOST_LISTED_CHAINS = 64, ENERGY_BINS = 64, MOST_SOUND = 1200, MOST_DIVERGENT = 400, RUG_PLACES = 300 };

static size_t statistic(const pmjit_draws *draws, const char *name)
{
    return columns_find_statistic(&draws->columns, name);
}

/* ---- Each chain ---- */

/* The draws that diverged, less those too close to another to be seen. */
static void write_rug(Text *json, const pmjit_draws *draws, size_t chain, size_t length)
{
    size_t column = statistic(draws, "divergent__"), last = SIZE_MAX;
    json_open(json, "rug", "[");
    for (size_t i = 0; column != SIZE_MAX && i < length; i++) {
        if (draws_row(draws, chain, i)[column] == 1 && i * RUG_PLACES / length != last) {
            last = i * RUG_PLACES / length;
            json_count(json, NULL, i + 1);
        }
    }
    text_add(json, "]");
}

/* The energy about its mean, and its change from each draw to the next. */
static void write_energy(Text *json, const pmjit_draws *draws, size_t chain)
{
    size_t column = statistic(draws, "energy__"), length = draws->chains[chain].rows.length;
    if (column == SIZE_MAX || length < FEWEST_DRAWS)
        return;
    double *levels = mem_alloc(2 * length, sizeof *levels), mean = 0, scatter = 0, jumps = 0;
    if (!levels) {
        json->failed = true;
        return;
    }
    double *changes = levels + length;
    for (size_t i = 0; i < length; i++)
        mean += draws_row(draws, chain, i)[column] / (double)length;
    for (size_t i = 0; i < length; i++) {
        levels[i] = draws_row(draws, chain, i)[column] - mean;
        changes[i] = i ? levels[i] - levels[i - 1] : 0;
        scatter += levels[i] * levels[i];
        jumps += changes[i] * changes[i];
    }
    double reach = 4 * sqrt(fmax(scatter, jumps) / (double)length), shares[2 * ENERGY_BINS];
    if (reach > 0 && isfinite(reach)) {
        Bins bins = bins_between(-reach, reach, ENERGY_BINS, false);
        bins_fill(bins, levels, length, shares);
        bins_fill(bins, changes + 1, length - 1, shares + ENERGY_BINS);
        bins_write(json, "bins", bins);
        json_packed(json, "energy", shares, 2 * ENERGY_BINS, 1);
    }
    mem_free(levels);
}

static void write_chain(Text *json, const pmjit_report *report, size_t chain, bool is_plotted)
{
    const pmjit_draws *draws = report->draws;
    const double *figures = report->summary->chains[chain].figures;
    json_open(json, NULL, "\n{");
    json_count(json, "number", draws->chains[chain].number);
    json_count(json, "length", draws->chains[chain].rows.length);
    json_number(json, "seconds", pmjit_draws_seconds(draws, chain), 3);
    json_number(json, "acceptance", figures[PMJIT_CHAIN_ACCEPTANCE], 3);
    json_number(json, "stepSize", figures[PMJIT_CHAIN_STEP_SIZE], 3);
    json_number(json, "divergences", figures[PMJIT_CHAIN_DIVERGENCES], 12);
    json_number(json, "depthHits", figures[PMJIT_CHAIN_MAX_DEPTH_HITS], 12);
    json_number(json, "ebfmi", figures[PMJIT_CHAIN_EBFMI], 6);
    if (is_plotted) {
        write_rug(json, draws, chain, report->summary->used_length);
        write_energy(json, draws, chain);
    }
    text_add(json, "}");
}

/* ---- Draws for scatter plots ---- */

/* Evenly picks up to `most` of the `total` draws that did, or did not, diverge. Returns how many. */
static size_t pick_draws(const pmjit_draws *draws, bool are_divergent, size_t total, size_t most,
                         const double **picked)
{
    size_t column = statistic(draws, "divergent__"), seen = 0, count = 0;
    for (size_t chain = 0; chain < draws->chain_count; chain++) {
        for (size_t i = 0; i < draws->chains[chain].rows.length && count < most; i++) {
            const double *row = draws_row(draws, chain, i);
            if ((column != SIZE_MAX && row[column] == 1) == are_divergent && seen++ * most >= count * total)
                picked[count++] = row;
        }
    }
    return count;
}

/* A funnel's neck can be seen only on a log scale, which a positive and skewed variable therefore gets. */
static void write_scatter_column(Text *json, const pmjit_summary *summary, size_t row, const double **picked,
                                 size_t count, double *values)
{
    const double *figures = summary->rows[row].figures;
    bool is_log = figures[PMJIT_FIGURE_Q97_5] - figures[PMJIT_FIGURE_Q50] >
                  1.8 * (figures[PMJIT_FIGURE_Q50] - figures[PMJIT_FIGURE_Q2_5]);
    for (size_t i = 0; i < count; i++) {
        values[i] = picked[i][summary->columns[row]];
        is_log &= values[i] > 0;
        if (!isfinite(values[i]))
            return;
    }
    for (size_t i = 0; is_log && i < count; i++)
        values[i] = log10(values[i]);
    json_open(json, NULL, "\n{");
    json_name(json, "name", summary->names.items[row]);
    json_number(json, "shift", summary->rows[row].divergence_shift, 3);
    json_count(json, "isLog", is_log);
    json_packed(json, "values", values, count, 2);
    text_add(json, "}");
}

static void write_scatter(Text *json, const pmjit_report *report, const Rows *rows)
{
    const pmjit_summary *summary = report->summary;
    const double **picked = mem_alloc(MOST_SOUND + MOST_DIVERGENT, sizeof *picked);
    double *values = mem_alloc(MOST_SOUND + MOST_DIVERGENT, sizeof *values);
    if (picked && values) {
        size_t divergences = (size_t)fmax(chain_total(summary, PMJIT_CHAIN_DIVERGENCES), 0);
        size_t total = draws_total_length(report->draws);
        size_t sound = pick_draws(report->draws, false, total - divergences, MOST_SOUND, picked);
        size_t count = sound + pick_draws(report->draws, true, divergences, MOST_DIVERGENT, picked + sound);
        json_open(json, "scatter", "{");
        json_count(json, "sound", sound);
        json_count(json, "divergent", count - sound);
        json_open(json, "columns", "[");
        for (size_t row = 0; row < summary->judged_count; row++)
            if ((rows->standings[row] == ROW_FEATURED || row < summary->first_variable) &&
                summary->rows[row].kind == COLUMN_VARIES)
                write_scatter_column(json, summary, row, picked, count, values);
        text_add(json, "]}");
    } else {
        json->failed = true;
    }
    mem_free(picked);
    mem_free(values);
}

void chains_write(Text *json, const pmjit_report *report, const Rows *rows)
{
    const pmjit_draws *draws = report->draws;
    json_count(json, "chainCount", draws->chain_count);
    json_count(json, "drawCount", draws_total_length(draws));
    json_number(json, "divergences", chain_total(report->summary, PMJIT_CHAIN_DIVERGENCES), 12);
    json_number(json, "thinnedDivergences", thinned_divergences(draws), 12);
    json_number(json, "leastEbfmi", MIN_EBFMI, 6);
    json_open(json, "chains", "[");
    for (size_t chain = 0, plotted = 0; chain < draws->chain_count; chain++) {
        bool is_plotted =
            plotted < rows->chains && draws->chains[chain].rows.length >= report->summary->used_length;
        plotted += is_plotted;
        if (is_plotted || chain < MOST_LISTED_CHAINS)
            write_chain(json, report, chain, is_plotted);
    }
    text_add(json, "]");
    write_scatter(json, report, rows);
}
