/* The method `loo`: cross-validates fits, and compares them if there are several. */
#include <inttypes.h>
#include <stdlib.h>

#include "tools/cli/output/results.h"
#include "tools/serve/methods/common.h"

enum { NUMBERS_FOR_AN_OBSERVATION = 6 };

static bool estimate(Call *call, LooResults *results, size_t index, uint64_t threads)
{
    const Held *fit = call->fits[index];
    const pmjit_model *model = model_of_fit(call, fit);
    if (!model || !is_still_wanted(call))
        return false;
    pmjit_error *error = NULL;
    results->names[index] = format_text("fit %" PRIu64, fit->handle);
    const pmjit_loo *loo = results->estimates[index] = pmjit_model_loo(model, fit->draws, threads, &error);
    if (!loo)
        return call_fail_with(call, error);
    return !results->is_pointwise ||
           call_may_reply(call, NUMBERS_FOR_AN_OBSERVATION * (double)pmjit_loo_observation_count(loo));
}

static bool compare(Call *call, LooResults *results)
{
    pmjit_error *error = NULL;
    results->comparison =
        pmjit_compare((const pmjit_loo *const *)results->estimates, results->names, results->count, &error);
    return results->comparison || call_fail_with(call, error);
}

static bool cross_validate(Call *call)
{
    size_t count = call->fit_count;
    LooResults results = {.count = count,
                          .names = allocate(count, sizeof(char *)),
                          .estimates = allocate(count, sizeof(pmjit_loo *))};
    uint64_t threads = 1;
    bool ok = call_bool(call, "pointwise", &results.is_pointwise) && read_threads(call, &threads);
    for (size_t i = 0; ok && i < count; i++)
        ok = estimate(call, &results, i, threads);
    ok = ok && is_still_wanted(call) && (count == 1 || compare(call, &results));
    if (ok)
        loo_write(&call->result, &results);
    pmjit_comparison_free(results.comparison);
    for (size_t i = 0; i < count; i++) {
        pmjit_loo_free(results.estimates[i]);
        free((char *)results.names[i]);
    }
    free(results.estimates);
    free(results.names);
    return ok;
}

const Method loo_method = {.name = "loo",
                           .params = PARAMS("fits", "pointwise", "threads"),
                           .required = 1,
                           .is_run = true,
                           .perform = cross_validate};
