/* `scatter`: one quantity against another, with the divergences marked. */
#include <math.h>
#include <stdlib.h>

#include "tools/repl/plot/plots.h"

enum { HEIGHT = 18, MOST_DRAWS_SHOWN = 2000 };

/* A divergence is what the plot is for, so none is left outside. */
static Scale scale_with_divergences(const Series *series, const bool *has_diverged)
{
    Scale scale = scale_of(series);
    for (size_t i = 0; i < series->count; i++)
        if (has_diverged[i] && isfinite(series->values[i]))
            scale = scale_between(fmin(scale.low, series->values[i]), fmax(scale.high, series->values[i]));
    return scale;
}

static void print_scatter(const Series *across, const Series *up)
{
    size_t divergences, stride = across->fit ? (across->count - 1) / MOST_DRAWS_SHOWN + 1 : 1;
    bool *has_diverged = series_divergences(across, &divergences), is_whole = series_is_whole(up);
    Scale x_scale = scale_with_divergences(across, has_diverged),
          y_scale = scale_with_divergences(up, has_diverged);
    int indent = axis_width(y_scale, HEIGHT, is_whole);
    Canvas canvas = canvas_new(plot_width() - indent, HEIGHT);
    for (size_t i = 0; i < across->count; i++) {
        int x = scale_place(x_scale, across->values[i], canvas.width * DOTS_ACROSS);
        int y = scale_place(y_scale, up->values[i], HEIGHT * DOTS_UP);
        if (has_diverged[i] && x >= 0 && y >= 0)
            canvas_mark(&canvas, x / DOTS_ACROSS, y / DOTS_UP, DIVERGENCE_MARK, COLOUR_RED);
        else if (i % stride == 0)
            canvas_dot(&canvas, x, y, COLOUR_CYAN);
    }
    char *title = format_text("%s (up) against %s", up->name, across->name);
    if (divergences)
        print_plot_title(title, DIVERGENCE_MARK " marks %zu divergence%s", divergences,
                         divergences == 1 ? "" : "s");
    else
        print_plot_title(title, "%s", across->fit ? "no divergences" : "");
    canvas_print(&canvas, y_scale, is_whole);
    scale_print_axis(x_scale, indent, canvas.width, series_is_whole(across));
    print_outside(across, x_scale);
    print_outside(up, y_scale);
    free(title);
    canvas_free(&canvas);
    free(has_diverged);
}

static Status draw(const SeriesList *list)
{
    if (list->count + list->left_out != 2)
        return report_fault("`scatter` needs two quantities, but that makes %zu\n"
                            "help: name two scalars or cells, as in `scatter a[1] log(τ)`",
                            list->count + list->left_out);
    const Series *across = &list->items[0], *up = &list->items[1];
    if (across->fit != up->fit || across->count != up->count)
        return report_fault(
            "`%s` and `%s` do not pair off: they must be draws of one fit, or data of one length",
            across->name, up->name);
    print_scatter(across, up);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    return plot_series(arguments, 2, draw);
}

const Command scatter_command = {
    .name = "scatter",
    .summary = "draw one quantity against another, with divergences marked",
    .details =
        "Draws the second NAME against the first: cells of the fit, columns of the data, or expressions.\n"
        "Divergences are marked with ×. Where they gather, the posterior is too sharp for the sampler.",
    .example = "level[1] log(τ)",
    .operands = "[FIT] NAME NAME",
    .is_repl_only = true,
    .run = run,
};
