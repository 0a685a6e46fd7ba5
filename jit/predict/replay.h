/* A model that is compiled again for a question after the fit, and run on one posterior draw at a time. */
#ifndef JIT_PREDICT_REPLAY_H
#define JIT_PREDICT_REPLAY_H

#include "jit/model.h"

typedef struct {
    Code code;
    pmjit_layout *layout; /* of what the code writes */
    pmjit_layout *inputs; /* what it reads of a fitted draw, at their offsets in one */
} Replay;

/* Call replay_free whether or not it succeeds. */
bool replay_build(Replay *replay, const pmjit_model *model, const pmjit_data *new_data, BindPurpose purpose,
                  pmjit_error **error);
void replay_free(Replay *replay);

/* One thread's memory for running it. */
typedef struct {
    const Replay *replay;
    const pmjit_draws *posterior;
    size_t *columns; /* of each of the inputs, in the posterior */
    double *workspace, *input, *output;
} Replaying;

/* `posterior` is NULL for a prior. Call replaying_end whether or not it succeeds. */
bool replaying_begin(Replaying *replaying, const Replay *replay, const pmjit_draws *posterior,
                     pmjit_error **error);
void replaying_end(Replaying *replaying);

/* Fills its output from one draw of the posterior, with a key from lib/random/variates.h. */
void replaying_run(Replaying *replaying, size_t chain, size_t draw, double key);

#endif
