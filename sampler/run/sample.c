/* Running any sampler's chains: setting up their draws, deciding how many to make, and ending the run. */
#include <math.h>

#include "lib/base/error.h"
#include "sampler/checkpoint/manifest.h"
#include "sampler/run/job.h"
#include "sampler/summary/summary.h"

enum { FEWEST_TO_JUDGE = 100, USUAL_MOST_DRAWS = 100000, USUAL_MOST_BYTES = 1 << 30 };

/* ---- How many draws ---- */

static size_t first_aim(const pmjit_run *run)
{
    if (run->target_ess == 0 || run->has_draws)
        return run->draws;
    size_t aim = (size_t)fmax(ceil(run->target_ess / (double)run->chains), FEWEST_TO_JUDGE);
    return run->most_draws > 0 && run->most_draws < aim ? run->most_draws : aim;
}

static size_t most_draws(const pmjit_run *run, size_t width)
{
    if (run->target_ess == 0)
        return run->draws;
    if (run->most_draws > 0)
        return run->most_draws;
    size_t fitting = USUAL_MOST_BYTES / sizeof(double) / width / run->chains;
    size_t most = fitting < USUAL_MOST_DRAWS ? fitting : USUAL_MOST_DRAWS;
    return most > first_aim(run) ? most : first_aim(run);
}

/* Aims a little past the target, but grows by bounded factors: an early ESS is a poor guide, and each look
 * costs a summary. */
static size_t next_aim(const Job *job)
{
    double growth = fmin(fmax(1.1 * job->run->target_ess / job->least_ess, 1.25), 3);
    return (size_t)fmin(ceil(growth * (double)job->aim), (double)job->draws->planned_length);
}

static bool judge(Job *job, bool *is_reached, pmjit_error **error)
{
    double figures[2] = {0}; /* the least ESS and the highest R-hat */
    if (job->run->rank == 0) {
        pmjit_summary *summary =
            output_read_back(job, error) ? pmjit_summarise(job->draws, job->run->threads, error) : NULL;
        if (!summary)
            return false;
        figures[0] = pmjit_summary_least_ess(summary);
        figures[1] = pmjit_summary_highest_rhat(summary);
        pmjit_summary_free(summary);
    }
    if (!team_follow(job, figures, sizeof figures, error))
        return false;
    job->least_ess = figures[0];
    *is_reached = figures[0] >= job->run->target_ess && !(figures[1] > MAX_RHAT);
    return true;
}

/* ---- The run ---- */

static bool all_have_arrived(const Job *job)
{
    return draws_total_length(job->draws) == job->run->chains * job->aim;
}

/* Sets the outcome, unless it fails. A resumed run goes on with the aim that it had come to, so that it is
 * judged at the same lengths as one that never stopped. */
static bool make_draws(Job *job, pmjit_error **error)
{
    pmjit_draws *draws = job->draws;
    job->aim = job->aim > first_aim(job->run) ? job->aim : first_aim(job->run);
    job->aim = job->aim < draws->planned_length ? job->aim : draws->planned_length;
    for (;; job->aim = next_aim(job)) {
        if (!job_reach_aim(job, error))
            return false;
        if (job->stop == PMJIT_OUTCOME_UNFINISHED || !all_have_arrived(job)) {
            draws->outcome = job->stop;
            return true;
        }
        bool is_reached = true;
        if (job->run->target_ess > 0 && !judge(job, &is_reached, error))
            return false;
        if (is_reached || job->aim == draws->planned_length) {
            draws->outcome = is_reached ? PMJIT_OUTCOME_COMPLETE : PMJIT_OUTCOME_GAVE_UP;
            draws->planned_length = job->aim;
            return true;
        }
    }
}

/* If any chain has a row then every chain gets a file, so that a reader sees which are missing. */
static void close_tasks(Job *job)
{
    const pmjit_draws *draws = job->draws;
    bool has_rows = false;
    for (size_t i = 0; i < draws->chain_count; i++)
        has_rows |= draws->chains[i].rows.length + draws->chains[i].warmup.length > 0;
    for (size_t i = job->run->rank; i < draws->chain_count; i += job->run->ranks) {
        Task *task = &job->tasks[i];
        if (!task->is_closed)
            task_close(task, draws->outcome, has_rows && draws->outcome != PMJIT_OUTCOME_UNFINISHED,
                       task->failure ? NULL : &task->failure);
    }
}

