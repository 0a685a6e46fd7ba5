#include "sampler/nuts/settings.h"

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/nuts/dynamics/tree.h"

pmjit_nuts *pmjit_nuts_new(pmjit_error **error)
{
    pmjit_nuts *nuts = mem_alloc(1, sizeof *nuts);
    if (nuts)
        *nuts = (pmjit_nuts){.target_acceptance = 0.8, .max_depth = 10};
    else
        error_out_of_memory(error);
    return nuts;
}

void pmjit_nuts_free(pmjit_nuts *nuts)
{
    if (!nuts)
        return;
    for (size_t i = 0; i < nuts->start_count; i++)
        pmjit_nuts_state_free(nuts->starts[i]);
    mem_free(nuts->starts);
    mem_free(nuts->recipe.items);
    mem_free(nuts->folder);
    mem_free(nuts);
}

static bool copy_into(pmjit_nuts *copy, const pmjit_nuts *nuts, pmjit_error **error)
{
    *copy = *nuts;
    copy->starts = NULL;
    copy->start_count = 0;
    copy->folder = NULL;
    copy->recipe.items = mem_alloc(nuts->recipe.count, sizeof(Item));
    if (!copy->recipe.items)
        return error_out_of_memory(error);
    for (size_t i = 0; i < nuts->recipe.count; i++)
        copy->recipe.items[i] = nuts->recipe.items[i];
    for (size_t i = 0; i < nuts->start_count; i++) {
        if (!pmjit_nuts_add_start(copy, nuts->starts[i], error))
            return false;
    }
    return pmjit_nuts_set_output(copy, nuts->folder, nuts->writes_every_stage, error);
}

pmjit_nuts *nuts_copy(const pmjit_nuts *nuts, pmjit_error **error)
{
    pmjit_nuts *copy = pmjit_nuts_new(error);
    if (!copy || !nuts || copy_into(copy, nuts, error))
        return copy;
    pmjit_nuts_free(copy);
    return NULL;
}

/* ---- Single numbers ---- */

bool pmjit_nuts_set_warmup(pmjit_nuts *nuts, size_t draws, pmjit_error **error)
{
    if (draws > MOST_WARMUP)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "warm-up can have at most %d draws, not %zu",
                         MOST_WARMUP, draws);
    nuts->has_warmup = true;
    nuts->warmup = draws;
    return true;
}

bool pmjit_nuts_set_metric(pmjit_nuts *nuts, pmjit_metric metric, pmjit_error **error)
{
    if (!pmjit_metric_name(metric))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%d is not a kind of metric", (int)metric);
    nuts->metric = metric;
    return true;
}

bool pmjit_nuts_set_target_acceptance(pmjit_nuts *nuts, double acceptance, pmjit_error **error)
{
    if (!(acceptance > 0 && acceptance < 1))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the target acceptance must lie between 0 and 1, not %s",
                         number_text(acceptance).text);
    nuts->target_acceptance = acceptance;
    return true;
}

bool pmjit_nuts_set_max_depth(pmjit_nuts *nuts, size_t depth, pmjit_error **error)
{
    if (depth < 1 || depth > TREE_DEPTH_LIMIT)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the maximum depth must be from 1 to %d, not %zu",
                         TREE_DEPTH_LIMIT, depth);
    nuts->max_depth = (int)depth;
    return true;
}

bool pmjit_nuts_set_step_size(pmjit_nuts *nuts, double step_size, pmjit_error **error)
{
    if (!step_size_check(step_size, error))
        return false;
    nuts->step_size = step_size;
    return true;
}

bool pmjit_nuts_set_jitter(pmjit_nuts *nuts, double share, pmjit_error **error)
{
    if (!(share >= 0 && share < 1))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the jitter must be at least 0 and under 1, not %s",
                         number_text(share).text);
    nuts->has_jitter = true;
    nuts->jitter = share;
    return true;
}

/* ---- Stages and starts ---- */

bool pmjit_nuts_add_stages(pmjit_nuts *nuts, const char *text, pmjit_error **error)
{
    return recipe_parse(&nuts->recipe, text ? text : "", error);
}

bool pmjit_nuts_set_stage_number(pmjit_nuts *nuts, const char *name, double value, pmjit_error **error)
{
    if (nuts->recipe.count == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "add a stage before its settings");
    return item_set_number(&nuts->recipe.items[nuts->recipe.count - 1], name ? name : "", value, error);
}

bool pmjit_nuts_add_start(pmjit_nuts *nuts, const pmjit_nuts_state *state, pmjit_error **error)
{
    pmjit_nuts_state **starts = mem_resize(nuts->starts, nuts->start_count + 1, sizeof *starts);
    if (!starts)
        return error_out_of_memory(error);
    nuts->starts = starts;
    if (!(starts[nuts->start_count] = pmjit_nuts_state_copy(state, error)))
        return false;
    nuts->start_count++;
    return true;
}

/* ---- Keeping states ---- */

void pmjit_nuts_set_observer(pmjit_nuts *nuts, pmjit_nuts_stage_fn observe, void *context)
{
    nuts->observe = observe;
    nuts->observer = context;
}

bool pmjit_nuts_set_output(pmjit_nuts *nuts, const char *folder, bool every_stage, pmjit_error **error)
{
    char *copy = folder ? mem_copy_text(folder) : NULL;
    if (folder && !copy)
        return error_out_of_memory(error);
    mem_free(nuts->folder);
    nuts->folder = copy;
    nuts->writes_every_stage = every_stage;
    return true;
}
