/* `plot`: a fit at a glance. Each cell gets its histogram, and one of its ranks in each chain, which is flat
 * if the chains agree (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021). */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands/summary.h"
#include "tools/repl/plot/plots.h"

enum {
    MOST_SHOWN = 30,
    MOST_CHAINS = 4,
    ROOM_FOR_FIGURES = 14,
    NARROWEST_HISTOGRAM = 10,
    WIDEST_HISTOGRAM = 24
};

static const double HIGHEST_GOOD_RHAT = 1.01, TAIL = 0.005;

/* The widths of the parts of a line. What has no room has the width 0. */
typedef struct {
    int name, number, histogram, bins;
    size_t chains;
} Columns;

static Digits quantile_text(const Series *series, double level)
{
    return number_digits(series_quantile(series, level), 4);
}

static Columns fit_columns(const SeriesList *list)
{
    size_t chains = pmjit_draws_chain_count(list->items[0].fit->draws), digits = 0;
    for (size_t i = 0; i < 2 * list->count; i++) {
        size_t length = strlen(quantile_text(&list->items[i / 2], i % 2 ? TAIL : 1 - TAIL).text);
        digits = length > digits ? length : digits;
    }
    Columns columns = {.name = names_width(list), .chains = chains < MOST_CHAINS ? chains : MOST_CHAINS};
    int room = plot_width() - columns.name - ROOM_FOR_FIGURES - 2;
    columns.bins = room >= 64 ? 6 : room >= 30 ? 4 : 0;
    room -= columns.bins ? (columns.bins + 1) * (int)columns.chains : 0;
    columns.number = room - 2 * ((int)digits + 1) >= NARROWEST_HISTOGRAM ? (int)digits + 1 : 0;
    room -= 2 * columns.number;
    columns.histogram = room > WIDEST_HISTOGRAM ? WIDEST_HISTOGRAM : room;
    return columns;
}

/* How many sorted values are below `value`, or also equal to it. */
static size_t count_below(const Series *series, double value, bool or_equal)
{
    size_t low = 0, high = series->finite_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (series->sorted[middle] < value || (or_equal && series->sorted[middle] == value))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Tied values share the ranks that they span. A bar that is as expected is half high. */
static void draw_ranks(Canvas *canvas, const Series *series, const double *values, size_t count, int bins,
                       size_t chain)
{
    double *shares = allocate((size_t)bins, sizeof *shares), size = (double)series->finite_count / bins;
    for (size_t i = 0; i < count; i++) {
        double first = (double)count_below(series, values[i], false),
               end = (double)count_below(series, values[i], true);
        for (int bin = 0; end > first && bin < bins; bin++)
            shares[bin] += fmax(0, fmin(end, (bin + 1) * size) - fmax(first, bin * size)) / (end - first) /
                           (double)count;
    }
    for (int bin = 0; bin < bins; bin++)
        canvas_bar(canvas, (int)chain * (bins + 1) + bin, shares[bin] * bins / 2, chain_colour(chain));
    free(shares);
}

static void print_ranks(const Series *series, Columns columns)
{
    const pmjit_draws *draws = series->fit->draws;
    Canvas canvas = canvas_new((columns.bins + 1) * (int)columns.chains, 1);
    const double *values = series->values;
    for (size_t chain = 0; chain < columns.chains; values += pmjit_draws_length(draws, chain++))
        draw_ranks(&canvas, series, values, pmjit_draws_length(draws, chain), columns.bins, chain);
    canvas_print_row(&canvas, 0, true);
    canvas_free(&canvas);
}

static void print_figures(const Series *series, const pmjit_summary *summary)
{
    double rhat = NAN, ess = NAN;
    for (size_t row = 0; row < pmjit_summary_row_count(summary); row++) {
        if (pmjit_summary_column(summary, row) == series->column) {
            rhat = pmjit_summary_figure(summary, row, PMJIT_FIGURE_RHAT);
            ess = fmin(pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_BULK),
                       pmjit_summary_figure(summary, row, PMJIT_FIGURE_ESS_TAIL));
        }
    }
    printf(isnan(ess) ? "   n/a" : "%6.0f", floor(ess));
    if (isnan(rhat))
        puts("   n/a");
    else if (rhat > HIGHEST_GOOD_RHAT)
        printf("%s%6.2f !%s\n", colour_code(stdout, COLOUR_RED), fmin(rhat, 99),
               colour_code(stdout, COLOUR_PLAIN));
    else
        printf("%6.2f\n", rhat);
}

