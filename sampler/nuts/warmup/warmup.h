/* Running a list of stages, a draw at a time. All its progress is plain numbers and arrays of numbers in a
 * Warmup, so a chain can stop between any two draws and go on later. */
#ifndef SAMPLER_NUTS_WARMUP_WARMUP_H
#define SAMPLER_NUTS_WARMUP_WARMUP_H

#include "sampler/nuts/dynamics/integrator.h"
#include "sampler/nuts/warmup/stages.h"

typedef struct {
    const Stages *stages;
    size_t stage; /* how many are over */
    size_t draws, draws_in_stage;
    bool has_metric; /* that was given or fitted */
    DualAveraging averaging;
    Moments moments;
    Fisher fisher;
    RichFit rich;

    /* What the next draw is to use. */
    double step_size;
    Metric metric;
} Warmup;

/* `start` has the kind automatic for the identity. Release it even if this fails, for want of memory. */
bool warmup_init(Warmup *warmup, const Stages *stages, size_t dimension, double gradient_cost,
                 double step_size, MetricParts start);
void warmup_release(Warmup *warmup);

/* Derives the rest, once its progress has been read from a checkpoint. */
void warmup_take_up(Warmup *warmup);

static inline bool warmup_is_over(const Warmup *warmup)
{
    return warmup->stage == warmup->stages->count;
}

/* Whether the present stage has no draws left to make. If so, warmup_end_stage comes next. */
bool warmup_stage_is_due(const Warmup *warmup);
bool warmup_end_stage(Warmup *warmup, Integrator *integrator, pmjit_error **error);

/* Otherwise call these before and after each draw. The first may restrain or hasten its move. */
void warmup_prepare(Warmup *warmup, const Point *point, Move *move);
bool warmup_learn(Warmup *warmup, Integrator *integrator, const TreeResult *tree, pmjit_error **error);

#endif
