/* What `~` and `target +=` mean after the fit. Each `~` on an outcome, or on a parameter for a prior
 * prediction, fills in its cells of a tally. Those that could not do so are refused. */
#ifndef DSL_BIND_PREDICT_SITES_H
#define DSL_BIND_PREDICT_SITES_H

#include "dsl/bind/predict/tally.h"

/* sites.c. The first gives what the model sees of an unknown that has just been given `value`. */
Value as_outcome(Binder *b, const Unknown *unknown, Value value);
void bind_site(Binder *b, const Ast *left, Value right);
void check_added_term(Binder *b, const Ast *term);
_Noreturn void fail_without_outcomes(Binder *b);

/* simulate.c */
Value simulated_outcome(Binder *b, const Unknown *unknown, const Tally *tally);
Value simulated_parameter(Binder *b, const char *name, int order, Value type);
void simulate_site(Binder *b, const Tally *tally, const Ast *left, Value right);
void finish_simulation(Binder *b);

/* observations.c. A NULL tally stands for a left side that is an expression of data. */
void score_site(Binder *b, const Tally *tally, const Ast *left, Value right);
void finish_observations(Binder *b);

#endif
