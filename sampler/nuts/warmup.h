/* Running a list of stages, a draw at a time. All its progress is plain numbers in a Warmup, so a chain can
 * stop between any two draws and go on later. */
#ifndef SAMPLER_NUTS_WARMUP_H
#define SAMPLER_NUTS_WARMUP_H

#include "sampler/nuts/stages.h"

typedef struct {
    const Stages *stages;
    size_t stage, draws_in_stage;
    DualAveraging averaging;
    Moments moments;
    Fisher fisher;
    size_t refits; /* by `fisher`, in this stage */
    bool is_search_due;

    /* What the next draw is to use. */
    double step_size;
    Metric metric;
} Warmup;

/* Release it even if this fails, which it does for want of memory. */
bool warmup_init(Warmup *warmup, const Stages *stages, size_t dimension, double step_size);
void warmup_release(Warmup *warmup);

/* Call these before and after each draw. Once the stages are over they change nothing. */
bool warmup_prepare(Warmup *warmup, Integrator *integrator, pmjit_error **error);
void warmup_learn(Warmup *warmup, const Point *draw, const TreeResult *tree);

#endif
