/* The `fisher` stage: fitting the metric to draws and their gradients while the step size is tuned, as nutpie
 * does. For independent normals the diagonal is exact after two draws, however little they have moved, so it
 * pays to refit often and to forget old draws soon. */
#ifndef SAMPLER_NUTS_WARMUP_FISHER_H
#define SAMPLER_NUTS_WARMUP_FISHER_H

#include "sampler/nuts/dynamics/integrator.h"
#include "sampler/nuts/warmup/moments.h"
#include "sampler/nuts/warmup/spectrum.h"

/* Places are counted in draws from the start of the stage. */
typedef struct {
    size_t early_end;  /* windows are short until here */
    size_t metric_end; /* from here on only the step size is tuned */
    double caution;    /* the most that unstable trajectories may divide the step size by */
} FisherSettings;

typedef struct {
    Moments positions, gradients;
} FisherWindow;

typedef struct {
    size_t place, late_window;
    size_t early_end;    /* which is put off while the chain is still falling toward the posterior */
    double falling_from; /* the log density past which the draw in hand has fallen */
    size_t metric_start; /* a metric that the stage was given is kept until here */

    /* Both take in each draw. The metric comes from the older, until the younger is full and replaces it. */
    FisherWindow older, younger;
    size_t last_fit;                         /* the place of the last fit that was more than diagonal */
    double work_since_fit;                   /* in the unit of costs.h */
    double watched, unstable;                /* counts of late trajectories */
    double recent_log_step, lowest_log_step; /* a moving average, and its least since the metric settled */
    double *estimate;                        /* scratch */
} Fisher;

/* What a fit that is more than diagonal works with. */
typedef struct {
    SpectrumSettings settings;
    double step_cost;
    History history;
    Spectrum spectrum;
} RichFit;

/* Release it even if this fails. */
bool fisher_init(Fisher *fisher, size_t dimension);
void fisher_release(Fisher *fisher);

/* Sets the inverse mass to 1 / |gradient|, which is the most that a single point can tell. */
void fisher_guess(Fisher *fisher, const Point *point, Metric *metric);

void fisher_restart(Fisher *fisher, const FisherSettings *settings, bool has_metric, const Point *point);

/* Sets up the move from `point`. */
void fisher_prepare(Fisher *fisher, const FisherSettings *settings, const Point *point, Move *move);

/* Takes in a draw, and returns whether it changed the metric. */
bool fisher_learn(Fisher *fisher, const FisherSettings *settings, RichFit *rich, const Point *draw,
                  const TreeResult *tree, Metric *metric);

/* The acceptance to tune by. */
double fisher_acceptance(const Fisher *fisher, const FisherSettings *settings, const TreeResult *tree);

/* Takes note of each step size that tuning tries, and at the end makes the tuned one safe. */
void fisher_watch_step(Fisher *fisher, const FisherSettings *settings, double step_size);
double fisher_safe_step(const Fisher *fisher, const FisherSettings *settings, double tuned);

#endif
