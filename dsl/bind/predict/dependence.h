/* What an expression of the model is computed from, read from the text. It follows assignments whatever
 * their order, so it may find a dependence that no row has. */
#ifndef DSL_BIND_PREDICT_DEPENDENCE_H
#define DSL_BIND_PREDICT_DEPENDENCE_H

#include "dsl/bind/model/unknowns.h"

/* An outcome or an array of data whose values, and not just its size or its use as an index, go into the
 * expression; or NULL. With `counts_numbers`, single numbers of data count too. */
const char *data_behind(Binder *b, const Ast *expression, bool counts_numbers);

/* Whether some distribution that the unknown is given depends on the unknown itself. */
bool is_recurrent(Binder *b, const Unknown *unknown);

/* The name under any indices and transpositions, or else the expression itself. */
const Ast *root_of_left(const Ast *left);

#endif
