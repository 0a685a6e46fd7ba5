/* Summaries of the data, such as `mean(x)`, keep their fitted values in a prediction. A rehearsal on the
 * fitted data notes them, by their place in the text and the turns of the loops that they depend on, and the
 * real binding looks them up. A summary for each row, such as `mean(X[i, :])`, is computed afresh. */
#ifndef DSL_BIND_PREDICT_SUMMARIES_H
#define DSL_BIND_PREDICT_SUMMARIES_H

#include "dsl/bind/binder.h"

/* Call it while the unknowns have their fitted data. */
Summaries *summaries_new(Binder *b);

/* Binds a call by way of `compute`, unless it is a summary with a fitted value. */
Value bind_with_summaries(Binder *b, const Ast *call, Value (*compute)(Binder *b, const Ast *call));

#endif
