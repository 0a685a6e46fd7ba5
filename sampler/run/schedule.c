/* Sharing threads among chains. A thread gives a short turn to whichever chain is furthest behind, so that
 * a run that is stopped has draws from all its chains, and not only from the first few. */
#include <math.h>
#include <time.h>

#include "sampler/run/job.h"
#include "sampler/workers.h"

/* A chain that has begun holds memory and a file. */
enum { MOST_WAITING = 32 };

/* ---- One round ---- */

/* Puts back the task that a thread had, if that is not NULL, and takes its next, if there is one. */
static Task *exchange_task(Job *job, Task *paused)
{
    pthread_mutex_lock(&job->lock);
    if (paused)
        job->waiting[job->waiting_count++] = paused;
    while (job->waiting_count < MOST_WAITING && job->next_task < job->run->chains) {
        job->waiting[job->waiting_count++] = &job->tasks[job->next_task];
        job->next_task += job->run->ranks;
    }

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
        bool ok = task_take_turn(task, &task->failure),
             has_arrived = task->steps >= job_steps(job, job->goal);
        if (ok && has_arrived && job->goal == job->aim && job->run->target_ess == 0)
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

/* It first makes room for the draws, so that a run that cannot fit fails at once. */
static bool run_round(Job *job, size_t goal, pmjit_error **error)
{
    uint64_t behind = UINT64_MAX;
    for (size_t i = 0; i < job->run->chains; i++) {
        behind = job->draws->chains[i].steps < behind ? job->draws->chains[i].steps : behind;
        if (!job->run->folder && !draws_reserve(job->draws, &job->draws->chains[i].rows, goal, error))
            return false;
    }
    double began = job_clock();
    uint64_t steps = job_steps(job, goal) > behind ? job_steps(job, goal) - behind : 1;
    job->goal = goal;
    job->waiting_count = 0;
    job->next_task = job->run->rank;
    job_watch(job, began, true);
    size_t at_once = (job->run->threads ? job->run->threads : processor_count()) / job_threads_per_chain(job);
    workers_run(&(Workers){take_turns, watch_while_waiting, job}, at_once ? at_once : 1, job->run->chains);
    if (job->stop != PMJIT_OUTCOME_UNFINISHED && !team_meet(job, error))
        return false;
    job->seconds_per_draw = (job_clock() - began) * (double)job->draws->thin / (double)steps;
    return true;
}

/* ---- Rounds ---- */

static double processor_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

/* Where gradients are cheap, a summary takes as long as its draws did. It is timed while the draws are few,
 * or else on resuming, and again only if it may matter. */
static bool time_summary(Job *job, pmjit_error **error)
{
    enum { FEWEST = 64, MOST = 4096 };
    double at_the_aim = job->summary_seconds_per_draw * (double)job->aim;
    bool is_slight = at_the_aim > 0 && at_the_aim < 0.05 * job->run->time_limit;
    if (is_slight || job->goal < FEWEST || (job->goal > MOST && at_the_aim > 0))
        return true;
    if (!output_read_back(job, error))
        return false;
    double began = processor_seconds();
    pmjit_summary *summary = pmjit_summarise(job->draws, 1, error);
    job->summary_seconds_per_draw = (processor_seconds() - began) / (double)job->goal;
    bool ok = summary != NULL;
    pmjit_summary_free(summary);
    return ok;
}

static size_t longest_chain(const Job *job)
{
    size_t longest = 0;
    for (size_t i = 0; i < job->run->chains; i++)
        longest = job->draws->chains[i].rows.length > longest ? job->draws->chains[i].rows.length : longest;
    return longest;
}

/* Other programs read only chains of one length. So under a time limit a round plans to use half of the time
 * that is left, and the run ends between rounds once too little is. */
static size_t paced_goal(const Job *job)
{
    double limit = job->run->time_limit, each = job->seconds_per_draw + job->summary_seconds_per_draw;
    double left = limit - (job_clock() - job->began) - job->summary_seconds_per_draw * (double)job->goal;
    if (isinf(limit))
        return job->aim;
    if (job->goal == 0)
        return (size_t)fmin((double)longest_chain(job) + 1, (double)job->aim);
    if (left < fmax(each, fmin(0.02 * limit, 0.5)))
        return job->goal;
    double more = fmin(ceil(0.5 * left / each), 7 * (double)job->goal);
    return (size_t)fmin((double)job->goal + more, (double)job->aim);
}

bool job_reach_aim(Job *job, pmjit_error **error)
{
    while (job->goal < job->aim && !job_is_stopping(job)) {
        if (isfinite(job->run->time_limit) && job->run->rank == 0 && !time_summary(job, error))
            return false;
        size_t goal = paced_goal(job);
        if (!team_follow(job, &goal, sizeof goal, error))
            return false;
        if (goal == job->goal)
            job_stop(job, PMJIT_OUTCOME_TIME_LIMIT);
        else if (!run_round(job, goal, error))
            return false;
    }
    return true;
}