/* Of several failures, that of the lowest chain is the one reported. */
static bool run_tasks(Job *job, pmjit_error **error)
{
    job->began = job_clock();
    job->draws->outcome = PMJIT_OUTCOME_UNFINISHED;
    bool ok = make_draws(job, error);
    close_tasks(job);
    job_report(job);
    for (size_t i = 0; i < job->run->chains; i++) {
        if (job->tasks[i].failure)
            ok = error_forward(ok ? error : NULL, job->tasks[i].failure);
    }
    return ok && team_meet(job, error) && output_read_back(job, error);
}

/* The first process opens the folder before the others do, and changes nothing in it until all are content.
 */
static bool set_up(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    for (size_t i = 0; i < run->chains; i++) {
        job->tasks[i].job = job;
        job->tasks[i].index = i;
    }
    job->divergent = columns_find_statistic(&job->draws->columns, "divergent__");
    if (!run->folder && run->ranks == 1)
        return true;
    return subject_describe(&job->subject, job->sampler, job->density, job->draws->columns.names.count,
                            error) &&
           (!run->folder || run->rank > 0 || output_open(job, error)) && team_check_same(job, error) &&
           (!run->folder || run->rank == 0 || output_open(job, error)) &&
           (!run->resumes || output_load(job, error)) && team_meet(job, error) &&
           (!run->resumes || run->rank > 0 || output_renew(job, error));
}

static bool run_job(Job *job, pmjit_error **error)
{
    job->tasks = mem_aligned(job->run->chains, sizeof *job->tasks);
    job->waiting = mem_alloc(job->run->chains, sizeof(Task *));
    bool has_begun = job->tasks && job->waiting ? set_up(job, error) : error_out_of_memory(error);
    bool ok = has_begun && run_tasks(job, error);
    bool can_resume = job->tasks && job->run->folder && output_close(job, !ok) && has_begun;
    if (!ok && can_resume && error && pmjit_error_kind_of(*error) == PMJIT_ERROR_FILE)
        error_add_note(error, "once that is mended, the run in `%s` can be resumed", job->run->folder);
    subject_release(&job->subject);
    mem_free(job->tasks);
    mem_free(job->waiting);
    return ok;
}

/* ---- The draws ---- */

static bool add_columns(Columns *columns, const Job *job, pmjit_error **error)
{
    const pmjit_density *density = job->density;
    return columns_add_all(columns, &job->sampler->statistics, error) &&
           columns_add_all(columns, &density->variables, error) &&
           (density->variables.names.count > 0 ||
            columns_add_variable(columns, "x", 1, &density->dimension, error)) &&
           columns_resolve_clashes(columns, error);
}

static bool describe_run(pmjit_draws *draws, const Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    if (!add_columns(&draws->columns, job, error))
        return false;
    draws->has_rows = true;
    draws->warmup_steps = job->sampler->warmup + run->discard;
    draws->thin = run->thin;
    draws->keeps_warmup = run->keeps_warmup;
    draws->target_ess = run->target_ess;
    draws->planned_length = most_draws(run, draws->columns.names.count);
    for (size_t i = 0; i < run->chains; i++)
        draws->chains[i] = (ChainDraws){.number = run->first_chain + i, .seed = run->seed};
    draws->sampler = mem_copy_text(job->sampler->name);
    return (draws->sampler && settings_add_all(&draws->settings, &job->sampler->comments)) ||
           error_out_of_memory(error);
}

pmjit_draws *pmjit_sample(const pmjit_sampler *sampler, const pmjit_density *density, const pmjit_run *run,
                          pmjit_error **error)
{
    Job job = {.sampler = sampler,
               .density = density,
               .run = run ? run : &run_defaults,
               .folder_lock = -1,
               .least_ess = NAN,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .stopped_at = INFINITY};
    if (!density_check(density, sampler, error) || !run_check(job.run, density->dimension, error))
        return NULL;
    job.draws = pmjit_draws_new(density->name, job.run->chains, error);
    if (job.draws && describe_run(job.draws, &job, error) && run_job(&job, error))
        return job.draws;
    pmjit_draws_free(job.draws);
    return NULL;
}
