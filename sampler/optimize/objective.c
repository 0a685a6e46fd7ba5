/* A search's memory, and its view of the density. */
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "sampler/chain.h"
#include "sampler/optimize/search.h"

static void *start_nothing(const void *settings, pmjit_chain *chain, const double *position,
                           pmjit_error **error)
{
    (void)settings, (void)position, (void)error;
    return chain;
}

static bool step_nowhere(void *state, pmjit_chain *chain, double *position, double *statistics,
                         pmjit_error **error)
{
    (void)state, (void)chain, (void)position, (void)statistics, (void)error;
    return true;
}

static bool allocate(Search *search)
{
    size_t n = search->dimension;
    Memory *memory = &search->memory;
    Curvature *curvature = &search->curvature;
    double **vectors[] = {&search->here.u,         &search->here.gradient, &search->trial.u,
                          &search->trial.gradient, &search->best.u,        &search->best.gradient,
                          &search->start,          &search->direction,     &search->spare,
                          &search->other_spare,    &search->blame,         &memory->diagonal,
                          &curvature->scales,      &search->landmark,      &search->kept_u,
                          &search->kept_blame,     &search->held};
    size_t count = sizeof vectors / sizeof *vectors;
    search->block = mem_aligned((count + 2 * MEMORY_PAIRS) * n, sizeof(double));
    if (!search->block)
        return false;
    for (size_t i = 0; i < count; i++)
        *vectors[i] = search->block + i * n;
    memory->steps = search->block + count * n;
    memory->changes = memory->steps + MEMORY_PAIRS * n;
    if (n > search->settings->hessian_limit)
        return true;
    curvature->scaled = mem_aligned(n * n, sizeof(double));
    curvature->factor = mem_aligned(n * n + 1, sizeof(double));
    return curvature->scaled && curvature->factor;
}

bool search_open(Search *search, const pmjit_density *density, const pmjit_optimizer *settings,
                 pmjit_error **error)
{
    size_t n = density->dimension;
    *search = (Search){.settings = settings, .density = density, .dimension = n};
    if (pmjit_density_order(density) < 1)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "a search for a mode needs a gradient, which the density `%s` lacks", density->name);
    if (settings->start && settings->dimension != n)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the start has %zu elements, but `%s` has dimension %zu", settings->dimension,
                         density->name, n);
    search->curvature.needs_differences = pmjit_density_order(density) < 2;
    if (!allocate(search))
        return error_out_of_memory(error);
    search->sampler = pmjit_sampler_new("optimize", 1, start_nothing, step_nowhere, NULL, error);
    if (search->sampler)
        search->chain = pmjit_chain_new(search->sampler, density, settings->seed, 1, settings->start, error);
    if (!search->chain)
        return false;
    memcpy(search->start, pmjit_chain_position(search->chain), n * sizeof(double));
    memcpy(search->here.u, search->start, n * sizeof(double));
    search_evaluate(search, &search->here);
    return true;
}

void search_close(Search *search)
{
    pmjit_chain_free(search->chain);
    pmjit_sampler_free(search->sampler);
    mem_free(search->block);
    mem_free(search->curvature.scaled);
    mem_free(search->curvature.factor);
}

void search_evaluate(Search *search, Point *point)
{
    search->gradients++;
    double height = pmjit_chain_gradient(search->chain, point->u, point->gradient);
    bool is_finite = isfinite(height);
    for (size_t i = 0; is_finite && i < search->dimension; i++)
        is_finite = isfinite(point->gradient[i]) && isfinite(point->u[i]);
    for (size_t i = 0; search->is_holding && i < search->dimension; i++)
        point->gradient[i] = search->held[i] != 0 ? 0 : point->gradient[i];
    point->height = is_finite ? height : -HUGE_VAL;
}

double search_try(Search *search, const double *direction, double multiple)
{
    for (size_t i = 0; i < search->dimension; i++)
        search->trial.u[i] = search->here.u[i] + multiple * direction[i];
    search_evaluate(search, &search->trial);
    return search->trial.height;
}

size_t search_value_count(const Search *search)
{
    size_t count = search->density->variables.names.count;
    return count ? count : search->dimension;
}

bool search_values(Search *search, const double *u, double *values, pmjit_error **error)
{
    memcpy(search->chain->position, u, search->dimension * sizeof *u);
    search->chain->steps++; /* so that what is drawn at random shows itself by changing */
    return pmjit_chain_values(search->chain, values, error);
}

/* It looks at the start, since far out a constraining map may no longer move at all. */
size_t search_cell_of(Search *search, size_t coordinate, double *scratch)
{
    size_t count = search_value_count(search);
    double *nudged = memcpy(search->spare, search->start, search->dimension * sizeof(double));
    nudged[coordinate] += 1e-3 * (1 + fabs(nudged[coordinate]));
    if (!search_values(search, search->start, scratch, NULL) ||
        !search_values(search, nudged, scratch + count, NULL))
        return SIZE_MAX;
    for (size_t cell = 0; cell < count; cell++)
        if (fabs(scratch[cell] - scratch[count + cell]) > 0)
            return cell;
    return SIZE_MAX;
}
