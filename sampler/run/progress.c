/* Watching a run: its clock, its time limit and the host's callback. */
#include <math.h>
#include <time.h>

#include "sampler/run/job.h"

struct pmjit_progress {
    uint64_t done, total, resumed;
    double seconds, time_limit, ess;
    bool is_warming_up;
};

double job_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void job_stop(Job *job, pmjit_outcome reason)
{
    pmjit_outcome none = PMJIT_OUTCOME_COMPLETE;
    if (atomic_compare_exchange_strong(&job->stop, &none, reason))
        job->stopped_at = job_clock();
}

void job_report(Job *job)
{
    const pmjit_run *run = job->run;
    if (!run->report)
        return;
    double now = job_clock();
    pmjit_progress progress = {.seconds = now - job->began,
                               .time_limit = run->time_limit,
                               .resumed = job->resumed_steps,
                               .ess = job->least_ess};
    for (size_t i = run->rank; i < run->chains; i += run->ranks) {
        progress.total += job_steps(job, job->aim);
        uint64_t steps = atomic_load_explicit(&job->tasks[i].steps, memory_order_relaxed);
        progress.done += steps;
        progress.is_warming_up |= steps < job->draws->warmup_steps;
    }
    job->next_report = now + run->report_seconds;
    if (!run->report(run->report_context, &progress))
        job_stop(job, PMJIT_OUTCOME_STOPPED);
}

void job_watch(Job *job, double now, bool is_on_caller)
{
    if (now - job->began >= job->run->time_limit)
        job_stop(job, PMJIT_OUTCOME_TIME_LIMIT);
    if (is_on_caller && !job_is_stopping(job) && now >= job->next_report)
        job_report(job);
}

uint64_t pmjit_progress_done(const pmjit_progress *progress)
{
    return progress->done;
}

uint64_t pmjit_progress_total(const pmjit_progress *progress)
{
    return progress->total;
}

double pmjit_progress_seconds(const pmjit_progress *progress)
{
    return progress->seconds;
}

double pmjit_progress_seconds_left(const pmjit_progress *progress)
{
    if (progress->done == progress->resumed)
        return NAN;
    double at_this_pace = progress->seconds * (double)(progress->total - progress->done) /
                          (double)(progress->done - progress->resumed);
    return fmin(at_this_pace, fmax(progress->time_limit - progress->seconds, 0));
}

bool pmjit_progress_is_warming_up(const pmjit_progress *progress)
{
    return progress->is_warming_up;
}

double pmjit_progress_ess(const pmjit_progress *progress)
{
    return progress->ess;
}
