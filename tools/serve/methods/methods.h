/* The methods of the service. To add one, define it in this folder, declare it here and list it in methods.c.
 * A method writes one value to the call's result, or fails the call. */
#ifndef TOOLS_SERVE_METHODS_METHODS_H
#define TOOLS_SERVE_METHODS_METHODS_H

#include "tools/serve/call.h"

#define PARAMS(...)       \
    (const char *const[]) \
    {                     \
        __VA_ARGS__, NULL \
    }

extern const Method compile_method, evaluate_method, sample_method, summary_method, draws_method,
    optimize_method, predict_method, loo_method, cancel_method, free_method, limits_method, status_method;

/* Sets the call's method, or fails it. */
bool call_find_method(Call *call, const char *name);

#endif
