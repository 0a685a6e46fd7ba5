/* Adding a host's functions to options: one at a time, or all those of a shared library. */
#include <dlfcn.h>
#include <string.h>

#include "jit/options.h"
#include "lib/base/memory.h"

#define TABLE_SYMBOL "pmjit_functions_v1"

bool pmjit_options_add_function(pmjit_options *options, pmjit_function *function, pmjit_error **error)
{
    if (options && function)
        return host_registry_add(&options->functions, function, error);
    pmjit_function_free(function);
    if (!error || !*error)
        error_set(error, PMJIT_ERROR_ARGUMENT, "adding a function needs the options and a function");
    return false;
}

/* dlopen would search the system's folders for a name with no slash. */
static void *open_library(const char *path, pmjit_error **error)
{
    Text file = {0};
    text_format(&file, "%s%s", strchr(path, '/') ? "" : "./", path);
    void *library = file.failed ? NULL : dlopen(file.bytes, RTLD_NOW | RTLD_LOCAL);
    if (file.failed)
        error_out_of_memory(error);
    else if (!library)
        error_set(error, PMJIT_ERROR_FILE, "cannot load functions from %s: %s", path, dlerror());
    text_discard(&file);
    return library;
}

/* Leaves NULL in *library once a function holds it. */
static bool add_entries(pmjit_function **registry, const pmjit_function_entry *entry, void **library,
                        pmjit_error **error)
{
    for (; entry->name; entry++) {
        pmjit_function *function = pmjit_function_new(entry->name, entry->signature, entry->value, error);
        if (!function)
            return false;
        function->library = *library;
        *library = NULL;
        pmjit_function_set_derivatives(function, entry->derivative, entry->second);
        if (entry->context)
            pmjit_function_set_context(function, entry->context, NULL);
        if (!host_registry_add(registry, function, error))
            return false;
    }
    return true;
}

bool pmjit_options_load_functions(pmjit_options *options, const char *path, pmjit_error **error)
{
    if (!options || !path)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "loading functions needs the options and a path");
    void *library = open_library(path, error);
    if (!library)
        return false;
    const pmjit_function_entry *entries = dlsym(library, TABLE_SYMBOL);
    pmjit_function *registry = host_registry_share(options->functions);
    bool is_loaded = entries && add_entries(&registry, entries, &library, error);
    if (!entries)
        error_set(error, PMJIT_ERROR_FILE,
                  "%s lists no functions: it has no `" TABLE_SYMBOL "`\n"
                  "help: define them with `PMJIT_FUNCTIONS = {…};` from pmjit.h",
                  path);
    else if (!is_loaded)
        error_add_note(error, "that is in %s", path);
    pmjit_function_free(is_loaded ? options->functions : registry);
    if (is_loaded)
        options->functions = registry;
    if (library)
        dlclose(library);
    return is_loaded;
}
