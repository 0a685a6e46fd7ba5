/* The inside of a pmjit_options, and the settings that it comes to. */
#ifndef JIT_OPTIONS_H
#define JIT_OPTIONS_H

#include "dsl/passes/pipeline.h"
#include "jit/target.h"

typedef struct {
    Target target;
    PassSettings passes;
} Settings;

struct pmjit_options {
    char *source_name, *cpu; /* NULL for the defaults */
    int width;
    PassSettings passes;
};

/* Both accept NULL options. */
const char *options_source_name(const pmjit_options *options);
bool options_settings(const pmjit_options *options, Settings *settings, pmjit_error **error);

#endif
