/* Fitting a diagonal metric to draws and their gradients, by minimising a Fisher divergence, as nutpie
 * does. For independent normals the answer is exact after two draws, however little they have moved, so it
 * pays to refit after every draw and to forget old ones soon. */
#ifndef SAMPLER_NUTS_FISHER_H
#define SAMPLER_NUTS_FISHER_H

#include "sampler/nuts/integrator.h"
#include "sampler/nuts/moments.h"

/* Places are counted in draws from the start of the stage. */
typedef struct {
    size_t early_end, early_window;
    size_t late_window; /* the first; each is half as long again as the one before */
    size_t metric_end;
} FisherSchedule;

typedef struct {
    Moments positions, gradients;
} FisherWindow;

typedef struct {
    /* Both take in each draw. The metric comes from the older, until the younger is full and replaces it. */
    FisherWindow older, younger;
    size_t late_window;
    double *estimate; /* scratch */
} Fisher;

/* Release it even if this fails. */
bool fisher_init(Fisher *fisher, size_t dimension);
void fisher_release(Fisher *fisher);

/* Sets the inverse mass to 1 / |gradient|, which is the most that a single point can tell. */
void fisher_guess(Fisher *fisher, const Point *point, Metric *metric);

void fisher_restart(Fisher *fisher, const FisherSchedule *schedule, const Point *point);

/* Takes in the draw at `place`, and returns whether it changed the metric. */
bool fisher_learn(Fisher *fisher, const FisherSchedule *schedule, size_t place, const Point *draw,
                  const TreeResult *tree, Metric *metric);

/* True once no window will be replaced again, so that the metric is nearly final. */
bool fisher_is_settled(const Fisher *fisher, const FisherSchedule *schedule, size_t place);

#endif
