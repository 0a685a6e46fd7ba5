#include "lib/draws/draws.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/draws/mapped.h"

/* ---- Making draws ---- */

pmjit_draws *pmjit_draws_new(const char *name, size_t chains, pmjit_error **error)
{
    if (!column_name_check(name, error))
        return NULL;
    if (chains == 0) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "draws need at least one chain");
        return NULL;
    }
    pmjit_draws *draws = mem_alloc(1, sizeof *draws);
    if (draws)
        *draws = (pmjit_draws){
            .name = mem_copy_text(name), .thin = 1, .chains = mem_aligned(chains, sizeof *draws->chains)};
    if (!draws || !draws->name || !draws->chains) {
        pmjit_draws_free(draws);
        error_out_of_memory(error);
        return NULL;
    }
    draws->chain_count = chains;
    for (size_t i = 0; i < chains; i++)
        draws->chains[i] = (ChainDraws){.number = i + 1, .warmup_seconds = NAN, .sampling_seconds = NAN};
    return draws;
}

void pmjit_draws_free(pmjit_draws *draws)
{
    if (!draws)
        return;
    for (size_t i = 0; i < draws->chain_count; i++) {
        draws_release_values(&draws->chains[i]);
        mem_free(draws->chains[i].tuning.inverse_metric);
    }
    mem_free(draws->chains);
    columns_release(&draws->columns);
    settings_release(&draws->settings);
    mem_free(draws->name);
    mem_free(draws->sampler);
    mem_free(draws);
}

static bool check_no_rows(const pmjit_draws *draws, pmjit_error **error)
{
    return !draws->has_rows ||
           error_set(error, PMJIT_ERROR_ARGUMENT, "draws that have rows cannot take another column");
}

bool pmjit_draws_add_statistic(pmjit_draws *draws, const char *name, pmjit_error **error)
{
    return check_no_rows(draws, error) && columns_add_statistic(&draws->columns, name, error);
}

bool pmjit_draws_add_variable(pmjit_draws *draws, const char *name, size_t rank, const size_t *extents,
                              pmjit_error **error)
{
    return check_no_rows(draws, error) && columns_add_variable(&draws->columns, name, rank, extents, error);
}

bool pmjit_draws_set_labels(pmjit_draws *draws, const char *variable, size_t axis, const char *const *labels,
                            size_t count, pmjit_error **error)
{
    return columns_set_labels(&draws->columns, variable, axis, labels, count, error);
}

bool draws_reserve(const pmjit_draws *draws, DrawRows *rows, size_t length, pmjit_error **error)
{
    if (rows->cells && length <= rows->capacity)
        return true;
    size_t width = draws->columns.names.count;
    double *cells = mem_resize(rows->is_mapped ? NULL : rows->cells, length, width * sizeof *cells);
    if (!cells)
        return error_set(error, PMJIT_ERROR_MEMORY, "out of memory for a chain of %zu draws with %zu columns",
                         length, width);
    if (rows->is_mapped && rows->cells)
        memcpy(cells, rows->cells, rows->length * width * sizeof *cells);
    rows->is_mapped = false;
    rows->cells = cells;
    rows->capacity = length;
    return true;
}

static bool make_room(const pmjit_draws *draws, DrawRows *rows, size_t count, pmjit_error **error)
{
    if (rows->cells && !rows->is_mapped && count <= rows->capacity - rows->length)
        return true;
    size_t length;
    if (__builtin_add_overflow(rows->length + rows->length / 2, count, &length))
        return error_out_of_memory(error);
    return draws_reserve(draws, rows, length, error);
}

double *draws_next_row(const pmjit_draws *draws, DrawRows *rows, pmjit_error **error)
{
    return make_room(draws, rows, 1, error) ? rows->cells + rows->length * draws->columns.names.count : NULL;
}

bool pmjit_draws_add_rows(pmjit_draws *draws, size_t chain, const double *rows, size_t count,
                          pmjit_error **error)
{
    if (chain >= draws->chain_count)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the draws have %zu chains, and so none at index %zu",
                         draws->chain_count, chain);
    if (!draws->has_rows && !columns_resolve_clashes(&draws->columns, error))
        return false;
    draws->has_rows = true;
    DrawRows *kept = &draws->chains[chain].rows;
    if (!make_room(draws, kept, count, error))
        return false;
    size_t size = count * draws->columns.names.count * sizeof *rows;
    if (size > 0)
        memcpy(draws_row(draws, chain, kept->length), rows, size);
    kept->length += count;
    return true;
}

