/* A compiled model as a density to sample. */
#include <string.h>

#include "jit/cache/key.h"
#include "jit/fit/record.h"
#include "jit/model.h"
#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/pmjit.h"

typedef struct {
    const pmjit_model *model;
    pmjit_workspace *workspace;
    pmjit_gradient_fn gradient;
    pmjit_logdensity_fn value; /* NULL until it is wanted, since asking for it may compile it */
} Local;

static void release_local(void *object)
{
    Local *local = object;
    pmjit_workspace_free(local->workspace);
    mem_free(local);
}

static void *make_local(void *model, pmjit_error **error)
{
    Local *local = mem_aligned(1, sizeof *local);
    if (!local) {
        error_out_of_memory(error);
        return NULL;
    }
    *local = (Local){.model = model,
                     .workspace = pmjit_workspace_new(model, error),
                     .gradient = pmjit_gradient_function(model)};
    if (local->workspace)
        return local;
    release_local(local);
    return NULL;
}

static double model_value(void *object, const double *u)
{
    Local *local = object;
    if (!local->value)
        local->value = pmjit_logdensity_function(local->model);
    return local->value(local->workspace, u);
}

static double model_gradient(void *object, const double *u, double *gradient)
{
    Local *local = object;
    return local->gradient(local->workspace, u, gradient);
}

static bool model_hessian(void *local, const double *u, double *hessian, pmjit_error **error)
{
    return pmjit_hessian(((Local *)local)->workspace, u, hessian, error);
}

/* On the constrained scale, the original model's transforms put a random point inside the bounds. */
static bool model_start(void *local, double *u, pmjit_error **error)
{
    const pmjit_model *model = ((Local *)local)->model;
    pmjit_workspace *workspace = pmjit_workspace_new(model->original, error);
    bool is_moved = workspace && pmjit_constrain(workspace, u, workspace->spare, NULL, error);
    if (is_moved)
        memcpy(u, workspace->spare, pmjit_dimension(model) * sizeof *u);
    pmjit_workspace_free(workspace);
    return is_moved;
}

static bool model_diagnose(void *local, const double *u, pmjit_error **error)
{
    return pmjit_diagnose(((Local *)local)->workspace, u, error);
}

static bool model_constrain(void *local, const double *u, double *values, pmjit_error **error)
{
    return pmjit_constrain(((Local *)local)->workspace, u, values, NULL, error);
}

static void model_seed(void *local, uint64_t seed)
{
    pmjit_workspace_set_seed(((Local *)local)->workspace, seed);
}

static bool model_threads(void *local, size_t threads, pmjit_error **error)
{
    return pmjit_workspace_set_threads(((Local *)local)->workspace, threads, error);
}

/* The record leaves out the data that the text does not name. */
static bool identify(void *context, uint64_t *definition, uint64_t *data, uint64_t *build,
                     pmjit_error **error)
{
    const pmjit_model *model = context;
    pmjit_record *record = pmjit_record_new(model, error);
    if (!record)
        return false;
    *definition = digest_add(model->text_digest, &(uint64_t){model->scale}, sizeof(uint64_t)).low;
    *data = digest_add((Digest){0}, &record->data_digest, sizeof record->data_digest).low;
    *build = digest_add(key_of_build(&model->settings.target), &model->gradient.digest, sizeof(Digest)).low;
    pmjit_record_free(record);
    return true;
}

static bool add_labels(pmjit_density *density, const pmjit_variable *variable, size_t axis,
                       pmjit_error **error)
{
    if (!pmjit_variable_label(variable, axis, 0))
        return true;
    size_t count = pmjit_variable_extent(variable, axis);
    const char **labels = (const char **)mem_alloc(count, sizeof *labels);
    if (!labels)
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        labels[i] = pmjit_variable_label(variable, axis, i);
    bool is_set =
        pmjit_density_set_labels(density, pmjit_variable_name(variable), axis, labels, count, error);
    mem_free((void *)labels);
    return is_set;
}

/* The layout lists the variables in the order of a draw's values. */
static bool add_variables(pmjit_density *density, const pmjit_layout *layout, pmjit_error **error)
{
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        if (pmjit_variable_role(variable) == PMJIT_ROLE_DATA)
            continue;
        size_t rank = pmjit_variable_rank(variable), extents[MAX_RANK];
        for (size_t axis = 0; axis < rank; axis++)
            extents[axis] = pmjit_variable_extent(variable, axis);
        if (!pmjit_density_add_variable(density, pmjit_variable_name(variable), rank, extents, error))
            return false;
        for (size_t axis = 0; axis < rank; axis++)
            if (!add_labels(density, variable, axis, error))
                return false;
    }
    return true;
}

pmjit_density *pmjit_model_density(const pmjit_model *model, pmjit_error **error)
{
    const pmjit_layout *layout = pmjit_model_layout(model);
    pmjit_density *density =
        pmjit_density_new(pmjit_layout_name(layout), pmjit_dimension(model), (void *)model, error);
    if (!density || !add_variables(density, layout, error)) {
        pmjit_density_free(density);
        return NULL;
    }
    pmjit_density_set_locals(density, make_local, release_local);
    pmjit_density_set_value(density, model_value);
    pmjit_density_set_gradient(density, model_gradient);
    pmjit_density_set_hessian(density, model_hessian);
    if (model->scale == PMJIT_SCALE_CONSTRAINED)
        pmjit_density_set_start(density, model_start);
    pmjit_density_set_diagnose(density, model_diagnose);
    pmjit_density_set_constrain(density, model_constrain);
    if (model->gradient.has_parts)
        pmjit_density_set_threads(density, model_threads);
    pmjit_density_set_identity(density, identify);
    pmjit_density_set_seed(density, model_seed);
    pmjit_density_set_cost(density, pmjit_model_cost(model));
    return density;
}
