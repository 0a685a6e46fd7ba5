/* Judges whether what was observed is unlike its replicates. A table is stored row by row, and has a row for
 * the observed data and then one for each replicate. */
#ifndef SAMPLER_REPORT_MISFIT_H
#define SAMPLER_REPORT_MISFIT_H

#include "lib/base/arena.h"

void misfit_moments(const double *values, size_t count, double *mean, double *sd);

/* The share of the replicates, values[1] on, that are at least as far out as values[0] on its side. */
double misfit_tail_share(const double *values, size_t count);

/* 1 or -1 if values[0] is far above or below the replicates, by `sds` and more, and otherwise 0. */
int misfit_side(const double *values, size_t count, double sds);

/* Whether the running sum along the observed row strays from the usual one further than a replicate's does.
 */
bool misfit_strays(Arena *arena, const double *table, size_t rows, size_t width);

/* Whether the observed row falls further below the usual one, from any column to a later one, than a
 * replicate does. A rise is no sign of misfit: partial pooling pulls predictions in, and so always leaves
 * one. */
bool misfit_falls(Arena *arena, const double *table, size_t rows, size_t width);

#endif
