/* Threads that help one caller with the parts of a job. */
#ifndef JIT_THREADS_CREW_H
#define JIT_THREADS_CREW_H

#include <stddef.h>
#include <stdint.h>

typedef struct Crew Crew;

/* Starts up to that many threads. NULL if memory ran out. */
Crew *crew_new(size_t helpers);
void crew_free(Crew *crew);

/* Calls `work` once for each part, and returns when all are done. With no crew the caller does them all.
 * It allocates nothing. */
typedef void (*CrewWork)(const void *job, int64_t part);
void crew_run(Crew *crew, CrewWork work, const void *job, int64_t count);

#endif
