/* A model's functions with a workspace bound, behind a plain function pointer that libffi makes. */
#include <ffi.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

struct pmjit_closure {
    pmjit_workspace *workspace;
    pmjit_gradient_fn gradient;
    pmjit_logdensity_fn value;
    ffi_type *types[2];
    ffi_cif interface;
    ffi_closure *trampoline;
    void *address;
};

static void evaluate(ffi_cif *interface, void *result, void **arguments, void *context)
{
    (void)interface;
    const pmjit_closure *closure = context;
    const double *u = *(const double **)arguments[0];
    double *gradient = *(double **)arguments[1];
    *(double *)result =
        gradient ? closure->gradient(closure->workspace, u, gradient) : closure->value(closure->workspace, u);
}

static bool make_trampoline(pmjit_closure *closure, pmjit_error **error)
{
    closure->types[0] = closure->types[1] = &ffi_type_pointer;
    closure->trampoline = ffi_closure_alloc(sizeof(ffi_closure), &closure->address);
    if (!closure->trampoline)
        return error_set(error, PMJIT_ERROR_MEMORY, "there is no executable memory for a closure");
    return (ffi_prep_cif(&closure->interface, FFI_DEFAULT_ABI, 2, &ffi_type_double, closure->types) ==
                FFI_OK &&
            ffi_prep_closure_loc(closure->trampoline, &closure->interface, evaluate, closure,
                                 closure->address) == FFI_OK) ||
           error_set(error, PMJIT_ERROR_INTERNAL, "libffi cannot make a closure");
}

pmjit_closure *pmjit_closure_new(const pmjit_model *model, pmjit_error **error)
{
    if (!model) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "a closure needs a model");
        return NULL;
    }
    pmjit_closure *closure = mem_alloc(1, sizeof *closure);
    if (!closure) {
        error_out_of_memory(error);
        return NULL;
    }
    closure->workspace = pmjit_workspace_new(model, error);
    if (!closure->workspace || !make_trampoline(closure, error)) {
        pmjit_closure_free(closure);
        return NULL;
    }
    closure->gradient = pmjit_gradient_function(model);
    closure->value = pmjit_logdensity_function(model);
    return closure;
}

void pmjit_closure_free(pmjit_closure *closure)
{
    if (!closure)
        return;
    if (closure->trampoline)
        ffi_closure_free(closure->trampoline);
    pmjit_workspace_free(closure->workspace);
    mem_free(closure);
}

pmjit_closure_fn pmjit_closure_function(const pmjit_closure *closure)
{
    return (pmjit_closure_fn)closure->address;
}
