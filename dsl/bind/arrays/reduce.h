/* Sums and maxima along axes. */
#ifndef DSL_BIND_ARRAYS_REDUCE_H
#define DSL_BIND_ARRAYS_REDUCE_H

#include "dsl/bind/arrays/index.h"

/* `kind` is WRITE_ADD or WRITE_MAX. A maximum has no derivative; the prelude builds on it. */

/* Along loop axes. `shape` gives the extents of the array's own axes, which stay. */
Ref reduce_loops(Binder *b, WriteKind kind, Ref expression, AxisSet loops, Shape shape);

/* Along some of an array's own axes, which are left with extent 1. */
Value reduce_along(Binder *b, WriteKind kind, Value value, AxisSet axes);
Ref reduce_all(Binder *b, WriteKind kind, Value array);

/* An array of `shape` in whose selected cells the fitted value is added up over all turns of `loops`. */
Value scatter_sum(Binder *b, Shape shape, const Selection *selection, Value value, AxisSet loops);

/* Whether to write out each of so few turns. Once a place in the text has been seen with two lengths it is
 * never short, or a ragged loop would give code for each length. */
bool is_short(Binder *b, int64_t length, int64_t limit);

#endif
