#include "sampler/sampler.h"

#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

pmjit_sampler *pmjit_sampler_new(const char *name, int order, pmjit_sampler_start_fn start,
                                 pmjit_sampler_step_fn step, pmjit_release_fn release_state,
                                 pmjit_error **error)
{
    if (!column_name_check(name, error))
        return NULL;
    if (order < 0 || order > 2 || !start || !step) {
        error_set(error, PMJIT_ERROR_ARGUMENT,
                  "the sampler `%s` needs an order from 0 to 2, a start function and a step function", name);
        return NULL;
    }
    char *copy = mem_copy_text(name);
    pmjit_sampler *sampler = copy ? mem_alloc(1, sizeof *sampler) : NULL;
    if (!sampler) {
        mem_free(copy);
        error_out_of_memory(error);
        return NULL;
    }
    *sampler = (pmjit_sampler){
        .name = copy, .order = order, .start = start, .step = step, .release_state = release_state};
    if (pmjit_sampler_add_statistic(sampler, "lp__", error))
        return sampler;
    pmjit_sampler_free(sampler);
    return NULL;
}

void pmjit_sampler_free(pmjit_sampler *sampler)
{
    if (!sampler)
        return;
    pmjit_sampler_set_settings(sampler, NULL, NULL);
    columns_release(&sampler->statistics);
    settings_release(&sampler->comments);
    mem_free(sampler->name);
    mem_free(sampler);
}

void pmjit_sampler_set_settings(pmjit_sampler *sampler, void *settings, pmjit_release_fn release)
{
    if (sampler->release_settings)
        sampler->release_settings(sampler->settings);
    sampler->settings = settings;
    sampler->release_settings = release;
}

void pmjit_sampler_set_warmup(pmjit_sampler *sampler, size_t steps)
{
    sampler->warmup = steps;
}

size_t pmjit_sampler_warmup(const pmjit_sampler *sampler)
{
    return sampler->warmup;
}

bool pmjit_sampler_add_statistic(pmjit_sampler *sampler, const char *name, pmjit_error **error)
{
    return columns_add_statistic(&sampler->statistics, name, error);
}

bool pmjit_sampler_add_comment(pmjit_sampler *sampler, const char *name, double value, pmjit_error **error)
{
    if (!column_name_check(name, error))
        return false;
    if (!isfinite(value))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the setting `%s` must be finite", name);
    return settings_add(&sampler->comments, name, value) || error_out_of_memory(error);
}

void pmjit_sampler_set_tuning(pmjit_sampler *sampler, pmjit_sampler_tuning_fn tuning)
{
    sampler->tuning = tuning;
}

void pmjit_sampler_set_interruptible(pmjit_sampler *sampler, bool is_interruptible)
{
    sampler->is_interruptible = is_interruptible;
}

void pmjit_sampler_set_checkpoints(pmjit_sampler *sampler, pmjit_sampler_save_fn save_settings,
                                   pmjit_sampler_save_fn save_state, pmjit_sampler_restore_fn restore)
{
    sampler->save_settings = save_settings;
    sampler->save = restore ? save_state : NULL;
    sampler->restore = restore;
}
