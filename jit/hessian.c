/* Second derivatives. The Hessian is its products with the axes, a column at a time. */
#include <string.h>

#include "jit/model.h"

bool pmjit_hessian_vector(pmjit_workspace *workspace, const double *u, const double *vector, double *product,
                          pmjit_error **error)
{
    if (!workspace_prepare(workspace, ENTRY_HESSIAN, error))
        return false;
    workspace->late[ENTRY_HESSIAN].entry->code.function(workspace->late[ENTRY_HESSIAN].cells, u, product,
                                                        vector);
    return true;
}

bool pmjit_hessian(pmjit_workspace *workspace, const double *u, double *hessian, pmjit_error **error)
{
    size_t n = pmjit_dimension(workspace->model);
    double *axis = memset(workspace->spare, 0, n * sizeof *axis);
    for (size_t j = 0; j < n; j++) {
        axis[j] = 1;
        if (!pmjit_hessian_vector(workspace, u, axis, hessian + j * n, error))
            return false;
        axis[j] = 0;
    }
    /* The two triangles differ by rounding, and callers go on to factorise the result. */
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < j; i++)
            hessian[i + j * n] = hessian[j + i * n] = (hessian[i + j * n] + hessian[j + i * n]) / 2;
    return true;
}
