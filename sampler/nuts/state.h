/* What lies behind a pmjit_nuts_state, and its files. */
#ifndef SAMPLER_NUTS_STATE_H
#define SAMPLER_NUTS_STATE_H

#include "sampler/nuts/dynamics/metric.h"

struct pmjit_nuts_state {
    size_t dimension;
    double *position;   /* or NULL */
    double step_size;   /* or 0 */
    MetricParts metric; /* of the kind automatic if there is none */
    double *numbers;    /* which the metric's parts point into */
};

/* The state of a running chain. */
pmjit_nuts_state *state_capture(const double *position, double step_size, const Metric *metric,
                                pmjit_error **error);

bool step_size_check(double step_size, pmjit_error **error);

/* Where in warm-up a state was taken. */
typedef struct {
    size_t chain, stage, draws;
    const char *name;
} StatePlace;

/* Writes `folder`/chain-N_nuts.json if `is_final`, and otherwise chain-N_stage-K.json. */
bool state_write(const pmjit_nuts_state *state, const char *folder, StatePlace place, bool is_final,
                 pmjit_error **error);

#endif
