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
#include "tools/serve/call.h"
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

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Pipes pipes;
    pthread_t thread;
    REQUIRE(pipe(pipes.requests) == 0 && pipe(pipes.replies) == 0 && start_thread(&thread, serve, &pipes));
    bool is_prepared = size > 0 && bytes[0] == '!';
    if (is_prepared)
        prepare(&pipes);

    /* What the pipe has no room for is dropped, since nothing reads the replies yet. */
    REQUIRE(fcntl(pipes.requests[1], F_SETFL, O_NONBLOCK) == 0);
    REQUIRE(write(pipes.requests[1], bytes + is_prepared, size - is_prepared) >= 0);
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
