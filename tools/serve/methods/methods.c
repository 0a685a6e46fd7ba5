#include "tools/serve/methods/methods.h"

#include <string.h>

#include "tools/cli/suggest.h"

static const Method *const methods[] = {&compile_method, &evaluate_method, &sample_method,  &summary_method,
                                        &draws_method,   &optimize_method, &predict_method, &loo_method,
                                        &cancel_method,  &free_method,     &limits_method,  &status_method};

bool call_find_method(Call *call, const char *name)
{
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < sizeof methods / sizeof(const Method *); i++) {
        if (strcmp(methods[i]->name, name) == 0) {
            call->method = methods[i];
            return true;
        }
        suggestion_offer(&suggestion, methods[i]->name);
    }
    if (suggestion.best)
        return call_fail(call, CODE_METHOD, "error: unknown method `%s`; did you mean `%s`?", name,
                         suggestion.best);
    return call_fail(call, CODE_METHOD, "error: unknown method `%s`", name);
}
