/* The methods about the service itself: `cancel`, `free`, `limits` and `status`. */
#include "tools/serve/methods/methods.h"

static bool is_same_id(const json_t *a, const json_t *b)
{
    bool are_mixed = json_is_number(a) && json_is_number(b) && json_typeof(a) != json_typeof(b);
    return are_mixed ? json_number_value(a) == json_number_value(b) : json_equal(a, b);
}

static bool cancel(Call *call)
{
    const json_t *id = call_param(call, "id");
    if (!json_is_string(id) && !json_is_number(id))
        return call_fail(call, CODE_PARAMS, "error: `id` must be a string or a number");
    bool is_found = false;
    for (Call *run = call->client->runs; run; run = run->next)
        if (!run->is_finished && is_same_id(run->id, id))
            run->is_cancelled = is_found = true;
    writer_bool(&call->result, NULL, is_found);
    return true;
}

static bool free_handle(Call *call)
{
    uint64_t handle = 0;
    if (!call_count(call, "handle", 0, &handle))
        return false;
    writer_bool(&call->result, NULL, true);
    return handles_remove(&call->client->handles, handle) || call_refuse_handle(call, handle);
}

static bool report_limits(Call *call)
{
    writer_open_object(&call->result, NULL);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        writer_count(&call->result, limit_info[i].flag, call->client->service->limits[i]);
    writer_close_object(&call->result);
    return true;
}

static bool report_status(Call *call)
{
    Service *service = call->client->service;
    writer_open_object(&call->result, NULL);
    writer_text(&call->result, "version", pmjit_version());
    writer_count(&call->result, "clients", service->clients);
    writer_count(&call->result, "models", service->models);
    writer_count(&call->result, "fits", service->fits);
    writer_count(&call->result, "runs", service->runs);
    writer_close_object(&call->result);
    return true;
}

const Method cancel_method = {.name = "cancel", .params = PARAMS("id"), .required = 1, .perform = cancel};
const Method free_method = {
    .name = "free", .params = PARAMS("handle"), .required = 1, .perform = free_handle};
const Method limits_method = {.name = "limits", .params = PARAMS(NULL), .perform = report_limits};
const Method status_method = {.name = "status", .params = PARAMS(NULL), .perform = report_status};
