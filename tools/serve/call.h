/* One request as a method sees it: its parameters, its result, and its failure. A function here that returns
 * false or NULL has failed the call, unless it says otherwise. */
#ifndef TOOLS_SERVE_CALL_H
#define TOOLS_SERVE_CALL_H

#include <jansson.h>

#include "tools/cli/output/writer.h"
#include "tools/serve/channel.h"
#include "tools/serve/handles.h"

/* JSON-RPC's own, and then ours, from the range that it leaves to servers. */
typedef enum {
    CODE_PARSE = -32700,
    CODE_REQUEST = -32600,
    CODE_METHOD = -32601,
    CODE_PARAMS = -32602,
    CODE_INTERNAL = -32603,
    CODE_FAULT = -32000, /* in the model, the data or the run */
    CODE_LIMIT = -32001,
    CODE_CANCELLED = -32002
} Code;

typedef struct Call Call;

typedef struct {
    Service *service;
    Channel channel;
    Handles handles;
    Call *runs; /* those whose threads have yet to be joined. Only the thread that reads uses the list */
} Client;

typedef struct {
    const char *name;
    const char *const *params; /* in the order that a list gives them; ended by NULL */
    size_t required;           /* how many of the first must be given */
    bool is_run;               /* it gets a thread of its own */
    bool (*perform)(Call *call);
} Method;

/* A stream gathers this text, which is complete after fclose, and is then for free. */
typedef struct {
    char *text;
    size_t size;
} Gathered;
FILE *gather(Gathered *gathered);

/* A line of requests, and the replies that are gathered for it. */
typedef struct {
    bool is_batch;
    pthread_mutex_t lock;
    size_t pending, reply_count;
    double numbers;
    FILE *replies;
    Gathered gathered;
} Exchange;

struct Call {
    Client *client;
    Exchange *exchange;
    const Method *method;
    json_t *id;     /* NULL for a notification */
    json_t *params; /* by name, with no nulls */

    /* What the parameters `model`, and `fit` or `fits`, named when the request was read. */
    Held *model, **fits;
    size_t fit_count;

    Writer result;
    Code code;
    char *message;
    const char *kind; /* of the failure: a kind of the library's, or a limit's flag. It may be NULL */

    pthread_t thread;
    atomic_bool is_cancelled, is_finished;
    Call *next;
};

/* ---- Failing. Only the first failure counts. ---- */

bool call_fail(Call *call, Code code, const char *format, ...) PRINTF_LIKE(3, 4);
bool call_fail_with(Call *call, pmjit_error *error); /* and frees it. It is NULL if the call has failed */
bool call_exceed(Call *call, Limit limit);

/* A real number, so that a product of counts cannot overflow. */
bool call_within(Call *call, Limit limit, double amount);

/* Counts numbers that the reply is about to hold. */
bool call_may_reply(Call *call, double numbers);

/* ---- Parameters. The readers leave *value alone if the parameter is absent. ---- */

/* Checks the names, and finds the handles. `params` may be NULL. */
bool call_take_params(Call *call, json_t *params);
void call_drop_params(Call *call);

json_t *call_param(const Call *call, const char *name); /* NULL if absent, which is no failure */
bool call_text(Call *call, const char *name, const char **value);
bool call_bool(Call *call, const char *name, bool *value);
bool call_real(Call *call, const char *name, double *value);
bool call_count(Call *call, const char *name, uint64_t least, uint64_t *value);
bool call_limited(Call *call, const char *name, uint64_t least, Limit limit, uint64_t *value);
bool call_list(Call *call, const char *name, json_type item_type, json_t **value); /* of text or reals */
bool call_refuse_handle(Call *call, uint64_t handle);

/* ---- Running ---- */

/* Whether it is cancelled, or its client is gone. Neither is a failure by itself. */
bool call_must_stop(const Call *call);

/* A place for a model or a fit, for held_release. */
Held *call_reserve(Call *call);

/* Writes its new handle as a member of the result. What a notification makes is not kept. */
void call_publish(Call *call, const char *key, Held *held);

/* The id as JSON, or "null", for free. */
char *call_id_text(const Call *call);

#endif
