/* A call's failures, and what a method may ask of it while it runs. */
#include "tools/serve/call.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

FILE *gather(Gathered *gathered)
{
    FILE *stream = open_memstream(&gathered->text, &gathered->size);
    if (!stream)
        exit((int)report_fault("out of memory"));
    return stream;
}

/* Takes over the message. */
static bool fail(Call *call, Code code, const char *kind, char *message)
{
    if (call->message) {
        free(message);
        return false;
    }
    call->code = code;
    call->kind = kind;
    call->message = message;
    return false;
}

bool call_fail(Call *call, Code code, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *message = vformat_text(format, values);
    va_end(values);
    return fail(call, code, NULL, message);
}

bool call_fail_with(Call *call, pmjit_error *error)
{
    static const char *const names[] = {
        [PMJIT_ERROR_MODEL] = "model",      [PMJIT_ERROR_DATA] = "data", [PMJIT_ERROR_ARGUMENT] = "argument",
        [PMJIT_ERROR_RUN] = "run",          [PMJIT_ERROR_FILE] = "file", [PMJIT_ERROR_MEMORY] = "memory",
        [PMJIT_ERROR_INTERNAL] = "internal"};
    if (!error)
        return false;
    pmjit_error_kind kind = pmjit_error_kind_of(error);
    Code code = kind == PMJIT_ERROR_ARGUMENT   ? CODE_PARAMS
                : kind == PMJIT_ERROR_INTERNAL ? CODE_INTERNAL
                                               : CODE_FAULT;
    fail(call, code, kind < sizeof names / sizeof *names ? names[kind] : NULL,
         format_text("%s", pmjit_error_message(error)));
    pmjit_error_free(error);
    return false;
}

bool call_exceed(Call *call, Limit limit)
{
    const LimitInfo *info = &limit_info[limit];
    return fail(call, CODE_LIMIT, info->flag,
                format_text("error: this service allows at most %" PRIu64 " %s (--%s)",
                            call->client->service->limits[limit], info->counted, info->flag));
}

bool call_within(Call *call, Limit limit, double amount)
{
    return amount <= (double)call->client->service->limits[limit] || call_exceed(call, limit);
}

bool call_may_reply(Call *call, double numbers)
{
    Exchange *exchange = call->exchange;
    pthread_mutex_lock(&exchange->lock);
    bool fits = call_within(call, LIMIT_REPLY_NUMBERS, exchange->numbers + numbers);
    exchange->numbers += fits ? numbers : 0;
    pthread_mutex_unlock(&exchange->lock);
    return fits;
}

bool call_must_stop(const Call *call)
{
    return call->is_cancelled || channel_is_gone(&call->client->channel);
}

Held *call_reserve(Call *call)
{
    Held *held = held_reserve(&call->client->handles);
    if (!held)
        call_exceed(call, LIMIT_HANDLES);
    return held;
}

void call_publish(Call *call, const char *key, Held *held)
{
    if (call->id)
        writer_count(&call->result, key, held_publish(held));
}

char *call_id_text(const Call *call)
{
    /* A whole number is read as a real if its line has one that is too large for an integer. */
    double number = json_number_value(call->id);
    if (json_is_real(call->id) && number == floor(number))
        return format_text("%.0f", number);
    char *text = call->id ? json_dumps(call->id, JSON_ENCODE_ANY) : NULL;
    return text ? text : format_text("null");
}
