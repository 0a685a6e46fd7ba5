/* Warm-up as a list of stages, made from a recipe. These are plain settings; warmup.c runs them. */
#ifndef SAMPLER_NUTS_WARMUP_STAGES_H
#define SAMPLER_NUTS_WARMUP_STAGES_H

#include "sampler/nuts/warmup/fisher.h"
#include "sampler/nuts/warmup/recipe.h"
#include "sampler/nuts/warmup/step_size.h"

typedef enum { STAGE_CLIMB, STAGE_GUESS, STAGE_SEARCH, STAGE_TUNE, STAGE_FISHER } StageKind;

typedef struct {
    StageKind kind;
    SearchSettings search;

    /* Of the two kinds that make draws: */
    size_t draws;
    bool is_step_fixed;
    AveragingSettings averaging;
    bool fits_metric;
    SpectrumSettings metric; /* a rank of 0 is to be chosen by cost */
    Shrinkage shrinkage;
    FisherSettings fisher;
} Stage;

typedef struct {
    Stage *items; /* for mem_free */
    size_t count;
    size_t draws; /* of them all */
} Stages;

/* What the settings outside the recipe say. */
typedef struct {
    bool has_draws;
    size_t draws;
    pmjit_metric metric;
    double target;
    bool has_step_size, has_metric; /* to start from */
} StageDefaults;

/* An empty recipe means `fisher`. Free the items even if this fails. */
bool stages_make(Stages *stages, const Recipe *recipe, const StageDefaults *defaults, pmjit_error **error);

const char *stage_name(StageKind kind);

#endif
