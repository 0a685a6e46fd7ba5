/* Each kept row's figures, density, ranks and trace, from the block of draws that the summary used. */
#include <math.h>
#include <string.h>

#include "sampler/report/bins.h"
#include "sampler/report/report.h"

enum {
    PLOT_BUDGET = 1000000, /* bytes, shared by the rows that are not featured */
    RANK_BINS = 20,
    FINE_BINS = 64,
    COARSE_BINS = 32,
    MOST_TRACE_POINTS = 1000,
    FEWEST_TRACE_POINTS = 24,
    POINTS_FOR_EXTREMES = 400 /* with fewer, a line through the extremes would not look like a trace */
};

typedef struct {
    Text *json;
    const pmjit_report *report;
    size_t chains, length, count; /* the first is of the plotted chains, and the last of all the draws */
    double *values, *sorted;      /* of one column, chain after chain */
    uint64_t *order;
    double *points; /* of one plot */
} Plotter;

/* Returns how many of the values are not finite. */
static size_t gather(Plotter *plotter, size_t column)
{
    const pmjit_draws *draws = plotter->report->draws;
    size_t at = 0, strays = 0;
    for (size_t chain = 0; chain < draws->chain_count; chain++) {
        for (size_t i = 0; draws->chains[chain].rows.length >= plotter->length && i < plotter->length; i++) {
            plotter->values[at] = draws_row(draws, chain, i)[column];
            if (!isfinite(plotter->values[at++]))
                strays++;
        }
    }
    return strays;
}

static void write_density(Plotter *plotter, size_t bin_count)
{
    Bins bins = bins_for(plotter->sorted, plotter->count, bin_count,
                         are_whole_numbers(plotter->values, plotter->count));
    for (size_t chain = 0; chain < plotter->chains; chain++)
        bins_fill(bins, plotter->values + chain * plotter->length, plotter->length,
                  plotter->points + chain * bins.count);
    bins_write(plotter->json, "bins", bins);
    json_packed(plotter->json, "shares", plotter->points, plotter->chains * bins.count, 1);
}

/* Each chain's share of each bin of ranks, where 1 is its due. A draw is spread over all the ranks of its
 * ties, so that a discrete variable that mixes well is flat too. */
static void write_ranks(Plotter *plotter)
{
    memset(plotter->points, 0, plotter->chains * RANK_BINS * sizeof(double));
    double scale = RANK_BINS / (double)plotter->count, weight = RANK_BINS / (double)plotter->length;
    for (size_t first = 0, end = 1; first < plotter->count; first = end++) {
        while (end < plotter->count && plotter->sorted[end] == plotter->sorted[first])
            end++;
        double from = (double)first * scale, to = (double)end * scale;
        for (size_t bin = (size_t)from; bin < RANK_BINS && (double)bin < to; bin++) {
            double left = from > (double)bin ? from : (double)bin;
            double right = to < (double)bin + 1 ? to : (double)bin + 1;
            for (size_t i = first; i < end; i++) {
                size_t chain = (uint32_t)plotter->order[i] / (uint32_t)plotter->length;
                if (chain < plotter->chains)
                    plotter->points[chain * RANK_BINS + bin] += weight * (right - left) / (to - from);
            }
        }
    }
    json_packed(plotter->json, "ranks", plotter->points, plotter->chains * RANK_BINS, 1);
}

/* The least and the most of each stretch, in the order in which they came, so no excursion is lost. */
static void keep_extremes(const double *values, size_t length, double *points, size_t count)
{
    for (size_t stretch = 0, stretches = count / 2; stretch < stretches; stretch++) {
        size_t least = stretch * length / stretches, most = least;
        for (size_t i = least; i < (stretch + 1) * length / stretches; i++) {
            least = values[i] < values[least] ? i : least;
            most = values[i] > values[most] ? i : most;
        }
        points[2 * stretch] = values[least < most ? least : most];
        points[2 * stretch + 1] = values[least < most ? most : least];
    }
}

static void write_trace(Plotter *plotter, size_t room)
{
    size_t length = plotter->length, count = length <= room ? length : room / 2 * 2;
    bool is_thinned = count < length && count < POINTS_FOR_EXTREMES;
    for (size_t chain = 0; chain < plotter->chains; chain++) {
        const double *values = plotter->values + chain * length;
        double *points = plotter->points + chain * count;
        if (count < length && !is_thinned)
            keep_extremes(values, length, points, count);
        else
            for (size_t i = 0; i < count; i++)
                points[i] = values[count > 1 ? i * (length - 1) / (count - 1) : 0];
    }
    json_packed(plotter->json, "trace", plotter->points, plotter->chains * count, 1);
    if (is_thinned)
        json_count(plotter->json, "thinned", 1);
}

