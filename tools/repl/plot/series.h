/* What a plot shows: the draws of one cell, or the values of data or of an expression. */
#ifndef TOOLS_REPL_PLOT_SERIES_H
#define TOOLS_REPL_PLOT_SERIES_H

#include "tools/repl/session.h"

typedef struct {
    char *name;
    size_t group;            /* the same for the cells of one variable, in every fit */
    const StoredFit *fit;    /* NULL unless there is a value for each of its draws, chain after chain */
    size_t column;           /* in the fit's draws, or SIZE_MAX */
    const pmjit_array *text; /* the column that the values are codes of, or NULL */
    double *values;
    size_t count;
    double *sorted; /* those that are finite */
    size_t finite_count;
} Series;

typedef struct {
    Series *items;
    size_t count;
    size_t left_out; /* for being past the most that were wanted */
} SeriesList;

/* Reads a plot's operands: fits, by default the latest, and names or expressions, by default every variable.
 * It takes the first `most`, or all with `--all`. Call series_free either way. */
Status series_read(SeriesList *list, const Arguments *arguments, size_t most);
void series_free(SeriesList *list);

/* Of the finite values. NaN if there are none. */
double series_quantile(const Series *series, double level);
bool series_is_whole(const Series *series);

/* A flag for each value, for free, and how many are set. */
bool *series_divergences(const Series *series, size_t *count);

#endif
