/* Running one function on several threads, the caller's among them. */
#ifndef SAMPLER_WORKERS_H
#define SAMPLER_WORKERS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    /* Takes jobs from a queue in `context` until none is left, so any number of threads gets all done. */
    void (*work)(void *context, bool is_caller);

    /* If not NULL, the caller's thread calls this now and then while it waits for the others. */
    void (*wait)(void *context);
    void *context;
} Workers;

/* The processors that we may run on. */
size_t processor_count(void);

/* Uses at most `threads` (0: one for each processor that we may run on) and `job_count` threads, and fewer
 * if the system refuses them. Returns when all have ended. */
void workers_run(const Workers *workers, size_t threads, size_t job_count);

#endif
