/* The scratch memory in which one caller evaluates a model. */
#include <assert.h>

#include "jit/model.h"
#include "lib/base/memory.h"

static_assert(sizeof(pmjit_workspace) <= WORKSPACE_HEADER_CELLS * sizeof(double), "code would overwrite it");

pmjit_workspace *pmjit_workspace_new(const pmjit_model *model, pmjit_error **error)
{
    double *cells = mem_aligned(model->gradient.workspace_cells + model->layout->value_count, sizeof *cells);
    if (!cells) {
        error_out_of_memory(error);
        return NULL;
    }
    pmjit_workspace *workspace = (pmjit_workspace *)cells;
    *workspace = (pmjit_workspace){.model = model, .spare = cells + model->gradient.workspace_cells};
    return workspace;
}

void pmjit_workspace_free(pmjit_workspace *workspace)
{
    for (int kind = 0; workspace && kind < ENTRY_COUNT; kind++)
        mem_free(workspace->late[kind].cells);
    mem_free(workspace);
}
