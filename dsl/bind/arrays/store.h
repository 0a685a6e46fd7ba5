/* An array that a long loop updates turn by turn. Each cell holds a number or the address of a computed
 * value, so reading or writing a few cells takes a fixed time, and nothing in it refers to the graph. */
#ifndef DSL_BIND_ARRAYS_STORE_H
#define DSL_BIND_ARRAYS_STORE_H

#include "dsl/bind/arrays/index.h"

Store *store_new(Binder *b, Value array);

/* Returns what it holds, and frees it. */
Value store_finish(Binder *b, Store *store);

/* Its shape and traits, with no element. */
Value store_outline(const Store *store);

/* A NULL selection is the whole array, which a write may give a new shape. Writes heed the mask. */
Value store_read(Binder *b, Store *store, const Selection *selection);
void store_write(Binder *b, Store *store, const Selection *selection, Value value);

#endif
