/* One chain of a run: its steps, which of them it keeps, and its file. */
#include <string.h>

#include "lib/base/error.h"
#include "sampler/run/job.h"

static const double TURN_SECONDS = 0.05, FLUSH_SECONDS = 0.5;
static const double LOOK_SECONDS = 0.001; /* between looks at the clock, where evaluations are that quick */
static const double GRACE_SECONDS = 0.1;  /* for a step to end once the run has stopped */
enum { LONGEST_STRIDE = 64 };

static ChainDraws *kept_of(const Task *task)
{
    return &task->job->draws->chains[task->index];
}

/* ---- The clock ---- */

/* The chain calls this within steps too, since one step of a large model can take minutes. */
static void look(void *context)
{
    Task *task = context;
    Job *job = task->job;
    double now = job_clock();
    if (now - task->last_look > LOOK_SECONDS)
        task->stride = 1;
    else if (task->stride < LONGEST_STRIDE)
        task->stride *= 2;
    task->last_look = now;
    task->chain->countdown = task->stride;

    job_watch(job, now, task->is_on_caller);
    task->should_pause = now >= task->turn_ends || job_is_stopping(job);
    task->chain->is_abandoned = job->sampler->is_interruptible && now > job->stopped_at + GRACE_SECONDS;
}

static void count_time(Task *task, bool was_warming_up)
{
    double now = job_clock();
    *(was_warming_up ? &kept_of(task)->warmup_seconds : &kept_of(task)->sampling_seconds) +=
        now - task->counted_until;
    task->counted_until = now;
}

/* ---- Keeping ---- */

static bool keep_tuning(Task *task, pmjit_error **error)
{
    const pmjit_chain *chain = task->chain;
    if (!chain || !chain->sampler->tuning || chain->is_abandoned)
        return true;
    ChainTuning *tuning = &kept_of(task)->tuning;
    const double *inverse_metric = NULL;
    size_t size = chain->sampler->tuning(chain->state, &tuning->step_size, &inverse_metric);
    tuning->dimension = chain->density->dimension;
    tuning->is_dense = size > tuning->dimension;
    if (!inverse_metric || size != tuning->dimension * (tuning->is_dense ? tuning->dimension : 1))
        return true;
    tuning->inverse_metric = mem_alloc(size, sizeof *inverse_metric);
    if (!tuning->inverse_metric)
        return error_out_of_memory(error);
    memcpy(tuning->inverse_metric, inverse_metric, size * sizeof *inverse_metric);
    return true;
}

static bool end_warmup(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    return keep_tuning(task, error) && (!job->run->folder || stan_csv_begin(&task->csv, job->run->folder,
                                                                            job->draws, task->index, error));
}

static const double *keep_row(Task *task, DrawRows *rows, pmjit_error **error)
{
    const pmjit_draws *draws = task->job->draws;
    double *row = draws_next_row(draws, rows, error);
    if (!row || !pmjit_chain_values(task->chain, row + draws->columns.statistic_count, error))
        return NULL;
    memcpy(row, task->chain->statistics, draws->columns.statistic_count * sizeof *row);
    rows->length++;
    return row;
}

/* `step` counts from 0. Of kept warm-up, readers expect the rows that CmdStan's thinning would leave. */
static bool keep_step(Task *task, uint64_t step, pmjit_error **error)
{
    const Job *job = task->job;
    const pmjit_draws *draws = job->draws;
    ChainDraws *kept = kept_of(task);
    if (step < draws->warmup_steps)
        return !draws->keeps_warmup || step % draws->thin != 0 || keep_row(task, &kept->warmup, error);
    if (step + 1 - draws->warmup_steps < (kept->rows.length + 1) * draws->thin) {
        kept->thinned_divergences +=
            job->divergent != SIZE_MAX && task->chain->statistics[job->divergent] == 1;
        return true;
    }
    if (kept->rows.length == 0 && !end_warmup(task, error))
        return false;
    const double *row = keep_row(task, &kept->rows, error);
    return row && (!task->csv.file || stan_csv_add_row(&task->csv, row, error));
}

/* ---- Turns ---- */

static bool take_steps(Task *task, uint64_t until, pmjit_error **error)
{
    for (uint64_t step = task->steps; step < until && !task->should_pause; step++) {
        pmjit_error *cause = NULL;
        bool ok = pmjit_chain_step(task->chain, &cause);
        if (task->chain->is_abandoned) {
            pmjit_error_free(cause);
            return true;
        }
        if (!(ok ? keep_step(task, step, error) : error_forward(error, cause)))
            return false;
        atomic_store_explicit(&task->steps, step + 1, memory_order_relaxed);
        chain_tick(task->chain);
    }
    return true;
}

static bool start_chain(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    task->chain = pmjit_chain_new(job->sampler, job->density, job->run->seed, kept_of(task)->number,
                                  run_start(job->run, task->index), error);
    if (!task->chain)
        return false;
    task->chain->look = look;
    task->chain->looker = task;
    task->last_flush = task->counted_until;
    return true;
}

bool task_take_turn(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    task->counted_until = job_clock();
    if (!task->chain && !start_chain(task, error))
        return false;
    task->turn_ends = job_clock() + TURN_SECONDS;
    task->stride = 1;
    look(task);

    bool ok = take_steps(task, job->draws->warmup_steps, error);
    count_time(task, true);
    ok = ok && take_steps(task, job_steps(job, job->goal), error);
    count_time(task, false);
    if (task->csv.file && task->counted_until > task->last_flush + FLUSH_SECONDS) {
        file_flush(task->csv.file);
        task->last_flush = task->counted_until;
    }
    return ok;
}

bool task_close(Task *task, pmjit_outcome outcome, bool needs_file, pmjit_error **error)
{
    ChainDraws *kept = kept_of(task);
    kept->steps = task->steps;
    kept->gradients = task->chain ? task->chain->gradients : 0;
    bool ok = !needs_file || kept->rows.length > 0 || task->csv.file || end_warmup(task, error);
    if (task->csv.file)
        ok = stan_csv_end(&task->csv, outcome, error);
    pmjit_chain_free(task->chain);
    task->chain = NULL;
    task->is_closed = true;
    return ok;
}
