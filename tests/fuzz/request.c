/* A client's lines to the service, over pipes within this process. If the first byte is `!`, the client
 * already has a model and a fit, as the handles 1 and 2. Every line that comes back must be JSON-RPC. */
#include <fcntl.h>
#include <jansson.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"
#include "tests/fuzz/support/harness.h"
#include "tools/serve/methods/methods.h"
#include "tools/serve/protocol.h"

#define REQUEST(method, params) \
    "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"" method "\",\"params\":" params "}"

/* A long run is within a client's rights. The client then hangs up, and the run must stop. */
enum { PATIENCE_MILLISECONDS = 1000, FOREVER = -1 };

static const char *const preparation[] = {
    REQUEST("compile", "[\"m::RealVector{2}\\nm~Normal(0,1)\\ns~Exponential(1)\\ny~Normal(m[g],s)\","
                       "\"y,g\\n1,a\\n2,b\\n0,a\"]") "\n",
    REQUEST("sample", "{\"model\":1,\"seed\":1,\"chains\":2,\"draws\":8,\"warmup\":8,\"progress\":0,"
                      "\"max_depth\":3,\"summary\":false}") "\n"};

static Arguments arguments;
static Service service = {.arguments = &arguments,
                          .limits = {[LIMIT_CLIENTS] = 1,
                                     [LIMIT_REQUEST_BYTES] = 6000,
                                     [LIMIT_BATCH] = 4,
                                     [LIMIT_RUNS] = 2,
                                     [LIMIT_HANDLES] = 4,
                                     [LIMIT_VALUES] = 20,
                                     [LIMIT_CHAINS] = 2,
                                     [LIMIT_STEPS] = 80,
                                     [LIMIT_THREADS] = 1,
                                     [LIMIT_KEPT_NUMBERS] = 2000,
                                     [LIMIT_REPLY_NUMBERS] = 1000}};

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    static const char *const seeds[] = {
        REQUEST("status", "[]") "\n" REQUEST("limits", "{}") "\r\n",
        "[" REQUEST("cancel", "[\"a\"]") "," REQUEST("free", "{\"handle\":1e0}") ",7]",
        "{\"jsonrpc\":\"2.0\",\"method\":\"status\"}",
        REQUEST("compile", "{\"source\":\"(\",\"name\":\"a\",\"data\":{\"x\":[1,null]}}"),
        "!" REQUEST("evaluate", "{\"model\":1,\"at\":[{\"m\":[0,1],\"s\":2},[0,0,0]],\"hessian\":false}"),
        "!" REQUEST("sample", "{\"model\":1,\"seed\":1,\"chains\":1,\"draws\":4,\"init\":{\"s\":1},"
                              "\"adaptation\":\"tune(9)\",\"step_size\":0.5,\"thin\":2,\"time_limit\":9}"),
        "!" REQUEST("sample", "{\"model\":1,\"seed\":1,\"chains\":2,\"warmup\":9,\"sampler\":\"mala\","
                              "\"target_ess\":9,\"max_draws\":20}") "\n" REQUEST("cancel", "[1]"),
        "!" REQUEST("summary", "[2,[\"m\",\"m[a]\"],[0.1]]"),
        "!" REQUEST("draws", "[2,[\"m\",\"lp__\"],1,2]") "\n" REQUEST("free", "[2]"),
        "!" REQUEST("optimize", "[1,1,true,{\"s\":1},9]"),
        "!" REQUEST("predict", "[2,{\"g\":[\"b\"]},1,2]"),
        "!" REQUEST("loo", "[[2,2],true]")};
    for (size_t i = 0; i < COUNT_OF(seeds); i++)
        fuzz_seed_text(seeds[i]);

    /* A cache of its own spares generating the same code again. */
    REQUIRE(setenv("XDG_CACHE_HOME", fuzz_path("cache").text, 1) == 0);
    REQUIRE(setenv("XDG_CONFIG_HOME", fuzz_path("config").text, 1) == 0);
    json_object_seed(1);
    signal(SIGPIPE, SIG_IGN);
    return 0;
}

