/* Reading the parameters of a call. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/suggest.h"
#include "tools/serve/call.h"

json_t *call_param(const Call *call, const char *name)
{
    return json_object_get(call->params, name);
}

static bool refuse(Call *call, const char *name, const char *wanted)
{
    return call_fail(call, CODE_PARAMS, "error: `%s` must be %s", name, wanted);
}

bool call_text(Call *call, const char *name, const char **value)
{
    const json_t *json = call_param(call, name);
    if (json_is_string(json))
        *value = json_string_value(json);
    return !json || json_is_string(json) || refuse(call, name, "a string");
}

bool call_bool(Call *call, const char *name, bool *value)
{
    const json_t *json = call_param(call, name);
    if (json)
        *value = json_is_true(json);
    return !json || json_is_boolean(json) || refuse(call, name, "true or false");
}

bool call_real(Call *call, const char *name, double *value)
{
    const json_t *json = call_param(call, name);
    if (json)
        *value = json_number_value(json);
    return !json || json_is_number(json) || refuse(call, name, "a number");
}

/* Some languages have only reals, so 4.0 will do, as far as reals tell whole numbers apart. */
static bool read_count(const json_t *json, uint64_t *count)
{
    double number = json_number_value(json);
    if (!json_is_number(json) || number < 0 ||
        (json_is_real(json) && (number != floor(number) || number >= 0x1p53)))
        return false;
    *count = json_is_integer(json) ? (uint64_t)json_integer_value(json) : (uint64_t)number;
    return true;
}

bool call_count(Call *call, const char *name, uint64_t least, uint64_t *value)
{
    const json_t *json = call_param(call, name);
    return !json || (read_count(json, value) && *value >= least) ||
           call_fail(call, CODE_PARAMS, "error: `%s` must be a whole number from %" PRIu64 " to 2^63 - 1",
                     name, least);
}

bool call_limited(Call *call, const char *name, uint64_t least, Limit limit, uint64_t *value)
{
    return call_count(call, name, least, value) && call_within(call, limit, (double)*value);
}

bool call_list(Call *call, const char *name, json_type item_type, json_t **value)
{
    json_t *json = call_param(call, name);
    if (!json)
        return true;
    bool is_sound = json_array_size(json) > 0;
    for (size_t i = 0; i < json_array_size(json); i++) {
        const json_t *item = json_array_get(json, i);
        is_sound &= item_type == JSON_STRING ? json_is_string(item) : json_is_number(item);
    }
    *value = json;
    return is_sound || refuse(call, name,
                              item_type == JSON_STRING ? "a list of one or more strings"
                                                       : "a list of one or more numbers");
}

/* ---- Handles ---- */

bool call_refuse_handle(Call *call, uint64_t handle)
{
    return call_fail(call, CODE_PARAMS, "error: this client has no handle %" PRIu64, handle);
}

static bool find(Call *call, const char *name, const json_t *json, bool is_model, Held **held)
{
    uint64_t handle;
    if (!read_count(json, &handle))
        return call_fail(call, CODE_PARAMS, "error: in `%s`, a handle must be a number that %s gave", name,
                         is_model ? "`compile`" : "`sample` or `predict`");
    *held = held_find(&call->client->handles, handle);
    if (!*held)
        return call_refuse_handle(call, handle);
    return ((*held)->model != NULL) == is_model ||
           call_fail(call, CODE_PARAMS, "error: the handle %" PRIu64 " is %s", handle,
                     is_model ? "a fit, not a model" : "a model, not a fit");
}

static bool find_handles(Call *call)
{
    json_t *model = call_param(call, "model"), *fit = call_param(call, "fit"), *fits = NULL;
    if ((model && !find(call, "model", model, true, &call->model)) ||
        !call_list(call, "fits", JSON_REAL, &fits) ||
        !call_within(call, LIMIT_HANDLES, (double)json_array_size(fits)))
        return false;
    call->fit_count = fit ? 1 : json_array_size(fits);
    call->fits = allocate(call->fit_count, sizeof(Held *));
    for (size_t i = 0; i < call->fit_count; i++)
        if (!find(call, fit ? "fit" : "fits", fit ? fit : json_array_get(fits, i), false, &call->fits[i]))
            return false;
    return true;
}

/* ---- Names ---- */

static void keep(Call *call, const char *name, json_t *value)
{
    if (!json_is_null(value))
        json_object_set(call->params, name, value);
}

static bool take_by_position(Call *call, const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!call->method->params[i])
            return call_fail(call, CODE_PARAMS, "error: `%s` takes at most %zu parameter%s",
                             call->method->name, i, i == 1 ? "" : "s");
        keep(call, call->method->params[i], json_array_get(list, i));
    }
    return true;
}

static bool check_name(Call *call, const char *name)
{
    Suggestion suggestion = {.typed = name};
    for (const char *const *known = call->method->params; *known; known++) {
        if (strcmp(*known, name) == 0)
            return true;
        suggestion_offer(&suggestion, *known);
    }
    if (suggestion.best)
        return call_fail(call, CODE_PARAMS, "error: `%s` has no parameter `%s`; did you mean `%s`?",
                         call->method->name, name, suggestion.best);
    return call_fail(call, CODE_PARAMS, "error: `%s` has no parameter `%s`", call->method->name, name);
}

bool call_take_params(Call *call, json_t *params)
{
    call->params = json_object();
    if (!take_by_position(call, params))
        return false;
    for (void *member = json_object_iter(params); member; member = json_object_iter_next(params, member)) {
        if (!check_name(call, json_object_iter_key(member)))
            return false;
        keep(call, json_object_iter_key(member), json_object_iter_value(member));
    }
    for (size_t i = 0; i < call->method->required; i++)
        if (!call_param(call, call->method->params[i]))
            return call_fail(call, CODE_PARAMS, "error: `%s` needs the parameter `%s`", call->method->name,
                             call->method->params[i]);
    return find_handles(call);
}

void call_drop_params(Call *call)
{
    json_decref(call->params);
    held_release(call->model);
    for (size_t i = 0; i < call->fit_count; i++)
        held_release(call->fits[i]);
    free(call->fits);
}
