/* Missing cells of data. An array may be used before the `~` that says what values its missing cells can
 * take, so a model with any is bound twice: a survey notes how each cell is used, and the real binding acts
 * on that. The cells become parameters only when the first of them is read, so that a `~` which comes before
 * any other use can give them a support that depends on parameters. */
#ifndef DSL_BIND_MODEL_MISSING_H
#define DSL_BIND_MODEL_MISSING_H

#include "dsl/bind/arrays/index.h"
#include "dsl/bind/model/unknowns.h"

struct Missing {
    /* For each cell of the array: 0 if it is there, -1 if it is missing and discrete, and otherwise its
     * number, from 1, among those that are parameters. The rest is about those. */
    double *ordinals;
    int64_t count;
    double *cells;         /* the offset of each in the array */
    double *lower, *upper; /* the ends of its support, as far as the data fixes them */
    unsigned char *uses;   /* what the survey saw of it */
};

bool needs_survey(const Binder *b);
void finish_survey(Binder *b);

/* Fails unless the data's missing cells can be parameters. `type` may be VALUE_NONE. */
void accept_missing(Binder *b, Unknown *unknown, Value type);

/* Makes them parameters, unless that has been done, and returns the array made whole. `support` holds the
 * bounds that a distribution gives the whole array, or is VALUE_NONE. */
Value fill_missing(Binder *b, Unknown *unknown, Value support);

/* Reads the selected cells, or with NULL all, of `outline`, which is what evaluate_outline gave for `base`.
 * They count as data if none is missing, and it is an error if a discrete one is. */
Value read_around_missing(Binder *b, const Ast *base, Value outline, const Selection *selection);

/* The left side of a `~`. The rest is set only if it is part of an array with missing cells. */
typedef struct {
    Value value;
    Unknown *owner;
    Value known, ordinals;
} Observed;

Observed evaluate_observed(Binder *b, const Ast *left);

/* During the survey, these note the distribution of a left side, and the support of one of its cells. */
void survey_distribution(Binder *b, Observed left, Value distribution);
void survey_support(Binder *b, const Unknown *owner, Ref ordinal, Value distribution);

const char *missing_cell_type(Binder *b, const Unknown *owner, int64_t cell);

#endif
