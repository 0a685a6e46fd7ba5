/* A run while it goes on. Chains share nothing that changes, and a chain's task does the same whichever
 * thread takes it and wherever it pauses, so the schedule cannot reach the draws. */
#ifndef SAMPLER_RUN_JOB_H
#define SAMPLER_RUN_JOB_H

#include <pthread.h>
#include <stdatomic.h>

#include "lib/draws/draws.h"
#include "lib/draws/stan/write.h"
#include "sampler/checkpoint/journal.h"
#include "sampler/run/settings.h"

typedef struct Job Job;

/* The work on one chain. Other threads read only `steps`. */
typedef struct {
    alignas(MEM_ALIGNMENT) atomic_uint_fast64_t steps;
    Job *job;
    size_t index;
    pmjit_chain *chain;            /* NULL before its first turn, and once it is closed */
    StanCsv csv;                   /* not open without output, or before the first draw */
    Journal journal;               /* with output */
    double *row;                   /* with output, room for one */
    size_t told_warmup, told_rows; /* that the other processes have */
    bool is_closed;
    pmjit_error *failure;

    bool is_on_caller, should_pause;
    double counted_until; /* the clock, when the chain's times were last brought up to date */
    double turn_ends, last_look, last_flush, next_checkpoint;
    uint64_t stride; /* steps and evaluations between looks at the clock */
} Task;

struct Job {
    const pmjit_sampler *sampler;
    const pmjit_density *density;
    const pmjit_run *run;
    pmjit_draws *draws;
    Task *tasks;     /* for every chain, though a process runs only every `ranks`th */
    Subject subject; /* with output or other processes */
    int folder_lock; /* a descriptor, or -1 */
    bool has_claimed;
    atomic_bool has_synced;
    uint64_t resumed_steps;  /* that this process's chains had taken before */
    size_t aim;              /* the draws that each chain is to have before the run ends or is judged */
    size_t goal;             /* and at the end of this round, which is fewer only under a time limit */
    double seconds_per_draw; /* for a draw from every chain, in the last round */
    double summary_seconds_per_draw; /* or 0 until that has been timed */
    size_t divergent;                /* that statistic's column, or SIZE_MAX */
    double least_ess;                /* after the last round, or NaN */

    pthread_mutex_t lock; /* for the next three */
    Task **waiting;
    size_t waiting_count, next_task;

    _Atomic pmjit_outcome stop; /* COMPLETE until something stops the run; UNFINISHED for a failure */
    _Atomic double stopped_at;
    double began, next_report; /* the second is for the caller's thread alone */
};

/* The steps that a chain takes to make that many draws. */
static inline uint64_t job_steps(const Job *job, size_t draws)
{
    return job->draws->warmup_steps + draws * job->draws->thin;
}

static inline size_t job_threads_per_chain(const Job *job)
{
    return job->density->use_threads && job->run->threads_per_chain > 1 ? job->run->threads_per_chain : 1;
}

static inline bool job_is_stopping(const Job *job)
{
    return job->stop != PMJIT_OUTCOME_COMPLETE;
}

/* ---- progress.c ---- */

double job_clock(void);

/* The first reason stays. */
void job_stop(Job *job, pmjit_outcome reason);

/* Minds the time limit and, on the caller's thread, calls the host if that is due. */
void job_watch(Job *job, double now, bool is_on_caller);
void job_report(Job *job);

/* ---- task.c ---- */

/* Steps the chain until it reaches the goal, its turn is over or the run stops. */
bool task_take_turn(Task *task, pmjit_error **error);

/* Ends its file, and frees its chain whatever it returns. Without `needs_file` it begins none. */
bool task_close(Task *task, pmjit_outcome outcome, bool needs_file, pmjit_error **error);

/* ---- output.c ---- */

/* Claims the folder, or checks that it holds this run. The second then loads this process's chains. */
bool output_open(Job *job, pmjit_error **error);
bool output_load(Job *job, pmjit_error **error);

/* The first change to a resumed run's folder: its new length, and a file for each chain that lacks one. */
bool output_renew(Job *job, pmjit_error **error);

/* Comes before any use of the folder's name. True of a run that has no folder. */
bool output_is_in_place(const Job *job, pmjit_error **error);

/* Between rounds: gives the draws the values of their rows, if those are in a folder. */
bool output_read_back(Job *job, pmjit_error **error);

/* Returns whether it leaves a checkpoint. */
bool output_close(Job *job, bool has_failed);

/* ---- team.c. Every process calls these in the same order, and one that fails calls no more. ---- */

bool team_check_same(Job *job, pmjit_error **error);

/* Replaces a decision with that of the first process. */
bool team_follow(const Job *job, void *decision, size_t size, pmjit_error **error);

/* Afterwards all know every chain, the highest aim, and any reason to stop. */
bool team_meet(Job *job, pmjit_error **error);

/* ---- schedule.c ---- */

/* Brings every chain to the aim, unless the run stops. A chain that fails leaves its error in its task. */
bool job_reach_aim(Job *job, pmjit_error **error);

#endif
