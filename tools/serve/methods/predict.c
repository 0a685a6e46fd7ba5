/* The method `predict`: from the posterior of a fit, or from the priors of a model. */
#include <math.h>

#include "tools/cli/output/variables.h"
#include "tools/serve/methods/common.h"

enum { USUAL_PRIOR_DRAWS = 1000 };

static pmjit_predictor *make_predictor(Call *call)
{
    const pmjit_model *model = call->model ? call->model->model : model_of_fit(call, call->fits[0]);
    pmjit_data *data = NULL;
    pmjit_error *error = NULL;
    pmjit_predictor *predictor = NULL;
    if (model && read_data(call, &data))
        predictor = (call->model ? pmjit_prior_predictor : pmjit_posterior_predictor)(model, data, &error);
    pmjit_data_free(data);
    if (!predictor)
        call_fail_with(call, error);
    return predictor;
}

static double rows_to_come(const pmjit_draws *posterior, uint64_t count)
{
    if (!posterior)
        return (double)count;
    double all = (double)total_length(posterior);
    return count ? fmin(all, (double)count * (double)pmjit_draws_chain_count(posterior)) : all;
}

static bool simulate(Call *call, const pmjit_predictor *predictor, Held *fit)
{
    const pmjit_draws *posterior = call->model ? NULL : call->fits[0]->draws;
    const pmjit_layout *layout = pmjit_predictor_layout(predictor);
    uint64_t seed, count = posterior ? 0 : USUAL_PRIOR_DRAWS;
    if (!read_seed(call, &seed) || !call_limited(call, "draws", 1, LIMIT_STEPS, &count) ||
        !reserve_numbers(call, fit,
                         rows_to_come(posterior, count) * (double)pmjit_layout_value_count(layout)) ||
        !prepare_fit(call, layout) || !is_still_wanted(call))
        return false;
    pmjit_error *error = NULL;
    fit->draws = pmjit_predict(predictor, posterior, count, seed, &error);
    return fit->draws ? is_still_wanted(call) && write_fit(call, fit, seed) : call_fail_with(call, error);
}

static bool predict(Call *call)
{
    if ((call->model != NULL) == (call->fit_count > 0))
        return call_fail(call, CODE_PARAMS,
                         "error: `predict` needs either a `fit`, or a `model` for its priors");
    Held *fit = call_reserve(call);
    pmjit_predictor *predictor = fit ? make_predictor(call) : NULL;
    bool ok = predictor && simulate(call, predictor, fit);
    pmjit_predictor_free(predictor);
    held_release(fit);
    return ok;
}

const Method predict_method = {.name = "predict",
                               .params = PARAMS("fit", "data", "seed", "draws", "summary", "model"),
                               .is_run = true,
                               .perform = predict};
