#include "tools/serve/protocol.h"

#include <stdlib.h>
#include <string.h>

#include "tools/serve/methods/methods.h"

/* ---- Replies ---- */

static Exchange *exchange_new(bool is_batch)
{
    Exchange *exchange = allocate(1, sizeof *exchange);
    *exchange = (Exchange){.is_batch = is_batch, .pending = 1};
    pthread_mutex_init(&exchange->lock, NULL);
    exchange->replies = gather(&exchange->gathered);
    return exchange;
}

/* The last to leave sends the replies, if there are any. */
static void exchange_leave(Exchange *exchange, Channel *channel)
{
    pthread_mutex_lock(&exchange->lock);
    bool is_last = --exchange->pending == 0;
    pthread_mutex_unlock(&exchange->lock);
    if (!is_last)
        return;
    fputs(exchange->is_batch ? "]\n" : "\n", exchange->replies);
    bool is_whole = !ferror(exchange->replies);
    if (fclose(exchange->replies) != 0 || !is_whole)
        channel->is_gone = true; /* better no reply than part of one */
    else if (exchange->reply_count > 0)
        channel_send(channel, exchange->gathered.text);
    pthread_mutex_destroy(&exchange->lock);
    free(exchange->gathered.text);
    free(exchange);
}

static void write_error(const Call *call, FILE *out)
{
    fprintf(out, "\"error\": {\"code\": %d,\"message\": ", call->code);
    writer_text(&(Writer){.line = out}, NULL, call->message);
    if (call->kind)
        fprintf(out, ",\"data\": {\"%s\": \"%s\"}", call->code == CODE_LIMIT ? "limit" : "kind", call->kind);
    fputc('}', out);
}

/* `result` is JSON, and is not used if the call has failed. */
static void add_reply(const Call *call, const char *result)
{
    Exchange *exchange = call->exchange;
    char *id = call_id_text(call);
    pthread_mutex_lock(&exchange->lock);
    if (exchange->is_batch)
        fputc(exchange->reply_count ? ',' : '[', exchange->replies);
    exchange->reply_count++;
    fprintf(exchange->replies, "{\"jsonrpc\": \"2.0\",\"id\": %s,", id);
    if (call->message)
        write_error(call, exchange->replies);
    else
        fprintf(exchange->replies, "\"result\": %s", result);
    fputc('}', exchange->replies);
    pthread_mutex_unlock(&exchange->lock);
    free(id);
}

/* ---- Calls ---- */

/* Its id is null until the request proves to be a notification, or to have another. */
static Call *call_new(Client *client, Exchange *exchange)
{
    Call *call = allocate(1, sizeof *call);
    call->client = client;
    call->exchange = exchange;
    call->id = json_null();
    pthread_mutex_lock(&exchange->lock);
    exchange->pending++;
    pthread_mutex_unlock(&exchange->lock);
    return call;
}

static void call_free(Call *call)
{
    json_decref(call->id);
    free(call->message);
    free(call);
}

/* A run is finished before its reply goes, so a client that has the reply never finds it still counted. */
static void answer(Call *call, bool is_counted)
{
    Gathered result;
    call->result = (Writer){.line = gather(&result)};
    if (!call->message)
        call->method->perform(call);
    bool is_whole = !ferror(call->result.line);
    if (fclose(call->result.line) != 0 || !is_whole)
        call_fail(call, CODE_INTERNAL, "error: out of memory");
    call_drop_params(call);
    if (call->id)
        add_reply(call, result.text);
    free(result.text);
    call->client->service->runs -= is_counted;
    call->is_finished = true;
    exchange_leave(call->exchange, &call->client->channel);
}

static void answer_now(Call *call)
{
    answer(call, false);
    call_free(call);
}

/* ---- Runs ---- */

static void *answer_on_thread(void *call)
{
    answer(call, true);
    return NULL;
}

/* Returns how many are left. Joining a run waits for its reply to be read, which is what bounds the replies
 * that a client can pile up. */
static size_t join_runs(Client *client, bool are_all_awaited)
{
    size_t left = 0;
    for (Call **link = &client->runs; *link;) {
        Call *run = *link;
        if (are_all_awaited || run->is_finished) {
            pthread_join(run->thread, NULL);
            *link = run->next;
            call_free(run);
        } else {
            link = &run->next;
            left++;
        }
    }
    return left;
}

static bool start_run(Call *call)
{
    Client *client = call->client;
    if (!call_within(call, LIMIT_RUNS, (double)join_runs(client, false) + 1))
        return false;
    client->service->runs++;
    if (!start_thread(&call->thread, answer_on_thread, call)) {
        client->service->runs--;
        return call_fail(call, CODE_INTERNAL, "error: the system has no thread to spare for this run");
    }
    call->next = client->runs;
    client->runs = call;
    return true;
}

