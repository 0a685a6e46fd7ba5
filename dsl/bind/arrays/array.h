/* Lazy arrays: reading, stretching, reshaping and joining them. */
#ifndef DSL_BIND_ARRAYS_ARRAY_H
#define DSL_BIND_ARRAYS_ARRAY_H

#include "dsl/bind/arrays/axes.h"

/* Each checks a value, and fails with a message about `what`, such as "the size". */
Value need_array(Binder *b, Value value, const char *what);
Ref need_scalar(Binder *b, Value value, const char *what);
Ref need_condition(Binder *b, Value value);
double need_fixed(Binder *b, Ref expression, const char *what); /* one number, known from the data */
int64_t need_count(Binder *b, Value value, const char *what);
void check_size(Binder *b, Shape shape); /* against the limit on cells */
Shape need_shape(Binder *b, const Value *extents, int count);

/* The offset of a cell, counting down the columns, from its positions; and back. NULL stands for the
 * array's own axes. */
Ref offset_of_cell(Binder *b, Shape shape, const Ref *positions);
void positions_of_cell(Binder *b, Shape shape, Ref offset, Ref positions[MAX_RANK]);

/* Keeps a position inside an extent, on rows whose result will not be used. */
Ref clamp_position(Binder *b, Ref position, int64_t extent);

Ref element_at(Binder *b, Value value, const Ref *positions);

/* Fixes the positions along the axes after the first `core_rank`, where those of extent 1 stretch.
 * Values that are not arrays or distributions come back whole. */
Value slice_at(Binder *b, Value value, int core_rank, const Ref *positions);

/* The shape that all stretch to. `what` names the operation. */
Shape common_shape(Binder *b, const Value *values, int count, const char *what);

/* TRAIT_ROW if the values are transposed vectors, perhaps among scalars; else 0. */
unsigned row_trait_of(const Value *values, int count);

/* The element, in a form that holds in any shape that the value stretches to. */
Ref stretched(Binder *b, Value value);

Value apply_elementwise(Binder *b, IrOp op, int64_t tag, const Value *arguments, int count, const char *what);
Value reshaped(Binder *b, Value value, Shape shape);
Value flattened(Binder *b, Value value);
Value transposed(Binder *b, Value value);
Value range_of(Binder *b, Value first, Value step, Value last);
Value concatenated(Binder *b, const Value *parts, int count, int axis);

/* A vector if the items are numbers, and a list otherwise. */
Value vector_of(Binder *b, const Value *items, int count);

/* The positions, from 1, where a mask of data is true. */
Value true_positions(Binder *b, Value mask);

/* `condition ? a : other` for whole values. Returns false if they are too unlike. */
bool select_values(Binder *b, Ref condition, Value a, Value other, Value *result);

/* Materialises an array whose expression has grown large, so that later uses do not each copy it. */
Value tidied(Binder *b, Value value);

/* The same value, read from memory, so that what is built on it does not grow with its past. */
Value computed(Binder *b, Value value);

#endif
