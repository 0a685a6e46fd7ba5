/* Missing cells of data. An array may be used before the `~` that says what values its missing cells can
 * take, so a model with any is bound twice: a survey notes their supports, and the real binding uses them. */
#ifndef DSL_BIND_MODEL_MISSING_H
#define DSL_BIND_MODEL_MISSING_H

#include "dsl/bind/arrays/index.h"
#include "dsl/bind/model/unknowns.h"

struct Missing {
    int64_t count;
    double *cells;         /* the offset of each in the array */
    double *ordinals;      /* for each cell of the array: 0 if it is there, else its number from 1 */
    double *lower, *upper; /* the ends of each one's support, as far as the data fixes them */
    bool is_discrete;
};

bool needs_survey(const Binder *b);

/* The array made whole, with parameters in its missing cells. `type` may be VALUE_NONE. */
Value fill_missing(Binder *b, Unknown *unknown, Value data, Value type);

/* Reads the selected cells, or with NULL all, of what `base` evaluated to. They count as data if none is
 * missing, and it is an error if a discrete one is. */
Value read_around_missing(Binder *b, const Ast *base, Value whole, const Selection *selection);

/* The left side of a `~`. The rest is set only if it is part of an array with missing cells. */
typedef struct {
    Value value;
    Unknown *owner;
    Value known, ordinals;
} Observed;

Observed evaluate_observed(Binder *b, const Ast *left);
void survey_discrete(Binder *b, Observed left, int event_rank);
void survey_support(Binder *b, const Unknown *owner, Ref ordinal, Value distribution);

const char *missing_cell_type(Binder *b, const Unknown *owner, int64_t cell);

#endif
