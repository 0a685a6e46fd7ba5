/* What lies behind a pmjit_sampler. The samplers themselves see only the public interface. */
#ifndef SAMPLER_SAMPLER_H
#define SAMPLER_SAMPLER_H

#include "lib/draws/columns.h"
#include "lib/draws/settings.h"
#include "lib/pmjit.h"

struct pmjit_sampler {
    char *name;
    int order;
    size_t warmup;
    Columns statistics; /* from lp__ on */
    SettingList comments;
    bool is_interruptible;

    void *settings;
    pmjit_sampler_start_fn start;
    pmjit_sampler_step_fn step;

    /* Any of these may be NULL. */
    pmjit_release_fn release_settings, release_state;
    pmjit_sampler_tuning_fn tuning;
    pmjit_sampler_save_fn save_settings, save;
    pmjit_sampler_restore_fn restore; /* if `save` is not */
};

#endif
