/* Between the unconstrained vector and the values of a draw. */
#include <math.h>

#include "jit/model.h"
#include "lib/random/variates.h"

/* Loose enough for values that were printed with 6 digits, as Stan's are. */
#define ROUND_TRIP_TOLERANCE 1e-5

static double run_entry(pmjit_workspace *workspace, EntryKind kind, const double *input, double *output)
{
    double key = variate_key(workspace->seed, workspace->draws_made++);
    return interpret(
        workspace->late[kind].entry->interpreter,
        &(Run){.input = input, .direction = &key, .output = output, .scratch = workspace->late[kind].cells});
}

void pmjit_workspace_set_seed(pmjit_workspace *workspace, uint64_t seed)
{
    workspace->seed = seed;
    workspace->draws_made = 0;
}

bool pmjit_constrain(pmjit_workspace *workspace, const double *u, double *values, double *log_jacobian,
                     pmjit_error **error)
{
    if (!workspace_prepare(workspace, ENTRY_CONSTRAIN, error))
        return false;
    double total = run_entry(workspace, ENTRY_CONSTRAIN, u, values);
    if (log_jacobian)
        *log_jacobian = isnan(total) ? -INFINITY : total;
    return true;
}

/* The first cell that did not come back as it was given, or the count. */
static size_t first_changed(const double *given, const double *returned, size_t count)
{
    double scale = 0;
    for (size_t i = 0; i < count; i++)
        scale = isfinite(given[i]) ? fmax(scale, fabs(given[i])) : scale;
    size_t i = 0;
    while (i < count && (returned[i] == given[i] ||
                         fabs(returned[i] - given[i]) <= ROUND_TRIP_TOLERANCE * fmax(scale, 1e-3)))
        i++;
    return i;
}

static bool fail_type(const pmjit_variable *variable, size_t cell, double value, pmjit_error **error)
{
    Text name = {0};
    add_cell_text(&name, variable->name, variable->shape, (int64_t)cell);
    error_set(error, PMJIT_ERROR_DATA, "the value of `%s` does not fit its type, %s: %s is %s",
              variable->name, variable->type, variable->shape.rank && name.bytes ? name.bytes : "it",
              number_text(value).text);
    text_discard(&name);
    return false;
}

/* A value is of its type just if it comes back from the round trip, so no type needs a check of its own. */
bool pmjit_unconstrain(pmjit_workspace *workspace, const double *values, double *u, pmjit_error **error)
{
    if (!workspace_prepare(workspace, ENTRY_UNCONSTRAIN, error))
        return false;
    run_entry(workspace, ENTRY_UNCONSTRAIN, values, u);
    if (!pmjit_constrain(workspace, u, workspace->spare, NULL, error))
        return false;
    FOR_EACH (variable, workspace->model->layout->variables) {
        size_t count = variable->role == PMJIT_ROLE_PARAMETER || variable->role == PMJIT_ROLE_MISSING
                           ? pmjit_variable_size(variable)
                           : 0;
        size_t cell = first_changed(values + variable->offset, workspace->spare + variable->offset, count);
        if (cell < count)
            return fail_type(variable, cell, values[variable->offset + cell], error);
    }
    return true;
}
