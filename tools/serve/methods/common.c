#include "tools/serve/methods/common.h"

#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/starts.h"

static const double usual_period = 0.5;

bool read_data(Call *call, pmjit_data **data)
{
    *data = NULL;
    const json_t *json = call_param(call, "data");
    if (!json)
        return true;
    if (!json_is_object(json) && !json_is_string(json))
        return call_fail(call, CODE_PARAMS,
                         "error: `data` must be an object, or a string of JSON or a table");
    char *dumped = json_is_object(json) ? json_dumps(json, JSON_COMPACT) : NULL;
    const char *text = dumped ? dumped : json_string_value(json);
    if (!text)
        return call_fail(call, CODE_INTERNAL, "error: out of memory");
    pmjit_error *error = NULL;
    *data = pmjit_data_new(&error);
    bool ok = *data && pmjit_data_add_text(*data, text, strlen(text), "data", &error);
    free(dumped);
    return ok || call_fail_with(call, error);
}

bool read_seed(Call *call, uint64_t *seed)
{
    *seed = fresh_seed();
    return call_count(call, "seed", 0, seed);
}

bool read_threads(Call *call, uint64_t *threads)
{
    cpu_set_t allowed;
    *threads = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (uint64_t)CPU_COUNT(&allowed) : 1;
    bool ok = call_count(call, "threads", 1, threads);
    uint64_t most = call->client->service->limits[LIMIT_THREADS];
    *threads = *threads < most ? *threads : most;
    return ok;
}

/* ---- Points ---- */

bool borrow_model(Call *call, Compiled *compiled)
{
    pmjit_model *model = call->model->model;
    pmjit_error *error = NULL;
    *compiled = (Compiled){.model = model,
                           .layout = pmjit_model_layout(model),
                           .workspace = pmjit_workspace_new(model, &error),
                           .dimension = pmjit_dimension(model)};
    return compiled->workspace || call_fail_with(call, error);
}

static bool read_each(const Points *points, const Compiled *compiled, bool are_starts, double *u)
{
    for (size_t i = 0; i < points->count; i++, u += compiled->dimension)
        if (are_starts ? start_read(points, i, compiled, u) != STATUS_OK
                       : !points_read(points, i, compiled, u))
            return false;
    return true;
}

static bool read_points(Call *call, const Points *points, bool are_starts, Vectors *vectors)
{
    size_t dimension = pmjit_dimension(call->model->model);
    if (are_starts ? !call_within(call, LIMIT_CHAINS, (double)points->count)
                   : !call_within(call, LIMIT_REPLY_NUMBERS, (double)points->count * (double)dimension))
        return false;
    Compiled compiled;
    if (!borrow_model(call, &compiled))
        return false;
    *vectors = (Vectors){allocate(points->count * dimension, sizeof(double)), points->count, points->is_list};
    bool ok = read_each(points, &compiled, are_starts, vectors->u);
    pmjit_workspace_free(compiled.workspace);
    return ok;
}

bool read_vectors(Call *call, const char *name, bool are_starts, Vectors *vectors)
{
    *vectors = (Vectors){0};
    if (!call_param(call, name))
        return true;
    Gathered message;
    Points points;
    points_take(&points, call_param(call, name), name, gather(&message));
    bool ok = read_points(call, &points, are_starts, vectors);
    fclose(points.messages);
    if (!ok)
        call_fail(call, CODE_PARAMS, "%.*s", (int)message.size - (message.size > 0), message.text);
    free(message.text);
    points_free(&points);
    return ok;
}

/* ---- Progress ---- */

bool herald_read(Herald *herald, Call *call)
{
    *herald = (Herald){.call = call, .period = usual_period, .last = clock_seconds()};
    return call_real(call, "progress", &herald->period) &&
           (herald->period >= 0 ||
            call_fail(call, CODE_PARAMS,
                      "error: `progress` must be the seconds between reports, or 0 for none"));
}

Writer *herald_begin(Herald *herald, bool is_last)
{
    double now = clock_seconds();
    if (!herald->call->id || herald->period == 0 || (!is_last && now - herald->last < herald->period))
        return NULL;
    herald->last = now;
    FILE *out = gather(&herald->gathered);
    char *id = call_id_text(herald->call);
    fprintf(out, "{\"jsonrpc\": \"2.0\",\"method\": \"progress\",\"params\": {\"id\": %s", id);
    free(id);
    herald->params = (Writer){.line = out, .depth = 1, .has_items = true};
    return &herald->params;
}

void herald_send(Herald *herald)
{
    fputs("}}\n", herald->params.line);
    if (fclose(herald->params.line) == 0)
        channel_offer(&herald->call->client->channel, herald->gathered.text);
    free(herald->gathered.text);
}

bool is_still_wanted(Call *call)
{
    return !call_must_stop(call) || call_fail(call, CODE_CANCELLED, "error: the request was cancelled");
}

/* ---- Fits ---- */

bool reserve_numbers(Call *call, Held *fit, double numbers)
{
    return call_within(call, LIMIT_KEPT_NUMBERS, numbers) &&
           (held_set_numbers(fit, (uint64_t)numbers) || call_exceed(call, LIMIT_KEPT_NUMBERS));
}

const pmjit_model *model_of_fit(Call *call, const Held *fit)
{
    if (fit->source)
        return fit->source->model;
    call_fail(call, CODE_PARAMS, "error: the handle %" PRIu64 " holds predictions, not draws of a posterior",
              fit->handle);
    return NULL;
}
