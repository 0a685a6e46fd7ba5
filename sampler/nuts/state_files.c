/* States as JSON. The form is that of CmdStan's file of a metric, with more members, so one reader takes
 * both.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/data/data.h"
#include "lib/draws/file.h"
#include "lib/draws/folder.h"
#include "sampler/nuts/state.h"

/* Raise this when a reader of these files would have to change. */
enum { FORMAT_VERSION = 1 };

static const char FINAL_SUFFIX[] = "_nuts.json", METRIC_SUFFIX[] = "_metric.json";

/* ---- Writing ---- */

static void add_list(File *file, const double *values, size_t count, bool is_exact)
{
    file_add(file, "[");
    for (size_t i = 0; is_exact && i < count; i++)
        file_format(file, i > 0 ? ",%.17g" : "%.17g", values[i]);
    if (!is_exact)
        file_add_numbers(file, values, count, ',');
    file_add(file, "]");
}

static void add_rows(File *file, const double *values, size_t rows, size_t length, bool is_exact)
{
    for (size_t row = 0; row < rows; row++) {
        file_add(file, row > 0 ? ",\n  " : "[");
        add_list(file, values + row * length, length, is_exact);
    }
    file_add(file, "]");
}

static void add_metric(File *file, MetricParts metric, size_t n)
{
    file_format(file, ",\n \"metric\": \"%s\",\n \"inv_metric\": ", pmjit_metric_name(metric.kind));
    if (metric.kind == PMJIT_METRIC_DENSE)
        add_rows(file, metric.inverse_mass, n, n, true);
    else
        add_list(file, metric.inverse_mass, n, true);
    if (metric.rank == 0)
        return;
    file_add(file, ",\n \"eigenvalues\": ");
    add_list(file, metric.eigenvalues, metric.rank, true);
    file_add(file, ",\n \"eigenvectors\": ");
    add_rows(file, metric.eigenvectors, metric.rank, n, false); /* nine digits hold single precision */
}

bool state_write(const pmjit_nuts_state *state, const char *folder, StatePlace place, bool is_final,
                 pmjit_error **error)
{
    char suffix[40];
    snprintf(suffix, sizeof suffix, "_stage-%zu.json", place.stage);
    File *file = file_open(folder, place.chain, is_final ? FINAL_SUFFIX : suffix, error);
    if (!file)
        return false;
    file_format(file, "{\"pmjit_nuts_format\": %d, \"stage\": %zu, \"name\": \"%s\", \"draws\": %zu,\n",
                FORMAT_VERSION, place.stage, place.name, place.draws);
    file_format(file, " \"stepsize\": %s,\n \"position\": ", number_text(state->step_size).text);
    add_list(file, state->position, state->dimension, true);
    add_metric(file, state->metric, state->dimension);
    file_add(file, "}\n");
    return file_close(file, error);
}

/* ---- Reading ---- */

/* Sets *array to NULL if the member is absent. `rows` is 0 for a list, and `length` too for a number. */
static bool find_member(const pmjit_data *data, const char *name, size_t rows, size_t length,
                        const DataArray **array, pmjit_error **error)
{
    const DataArray *found = *array = data_find(data, name);
    int rank = rows ? 2 : length ? 1 : 0;
    if (!found ||
        (!found->unusable && !found->labels && found->rank == rank &&
         (rank == 0 || found->extents[rank - 1] == length) && (rank < 2 || found->extents[0] == rows)))
        return true;
    if (rank == 2)
        return error_set(error, PMJIT_ERROR_DATA, "`%s` must be %zu rows of %zu numbers", name, rows, length);
    if (rank == 1)
        return error_set(error, PMJIT_ERROR_DATA, "`%s` must be a list of %zu numbers", name, length);
    return error_set(error, PMJIT_ERROR_DATA, "`%s` must be a number", name);
}

static bool read_low_rank(pmjit_nuts_state *state, const pmjit_data *data, const double *variances,
                          pmjit_error **error)
{
    size_t n = state->dimension, rank = data_find(data, "eigenvalues")->count;
    const DataArray *values, *rows;
    if (rank == 0)
        return error_set(error, PMJIT_ERROR_DATA, "`eigenvalues` must be a list of numbers");
    if (!find_member(data, "eigenvalues", 0, rank, &values, error) ||
        !find_member(data, "eigenvectors", rank, n, &rows, error))
        return false;
    if (!values || !rows)
        return error_set(error, PMJIT_ERROR_DATA, "there are `eigenvalues` but no `eigenvectors`");
    double *vectors = mem_alloc(rank, n * sizeof *vectors);
    if (!vectors)
        return error_out_of_memory(error);
    for (size_t i = 0; i < rank * n; i++)
        vectors[i] = rows->cells[i / n + i % n * rank];
    bool ok = pmjit_nuts_state_set_low_rank(state, variances, rank, values->cells, vectors, error);
    mem_free(vectors);
    return ok;
}