/* ---- Mutation. Changing bytes nearly always breaks the JSON, so some changes are to one parameter. ---- */

static const Method *method_of(const json_t *request)
{
    const char *name = json_string_value(json_object_get(request, "method"));
    Call call = {0};
    bool is_found = name && call_find_method(&call, name);
    free(call.message);
    return is_found ? call.method : NULL;
}

static size_t pick(unsigned *seed, size_t count)
{
    return (size_t)rand_r(seed) % count;
}

static json_t *new_value(const json_t *old, unsigned *seed)
{
    static const char values[] =
        "[null, true, false, 0, 1, 2, 3, 4, 20, 60, -1, 0.5, 2.0, 1e-300, 1e308, 4294967296, "
        "9223372036854775807,"
        "[], {}, [[]], [1], [2], [0, 0, 0], [1e308, -1e308, 800], [[0, 1], [2, 3]], {\"s\": -1}, {\"m\": "
        "[1]},"
        "{\"g\": [\"c\"], \"y\": [null]}, [{}, {\"s\": 1}], [\"s\", \"m[2]\"], \"\", \"m\", \"NaN\", "
        "\"-Inf\","
        "\"g\\nb\", \"metropolis\", \"dense\", \"low-rank\", \"windowed(60)\", \"search, fisher(55)\","
        "\"éééééééééééééééééééééééééééééééééééééééééééééééé\"]";
    char text[256];
    size_t length = json_string_length(old);
    if (length > 0 && length < sizeof text && pick(seed, 2)) {
        memcpy(text, json_string_value(old), length);
        json_t *string = json_stringn(text, LLVMFuzzerMutate((uint8_t *)text, length, sizeof text));
        if (string)
            return string;
    }
    json_t *all = json_loads(values, 0, NULL);
    REQUIRE(all);
    json_t *value = json_incref(json_array_get(all, pick(seed, json_array_size(all))));
    json_decref(all);
    return value;
}

static const char *pick_key(json_t *object, const char *const *keys, unsigned *seed)
{
    size_t count = 0;
    while (keys && keys[count])
        count++;
    if (count > 0)
        return keys[pick(seed, count)];
    void *member = json_object_iter(object);
    for (size_t i = member ? pick(seed, json_object_size(object)) : 0; i > 0; i--)
        member = json_object_iter_next(object, member);
    return member ? json_object_iter_key(member) : "m";
}

/* Changes or adds one member of a list or an object, at any depth. `keys` may be NULL. */
static void change_member(json_t *parent, const char *const *keys, unsigned *seed)
{
    const char *key = json_is_object(parent) ? pick_key(parent, keys, seed) : NULL;
    size_t index = pick(seed, json_array_size(parent) + 1);
    json_t *old = key ? json_object_get(parent, key) : json_array_get(parent, index);
    if ((json_is_object(old) || json_is_array(old)) && pick(seed, 3))
        change_member(old, NULL, seed);
    else if (key)
        json_object_set_new(parent, key, new_value(old, seed));
    else if (old)
        json_array_set_new(parent, index, new_value(old, seed));
    else
        json_array_append_new(parent, new_value(NULL, seed));
}

/* Of the first request. Returns the new size, or 0 if it changed nothing. */
static size_t change_parameter(uint8_t *bytes, size_t size, size_t most, unsigned seed)
{
    size_t start = size > 0 && bytes[0] == '!';
    const uint8_t *newline = memchr(bytes, '\n', size);
    size_t end = newline ? (size_t)(newline - bytes) : size, rest = size - end;
    json_t *request = json_loadb((const char *)bytes + start, end - start, 0, NULL);
    const Method *method = method_of(request);
    char *line = NULL;
    if (method) {
        change_member(json_object_get(request, "params"), method->params, &seed);
        line = json_dumps(request, JSON_COMPACT);
    }
    json_decref(request);
    size_t length = line ? strlen(line) : 0;
    bool fits = line && start + length + rest <= most;
    if (fits) {
        memmove(bytes + start + length, bytes + end, rest);
        memcpy(bytes + start, line, length);
    }
    free(line);
    return fits ? start + length + rest : 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t most, unsigned seed)
{
    size_t changed = pick(&seed, 3) ? change_parameter(bytes, size, most, seed) : 0;
    return changed ? changed : LLVMFuzzerMutate(bytes, size, most);
}

