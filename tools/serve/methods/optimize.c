/* The method `optimize`. */
#include <stdlib.h>

#include "tools/cli/output/results.h"
#include "tools/serve/methods/common.h"

enum { USUAL_ITERATIONS = 10000 };

static bool watch(void *context, size_t iterations, double logdensity)
{
    Herald *herald = context;
    Writer *params = herald_begin(herald, false);
    if (params) {
        writer_count(params, "iterations", iterations);
        writer_number(params, "logdensity", logdensity);
        herald_send(herald);
    }
    return !call_must_stop(herald->call);
}

static bool configure(Call *call, pmjit_optimizer *optimizer, pmjit_error **error)
{
    uint64_t most = call->client->service->limits[LIMIT_STEPS];
    uint64_t iterations = most < USUAL_ITERATIONS ? most : USUAL_ITERATIONS;
    Vectors start = {0};
    bool ok = call_limited(call, "max_iterations", 1, LIMIT_STEPS, &iterations) &&
              pmjit_optimizer_set_max_iterations(optimizer, iterations, error) &&
              read_vectors(call, "init", true, &start) &&
              (!start.u || start.count == 1 ||
               call_fail(call, CODE_PARAMS, "error: `init` holds %zu points; a search starts from one",
                         start.count)) &&
              (!start.u ||
               pmjit_optimizer_set_start(optimizer, start.u, pmjit_dimension(call->model->model), error));
    free(start.u);
    return ok;
}

static pmjit_mode *search(Call *call, uint64_t seed, bool has_jacobian, pmjit_error **error)
{
    Herald herald;
    pmjit_scale scale = has_jacobian ? PMJIT_SCALE_UNCONSTRAINED : PMJIT_SCALE_NO_JACOBIAN;
    const pmjit_model *model = pmjit_model_on_scale(call->model->model, scale, error);
    pmjit_density *density = model ? pmjit_model_density(model, error) : NULL;
    pmjit_optimizer *optimizer = density ? pmjit_optimizer_new(error) : NULL;
    pmjit_mode *mode = NULL;
    if (optimizer && herald_read(&herald, call) && configure(call, optimizer, error)) {
        pmjit_optimizer_set_seed(optimizer, seed);
        pmjit_optimizer_set_progress(optimizer, watch, &herald);
        mode = pmjit_optimize(density, optimizer, error);
    }
    pmjit_optimizer_free(optimizer);
    pmjit_density_free(density);
    return mode;
}

static bool optimize(Call *call)
{
    const pmjit_layout *layout = pmjit_model_layout(call->model->model);
    uint64_t seed;
    bool has_jacobian = false;
    if (!read_seed(call, &seed) || !call_bool(call, "jacobian", &has_jacobian) ||
        !call_may_reply(call, 3 * (double)pmjit_layout_value_count(layout)))
        return false;
    pmjit_error *error = NULL;
    pmjit_mode *mode = search(call, seed, has_jacobian, &error);
    if (!mode)
        return call_fail_with(call, error);
    writer_open_object(&call->result, NULL);
    writer_count(&call->result, "seed", seed);
    optimize_write(&call->result, mode, NULL, pmjit_layout_dimension(layout));
    writer_close_object(&call->result);
    pmjit_mode_free(mode);
    return true;
}

const Method optimize_method = {.name = "optimize",
                                .params =
                                    PARAMS("model", "seed", "jacobian", "init", "max_iterations", "progress"),
                                .required = 1,
                                .is_run = true,
                                .perform = optimize};
