/* The inside of a pmjit_function, and calls of it through libffi.
 *
 * A registry is its latest function, which leads to the earlier ones; NULL is the empty one. A function never
 * changes once it is in one, and counts its holders, so options, scripts and code share a registry freely. */
#ifndef LIB_HOST_FUNCTION_H
#define LIB_HOST_FUNCTION_H

#include "lib/host/signature.h"

typedef struct HostInterface HostInterface;

enum { HOST_VALUE, HOST_DERIVATIVE, HOST_SECOND, HOST_ORDERS };

struct pmjit_function {
    char *name, *signature_text;
    HostSignature signature;
    pmjit_address addresses[HOST_ORDERS];
    HostInterface *interfaces; /* by order */
    bool is_univariate;        /* its derivatives have its own C type */
    bool has_context;
    void *context;
    pmjit_release_fn release;
    void *library; /* from dlopen, or NULL; the first function from a library closes it */
    pmjit_function *earlier;
    _Atomic long holders;
};

/* Takes over `function`, even on failure. */
bool host_registry_add(pmjit_function **registry, pmjit_function *function, pmjit_error **error);
const pmjit_function *host_registry_find(const pmjit_function *registry, const char *name);

/* Returns it, with one more holder. Let go with pmjit_function_free. */
pmjit_function *host_registry_share(pmjit_function *registry);

typedef struct {
    const double *cells;
    size_t extents[HOST_MAX_RANK];
} HostArgument;

/* Each writes to cells that are zeros, and allocates nothing. An `int` argument that is none gives NaN. For a
 * scalar result, the derivatives ignore `weights`. */
void host_call_value(const pmjit_function *function, const HostArgument *arguments, double *result,
                     size_t result_cells);
void host_call_derivative(const pmjit_function *function, const HostArgument *arguments,
                          const double *weights, double *gradient);
void host_call_second(const pmjit_function *function, const HostArgument *arguments, const double *weights,
                      const double *direction, double *product);

#endif