/* ---- Replies ---- */

static void require_message(const json_t *message)
{
    const json_t *error = json_object_get(message, "error");
    REQUIRE(json_is_string(json_object_get(message, "jsonrpc")));
    if (json_object_get(message, "method"))
        return;
    REQUIRE(json_object_get(message, "id") && !error != !json_object_get(message, "result"));
    REQUIRE(!error || (json_is_string(json_object_get(error, "message")) &&
                       json_number_value(json_object_get(error, "code")) != (double)CODE_INTERNAL));
}

static void require_replies(const Text *replies)
{
    const char *line = replies->bytes;
    for (const char *end; line && (end = strchr(line, '\n')); line = end + 1) {
        json_t *json = json_loadb(line, (size_t)(end - line), JSON_DECODE_INT_AS_REAL, NULL);
        if (!json)
            fuzz_fail(__FILE__, __LINE__, line);
        if (json_array_size(json) == 0)
            require_message(json);
        for (size_t i = 0; i < json_array_size(json); i++)
            require_message(json_array_get(json, i));
        json_decref(json);
    }
}

/* Returns false once the service has finished, or has been silent for too long. */
static bool receive(int file, Text *replies, int milliseconds)
{
    char bytes[4096];
    int ready;
    do /* libFuzzer's timer interrupts it */
        ready = poll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, milliseconds);
    while (ready < 0);
    ssize_t count = ready ? read(file, bytes, sizeof bytes) : 0;
    if (count > 0)
        text_add_bytes(replies, bytes, (size_t)count);
    return count > 0;
}

/* ---- A client ---- */

typedef struct {
    int requests[2], replies[2];
} Pipes;

static void *serve(void *argument)
{
    const Pipes *pipes = argument;
    protocol_serve(&service, pipes->requests[0], pipes->replies[1]);
    close(pipes->replies[1]);
    return NULL;
}

static void prepare(const Pipes *pipes)
{
    for (size_t i = 0; i < COUNT_OF(preparation); i++) {
        Text reply = {0};
        REQUIRE(write(pipes->requests[1], preparation[i], strlen(preparation[i])) > 0);
        while (!reply.bytes || !strchr(reply.bytes, '\n'))
            REQUIRE(receive(pipes->replies[0], &reply, FOREVER));
        if (!strstr(reply.bytes, "\"result\""))
            fuzz_fail(__FILE__, __LINE__, reply.bytes);
        text_discard(&reply);
    }
}

/* Preparing takes far longer than refusing a line. */
static bool starts_with_request(const uint8_t *bytes, size_t size)
{
    json_t *json =
        json_loadb((const char *)bytes, size, JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, NULL);
    bool is_request = json_is_array(json) || method_of(json);
    json_decref(json);
    return is_request;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Pipes pipes;
    pthread_t thread;
    REQUIRE(pipe(pipes.requests) == 0 && pipe(pipes.replies) == 0 && start_thread(&thread, serve, &pipes));
    bool is_marked = size > 0 && bytes[0] == '!';
    if (is_marked && starts_with_request(bytes + 1, size - 1))
        prepare(&pipes);

    /* What the pipe has no room for is dropped, since nothing reads the replies yet. */
    REQUIRE(fcntl(pipes.requests[1], F_SETFL, O_NONBLOCK) == 0);
    REQUIRE(write(pipes.requests[1], bytes + is_marked, size - is_marked) >= 0);
    close(pipes.requests[1]);
    Text replies = {0};
    while (receive(pipes.replies[0], &replies, PATIENCE_MILLISECONDS))
        continue;
    close(pipes.replies[0]);
    pthread_join(thread, NULL);
    close(pipes.requests[0]);

    require_replies(&replies);
    text_discard(&replies);
    REQUIRE(service.models == 0 && service.fits == 0 && service.runs == 0);
    return 0;
}