static void write_plots(Plotter *plotter, size_t row, size_t trace_points)
{
    const pmjit_summary *summary = plotter->report->summary;
    if (summary->rows[row].kind == COLUMN_CONSTANT)
        return;
    size_t strays = gather(plotter, summary->columns[row]);
    if (strays > 0) {
        json_count(plotter->json, "notFinite", strays);
        return;
    }
    sort_values(plotter->values, plotter->count, plotter->sorted, plotter->order);
    write_density(plotter, trace_points >= POINTS_FOR_EXTREMES ? FINE_BINS : COARSE_BINS);
    write_ranks(plotter);
    write_trace(plotter, trace_points);
}

static void write_figures(Text *json, const double *figures)
{
    int digits = digits_to_resolve(figures[PMJIT_FIGURE_MEAN], figures[PMJIT_FIGURE_SD]) + 1;
    json_open(json, "figures", "[");
    json_number(json, NULL, figures[PMJIT_FIGURE_MEAN], digits);
    json_number(json, NULL, figures[PMJIT_FIGURE_SD], 4);
    json_number(json, NULL, figures[PMJIT_FIGURE_MCSE], 3);
    for (int i = PMJIT_FIGURE_Q2_5; i <= PMJIT_FIGURE_Q97_5; i++)
        json_number(json, NULL, figures[i], digits);
    json_number(json, NULL, floor(figures[PMJIT_FIGURE_ESS_BULK]), 12);
    json_number(json, NULL, floor(figures[PMJIT_FIGURE_ESS_TAIL]), 12);
    json_number(json, NULL, figures[PMJIT_FIGURE_RHAT], 6);
    text_add(json, "]");
}

static size_t trace_points_of(const Rows *rows, size_t row)
{
    double share = PLOT_BUDGET / (double)(rows->kept_count * rows->chains) - COARSE_BINS - RANK_BINS;
    if (rows->standings[row] == ROW_FEATURED || share > MOST_TRACE_POINTS)
        return MOST_TRACE_POINTS;
    return (size_t)fmax(share, FEWEST_TRACE_POINTS);
}

static void write_variable(Plotter *plotter, const Rows *rows, const char *name, size_t first, size_t size)
{
    Text *json = plotter->json;
    const pmjit_summary *summary = plotter->report->summary;
    bool is_open = false;
    for (size_t row = first; row < first + size; row++) {
        if (rows->standings[row] == ROW_LEFT_OUT)
            continue;
        if (!is_open) {
            json_open(json, NULL, "{");
            json_name(json, "name", name);
            json_count(json, "size", size);
            json_open(json, "rows", "[");
            is_open = true;
        }
        json_open(json, NULL, "\n{");
        json_name(json, "name", summary->names.items[row]);
        write_figures(json, summary->rows[row].figures);
        json_number(json, "badness", row_badness(summary, row), 5);
        if (plotter->report->is_requested[row])
            json_count(json, "requested", 1);
        if (plotter->count > 0)
            write_plots(plotter, row, trace_points_of(rows, row));
        text_add(json, "}");
    }
    if (is_open)
        text_add(json, "]}");
}

static void write_variables(Plotter *plotter, const Rows *rows)
{
    const pmjit_summary *summary = plotter->report->summary;
    const Columns *columns = &plotter->report->draws->columns;
    json_open(plotter->json, "variables", "[");
    write_variable(plotter, rows, "lp__", 0, summary->first_variable);
    for (size_t i = 0, row = summary->first_variable; i < columns->variable_count; i++) {
        write_variable(plotter, rows, columns->variables[i].name, row, columns->variables[i].size);
        row += columns->variables[i].size;
    }
    text_add(plotter->json, "]");
}

void parameters_write(Text *json, const pmjit_report *report, const Rows *rows)
{
    const pmjit_summary *summary = report->summary;
    size_t count = summary->used_chains * summary->used_length;
    Plotter plotter = {.json = json,
                       .report = report,
                       .chains = rows->chains,
                       .length = summary->used_length,
                       .count = count,
                       .values = mem_alloc(count, sizeof(double)),
                       .sorted = mem_alloc(count, sizeof(double)),
                       .order = mem_alloc(2 * count, sizeof(uint64_t)),
                       .points = mem_alloc(MOST_PLOTTED_CHAINS * MOST_TRACE_POINTS, sizeof(double))};
    json_count(json, "rowCount", summary->judged_count);
    json_count(json, "length", summary->used_length);
    json_count(json, "usedChains", summary->used_chains);
    json_number(json, "mostRhat", MAX_RHAT, 6);
    json_number(json, "leastEss", least_ess_wanted(summary), 12);
    if (plotter.values && plotter.sorted && plotter.order && plotter.points)
        write_variables(&plotter, rows);
    else
        json->failed = true;
    mem_free(plotter.values);
    mem_free(plotter.sorted);
    mem_free(plotter.order);
    mem_free(plotter.points);
}
