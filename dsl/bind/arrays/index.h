/* Indexing: which cells some indices select, and reading and replacing those cells. */
#ifndef DSL_BIND_ARRAYS_INDEX_H
#define DSL_BIND_ARRAYS_INDEX_H

#include "dsl/bind/arrays/array.h"

typedef struct {
    Shape source;            /* as the indices see it: flat, if one index counts down the columns */
    Value indices[MAX_RANK]; /* for each of its axes: checked, counted from 0, with masks made positions */
    Shape shape;             /* of the result */
    Ref positions[MAX_RANK]; /* in the source, of each cell of the result */
    unsigned kept_traits;
} Selection;

/* Checks the indices against the array, whose element it does not need. `base` names it in messages. */
Selection select_cells(Binder *b, Value array, const Value *indices, int count, const Ast *base);
Selection select_all(Binder *b, Shape shape);

Value read_cells(Binder *b, Value source, const Selection *selection);

/* The value in the shape of the selection. With `stretches`, as for `.=`, extents of 1 stretch. */
Value fitted(Binder *b, Value value, Shape shape, bool stretches);

/* A copy of the array with a fitted value in the selected cells. Of repeated writes the last stays. */
Value replace_cells(Binder *b, Value old, const Selection *selection, Value value);

/* Indexes any value: an array, a tuple or a list. */
Value indexed(Binder *b, Value value, const Value *indices, int count, const Ast *base);

#endif
