#include "lib/host/function.h"

#include <dlfcn.h>
#include <ffi.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/base/escape.h"
#include "lib/base/memory.h"
#include "lib/base/names.h"

/* After the arguments come at most the weights, the direction, the product and the context. */
enum { MOST_C_ARGUMENTS = HOST_MOST_ARGUMENTS * (1 + HOST_MAX_RANK) + 4 };

struct HostInterface {
    ffi_cif cif;
    ffi_type *types[MOST_C_ARGUMENTS];
};

/* ---- Making one ---- */

static bool is_callable_name(const char *name)
{
    for (const char *at = name; *at;) {
        int32_t code;
        utf8proc_ssize_t length = utf8proc_iterate((const uint8_t *)at, -1, &code);
        if (length <= 0 || !(at == name ? name_may_start_with(code) : name_may_continue_with(code)))
            return false;
        at += length;
    }
    return name[0] && name[0] != '_' && !name_is_reserved(name);
}

static bool describe(pmjit_function *function, const char *name, const char *signature, pmjit_error **error)
{
    function->name = name_normalise(name, strlen(name));
    function->signature_text = mem_copy_text(signature);
    function->interfaces = mem_alloc(HOST_ORDERS, sizeof *function->interfaces);
    if (!function->name || !function->signature_text || !function->interfaces)
        return error_out_of_memory(error);
    if (!is_callable_name(function->name))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "a model could not call a function named `%s`\nhelp: start with a letter, go on "
                         "with letters, digits or `_`, and avoid reserved words",
                         excerpt_of(name).text);
    return host_signature_read(&function->signature, signature, function->name, error);
}

pmjit_function *pmjit_function_new(const char *name, const char *signature, pmjit_address value,
                                   pmjit_error **error)
{
    if (!name || !signature || !value) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the function `%s` needs %s", excerpt_of(name).text,
                  !name        ? "a name"
                  : !signature ? "a signature"
                               : "an address");
        return NULL;
    }
    pmjit_function *function = mem_alloc(1, sizeof *function);
    if (!function) {
        error_out_of_memory(error);
        return NULL;
    }
    function->holders = 1;
    function->addresses[HOST_VALUE] = value;
    if (describe(function, name, signature, error))
        return function;
    pmjit_function_free(function);
    return NULL;
}

void pmjit_function_set_derivatives(pmjit_function *function, pmjit_address derivative, pmjit_address second)
{
    if (!function)
        return;
    function->addresses[HOST_DERIVATIVE] = derivative;
    function->addresses[HOST_SECOND] = second;
}

void pmjit_function_set_context(pmjit_function *function, void *context, pmjit_release_fn release)
{
    if (!function) {
        if (release)
            release(context);
        return;
    }
    if (function->release && function->context != context)
        function->release(function->context);
    function->has_context = true;
    function->context = context;
    function->release = release;
}

void pmjit_function_free(pmjit_function *function)
{
    while (function && --function->holders == 0) {
        pmjit_function *earlier = function->earlier;
        if (function->release)
            function->release(function->context);
        if (function->library)
            dlclose(function->library);
        mem_free(function->name);
        mem_free(function->signature_text);
        mem_free(function->interfaces);
        mem_free(function);
        function = earlier;
    }
}

/* ---- Registries ---- */

/* How many arrays the C function of this order takes after the arguments. */
static int trailing_arrays(const pmjit_function *function, int order)
{
    return function->is_univariate ? 0 : order + (function->signature.result.rank > 0);
}

static bool prepare_interface(pmjit_function *function, int order)
{
    const HostSignature *signature = &function->signature;
    HostInterface *interface = &function->interfaces[order];
    unsigned count = 0;
    for (const HostType *type = signature->arguments; type < signature->arguments + signature->count;
         type++) {
        interface->types[count++] = type->rank     ? &ffi_type_pointer
                                    : type->is_int ? &ffi_type_sint
                                                   : &ffi_type_double;
        for (int axis = 0; axis < type->rank; axis++)
            interface->types[count++] = &ffi_type_ulong;
    }
    for (int i = 0; i < trailing_arrays(function, order) + function->has_context; i++)
        interface->types[count++] = &ffi_type_pointer;
    ffi_type *result = trailing_arrays(function, order) ? &ffi_type_void
                       : signature->result.is_int       ? &ffi_type_sint
                                                        : &ffi_type_double;
    return ffi_prep_cif(&interface->cif, FFI_DEFAULT_ABI, count, result, interface->types) == FFI_OK;
}

