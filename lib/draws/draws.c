#include "lib/draws/draws.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

static bool make_chains(pmjit_draws *draws, size_t count, pmjit_error **error)
{
    draws->chains = mem_alloc(count, sizeof *draws->chains);
    if (!draws->chains)
        return error_out_of_memory(error);
    draws->chain_count = count;
    size_t width = draws->columns.names.count;
    for (size_t i = 0; i < count; i++) {
        draws->chains[i].rows = mem_alloc(draws->planned_length, width * sizeof(double));
        if (!draws->chains[i].rows)
            return error_set(error, PMJIT_ERROR_MEMORY,
                             "out of memory for %zu chains of %zu draws with %zu columns", count,
                             draws->planned_length, width);
    }
    return true;
}

pmjit_draws *draws_new(const Columns *statistics, const Columns *variables, size_t chain_count,
                       size_t planned_length, pmjit_error **error)
{
    pmjit_draws *draws = mem_alloc(1, sizeof *draws);
    if (!draws) {
        error_out_of_memory(error);
        return NULL;
    }
    draws->statistic_count = statistics->names.count;
    draws->planned_length = planned_length;
    if (columns_add_all(&draws->columns, statistics, error) &&
        columns_add_all(&draws->columns, variables, error) &&
        columns_resolve_clashes(&draws->columns, error) && make_chains(draws, chain_count, error))
        return draws;
    pmjit_draws_free(draws);
    return NULL;
}

void pmjit_draws_free(pmjit_draws *draws)
{
    if (!draws)
        return;
    for (size_t i = 0; i < draws->chain_count; i++)
        mem_free(draws->chains[i].rows);
    mem_free(draws->chains);
    columns_release(&draws->columns);
    mem_free(draws);
}

size_t pmjit_draws_column_count(const pmjit_draws *draws)
{
    return draws->columns.names.count;
}

const char *pmjit_draws_column_name(const pmjit_draws *draws, size_t column)
{
    return text_list_at(&draws->columns.names, column);
}

static size_t find_between(const pmjit_draws *draws, const char *name, size_t first, size_t end)
{
    for (size_t column = first; column < end; column++) {
        if (strcmp(draws->columns.names.items[column], name) == 0)
            return column;
    }
    return SIZE_MAX;
}

size_t draws_find_statistic(const pmjit_draws *draws, const char *name)
{
    return find_between(draws, name, 0, draws->statistic_count);
}

/* Variables first, since a model may well have one called `ending`. */
size_t pmjit_draws_find(const pmjit_draws *draws, const char *name)
{
    size_t column = find_between(draws, name, draws->statistic_count, draws->columns.names.count);
    return column != SIZE_MAX ? column : draws_find_statistic(draws, name);
}

size_t pmjit_draws_chain_count(const pmjit_draws *draws)
{
    return draws->chain_count;
}

size_t pmjit_draws_length(const pmjit_draws *draws, size_t chain)
{
    return chain < draws->chain_count ? draws->chains[chain].length : 0;
}

uint64_t pmjit_draws_gradients(const pmjit_draws *draws, size_t chain)
{
    return chain < draws->chain_count ? draws->chains[chain].gradients : 0;
}

const double *pmjit_draws_values(const pmjit_draws *draws, size_t chain)
{
    return chain < draws->chain_count ? draws->chains[chain].rows : NULL;
}
