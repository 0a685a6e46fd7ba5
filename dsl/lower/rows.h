/* Evaluates the binder's expressions of data on every row of a rectangle of axes, a batch at a time. */
#ifndef DSL_LOWER_ROWS_H
#define DSL_LOWER_ROWS_H

#include "dsl/ir/walk.h"

enum { MAX_AXES = 32 };

/* Axes in the order of the rows: the first moves fastest. */
typedef struct {
    int count;
    int axes[MAX_AXES];
    int64_t extents[MAX_AXES];
    int64_t rows;
} Domain;

/* The number of the row, from 0. */
Ref domain_row(Graph *graph, const Domain *domain);

typedef struct {
    const Graph *graph;
    const Domain *domain;
    Walk walk;
    double *values;
    int pitch;
    int64_t first; /* the batch's first row */
    int count;     /* and its size */
} Rows;

Rows rows_begin(Graph *graph, Arena *arena, const Domain *domain, const Ref *roots, int root_count);

/* Computes the next batch. Returns false after the last. */
bool rows_next(Rows *rows);

static inline const double *rows_result(const Rows *rows, int root)
{
    return rows->values + (ptrdiff_t)rows->walk.roots[root] * rows->pitch;
}

#endif
