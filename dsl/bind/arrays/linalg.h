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

#endif
