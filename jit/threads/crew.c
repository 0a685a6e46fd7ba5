/* The caller works too, and waits only for parts that were taken, so a helper that has no processor delays
 * nothing. Helpers spin for a moment between jobs, since waking one takes longer than a small job. */
#include "jit/threads/crew.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "lib/base/memory.h"

enum { SPINS = 4000, COUNT_SHIFT = 32 };

struct Crew {
    /* The job's count of parts, and in the low half the next to take. The job stays until all are done. */
    alignas(MEM_ALIGNMENT) _Atomic uint64_t ticket;
    CrewWork work;
    const void *job;
    alignas(MEM_ALIGNMENT) _Atomic int64_t done;

    alignas(MEM_ALIGNMENT) atomic_int sleepers;
    atomic_bool is_dismissed;
    pthread_mutex_t lock;
    pthread_cond_t call;
    size_t count;
    pthread_t helpers[];
};

static bool has_parts_left(uint64_t ticket)
{
    return (uint32_t)ticket < ticket >> COUNT_SHIFT;
}

static void take_parts(Crew *crew)
{
    for (uint64_t ticket = crew->ticket; has_parts_left(ticket);) {
        if (!atomic_compare_exchange_weak(&crew->ticket, &ticket, ticket + 1))
            continue;
        crew->work(crew->job, (uint32_t)ticket);
        crew->done++;
        ticket = crew->ticket;
    }
}

static bool is_wanted(const Crew *crew)
{
    return has_parts_left(crew->ticket) || crew->is_dismissed;
}

static void *help(void *argument)
{
    Crew *crew = argument;
    while (!crew->is_dismissed) {
        take_parts(crew);
        for (int spin = 0; spin < SPINS && !is_wanted(crew); spin++)
            __builtin_ia32_pause();
        if (is_wanted(crew))
            continue;
        pthread_mutex_lock(&crew->lock);
        crew->sleepers++;
        while (!is_wanted(crew))
            pthread_cond_wait(&crew->call, &crew->lock);
        crew->sleepers--;
        pthread_mutex_unlock(&crew->lock);
    }
    return NULL;
}

static void wake(Crew *crew)
{
    if (crew->sleepers == 0)
        return;
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->call);
    pthread_mutex_unlock(&crew->lock);
}

void crew_run(Crew *crew, CrewWork work, const void *job, int64_t count)
{
    if (!crew) {
        for (int64_t part = 0; part < count; part++)
            work(job, part);
        return;
    }
    crew->work = work;
    crew->job = job;
    crew->done = 0;
    crew->ticket = (uint64_t)count << COUNT_SHIFT;
    wake(crew);
    take_parts(crew);
    for (int spin = 0; crew->done < count; spin += spin < SPINS) {
        if (spin < SPINS)
            __builtin_ia32_pause();
        else
            sched_yield();
    }
}

/* The helpers outlive the call that starts them, so they must take none of the host's signals. */
Crew *crew_new(size_t helpers)
{
    Crew *crew = mem_aligned(1, sizeof *crew + helpers * sizeof(pthread_t));
    if (!crew)
        return NULL;
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->call, NULL);
    sigset_t all, former;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    while (crew->count < helpers && pthread_create(&crew->helpers[crew->count], NULL, help, crew) == 0)
        crew->count++;
    pthread_sigmask(SIG_SETMASK, &former, NULL);
    return crew;
}

void crew_free(Crew *crew)
{
    if (!crew)
        return;
    crew->is_dismissed = true;
    wake(crew);
    for (size_t i = 0; i < crew->count; i++)
        pthread_join(crew->helpers[i], NULL);
    pthread_cond_destroy(&crew->call);
    pthread_mutex_destroy(&crew->lock);
    mem_free(crew);
}
