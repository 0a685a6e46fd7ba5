/* Sharing threads among chains. A thread gives a short turn to whichever chain is furthest behind, so that
 * a run that is stopped has draws from all its chains, and not only from the first few. */
#include "sampler/run/job.h"
#include "sampler/workers.h"

/* A chain that has begun holds memory and a file. */
enum { MOST_WAITING = 32 };

/* Puts back the task that a thread had, if that is not NULL, and takes its next, if there is one. */
static Task *exchange_task(Job *job, Task *paused)
{
    pthread_mutex_lock(&job->lock);
    if (paused)
        job->waiting[job->waiting_count++] = paused;
    while (job->waiting_count < MOST_WAITING && job->next_task < job->run->chains)
        job->waiting[job->waiting_count++] = &job->tasks[job->next_task++];

    Task *task = NULL;
    if (job->waiting_count > 0 && !job_is_stopping(job)) {
        size_t last = 0;
        for (size_t i = 1; i < job->waiting_count; i++) {
            const Task *a = job->waiting[i], *b = job->waiting[last];
            if (a->steps < b->steps || (a->steps == b->steps && a->index < b->index))
                last = i;
        }
        task = job->waiting[last];
        job->waiting[last] = job->waiting[--job->waiting_count];
    }
    pthread_mutex_unlock(&job->lock);
    return task;
}

static void take_turns(void *context, bool is_caller)
{
    Job *job = context;
    for (Task *task = NULL; (task = exchange_task(job, task));) {
        task->is_on_caller = is_caller;
        bool ok = task_take_turn(task, &task->failure), has_arrived = task->steps == job_goal_steps(job);
        if (ok && has_arrived && job->run->target_ess == 0)
            ok = task_close(task, PMJIT_OUTCOME_COMPLETE, true, &task->failure);
        if (!ok)
            job_stop(job, PMJIT_OUTCOME_UNFINISHED);
        if (has_arrived)
            task = NULL;
    }
}

static void watch_while_waiting(void *job)
{
    job_watch(job, job_clock(), true);
}

void job_run_round(Job *job)
{
    job->waiting_count = job->next_task = 0;
    job_watch(job, job_clock(), true);
    workers_run(&(Workers){take_turns, watch_while_waiting, job}, job->run->threads, job->run->chains);
}
