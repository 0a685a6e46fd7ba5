/* The methods `compile` and `evaluate`. */
#include <stdlib.h>

#include "tools/cli/output/columns.h"
#include "tools/cli/output/results.h"
#include "tools/serve/methods/common.h"

enum { NUMBERS_FOR_A_VARIABLE = 8 }; /* about as long as its description */

/* The options are the service's own, since some of them name folders. */
static bool compile_into(Call *call, Held *held, const pmjit_data *data)
{
    const char *source = NULL, *name = "model";
    if (!call_text(call, "source", &source) || !call_text(call, "name", &name))
        return false;
    pmjit_error *error = NULL;
    pmjit_options *options = options_from(call->client->service->arguments, &error);
    if (options && pmjit_options_set(options, "source-name", name, &error))
        held->model = pmjit_compile(source, data, options, &error);
    pmjit_options_free(options);
    return held->model || call_fail_with(call, error);
}

static bool write_model(Call *call, Held *held, const pmjit_data *data)
{
    const pmjit_layout *layout = pmjit_model_layout(held->model);
    if (!call_within(call, LIMIT_VALUES, (double)pmjit_layout_value_count(layout)) ||
        !call_may_reply(call, NUMBERS_FOR_A_VARIABLE * (double)pmjit_layout_variable_count(layout)))
        return false;
    writer_open_object(&call->result, NULL);
    call_publish(call, "model", held);
    writer_text(&call->result, "name", pmjit_layout_name(layout));
    check_write(&call->result, layout);
    if (data)
        write_columns(&call->result, data);
    writer_close_object(&call->result);
    return true;
}

static bool compile(Call *call)
{
    pmjit_data *data = NULL;
    Held *held = call_reserve(call);
    bool ok =
        held && read_data(call, &data) && compile_into(call, held, data) && write_model(call, held, data);
    pmjit_data_free(data);
    held_release(held);
    return ok;
}

static bool write_answers(Call *call, const Vectors *points, bool has_hessian)
{
    pmjit_error *error = NULL;
    Compiled compiled;
    if (!borrow_model(call, &compiled))
        return false;
    if (points->is_list)
        writer_open_list(&call->result, NULL);
    bool ok = true;
    for (size_t i = 0; ok && i < points->count; i++)
        ok = is_still_wanted(call) &&
             eval_write(&call->result, &compiled, points->u + i * compiled.dimension, has_hessian, &error);
    if (points->is_list)
        writer_close_list(&call->result);
    pmjit_workspace_free(compiled.workspace);
    return ok || call_fail_with(call, error);
}

static bool evaluate(Call *call)
{
    Vectors points = {0};
    bool has_hessian = false;
    double n = (double)pmjit_dimension(call->model->model);
    bool ok = call_bool(call, "hessian", &has_hessian) && read_vectors(call, "at", false, &points) &&
              call_may_reply(call, (double)points.count * (2 + 2 * n + (has_hessian ? n * n : 0))) &&
              write_answers(call, &points, has_hessian);
    free(points.u);
    return ok;
}

const Method compile_method = {
    .name = "compile", .params = PARAMS("source", "data", "name"), .required = 1, .perform = compile};
const Method evaluate_method = {
    .name = "evaluate", .params = PARAMS("model", "at", "hessian"), .required = 2, .perform = evaluate};
