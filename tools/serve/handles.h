/* The models and fits of one client, which it knows by number. Each lives until its handle is freed, no run
 * uses it, and no fit needs it. Any thread may call these functions. */
#ifndef TOOLS_SERVE_HANDLES_H
#define TOOLS_SERVE_HANDLES_H

#include "tools/serve/service.h"

typedef struct Held Held;

typedef struct {
    Service *service;
    pthread_mutex_t lock;
    Held *first;
    uint64_t last_handle;
    uint64_t count, numbers; /* of all that is alive or reserved, with a handle or not */
} Handles;

/* A model, or else a fit. Its contents never change once it has a handle. */
struct Held {
    pmjit_model *model;
    pmjit_draws *draws;
    Held *source; /* the model of whose posterior these are draws, or NULL for predictions */

    Handles *owner;
    Held *next;
    uint64_t handle, numbers;
    atomic_size_t users;
};

void handles_open(Handles *handles, Service *service);
void handles_close(Handles *handles); /* once nothing else uses them */

/* An empty one with a place reserved, so that work is refused before it is done. NULL at the limit. */
Held *held_reserve(Handles *handles);

/* Says how many numbers it is to hold. Returns false if that would pass the limit. */
bool held_set_numbers(Held *held, uint64_t numbers);

/* Gives it a handle, which is never given again. */
uint64_t held_publish(Held *held);

/* Both count one more user. The first gives NULL for an unknown handle. */
Held *held_find(Handles *handles, uint64_t handle);
Held *held_share(Held *held);

/* Each user calls it once. It accepts NULL. */
void held_release(Held *held);

bool handles_remove(Handles *handles, uint64_t handle);

#endif
