/* `intervals`: a line for each cell, with its median and its central 50% and 95%. */
#include <math.h>

#include "tools/repl/plot/plots.h"

enum { MOST_SHOWN = 60, ROOM_FOR_MEDIAN = 11 };

static void draw_span(Canvas *canvas, const Series *series, Scale scale, double tail, const char *mark,
                      Colour colour)
{
    int last = scale_place(scale, series_quantile(series, 1 - tail), canvas->width);
    for (int column = scale_place(scale, series_quantile(series, tail), canvas->width); column <= last;
         column++)
        canvas_mark(canvas, column, 0, mark, colour);
}

static void print_group(const Series *first, const Series *end, int name_width)
{
    double low = NAN, high = NAN;
    for (const Series *series = first; series < end; series++) {
        low = fmin(low, series_quantile(series, 0.025));
        high = fmax(high, series_quantile(series, 0.975));
    }
    Scale scale = scale_between(low, high);
    int indent = name_width + ROOM_FOR_MEDIAN + 1, width = plot_width() - indent;
    for (const Series *series = first; series < end; series++) {
        Canvas canvas = canvas_new(width, 1);
        canvas_mark(&canvas, scale_place(scale, 0, width), 0, "┊", COLOUR_FAINT);
        draw_span(&canvas, series, scale, 0.025, "─", COLOUR_CYAN);
        draw_span(&canvas, series, scale, 0.25, "━", COLOUR_CYAN);
        draw_span(&canvas, series, scale, 0.5, "●", COLOUR_BOLD);
        print_fitted(series->name, name_width);
        printf("%*s ", ROOM_FOR_MEDIAN, number_digits(series_quantile(series, 0.5), 4).text);
        canvas_print_row(&canvas, 0, false);
        putchar('\n');
        canvas_free(&canvas);
    }
    scale_print_axis(scale, indent, width, false);
}

static Status draw(const SeriesList *list)
{
    const Series *last = list->items + list->count;
    for (const Series *first = list->items, *end = first; first < last; first = end) {
        while (end < last && end->group == first->group)
            end++;
        print_group(first, end, names_width(list));
    }
    puts("● median  ━ 50%  ─ 95%");
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    return plot_series(arguments, MOST_SHOWN, draw);
}

const Command intervals_command = {
    .name = "intervals",
    .summary = "draw medians with their 50% and 95% intervals",
    .details = "Draws a line for each cell, with an axis for each variable. With several fits, each cell has "
               "a line\n"
               "for each of them.",
    .example = "fit1 fit2 β",
    .operands = PLOT_OPERANDS,
    .is_repl_only = true,
    .options = PLOT_OPTIONS,
    .run = run,
};
