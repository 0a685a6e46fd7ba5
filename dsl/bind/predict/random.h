/* Drawing from distributions. A draw is a pure function of a key (lib/random/variates.h), and each cell of
 * each `rand` or simulated `~` has its own key, made from the program's seed. */
#ifndef DSL_BIND_PREDICT_RANDOM_H
#define DSL_BIND_PREDICT_RANDOM_H

#include "dsl/bind/arrays/index.h"
#include "dsl/bind/eval/builtins.h"

typedef struct {
    Value distribution;
    Shape batch;
    Value like;          /* VALUE_NONE, or an array whose shape and structure the draws will stand in for */
    const Value *limits; /* NULL, or the ends, over the batch, to which a univariate draw is truncated */
} Drawing;

/* One draw for each cell of the batch, whose axes come after those of a draw. It is NaN where the
 * distribution's arguments are invalid. */
Value random_draws(Binder *b, Drawing drawing);

Value builtin_rand(Binder *b, const Call *call);
Value builtin_generator(Binder *b, const Call *call); /* _rand, _between and _quantile */

/* Fails if the log density depends on what `rand` has drawn. */
void check_density_is_not_random(Binder *b);

/* Whether an index here may be a drawn value, which the data do not fix. */
bool may_index_by_draws(const Binder *b);

#endif
