/* Running any sampler's chains on threads, with progress and files. Threads take whole chains, and chains
 * share nothing that changes, so the schedule cannot reach the draws. */
#include <stdalign.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/draws.h"
#include "lib/draws/folder.h"
#include "sampler/chain.h"
#include "sampler/run.h"
#include "sampler/workers.h"

struct pmjit_progress {
    uint64_t done, total;
    double seconds;
};

/* One for each chain, in a cache line of its own. */
typedef struct {
    alignas(MEM_ALIGNMENT) atomic_uint_fast64_t steps;
    pmjit_error *failure;
} Outcome;

typedef struct {
    const pmjit_sampler *sampler;
    const pmjit_density *density;
    const pmjit_run *run;
    pmjit_draws *draws;
    Outcome *outcomes;
    atomic_size_t next_chain;
    atomic_bool is_stopping;
    double began, next_report; /* for the caller's thread alone */
} Job;

/* One thread's work on one chain. */
typedef struct {
    Job *job;
    size_t index;
    bool is_caller;
    pmjit_chain *chain;
    File *file; /* NULL without output, and before the first draw */
} Task;

/* ---- Progress ---- */

static double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void report(Job *job)
{
    const pmjit_run *run = job->run;
    double now = clock_seconds();
    pmjit_progress progress = {.total = run->chains * (job->sampler->warmup + run->draws),
                               .seconds = now - job->began};
    for (size_t i = 0; i < run->chains; i++)
        progress.done += atomic_load_explicit(&job->outcomes[i].steps, memory_order_relaxed);
    job->next_report = now + run->report_seconds;
    if (!run->report(run->report_context, &progress))
        job->is_stopping = true;
}

static void report_if_due(void *context)
{
    Job *job = context;
    if (job->run->report && !job->is_stopping && clock_seconds() >= job->next_report)
        report(job);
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

/* ---- One chain ---- */

static bool should_go_on(const Task *task)
{
    if (task->is_caller)
        report_if_due(task->job);
    return !task->job->is_stopping;
}

static bool step(Task *task, pmjit_error **error)
{
    atomic_fetch_add_explicit(&task->job->outcomes[task->index].steps, 1, memory_order_relaxed);
    return pmjit_chain_step(task->chain, error);
}

static bool warm_up(Task *task, pmjit_error **error)
{
    for (size_t i = 0; i < task->job->sampler->warmup && should_go_on(task); i++) {
        if (!step(task, error))
            return false;
    }
    return true;
}

static bool begin_file(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    const pmjit_sampler *sampler = job->sampler;
    StanChain head = {.model = job->density->name,
                      .sampler = sampler->name,
                      .settings = sampler->comments,
                      .setting_count = sampler->comment_names.count,
                      .seed = job->run->seed,
                      .number = task->chain->number,
                      .warmup = sampler->warmup,
                      .draws = job->run->draws,
                      .dimension = job->density->dimension};
    if (sampler->tuning)
        head.is_dense =
            sampler->tuning(task->chain->state, &head.step_size, &head.inverse_metric) > head.dimension;
    task->file = stan_csv_begin(job->run->folder, &head, &job->draws->columns, error);
    return task->file != NULL;
}

static bool keep_draw(Task *task, size_t index, pmjit_error **error)
{
    const pmjit_draws *draws = task->job->draws;
    double *row = draws_row(draws, task->index, index);
    memcpy(row, task->chain->statistics, draws->statistic_count * sizeof *row);
    if (!pmjit_chain_values(task->chain, row + draws->statistic_count, error))
        return false;
    if (!task->job->run->folder)
        return true;
    return (task->file || begin_file(task, error)) &&
           stan_csv_add_row(task->file, &draws->columns, draws->statistic_count, row, error);
}

static bool make_draws(Task *task, pmjit_error **error)
{
    size_t length = 0;
    for (; length < task->job->run->draws && should_go_on(task); length++) {
        if (!step(task, error) || !keep_draw(task, length, error))
            return false;
    }
    ChainDraws *kept = &task->job->draws->chains[task->index];
    kept->length = length;
    kept->gradients = task->chain->gradients;
    return true;
}

static bool run_chain(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    double began = clock_seconds();
    task->chain =
        pmjit_chain_new(job->sampler, job->density, job->run->seed, job->run->first_chain + task->index,
                        run_start(job->run, task->index), error);
    bool ok = task->chain && warm_up(task, error);
    double warmed = clock_seconds();
    ok = ok && make_draws(task, error);
    if (task->file && !stan_csv_end(task->file, warmed - began, clock_seconds() - warmed, ok ? error : NULL))
        ok = false;
    pmjit_chain_free(task->chain);
    return ok;
}

/* ---- All chains ---- */

static void take_chains(void *context, bool is_caller)
{
    Job *job = context;
    while (!job->is_stopping) {
        Task task = {.job = job, .index = job->next_chain++, .is_caller = is_caller};
        if (task.index >= job->run->chains)
            return;
        if (!run_chain(&task, &job->outcomes[task.index].failure))
            job->is_stopping = true;
    }
}

/* Of several failures, that of the lowest chain is the one reported. */
static bool run_chains(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    job->outcomes = mem_aligned(run->chains, sizeof *job->outcomes);
    if (!job->outcomes)
        return error_out_of_memory(error);
    job->began = clock_seconds();
    workers_run(&(Workers){take_chains, report_if_due, job}, run->threads, run->chains);
    if (run->report)
        report(job);

    bool ok = true;
    for (size_t i = 0; i < run->chains; i++) {
        if (job->outcomes[i].failure)
            ok = error_forward(ok ? error : NULL, job->outcomes[i].failure);
    }
    mem_free(job->outcomes);
    return ok;
}

static bool run_chains_in_folder(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    if (!folder_claim(run->folder, run->first_chain, run->chains, error))
        return false;
    bool ok = run_chains(job, error);
    folder_release(run->folder, run->first_chain, run->chains);
    return ok;
}

static pmjit_draws *empty_draws(const Job *job, pmjit_error **error)
{
    const Columns *variables = &job->density->variables;
    Columns unnamed = {0};
    if (variables->names.count == 0) {
        if (!columns_add_variable(&unnamed, "x", 1, &job->density->dimension, error)) {
            columns_release(&unnamed);
            return NULL;
        }
        variables = &unnamed;
    }
    pmjit_draws *draws =
        draws_new(&job->sampler->statistics, variables, job->run->chains, job->run->draws, error);
    columns_release(&unnamed);
    return draws;
}

pmjit_draws *pmjit_sample(const pmjit_sampler *sampler, const pmjit_density *density, const pmjit_run *run,
                          pmjit_error **error)
{
    Job job = {.sampler = sampler, .density = density, .run = run ? run : &run_defaults};
    if (!density_check(density, sampler, error) || !run_check(job.run, density->dimension, error))
        return NULL;
    job.draws = empty_draws(&job, error);
    if (job.draws && (job.run->folder ? run_chains_in_folder(&job, error) : run_chains(&job, error)))
        return job.draws;
    pmjit_draws_free(job.draws);
    return NULL;
}