static void print_line(const Series *series, const pmjit_summary *summary, Columns columns)
{
    Scale scale = scale_between(series_quantile(series, TAIL), series_quantile(series, 1 - TAIL));
    Canvas canvas = canvas_new(columns.histogram, 1);
    draw_histogram(&canvas, series, scale, 1);
    print_fitted(series->name, columns.name);
    printf("%*s ", columns.number, columns.number ? quantile_text(series, TAIL).text : "");
    canvas_print_row(&canvas, 0, true);
    if (columns.number)
        printf(" %-*s", columns.number - 1, quantile_text(series, 1 - TAIL).text);
    putchar(' ');
    if (columns.bins)
        print_ranks(series, columns);
    print_figures(series, summary);
    canvas_free(&canvas);
}

static void print_heading(const StoredFit *fit, Columns columns)
{
    fputs(colour_code(stdout, COLOUR_BOLD), stdout);
    print_fitted(fit->name, columns.name + columns.number + 1);
    print_fitted("middle 99%", columns.histogram + columns.number + 1);
    if (columns.bins)
        print_fitted(columns.chains > 2 ? "ranks by chain" : "ranks",
                     (columns.bins + 1) * (int)columns.chains);
    printf("   ESS R-hat%s\n", colour_code(stdout, COLOUR_PLAIN));
}

static void print_verdict(const pmjit_summary *summary, const StoredFit *fit)
{
    size_t count = pmjit_summary_warning_count(summary);
    bool is_checked = !isnan(pmjit_summary_highest_rhat(summary));
    if (count == 0 && is_checked)
        printf("\n%sNo sign of trouble:%s the chains agree, and their ranks are flat.\n",
               colour_code(stdout, COLOUR_GREEN), colour_code(stdout, COLOUR_PLAIN));
    else if (count == 0)
        printf("\nThere are no chains to compare, so trouble might not show.\n");
    else
        printf("\n%sDo not trust %s yet.%s\n", colour_code(stdout, COLOUR_RED), fit->name,
               colour_code(stdout, COLOUR_PLAIN));
    summary_print_warnings(summary);
}

static Status draw(const SeriesList *list)
{
    if (require_draws(list) != STATUS_OK)
        return STATUS_FAULT;
    const StoredFit *fit = list->items[0].fit;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].fit != fit)
            return report_fault(
                "`plot` shows one fit\nhelp: `intervals` and `hist` set several side by side");
    pmjit_error *error = NULL;
    pmjit_summary *summary = pmjit_summarise(fit->draws, 0, &error);
    if (!summary)
        return report_error(error);
    Columns columns = fit_columns(list);
    print_heading(fit, columns);
    for (size_t i = 0; i < list->count; i++)
        print_line(&list->items[i], summary, columns);
    print_verdict(summary, fit);
    pmjit_summary_free(summary);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    return plot_series(arguments, MOST_SHOWN, draw);
}

const Command plot_command = {
    .name = "plot",
    .summary = "show a fit at a glance, and whether to trust it",
    .details =
        "Gives each cell a line: its histogram, the ranks of its draws in each of the first four chains, "
        "its\n"
        "lower ESS and its R-hat. The ranks are flat if the chains agree. The verdict covers every cell.",
    .example = "fit1 μ τ",
    .operands = "[FIT] [NAME...]",
    .is_repl_only = true,
    .options = PLOT_OPTIONS,
    .run = run,
};
