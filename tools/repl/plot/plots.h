/* What the commands that plot share. */
#ifndef TOOLS_REPL_PLOT_PLOTS_H
#define TOOLS_REPL_PLOT_PLOTS_H

#include "tools/repl/plot/canvas.h"

#define PLOT_OPERANDS "[FIT...] [NAME...]"
#define PLOT_OPTIONS                                                           \
    (const Option[])                                                           \
    {                                                                          \
        {.name = "all", .help = "leave none out, however many there are"}, {0} \
    }

/* Reads at most `most` series from the operands, draws them, and says how many were left out. */
Status plot_series(const Arguments *arguments, size_t most, Status (*draw)(const SeriesList *list));

/* Fails unless each series is of draws. */
Status require_draws(const SeriesList *list);

/* The columns that the longest name needs, within reason. */
int names_width(const SeriesList *list);

/* Draws a histogram with bars `thickness` columns wide. */
void draw_histogram(Canvas *canvas, const Series *series, Scale scale, int thickness);

/* Says how many of the values a scale leaves out, if any. */
void print_outside(const Series *series, Scale scale);

#endif
