/* `trace`: the draws in order. The chains stand side by side, since in so few dots they would hide each
 * other.
 */
#include <stdlib.h>

#include "tools/repl/plot/plots.h"

enum { HEIGHT = 7, MOST_SHOWN = 6, MOST_DOTS_IN_COLUMN = 6, ROOM_FOR_LABEL = 10 };

/* Each chain has the same width, so one that was stopped early ends early. */
static void draw_chain(Canvas *canvas, const Series *series, Scale scale, size_t chain, size_t first,
                       const bool *has_diverged)
{
    const pmjit_draws *draws = series->fit->draws;
    size_t chains = pmjit_draws_chain_count(draws), longest = 1, dots = (size_t)canvas->width * DOTS_ACROSS;
    for (size_t other = 0; other < pmjit_draws_chain_count(draws); other++)
        longest = pmjit_draws_length(draws, other) > longest ? pmjit_draws_length(draws, other) : longest;
    size_t panel = (size_t)canvas->width / chains * DOTS_ACROSS;
    size_t start = panel > DOTS_ACROSS ? chain * panel : chain * dots / chains;
    size_t span = panel > DOTS_ACROSS ? panel - DOTS_ACROSS : 1;
    size_t stride = longest / (span * MOST_DOTS_IN_COLUMN) + 1;
    for (size_t row = 0; row < pmjit_draws_length(draws, chain); row++) {
        int x = (int)(start + row * span / longest);
        int y = scale_place(scale, series->values[first + row], canvas->height * DOTS_UP);
        if (has_diverged[first + row] && y >= 0)
            canvas_mark(canvas, x / DOTS_ACROSS, y / DOTS_UP, DIVERGENCE_MARK, COLOUR_RED);
        else if (row % stride == 0)
            canvas_dot(canvas, x, y, chain_colour(chain));
    }
}

static void print_chain_labels(const pmjit_draws *draws, int indent, int width)
{
    size_t chains = pmjit_draws_chain_count(draws);
    int panel = width / (int)chains;
    printf("%*s", indent, "");
    if (panel < ROOM_FOR_LABEL)
        printf("%zu chains, side by side", chains);
    for (size_t chain = 0; panel >= ROOM_FOR_LABEL && chain < chains; chain++)
        printf("%schain %-*zu%s", colour_code(stdout, chain_colour(chain)),
               chain + 1 < chains ? panel - 6 : 0, pmjit_draws_chain_number(draws, chain),
               colour_code(stdout, COLOUR_PLAIN));
    putchar('\n');
}

static void print_trace(const Series *series)
{
    const pmjit_draws *draws = series->fit->draws;
    Scale scale = scale_of(series);
    size_t divergences;
    bool *has_diverged = series_divergences(series, &divergences), is_whole = series_is_whole(series);
    int indent = axis_width(scale, HEIGHT, is_whole);
    Canvas canvas = canvas_new(plot_width() - indent, HEIGHT);
    for (size_t chain = 0, first = 0; chain < pmjit_draws_chain_count(draws); chain++) {
        draw_chain(&canvas, series, scale, chain, first, has_diverged);
        first += pmjit_draws_length(draws, chain);
    }
    print_plot_title(series->name, divergences ? DIVERGENCE_MARK " marks %zu divergence%s" : "%.0zu",
                     divergences, divergences == 1 ? "" : "s");
    canvas_print(&canvas, scale, is_whole);
    print_chain_labels(draws, indent, canvas.width);
    print_outside(series, scale);
    canvas_free(&canvas);
    free(has_diverged);
}

static Status draw(const SeriesList *list)
{
    Status status = require_draws(list);
    for (size_t i = 0; status == STATUS_OK && i < list->count; i++) {
        if (i > 0)
            putchar('\n');
        print_trace(&list->items[i]);
    }
    return status;
}

static Status run(const Arguments *arguments)
{
    return plot_series(arguments, MOST_SHOWN, draw);
}

const Command trace_command = {
    .name = "trace",
    .summary = "draw each chain's draws in order",
    .details =
        "Draws the chains side by side, and marks divergences with ×. Chains that have mixed look like one\n"
        "even band, with no drift, no steps and no flat stretch.",
    .example = "τ lp__",
    .operands = PLOT_OPERANDS,
    .is_repl_only = true,
    .options = PLOT_OPTIONS,
    .run = run,
};
