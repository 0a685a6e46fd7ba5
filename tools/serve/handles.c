#include "tools/serve/handles.h"

#include <stdlib.h>

void handles_open(Handles *handles, Service *service)
{
    *handles = (Handles){.service = service};
    pthread_mutex_init(&handles->lock, NULL);
}

void handles_close(Handles *handles)
{
    for (Held *held = handles->first, *next; held; held = next) {
        next = held->next;
        held_release(held);
    }
    pthread_mutex_destroy(&handles->lock);
}

Held *held_reserve(Handles *handles)
{
    pthread_mutex_lock(&handles->lock);
    bool has_room = handles->count < handles->service->limits[LIMIT_HANDLES];
    handles->count += has_room;
    pthread_mutex_unlock(&handles->lock);
    if (!has_room)
        return NULL;
    Held *held = allocate(1, sizeof *held);
    *held = (Held){.owner = handles, .users = 1};
    return held;
}

bool held_set_numbers(Held *held, uint64_t numbers)
{
    Handles *handles = held->owner;
    pthread_mutex_lock(&handles->lock);
    uint64_t others = handles->numbers - held->numbers;
    bool fits = numbers <= handles->service->limits[LIMIT_KEPT_NUMBERS] - others;
    if (fits) {
        held->numbers = numbers;
        handles->numbers = others + numbers;
    }
    pthread_mutex_unlock(&handles->lock);
    return fits;
}

static atomic_size_t *census(const Held *held)
{
    return held->model ? &held->owner->service->models : &held->owner->service->fits;
}

uint64_t held_publish(Held *held)
{
    Handles *handles = held->owner;
    ++*census(held);
    pthread_mutex_lock(&handles->lock);
    held->handle = ++handles->last_handle;
    held->users++;
    held->next = handles->first;
    handles->first = held;
    pthread_mutex_unlock(&handles->lock);
    return held->handle;
}

/* Needs the lock. */
static Held **link_to(Handles *handles, uint64_t handle)
{
    Held **link = &handles->first;
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

Held *held_find(Handles *handles, uint64_t handle)
{
    pthread_mutex_lock(&handles->lock);
    Held *held = *link_to(handles, handle);
    if (held)
        held->users++;
    pthread_mutex_unlock(&handles->lock);
    return held;
}

Held *held_share(Held *held)
{
    held->users++;
    return held;
}

void held_release(Held *held)
{
    if (!held || --held->users > 0)
        return;
    pmjit_draws_free(held->draws);
    pmjit_model_free(held->model);
    held_release(held->source);
    if (held->handle)
        --*census(held);
    Handles *handles = held->owner;
    pthread_mutex_lock(&handles->lock);
    handles->count--;
    handles->numbers -= held->numbers;
    pthread_mutex_unlock(&handles->lock);
    free(held);
}

bool handles_remove(Handles *handles, uint64_t handle)
{
    pthread_mutex_lock(&handles->lock);
    Held **link = link_to(handles, handle), *held = *link;
    bool is_found = held != NULL;
    if (is_found)
        *link = held->next;
    pthread_mutex_unlock(&handles->lock);
    held_release(held);
    return is_found;
}
