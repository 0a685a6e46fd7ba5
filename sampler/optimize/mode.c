/* The settings of a search for a mode, and its result. */
#include "sampler/optimize/mode.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/density.h"

static const pmjit_optimizer defaults = {.max_iterations = 10000, .hessian_limit = 2000};

/* ---- Settings ---- */

pmjit_optimizer *pmjit_optimizer_new(pmjit_error **error)
{
    pmjit_optimizer *optimizer = mem_alloc(1, sizeof *optimizer);
    if (optimizer)
        *optimizer = defaults;
    else
        error_out_of_memory(error);
    return optimizer;
}

void pmjit_optimizer_free(pmjit_optimizer *optimizer)
{
    if (optimizer)
        mem_free(optimizer->start);
    mem_free(optimizer);
}

void pmjit_optimizer_set_seed(pmjit_optimizer *optimizer, uint64_t seed)
{
    optimizer->seed = seed;
}

bool pmjit_optimizer_set_start(pmjit_optimizer *optimizer, const double *u, size_t dimension,
                               pmjit_error **error)
{
    double *start = mem_alloc(dimension, sizeof *start);
    if (!start)
        return error_out_of_memory(error);
    mem_free(optimizer->start);
    optimizer->start = memcpy(start, u, dimension * sizeof *start);
    optimizer->dimension = dimension;
    return true;
}

bool pmjit_optimizer_set_max_iterations(pmjit_optimizer *optimizer, size_t iterations, pmjit_error **error)
{
    if (iterations == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a search needs at least 1 iteration");
    optimizer->max_iterations = iterations;
    return true;
}

void pmjit_optimizer_set_hessian_limit(pmjit_optimizer *optimizer, size_t dimension)
{
    optimizer->hessian_limit = dimension;
}

void pmjit_optimizer_set_progress(pmjit_optimizer *optimizer, pmjit_optimizer_progress_fn proceed,
                                  void *context)
{
    optimizer->proceed = proceed;
    optimizer->context = context;
}

/* ---- The result ---- */

static bool name_values(pmjit_mode *mode, const pmjit_density *density, pmjit_error **error)
{
    if (density->variables.names.count == 0)
        return columns_add_variable(&mode->variables, "x", 1, &density->dimension, error);
    return columns_add_all(&mode->variables, &density->variables, error);
}

static bool describe(pmjit_mode *mode, Search *search, pmjit_error **error)
{
    *mode = (pmjit_mode){.outcome = search->outcome,
                         .dimension = search->dimension,
                         .iterations = search->iterations,
                         .gradients = search->gradients,
                         .position = mem_alloc(search->dimension, sizeof(double)),
                         .logdensity = search->here.height,
                         .values = mem_alloc(search_value_count(search), sizeof(double))};
    if (!mode->position || !mode->values)
        return error_out_of_memory(error);
    memcpy(mode->position, search->here.u, search->dimension * sizeof(double));
    bool has_approximation = search->outcome == PMJIT_MODE_CONVERGED && search->curvature.is_known;
    return name_values(mode, search->density, error) &&
           search_values(search, mode->position, mode->values, error) &&
           (!has_approximation || mode_approximate(mode, search, error)) && mode_warn(mode, search, error);
}

pmjit_mode *pmjit_optimize(const pmjit_density *density, const pmjit_optimizer *optimizer,
                           pmjit_error **error)
{
    pmjit_mode *mode = mem_alloc(1, sizeof *mode);
    if (!mode) {
        error_out_of_memory(error);
        return NULL;
    }
    Search search;
    bool ok = search_open(&search, density, optimizer ? optimizer : &defaults, error) &&
              search_run(&search, error) && describe(mode, &search, error);
    search_close(&search);
    if (ok)
        return mode;
    pmjit_mode_free(mode);
    return NULL;
}

void pmjit_mode_free(pmjit_mode *mode)
{
    if (!mode)
        return;
    columns_release(&mode->variables);
    mem_free(mode->position);
    mem_free(mode->values);
    mem_free(mode->root);
    mem_free(mode->standard_errors);
    text_list_release(&mode->warnings);
    mem_free(mode);
}

pmjit_search_outcome pmjit_mode_outcome(const pmjit_mode *mode)
{
    return mode->outcome;
}

const char *pmjit_search_outcome_name(pmjit_search_outcome outcome)
{
    static const char *const names[] = {
        [PMJIT_MODE_CONVERGED] = "converged", [PMJIT_MODE_NOT_DEFINITE] = "not_definite",
        [PMJIT_MODE_BOUNDARY] = "boundary",   [PMJIT_MODE_UNBOUNDED] = "unbounded",
        [PMJIT_MODE_STALLED] = "stalled",     [PMJIT_MODE_ITERATION_LIMIT] = "iteration_limit",
        [PMJIT_MODE_STOPPED] = "stopped"};
    return (size_t)outcome < sizeof names / sizeof *names ? names[outcome] : NULL;
}

size_t pmjit_mode_iterations(const pmjit_mode *mode)
{
    return mode->iterations;
}

uint64_t pmjit_mode_gradients(const pmjit_mode *mode)
{
    return mode->gradients;
}

const double *pmjit_mode_position(const pmjit_mode *mode)
{
    return mode->position;
}

double pmjit_mode_logdensity(const pmjit_mode *mode)
{
    return mode->logdensity;
}

size_t pmjit_mode_value_count(const pmjit_mode *mode)
{
    return mode->variables.names.count;
}

const char *pmjit_mode_name(const pmjit_mode *mode, size_t index)
{
    return text_list_at(&mode->variables.names, index);
}

const double *pmjit_mode_values(const pmjit_mode *mode)
{
    return mode->values;
}

const double *pmjit_mode_standard_errors(const pmjit_mode *mode)
{
    return mode->standard_errors;
}

size_t pmjit_mode_warning_count(const pmjit_mode *mode)
{
    return mode->warnings.count;
}

const char *pmjit_mode_warning(const pmjit_mode *mode, size_t index)
{
    return text_list_at(&mode->warnings, index);
}
