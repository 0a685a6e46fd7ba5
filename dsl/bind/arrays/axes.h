/* Axes: substituting for them, and asking what expressions of data come to along them. */
#ifndef DSL_BIND_ARRAYS_AXES_H
#define DSL_BIND_ARRAYS_AXES_H

#include "dsl/bind/binder.h"

/* Start from {0}. All the replacements are made at once. */
typedef struct {
    AxisSet axes;
    Ref by[MAX_AXES];
} Substitution;

static inline void replace_axis(Substitution *substitution, int axis, Ref by)
{
    substitution->axes |= 1U << axis;
    substitution->by[axis] = by;
}

Ref substitute(Binder *b, Ref expression, const Substitution *substitution);

/* Returns a new loop axis, which lasts until the context is put back. */
int open_axis(Binder *b, int64_t extent);
AxisSet open_axes(const Binder *b);

static inline AxisSet axes_of_shape(Shape shape)
{
    return (1U << shape.rank) - 1;
}

static inline AxisSet loop_axes(const Binder *b, Ref expression)
{
    return ir_axes(b->graph, expression) & ~(AxisSet)ARRAY_AXES;
}

/* An array's own axes, whose extents `shape` gives, move fastest; then the loops, from the innermost. */
Domain domain_over(Binder *b, AxisSet axes, Shape shape);

/* Abandons the binding at once of the innermost loop among `axes`. */
_Noreturn void give_up(Binder *b, AxisSet axes);

/* A row of a domain. */
typedef struct {
    Substitution positions;
} Spot;

/* Looks for a row where the data `condition` holds, among those that the mask leaves. */
bool find_spot(Binder *b, Ref condition, Shape shape, Spot *spot);
bool holds_anywhere(Binder *b, Ref condition, Shape shape); /* whatever the mask */
double value_at(Binder *b, Ref data, const Spot *spot);

/* "y[3]" if the data there is a cell of a named array, else NULL. */
const char *cell_at(Binder *b, Ref data, const Spot *spot);

/* " (where i = 3, at element 5)", or "". */
const char *spot_text(Binder *b, const Spot *spot);

/* A constant in place of a scalar of data that is the same on all the rows that the mask leaves. */
Ref settle(Binder *b, Ref expression);

/* Adds a condition to the mask. Returns false if that leaves no rows. */
bool narrow_mask(Binder *b, Ref condition);

/* The rows on which the data alone make the condition true, or false, whatever the parameters. */
Ref decided_by_data(Binder *b, Ref condition, bool truth);

/* The data's values on each row of the domain, in the binder's arena. */
double *evaluate_rows(Binder *b, Ref data, const Domain *domain);

/* Reads the cells, which must outlast the result, at an index from 0. */
Ref read_table(Binder *b, const double *cells, int64_t count, Ref index);

/* The same values, but computed once and for all: as a table if they are data, and else by an operation. */
Ref materialise(Binder *b, Ref expression, Shape shape);

/* Tells the recorder which statement the next work belongs to, and returns it. */
Recorder *recorder(Binder *b);

#endif
