/* The scratch memory in which one caller evaluates a model. */
#include <assert.h>

#include "jit/model.h"
#include "lib/base/memory.h"

static_assert(sizeof(pmjit_workspace) <= WORKSPACE_HEADER_CELLS * sizeof(double), "code would overwrite it");

pmjit_workspace *pmjit_workspace_new(const pmjit_model *model, pmjit_error **error)
{
    pmjit_workspace *workspace = mem_aligned(model->gradient.workspace_cells, sizeof(double));
    double *spare = workspace ? mem_aligned(model->layout->value_count, sizeof *spare) : NULL;
    if (!spare) {
        mem_free(workspace);
        error_out_of_memory(error);
        return NULL;
    }
    *workspace = (pmjit_workspace){.model = model, .spare = spare};
    return workspace;
}

void pmjit_workspace_free(pmjit_workspace *workspace)
{
    if (!workspace)
        return;
    for (int kind = 0; kind < ENTRY_COUNT; kind++)
        mem_free(workspace->late[kind].cells);
    crew_free(workspace->crew);
    mem_free(workspace->spare);
    mem_free(workspace);
}

bool pmjit_workspace_set_threads(pmjit_workspace *workspace, size_t threads, pmjit_error **error)
{
    enum { MOST_THREADS = 64 }; /* no operation has more parts */
    crew_free(workspace->crew);
    workspace->crew = NULL;
    if (threads <= 1 || !workspace->model->gradient.has_parts)
        return true;
    workspace->crew = crew_new((threads < MOST_THREADS ? threads : MOST_THREADS) - 1);
    return workspace->crew || error_out_of_memory(error);
}
