/* Matrix products, factorisations and solves. */
#ifndef DSL_BIND_ARRAYS_LINALG_H
#define DSL_BIND_ARRAYS_LINALG_H

#include "dsl/bind/arrays/array.h"

Value need_square(Binder *b, Value value, const char *what);
Value diagonal_matrix(Binder *b, Value vector);
Value diagonal_of(Binder *b, Value matrix);

/* `c * I` at a size. */
Value sized_identity(Binder *b, Value identity, int64_t size);

/* Both take vectors, rows and matrices. */
Value matrix_times(Binder *b, Value left, Value right);
Value matrix_divide(Binder *b, Value matrix, Value right); /* matrix \ right */

Value cholesky_of(Binder *b, Value matrix);
Value logdet_of(Binder *b, Value matrix);

/* ---- For callers of kernels ---- */

/* An IR_FETCH of where the operand starts, with the turns of the loops in `joined` laid out as further
 * columns. */
Ref kernel_operand(Binder *b, Value value, AxisSet joined);

/* For each turn of the loops in `axes`: whether the condition, or the mask, holds in any of the others'. */
Ref holds_in_some_turn(Binder *b, Ref condition, AxisSet axes);
Ref wanted_along(Binder *b, AxisSet axes);

#endif
