/* The warm-up of a Metropolis sampler. The step size follows the acceptance throughout. Between the first 5%
 * and the last 15% of the steps, windows that grow by a quarter fit the proposal's shape. */
#ifndef SAMPLER_METROPOLIS_TUNER_H
#define SAMPLER_METROPOLIS_TUNER_H

#include "lib/base/archive.h"
#include "sampler/metropolis/shape.h"

typedef struct {
    size_t steps;
    double target_acceptance;
    double natural_step_size; /* the best for a normal whose covariance is the proposal's shape */
    double moves_per_draw;    /* accepted proposals that are then worth one independent draw */
} TunerPlan;

typedef struct {
    TunerPlan plan;
    double step_size;
    size_t taken, window_length, window_end;
    double moves;        /* expected, in this window */
    double last_surplus; /* of acceptance over the target */
    size_t crossings;    /* how often that has changed sign in this window */
    double log_sum;      /* of the last step sizes */
    size_t log_count;
} Tuner;

Tuner tuner_start(TunerPlan plan, double step_size);

/* Takes in a step, and does nothing once warm-up is over. */
void tuner_learn(Tuner *tuner, Shape *shape, const double *position, double acceptance);

/* Writes the progress of both, or reads it into two that have just been made. */
void tuner_archive(pmjit_archive *archive, Tuner *tuner, Shape *shape);

#endif
