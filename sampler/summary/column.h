/* The figures of one column of draws. Ranks, folding and the tails follow Vehtari et al. (2021), and where
 * that paper leaves a choice, ArviZ. */
#ifndef SAMPLER_SUMMARY_COLUMN_H
#define SAMPLER_SUMMARY_COLUMN_H

#include "lib/pmjit.h"
#include "sampler/summary/series.h"

enum { FIGURE_COUNT = PMJIT_FIGURE_ESS_PER_SECOND + 1, FEWEST_DRAWS = 4 };

typedef enum { COLUMN_VARIES, COLUMN_CONSTANT, COLUMN_NOT_FINITE } ColumnKind;

/* NaN stands for what is not available. */
typedef struct {
    ColumnKind kind;
    double figures[FIGURE_COUNT];

    /* For warnings, both from the normal scores of the ranks. */
    double divergence_shift; /* the mean score of divergent draws, in its standard errors */
    double energy_correlation;
} ColumnSummary;

/* What all columns share. A column lists the halves of the chains one after another, `split_count` draws in
 * all, and then the middle draws that chains of odd length leave over. */
typedef struct {
    size_t chains, length;
    size_t count, split_count;
    double *scores; /* the normal score of each rank among the split draws, in steps of a half for ties */
    double seconds; /* that the chains took, or NaN */
    const double *levels; /* of further quantiles */
    size_t level_count;

    /* Weights on the split draws that yield the last two members of a ColumnSummary, or NULL. */
    double *divergence_weights, *energy_weights;
} ColumnPlan;

/* Release it even if this fails. It owns the weights that the caller puts in. */
bool column_plan_init(ColumnPlan *plan, size_t chains, size_t length);
void column_plan_release(ColumnPlan *plan);

/* Where a chain's draw goes in a column. */
size_t column_place(const ColumnPlan *plan, size_t chain, size_t draw);

/* One thread's scratch. */
typedef struct {
    const ColumnPlan *plan;
    uint64_t *order, *other_order;
    double *sorted, *other_sorted, *derived;
    Series series;
} ColumnScratch;

/* Release it even if this fails. */
bool column_scratch_init(ColumnScratch *scratch, const ColumnPlan *plan);
void column_scratch_release(ColumnScratch *scratch);

/* `quantiles` gets one for each of the plan's levels. */
ColumnSummary column_summarise(ColumnScratch *scratch, const double *values, double *quantiles);

/* Of one value or more. */
double quantile_of_sorted(const double *sorted, size_t count, double level);

#endif