/* ---- The run ---- */

const char *pmjit_draws_name(const pmjit_draws *draws)
{
    return draws->name;
}

const char *pmjit_draws_sampler(const pmjit_draws *draws)
{
    return draws->sampler ? draws->sampler : "";
}

size_t pmjit_draws_warmup_steps(const pmjit_draws *draws)
{
    return draws->warmup_steps;
}

size_t pmjit_draws_thin(const pmjit_draws *draws)
{
    return draws->thin;
}

pmjit_outcome pmjit_draws_outcome(const pmjit_draws *draws)
{
    return draws->outcome;
}

const char *pmjit_outcome_name(pmjit_outcome outcome)
{
    static const char *const names[] = {[PMJIT_OUTCOME_COMPLETE] = "complete",
                                        [PMJIT_OUTCOME_STOPPED] = "stopped",
                                        [PMJIT_OUTCOME_TIME_LIMIT] = "time_limit",
                                        [PMJIT_OUTCOME_GAVE_UP] = "gave_up",
                                        [PMJIT_OUTCOME_UNFINISHED] = "unfinished"};
    return (size_t)outcome < sizeof names / sizeof *names ? names[outcome] : NULL;
}

/* ---- Columns and variables ---- */

size_t pmjit_draws_column_count(const pmjit_draws *draws)
{
    return draws->columns.names.count;
}

size_t pmjit_draws_statistic_count(const pmjit_draws *draws)
{
    return draws->columns.statistic_count;
}

const char *pmjit_draws_column_name(const pmjit_draws *draws, size_t column)
{
    return text_list_at(&draws->columns.names, column);
}

size_t pmjit_draws_find(const pmjit_draws *draws, const char *name)
{
    return columns_find(&draws->columns, name);
}

size_t pmjit_draws_variable_count(const pmjit_draws *draws)
{
    return draws->columns.variable_count;
}

size_t pmjit_draws_find_variable(const pmjit_draws *draws, const char *name)
{
    return columns_find_variable(&draws->columns, name, strlen(name));
}

static const ColumnGroup *variable_at(const pmjit_draws *draws, size_t variable)
{
    static const ColumnGroup none = {0};
    return variable < draws->columns.variable_count ? &draws->columns.variables[variable] : &none;
}

const char *pmjit_draws_variable_name(const pmjit_draws *draws, size_t variable)
{
    return variable_at(draws, variable)->name;
}

size_t pmjit_draws_variable_rank(const pmjit_draws *draws, size_t variable)
{
    return variable_at(draws, variable)->rank;
}

const size_t *pmjit_draws_variable_extents(const pmjit_draws *draws, size_t variable)
{
    return variable_at(draws, variable)->extents;
}

size_t pmjit_draws_variable_size(const pmjit_draws *draws, size_t variable)
{
    return variable_at(draws, variable)->size;
}

size_t pmjit_draws_variable_column(const pmjit_draws *draws, size_t variable)
{
    return variable_at(draws, variable)->first;
}

const char *pmjit_draws_variable_label(const pmjit_draws *draws, size_t variable, size_t axis, size_t index)
{
    const ColumnGroup *group = variable_at(draws, variable);
    return axis < group->rank ? text_list_at(&group->labels[axis], index) : NULL;
}

/* ---- Chains ---- */

static const ChainDraws *chain_at(const pmjit_draws *draws, size_t chain)
{
    static const ChainDraws none = {.warmup_seconds = NAN};
    return chain < draws->chain_count ? &draws->chains[chain] : &none;
}

size_t pmjit_draws_chain_count(const pmjit_draws *draws)
{
    return draws->chain_count;
}

size_t pmjit_draws_length(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->rows.length;
}

size_t draws_total_length(const pmjit_draws *draws)
{
    size_t total = 0;
    for (size_t i = 0; i < draws->chain_count; i++)
        total += draws->chains[i].rows.length;
    return total;
}

const double *pmjit_draws_values(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->rows.cells;
}

size_t pmjit_draws_warmup_length(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->warmup.length;
}

const double *pmjit_draws_warmup_values(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->warmup.cells;
}

uint64_t pmjit_draws_gradients(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->gradients;
}

size_t pmjit_draws_chain_number(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->number;
}

uint64_t pmjit_draws_seed(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->seed;
}

double pmjit_draws_seconds(const pmjit_draws *draws, size_t chain)
{
    return chain_at(draws, chain)->warmup_seconds + chain_at(draws, chain)->sampling_seconds;
}
