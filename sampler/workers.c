#include "sampler/workers.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <time.h>

#include "lib/base/memory.h"

enum { WAIT_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

size_t processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

static void *work_on_thread(void *argument)
{
    const Workers *workers = argument;
    workers->work(workers->context, false);
    return NULL;
}

static bool ends_soon(pthread_t thread)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_nsec += WAIT_NANOSECONDS;
    deadline.tv_sec += deadline.tv_nsec / NANOSECONDS;
    deadline.tv_nsec %= NANOSECONDS;
    return pthread_timedjoin_np(thread, NULL, &deadline) != ETIMEDOUT;
}

void workers_run(const Workers *workers, size_t threads, size_t job_count)
{
    if (threads == 0)
        threads = processor_count();
    if (threads > job_count)
        threads = job_count;
    pthread_t *others = threads > 1 ? mem_alloc(threads - 1, sizeof *others) : NULL;
    size_t started = 0;
    while (others && started < threads - 1 &&
           pthread_create(&others[started], NULL, work_on_thread, (void *)workers) == 0)
        started++;

    workers->work(workers->context, true);
    for (size_t i = 0; i < started; i++) {
        while (!ends_soon(others[i])) {
            if (workers->wait)
                workers->wait(workers->context);
        }
    }
    mem_free(others);
}
