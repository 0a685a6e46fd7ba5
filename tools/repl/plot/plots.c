#include "tools/repl/plot/plots.h"

#include <math.h>
#include <stdlib.h>

#include "tools/cli/output/table.h"

Status plot_series(const Arguments *arguments, size_t most, Status (*draw)(const SeriesList *list))
{
    SeriesList list;
    Status status = series_read(&list, arguments, most);
    if (status == STATUS_OK)
        status = draw(&list);
    if (status == STATUS_OK && list.left_out)
        printf("%zu more %s left out: name some, or add --all\n", list.left_out,
               list.left_out == 1 ? "is" : "are");
    series_free(&list);
    return status;
}

Status require_draws(const SeriesList *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (!list->items[i].fit)
            return report_fault("`%s` is data, and has no chains\nhelp: `hist` and `scatter` plot data",
                                list->items[i].name);
    return STATUS_OK;
}

int names_width(const SeriesList *list)
{
    int width = 0;
    for (size_t i = 0; i < list->count; i++)
        width = display_width(list->items[i].name) > width ? display_width(list->items[i].name) : width;
    return width < plot_width() / 3 ? width : plot_width() / 3;
}

void draw_histogram(Canvas *canvas, const Series *series, Scale scale, int thickness)
{
    int bins = canvas->width / thickness;
    double *counts = allocate((size_t)bins, sizeof *counts), most = 1;
    for (size_t i = 0; i < series->finite_count; i++) {
        int bin = scale_place(scale, series->sorted[i], bins);
        if (bin >= 0)
            most = fmax(most, ++counts[bin]);
    }
    for (int column = 0; column < bins * thickness; column++)
        canvas_bar(canvas, column, counts[column / thickness] / most, COLOUR_CYAN);
    free(counts);
}

void print_outside(const Series *series, Scale scale)
{
    size_t outside = 0;
    for (size_t i = 0; i < series->finite_count; i++)
        outside += scale_place(scale, series->sorted[i], 1) < 0;
    if (outside)
        printf("%s has %zu more beyond the axis, within %s to %s\n", series->name, outside,
               number_digits(series_quantile(series, 0), 4).text,
               number_digits(series_quantile(series, 1), 4).text);
    if (series->finite_count < series->count)
        printf("%s has %zu missing or not finite\n", series->name, series->count - series->finite_count);
}
