#include "sampler/density.h"

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/sampler.h"

pmjit_density *pmjit_density_new(const char *name, size_t dimension, void *context, pmjit_error **error)
{
    if (!column_name_check(name, error))
        return NULL;
    if (dimension == 0 || dimension > INT32_MAX) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` has %s parameters to sample", name,
                  dimension ? "too many" : "no");
        return NULL;
    }
    char *copy = mem_copy_text(name);
    pmjit_density *density = copy ? mem_alloc(1, sizeof *density) : NULL;
    if (!density) {
        mem_free(copy);
        error_out_of_memory(error);
        return NULL;
    }
    *density = (pmjit_density){.name = copy, .dimension = dimension, .context = context};
    return density;
}

void pmjit_density_free(pmjit_density *density)
{
    if (!density)
        return;
    columns_release(&density->variables);
    mem_free(density->name);
    mem_free(density);
}

void pmjit_density_set_locals(pmjit_density *density, pmjit_density_local_fn make, pmjit_release_fn release)
{
    density->make_local = make;
    density->release_local = release;
}

void pmjit_density_set_threads(pmjit_density *density, pmjit_density_threads_fn use)
{
    density->use_threads = use;
}

void pmjit_density_set_identity(pmjit_density *density, pmjit_density_identity_fn identify)
{
    density->identify = identify;
}

void pmjit_density_set_value(pmjit_density *density, pmjit_density_value_fn value)
{
    density->value = value;
}

void pmjit_density_set_gradient(pmjit_density *density, pmjit_density_gradient_fn gradient)
{
    density->gradient = gradient;
}

void pmjit_density_set_hessian(pmjit_density *density, pmjit_density_hessian_fn hessian)
{
    density->hessian = hessian;
}

void pmjit_density_set_start(pmjit_density *density, pmjit_density_start_fn start)
{
    density->start = start;
}

void pmjit_density_set_diagnose(pmjit_density *density, pmjit_density_diagnose_fn diagnose)
{
    density->diagnose = diagnose;
}

void pmjit_density_set_constrain(pmjit_density *density, pmjit_density_constrain_fn constrain)
{
    density->constrain = constrain;
}

bool pmjit_density_add_variable(pmjit_density *density, const char *name, size_t rank, const size_t *extents,
                                pmjit_error **error)
{
    return columns_add_variable(&density->variables, name, rank, extents, error);
}

bool pmjit_density_set_labels(pmjit_density *density, const char *variable, size_t axis,
                              const char *const *labels, size_t count, pmjit_error **error)
{
    return columns_set_labels(&density->variables, variable, axis, labels, count, error);
}

void pmjit_density_set_seed(pmjit_density *density, pmjit_density_seed_fn seed)
{
    density->seed = seed;
}

void pmjit_density_set_cost(pmjit_density *density, double operations)
{
    density->cost = operations;
}

size_t pmjit_density_dimension(const pmjit_density *density)
{
    return density->dimension;
}

int pmjit_density_order(const pmjit_density *density)
{
    if (density->gradient)
        return density->hessian ? 2 : 1;
    return density->value ? 0 : -1;
}

bool density_check(const pmjit_density *density, const pmjit_sampler *sampler, pmjit_error **error)
{
    static const char *const needs[] = {"a value", "a gradient", "a gradient and a Hessian"};
    if (pmjit_density_order(density) < sampler->order)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the sampler `%s` needs %s, which the density `%s` lacks", sampler->name,
                         needs[sampler->order], density->name);

    size_t cells = density->variables.names.count;
    if (density->constrain && cells == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the density `%s` has a constraining map, but no variables for it to fill",
                         density->name);
    if (!density->constrain && cells != 0 && cells != density->dimension)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the density `%s` has dimension %zu, but its variables have %zu cells and it has no "
                         "constraining map",
                         density->name, density->dimension, cells);
    return true;
}