static bool read_members(pmjit_nuts_state *state, const pmjit_data *data, const DataArray *mass,
                         pmjit_error **error)
{
    size_t n = state->dimension;
    const DataArray *step_size, *position;
    if (!find_member(data, "stepsize", 0, 0, &step_size, error) ||
        !find_member(data, "position", 0, n, &position, error) ||
        (step_size && !pmjit_nuts_state_set_step_size(state, step_size->cells[0], error)) ||
        (position && !pmjit_nuts_state_set_position(state, position->cells, error)))
        return false;
    if (mass->rank == 2)
        return pmjit_nuts_state_set_dense(state, mass->cells, error);
    if (data_find(data, "eigenvalues"))
        return read_low_rank(state, data, mass->cells, error);
    return pmjit_nuts_state_set_diagonal(state, mass->cells, error);
}

static bool read_state(pmjit_nuts_state **state, const pmjit_data *data, pmjit_error **error)
{
    const DataArray *version, *mass = data_find(data, "inv_metric");
    if (!find_member(data, "pmjit_nuts_format", 0, 0, &version, error))
        return false;
    if (version && version->cells[0] != FORMAT_VERSION)
        return error_set(error, PMJIT_ERROR_DATA, "its format is %s, and this pmjit reads format %d",
                         number_text(version->cells[0]).text, FORMAT_VERSION);
    if (!mass || mass->unusable || mass->labels || mass->count == 0 ||
        !(mass->rank == 1 || (mass->rank == 2 && mass->extents[0] == mass->extents[1])))
        return error_set(error, PMJIT_ERROR_DATA,
                         "it needs `inv_metric`: a list of variances, or the rows of a square matrix");
    *state = pmjit_nuts_state_new(mass->extents[0], error);
    return *state && read_members(*state, data, mass, error);
}

/* Says which file is at fault. */
static void blame(const char *path, pmjit_error *cause, pmjit_error **error)
{
    if (pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
        error_out_of_memory(error);
    else
        error_set(error, PMJIT_ERROR_DATA, "cannot start from `%s`: %s", path,
                  pmjit_error_message(cause) + strlen("error: "));
    pmjit_error_free(cause);
}

pmjit_nuts_state *pmjit_nuts_state_read(const char *path, pmjit_error **error)
{
    pmjit_nuts_state *state = NULL;
    pmjit_error *cause = NULL;
    pmjit_data *data = pmjit_data_new(error);
    if (data && pmjit_data_add_file(data, path, error) && !read_state(&state, data, &cause)) {
        blame(path, cause, error);
        pmjit_nuts_state_free(state);
        state = NULL;
    }
    pmjit_data_free(data);
    return state;
}

/* ---- Starts from files ---- */

typedef struct {
    pmjit_nuts *nuts;
    size_t dimension;
    bool takes_positions;
} Starts;

static bool add_file(const Starts *starts, const char *path, pmjit_error **error)
{
    pmjit_nuts_state *state = pmjit_nuts_state_read(path, error);
    bool ok = state != NULL;
    if (ok && state->dimension != starts->dimension)
        ok = error_set(error, PMJIT_ERROR_DATA,
                       "cannot start from `%s`: its metric has dimension %zu, but the model has %zu", path,
                       state->dimension, starts->dimension);
    ok = ok && (starts->takes_positions || pmjit_nuts_state_set_position(state, NULL, error)) &&
         pmjit_nuts_add_start(starts->nuts, state, error);
    pmjit_nuts_state_free(state);
    return ok;
}

/* Adds the files of chains 1, 2 and so on, for as long as there is one, and counts them. */
static bool add_chains(const Starts *starts, const char *folder, const char *suffix, size_t *count,
                       pmjit_error **error)
{
    for (;; ++*count) {
        char *path = folder_path(folder, *count + 1, suffix);
        if (!path)
            return error_out_of_memory(error);
        struct stat status;
        bool is_there = stat(path, &status) == 0, ok = !is_there || add_file(starts, path, error);
        mem_free(path);
        if (!is_there || !ok)
            return ok;
    }
}

bool pmjit_nuts_add_saved_starts(pmjit_nuts *nuts, const char *path, size_t dimension, bool takes_positions,
                                 pmjit_error **error)
{
    Starts starts = {nuts, dimension, takes_positions};
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return add_file(&starts, path, error);
    size_t count = 0;
    if (!add_chains(&starts, path, FINAL_SUFFIX, &count, error) ||
        (count == 0 && !add_chains(&starts, path, METRIC_SUFFIX, &count, error)))
        return false;
    return count > 0 || error_set(error, PMJIT_ERROR_DATA,
                                  "cannot start from `%s`: it holds neither chain-1%s nor chain-1%s", path,
                                  FINAL_SUFFIX, METRIC_SUFFIX);
}
