/* What all clients of one service share: its limits, and counts of what is alive. */
#ifndef TOOLS_SERVE_SERVICE_H
#define TOOLS_SERVE_SERVICE_H

#include <pthread.h>
#include <stdatomic.h>

#include "tools/cli/arguments.h"

/* Each gives a flag, and a member in the result of the method `limits`. */
/* clang-format off */
/*    id             flag                 default    what it counts */
#define LIMITS(X)                                                                        \
    X(CLIENTS,       "max-clients",       64,        "clients at once")                  \
    X(REQUEST_BYTES, "max-request-bytes", 16777216,  "bytes in a line")                  \
    X(BATCH,         "max-batch",         256,       "requests in a batch")              \
    X(RUNS,          "max-runs",          16,        "runs of one client at once")       \
    X(HANDLES,       "max-handles",       256,       "models and fits of one client")    \
    X(VALUES,        "max-values",        1000000,   "values in one draw of a model")    \
    X(CHAINS,        "max-chains",        64,        "chains in a run")                  \
    X(STEPS,         "max-steps",         100000000, "steps in a chain or a search")     \
    X(THREADS,       "max-threads",       16,        "threads for a run")                \
    X(KEPT_NUMBERS,  "max-kept-numbers",  134217728, "numbers in one client's draws")    \
    X(REPLY_NUMBERS, "max-reply-numbers", 4194304,   "numbers in the reply to a line")
/* clang-format on */

#define AS_ENUM(id, flag, usual, counted) LIMIT_##id,
typedef enum { LIMITS(AS_ENUM) LIMIT_COUNT } Limit;
#undef AS_ENUM

typedef struct {
    const char *flag, *counted;
    uint64_t usual;
} LimitInfo;

extern const LimitInfo limit_info[LIMIT_COUNT];

typedef struct {
    const Arguments *arguments; /* for the options of compilation */
    uint64_t limits[LIMIT_COUNT];
    atomic_size_t clients, models, fits, runs;
} Service;

/* Prints why, if it returns false. */
bool service_read_limits(Service *service);

/* Starts a thread whose stack is deep enough for the compiler, whatever `ulimit` says. */
bool start_thread(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
