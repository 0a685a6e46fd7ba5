/* Cutting a map's rows into segments, within each of which an index may stand still or run on by 1. Either
 * is far cheaper for vector code than a gather. That is how a broadcast over a matrix, a nested loop and a
 * long table with group indices all come to the same two loops. */
#ifndef DSL_PLAN_SEGMENTS_H
#define DSL_PLAN_SEGMENTS_H

#include "dsl/ir/program.h"

typedef struct {
    int32_t pattern;
    int loads, writes;
} PatternUse;

/* What a map does on each row, as far as the choice depends on it. */
typedef struct {
    int32_t rows;
    double arithmetic;
    LIST(PatternUse) uses;
} Traffic;

/* With `before_adjoint`, each load also counts as the addition that its derivative will be. */
Traffic traffic_of(Program *program, const Operation *map, bool before_adjoint);

/* A segment ends wherever the index of `pattern` moves by other than `step`. The uniform pattern, with
 * step 0, thus leaves one segment. */
typedef struct {
    int32_t pattern, step;
    double cost;
} Cut;

/* `order` gives the rows in the order to consider, or is NULL for the present one. */
double cut_cost(const Program *program, const Traffic *traffic, const int32_t *order, Cut cut);
Cut cheapest_cut(const Program *program, const Traffic *traffic, const int32_t *order);

#endif
