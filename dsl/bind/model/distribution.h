/* Distributions as values. Each is an `@distribution` of the prelude with its arguments; their axes beyond
 * those that one observation needs make up its batch. The prelude's methods see one observation. */
#ifndef DSL_BIND_MODEL_DISTRIBUTION_H
#define DSL_BIND_MODEL_DISTRIBUTION_H

#include "dsl/bind/arrays/axes.h"
#include "dsl/bind/eval/builtins.h"

/* Whether the prelude has a distribution of this name. */
bool names_distribution(const Binder *b, const Symbol *name);

Value make_distribution(Binder *b, const Ast *definition, const Value *arguments);

/* One member of the batch. A list of distributions is a batch too. */
Value distribution_at(Binder *b, Value distribution, const Ref *positions);

/* The same for a user's indices into a batch, such as `Normal.(μ, σ)[k]`. */
Value distribution_indexed(Binder *b, Value batch, const Value *indices, int count, const Ast *base);

/* A vector of distributions as a list, for where one is wanted. Any other value comes back as it is. */
Value distributions_as_list(Binder *b, Value batch);

/* Checks that it is a distribution or a list of them, and returns its shape, traits and event rank. */
Value distribution_outline(Binder *b, Value value, const char *what);

bool either_distribution(Binder *b, Ref condition, Value a, Value other, Value *result);

/* The observations in `x`. Only with `may_stretch` can there be more than `x` itself holds. */
Shape observations_in(Binder *b, Value outline, Value x, const Ast *x_text, bool may_stretch);

const Ast *find_method(Value distribution, const char *name); /* or NULL */

/* Adds what one member of a batch requires of its arguments to the context's requirements. */
void check_arguments(Binder *b, Value distribution);

/* The log density of one observation on the left of a `~`, where data outside the support is an error. */
Ref log_density(Binder *b, Value distribution, Value x, const Ast *x_text);

/* The ends of a univariate distribution's support, over its batch. */
void support_bounds(Binder *b, Value distribution, Value *lower, Value *upper);

/* The type of one draw from a multivariate distribution, or VALUE_NONE. */
Value event_type(Binder *b, Value distribution);

/* "Normal", "truncated Normal", or "Normal or Gamma" where a condition chooses. */
const char *distribution_name(Binder *b, Value distribution);

/* "Normal(μ = 0, σ = 2)", with the values that are single numbers of data. */
const char *distribution_text(Binder *b, Value distribution, const Spot *spot);

Value builtin_filldist(Binder *b, const Call *call);
Value builtin_score(Binder *b, const Call *call);  /* logpdf, logcdf and logccdf */
Value builtin_method(Binder *b, const Call *call); /* _check(D) and its like */
Value builtin_is_discrete(Binder *b, const Call *call);

#endif
