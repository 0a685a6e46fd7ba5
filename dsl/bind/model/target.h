/* Adding to the log density, on each turn of the loops around and under the mask. */
#ifndef DSL_BIND_MODEL_TARGET_H
#define DSL_BIND_MODEL_TARGET_H

#include "dsl/bind/arrays/axes.h"

/* False where the purpose of the binding has no use for the model's terms. */
bool wants_terms(const Binder *b);

/* Both add the sum of an array. */
void add_to_target(Binder *b, Value terms);
void add_log_jacobian(Binder *b, Value terms);

/* Whether a number is Inf, -Inf or NaN. */
Ref is_not_finite(Binder *b, Ref number);

/* "\nnote: that comes from log(-1)" if the data is not finite at the spot and the cause can be found, or "".
 */
const char *origin_note(Binder *b, Ref data, const Spot *spot);

#endif
