/* Warm-up as a list of stages, and the ready-made lists. These are plain settings; warmup.c runs them. */
#ifndef SAMPLER_NUTS_STAGES_H
#define SAMPLER_NUTS_STAGES_H

#include "sampler/nuts/fisher.h"
#include "sampler/nuts/step_size.h"

typedef enum { STAGE_SEARCH, STAGE_GUESS_METRIC, STAGE_TUNING } StageKind;

/* What a tuning stage does about the metric. */
typedef enum { FIT_NONE, FIT_AT_END, FIT_FISHER } MetricFit;

typedef struct {
    AveragingSettings averaging;
    MetricFit fit;
    pmjit_metric metric;
    double shrinkage; /* of a fit at the end, toward its own diagonal */
    FisherSchedule schedule;
} TuningSettings;

typedef struct {
    StageKind kind;
    size_t draws; /* 0 for any kind but tuning */
    union {
        SearchSettings search;
        TuningSettings tuning;
    };
} Stage;

/* Room enough, since windows double. */
enum { MAX_STAGES = 64 };

typedef struct {
    Stage items[MAX_STAGES];
    size_t count;
} Stages;

/* A search that suits the number of tuning draws to follow. */
void stages_add_search(Stages *stages, size_t tuning_draws);

/* Adds the tuning stages of the `windowed` list, `draws` in all: some for the step size, metric windows that
 * double, and some for the step size again. At 900 draws those are 75, five windows from 25, and 50. */
void stages_add_windowed(Stages *stages, size_t draws, pmjit_metric metric, double target_acceptance);

/* Adds the `fisher` list: a guess at the metric, a search, and one tuning stage. Its windows are 10 draws
 * long for the first 30% and then 80 and more, and the last 15% tune the step size alone. */
void stages_add_fisher(Stages *stages, size_t draws, double target_acceptance);

/* The kind of metric that needs most room, among those that the stages fit. */
pmjit_metric stages_richest_metric(const Stages *stages);

#endif
