/* From values to places along an axis, and the round numbers that mark it. */
#ifndef TOOLS_REPL_PLOT_SCALE_H
#define TOOLS_REPL_PLOT_SCALE_H

#include "tools/cli/output/writer.h"
#include "tools/repl/plot/series.h"

typedef struct {
    double low, high; /* finite, and never equal */
} Scale;

Scale scale_between(double low, double high);

/* All the values, but for the last half percent of a tail that would squash the rest. */
Scale scale_of(const Series *series);

/* Which of `count` equal parts holds the value, or -1 if none does. */
int scale_place(Scale scale, double value, int count);

enum { MOST_TICKS = 24 };

typedef struct {
    int count;
    double values[MOST_TICKS];
    Digits labels[MOST_TICKS];
} Ticks;

/* About `wanted` round numbers, and at least two. They are whole, if `are_whole` and that leaves one. */
Ticks scale_ticks(Scale scale, int wanted, bool are_whole);

/* Prints a line `width` columns long after `indent`, and the numbers under it. */
void scale_print_axis(Scale scale, int indent, int width, bool is_whole);

#endif
