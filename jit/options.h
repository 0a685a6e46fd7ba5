/* The inside of a pmjit_options, and the settings that it comes to. */
#ifndef JIT_OPTIONS_H
#define JIT_OPTIONS_H

#include "dsl/passes/pipeline.h"
#include "jit/target.h"

typedef struct {
    Target target;
    PassSettings passes;
    char *cache_folder, *profile_folder; /* NULL for none */
    int asked_width;                     /* 0 if the width is left to us */
    bool has_given_tuning;
} Settings;

struct pmjit_options {
    char *source_name, *cpu, *tuning; /* NULL for the defaults */
    char *cache_folder, *profile_folder;
    int width;
    pmjit_function *functions; /* a registry */
    PassSettings passes;
    Limits limits;
};

/* These accept NULL options. */
pmjit_function *options_functions(const pmjit_options *options);
const char *options_source_name(const pmjit_options *options);
const Limits *options_limits(const pmjit_options *options);
bool options_settings(const pmjit_options *options, Settings *settings, pmjit_error **error);

/* Call it whether or not options_settings succeeded. */
void settings_free(Settings *settings);

#endif