static bool prepare(pmjit_function *function, pmjit_error **error)
{
    const HostSignature *signature = &function->signature;
    int inputs = 0, axes = signature->result.rank;
    for (const HostType *type = signature->arguments; type < signature->arguments + signature->count;
         type++) {
        inputs += !type->is_data;
        axes += type->is_data ? 0 : type->rank;
    }
    function->is_univariate = inputs == 1 && axes == 0;
    if (function->addresses[HOST_SECOND] && !function->addresses[HOST_DERIVATIVE])
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` has a second derivative, but no first",
                         function->name);
    if (function->addresses[HOST_DERIVATIVE] && (!inputs || signature->result.is_int))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "`%s` cannot have a derivative, since %s",
                         function->name, inputs ? "it returns an `int`" : "it takes only data");
    for (int order = 0; order < HOST_ORDERS; order++)
        if (!prepare_interface(function, order))
            return error_set(error, PMJIT_ERROR_INTERNAL, "libffi cannot call `%s`", function->name);
    return true;
}

bool host_registry_add(pmjit_function **registry, pmjit_function *function, pmjit_error **error)
{
    bool is_ready = host_registry_find(*registry, function->name)
                        ? error_set(error, PMJIT_ERROR_ARGUMENT,
                                    "a function named `%s` is already registered", function->name)
                        : prepare(function, error);
    if (!is_ready) {
        pmjit_function_free(function);
        return false;
    }
    function->earlier = *registry;
    *registry = function;
    return true;
}

const pmjit_function *host_registry_find(const pmjit_function *registry, const char *name)
{
    while (registry && strcmp(registry->name, name) != 0)
        registry = registry->earlier;
    return registry;
}

pmjit_function *host_registry_share(pmjit_function *registry)
{
    if (registry)
        registry->holders++;
    return registry;
}

/* ---- Calls ---- */

static bool host_fits_int(double value)
{
    return value >= INT_MIN && value <= INT_MAX && value == (int)value;
}

/* Returns false, with no call, if an `int` is none. `arrays` are the trailing ones. */
static bool call(const pmjit_function *function, int order, const HostArgument *arguments,
                 const double *const *arrays, double *returned)
{
    const HostSignature *signature = &function->signature;
    HostInterface *interface = &function->interfaces[order];
    /* Most of libm has this type, and libffi would take longer than the function. */
    if (function->is_univariate && interface->cif.nargs == 1 && !signature->result.is_int) {
        *returned = ((double (*)(double))function->addresses[order])(*arguments->cells);
        return true;
    }
    const void *values[MOST_C_ARGUMENTS], **next = values;
    int integers[HOST_MOST_ARGUMENTS];
    for (int i = 0; i < signature->count; i++) {
        const HostType *type = &signature->arguments[i];
        if (type->is_int && !host_fits_int(*arguments[i].cells))
            return false;
        integers[i] = type->is_int ? (int)*arguments[i].cells : 0;
        *next++ = type->rank     ? (const void *)&arguments[i].cells
                  : type->is_int ? (const void *)&integers[i]
                                 : (const void *)arguments[i].cells;
        for (int axis = 0; axis < type->rank; axis++)
            *next++ = &arguments[i].extents[axis];
    }
    for (int i = 0; i < trailing_arrays(function, order); i++)
        *next++ = (const void *)&arrays[i];
    *next = (const void *)&function->context;
    union {
        double real;
        ffi_sarg integer;
    } result = {0};
    ffi_call(&interface->cif, function->addresses[order], &result, (void **)values);
    if (!trailing_arrays(function, order))
        *returned = signature->result.is_int ? (double)result.integer : result.real;
    return true;
}

void host_call_value(const pmjit_function *function, const HostArgument *arguments, double *result,
                     size_t result_cells)
{
    if (!call(function, HOST_VALUE, arguments, (const double *[]){result}, result))
        for (size_t i = 0; i < result_cells; i++)
            result[i] = NAN;
}

void host_call_derivative(const pmjit_function *function, const HostArgument *arguments,
                          const double *weights, double *gradient)
{
    const double *arrays[] = {weights, gradient};
    call(function, HOST_DERIVATIVE, arguments, arrays + !function->signature.result.rank, gradient);
}

void host_call_second(const pmjit_function *function, const HostArgument *arguments, const double *weights,
                      const double *direction, double *product)
{
    const double *arrays[] = {weights, direction, product};
    call(function, HOST_SECOND, arguments, arrays + !function->signature.result.rank, product);
    if (function->is_univariate)
        *product *= *direction;
}
