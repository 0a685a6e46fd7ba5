#include "tools/cli/input/functions.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/store.h"

bool names_library(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcmp(extension, ".so") == 0;
}

static Status hold(Libraries *libraries, const char *path)
{
    for (size_t i = 0; i < libraries->count; i++)
        if (strcmp(libraries->paths[i], path) == 0)
            return report_fault("`%s` is already loaded\nhelp: to use it as rebuilt, start pmjit again",
                                path);
    pmjit_error *error = NULL;
    libraries->holder = libraries->holder ? libraries->holder : pmjit_options_new(&error);
    return libraries->holder && pmjit_options_load_functions(libraries->holder, path, &error)
               ? STATUS_OK
               : report_error(error);
}

Status libraries_add(Libraries *libraries, const char *path)
{
    char *absolute = realpath(path, NULL);
    Status status = absolute ? hold(libraries, absolute)
                             : report_fault("cannot load functions from %s: %s", path, strerror(errno));
    if (status != STATUS_OK) {
        free(absolute);
        return status;
    }
    libraries->paths = (char **)reallocate((void *)libraries->paths, libraries->count + 1, sizeof(char *));
    libraries->paths[libraries->count++] = absolute;
    return STATUS_OK;
}

void libraries_free(Libraries *libraries)
{
    for (size_t i = 0; i < libraries->count; i++)
        free(libraries->paths[i]);
    free((void *)libraries->paths);
    pmjit_options_free(libraries->holder);
    *libraries = (Libraries){0};
}

pmjit_options *options_with_libraries(const Store *store, pmjit_error **error)
{
    pmjit_options *options = pmjit_options_new(error);
    for (size_t i = 0; options && store && i < store->libraries.count; i++) {
        if (!pmjit_options_load_functions(options, store->libraries.paths[i], error)) {
            pmjit_options_free(options);
            return NULL;
        }
    }
    return options;
}

bool add_named_libraries(pmjit_options *options, const Arguments *arguments, pmjit_error **error)
{
    const char *path;
    for (size_t i = 0; (path = arguments_text_at(arguments, "functions", i)); i++)
        if (!pmjit_options_load_functions(options, path, error))
            return false;
    return true;
}
