/* `hist`: histograms, and for a column of text the count of each label. */
#include <math.h>
#include <stdlib.h>

#include "tools/cli/output/columns.h"
#include "tools/cli/output/table.h"
#include "tools/repl/plot/plots.h"

enum { HEIGHT = 7, MOST_SHOWN = 6, MOST_LABELS = 40, THICKEST_BAR = 8, ROOM_FOR_COUNT = 12 };

static void print_label_counts(const Series *series)
{
    size_t labels = pmjit_array_label_count(series->text), most = 1;
    size_t *counts = allocate(labels, sizeof *counts);
    for (size_t i = 0; i < series->finite_count; i++) {
        size_t count = ++counts[(size_t)series->sorted[i] - 1];
        most = count > most ? count : most;
    }
    print_plot_title(series->name, "%zu labels", labels);
    int name_width = plot_width() / 4, room = plot_width() - name_width - ROOM_FOR_COUNT;
    for (size_t i = 0; i < labels && i < MOST_LABELS; i++) {
        char *label = quoted(pmjit_array_label(series->text, i));
        print_fitted(label, name_width);
        free(label);
        printf(" %s", colour_code(stdout, COLOUR_CYAN));
        for (size_t column = 0; column * most < counts[i] * (size_t)room; column++)
            fputs("▇", stdout);
        printf("%s %zu\n", colour_code(stdout, COLOUR_PLAIN), counts[i]);
    }
    if (labels > MOST_LABELS)
        printf("… and %zu more\n", labels - MOST_LABELS);
    free(counts);
}

/* Rice's rule, but each bin of whole numbers holds as many of them as the next. Widens *scale to fit. */
static int choose_bins(const Series *series, Scale *scale, bool is_whole)
{
    double bins = fmin(ceil(2 * cbrt((double)series->finite_count + 1)), plot_width());
    if (!is_whole)
        return (int)bins;
    double low = ceil(scale->low), count = floor(scale->high) - low + 1;
    double step = count <= plot_width() / 2.0 ? 1 : ceil(count / bins);
    *scale = scale_between(low - 0.5, low - 0.5 + ceil(count / step) * step);
    return (int)fmax(1, ceil(count / step));
}

static void print_histogram(const Series *series, Scale scale, bool is_whole)
{
    print_plot_title(series->name, "median %s, 95%% within %s to %s",
                     number_digits(series_quantile(series, 0.5), 4).text,
                     number_digits(series_quantile(series, 0.025), 4).text,
                     number_digits(series_quantile(series, 0.975), 4).text);
    int bins = choose_bins(series, &scale, is_whole);
    int thickness = plot_width() / bins < THICKEST_BAR ? plot_width() / bins : THICKEST_BAR;
    Canvas canvas = canvas_new(bins * thickness, HEIGHT), rug = canvas_new(bins * thickness, 1);
    draw_histogram(&canvas, series, scale, thickness);
    for (int row = HEIGHT - 1; row >= 0; row--) {
        canvas_print_row(&canvas, row, false);
        putchar('\n');
    }
    scale_print_axis(scale, 0, canvas.width, is_whole);
    size_t divergences;
    bool *has_diverged = series_divergences(series, &divergences);
    for (size_t i = 0; i < series->count; i++)
        if (has_diverged[i])
            canvas_mark(&rug, scale_place(scale, series->values[i], rug.width), 0, DIVERGENCE_MARK,
                        COLOUR_RED);
    if (divergences) {
        canvas_print_row(&rug, 0, false);
        printf("\n" DIVERGENCE_MARK " marks %zu divergence%s\n", divergences, divergences == 1 ? "" : "s");
    }
    print_outside(series, scale);
    free(has_diverged);
    canvas_free(&rug);
    canvas_free(&canvas);
}

/* The cells of a variable, and the same cell of several fits, share an axis. */
static Status draw(const SeriesList *list)
{
    for (const Series *series = list->items; series < list->items + list->count; series++) {
        Scale scale = scale_of(series);
        bool is_whole = true;
        for (const Series *other = list->items; other < list->items + list->count; other++) {
            if (other->group != series->group)
                continue;
            scale = (Scale){fmin(scale.low, scale_of(other).low), fmax(scale.high, scale_of(other).high)};
            is_whole &= series_is_whole(other);
        }
        if (series > list->items)
            putchar('\n');
        if (series->text)
            print_label_counts(series);
        else
            print_histogram(series, scale, is_whole);
    }
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    return plot_series(arguments, MOST_SHOWN, draw);
}

const Command hist_command = {
    .name = "hist",
    .summary = "draw histograms of draws or of data",
    .details =
        "Draws a histogram of each NAME: a variable or a cell of the fit, a column of the data, or an\n"
        "expression such as log(σ) or (a - b). Several fits share an axis.",
    .example = "σ level[Ashby]",
    .operands = PLOT_OPERANDS,
    .is_repl_only = true,
    .options = PLOT_OPTIONS,
    .run = run,
};