/* ---- Requests ---- */

static bool refuse_request(Call *call, const char *cause)
{
    return call_fail(call, CODE_REQUEST, "error: %s", cause);
}

/* One that is not a valid request gets a reply even if it has no id. */
static bool read_request(Call *call, const json_t *request)
{
    json_t *id = json_object_get(request, "id"), *params = json_object_get(request, "params");
    const char *version = json_string_value(json_object_get(request, "jsonrpc"));
    const char *method = json_string_value(json_object_get(request, "method"));
    if (!json_is_object(request))
        return refuse_request(call, "a request must be an object");
    if (id && !json_is_string(id) && !json_is_number(id) && !json_is_null(id))
        return refuse_request(call, "`id` must be a string, a number or null");
    if (id)
        call->id = json_incref(id);
    if (!version || strcmp(version, "2.0") != 0)
        return refuse_request(call, "a request must have \"jsonrpc\": \"2.0\"");
    if (!method)
        return refuse_request(call, "a request must have a `method` that is a string");
    if (params && !json_is_object(params) && !json_is_array(params))
        return refuse_request(call, "`params` must be an object or a list");
    call->id = id;
    return call_find_method(call, method) && call_take_params(call, params);
}

static void take_request(Client *client, Exchange *exchange, const json_t *request)
{
    Call *call = call_new(client, exchange);
    if (!read_request(call, request) || !call->method->is_run || !start_run(call))
        answer_now(call);
}

/* ---- Lines ---- */

/* For a line that gets one error as a whole. Fail it, and then give it to answer_now. */
static Call *call_for_line(Client *client)
{
    Exchange *exchange = exchange_new(false);
    Call *call = call_new(client, exchange);
    exchange->pending = 1;
    return call;
}

static void refuse_line(Client *client, Limit limit)
{
    Call *call = call_for_line(client);
    call_exceed(call, limit);
    answer_now(call);
}

static void refuse_syntax(Client *client, json_error_t *fault)
{
    /* The text quotes the line, and may hold bytes that are not UTF-8. */
    for (char *at = fault->text; *at; at++)
        if ((unsigned char)*at > '~')
            *at = '?';
    Call *call = call_for_line(client);
    call_fail(call, CODE_PARSE, "error: the line is not valid JSON at byte %d: %s", fault->position,
              fault->text);
    answer_now(call);
}

/* Jansson refuses an integer beyond 64 bits, which is how some languages write a large real. */
static json_t *parse(const char *line, size_t size, json_error_t *fault)
{
    size_t flags = JSON_DECODE_ANY | JSON_REJECT_DUPLICATES;
    json_t *json = json_loadb(line, size, flags, fault);
    if (!json && json_error_code(fault) == json_error_numeric_overflow)
        json = json_loadb(line, size, flags | JSON_DECODE_INT_AS_REAL, fault);
    return json;
}

static void take_message(Client *client, const json_t *message)
{
    size_t count = json_array_size(message);
    Exchange *exchange = exchange_new(count > 0);
    if (count == 0)
        take_request(client, exchange, message);
    for (size_t i = 0; i < count && !channel_is_gone(&client->channel); i++)
        take_request(client, exchange, json_array_get(message, i));
    exchange_leave(exchange, &client->channel);
}

static bool is_blank(const char *line, size_t size)
{
    while (size > 0 && (line[size - 1] == ' ' || line[size - 1] == '\t' || line[size - 1] == '\r'))
        size--;
    return size == 0;
}

static void take_line(Client *client, const char *line, size_t size)
{
    json_error_t fault;
    json_t *message = parse(line, size, &fault);
    if (!message)
        refuse_syntax(client, &fault);
    else if (json_array_size(message) > client->service->limits[LIMIT_BATCH])
        refuse_line(client, LIMIT_BATCH);
    else
        take_message(client, message);
    json_decref(message);
}

void protocol_serve(Service *service, int in, int out)
{
    Client client = {.service = service};
    channel_open(&client.channel, in, out);
    handles_open(&client.handles, service);
    const char *line;
    size_t size;
    for (LineStatus status; (status = channel_read(&client.channel, service->limits[LIMIT_REQUEST_BYTES],
                                                   &line, &size)) != LINE_NONE;) {
        if (status == LINE_TOO_LONG)
            refuse_line(&client, LIMIT_REQUEST_BYTES);
        else if (!is_blank(line, size))
            take_line(&client, line, size);
    }
    join_runs(&client, true);
    handles_close(&client.handles);
    channel_close(&client.channel);
}

void protocol_turn_away(Service *service, int socket)
{
    Client client = {.service = service};
    channel_open(&client.channel, socket, socket);
    refuse_line(&client, LIMIT_CLIENTS);
    channel_close(&client.channel);
}
