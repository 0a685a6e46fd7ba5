/* One chain of a run: its steps, which of them it keeps, and its file. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "sampler/checkpoint/files.h"
#include "sampler/run/job.h"

static const double TURN_SECONDS = 0.05, FLUSH_SECONDS = 0.5;
static const double LOOK_SECONDS = 0.001; /* between looks at the clock, where evaluations are that quick */
static const double GRACE_SECONDS = 0.1;  /* for a step to end once the run has stopped */
enum { LONGEST_STRIDE = 64 };

/* Waiting for the disk would slow a short run, which has little to lose to a power cut. */
static const double WORTH_SYNCING_SECONDS = 1;
static const double CHECKPOINT_SHARE = 0.02; /* of a chain's time, at the most */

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
    const char *folder = job->run->folder;
    if (!keep_tuning(task, error))
        return false;
    if (!folder)
        return true;
    bool has_new_rows = task->journal.rows != NULL;
    return output_is_in_place(job, error) && journal_flush(&task->journal, false, error) &&
           (!has_new_rows || journal_read_back(&task->journal, error)) &&
           stan_csv_begin(&task->csv, folder, job->draws, task->index, error);
}

static const double *keep_row(Task *task, DrawRows *rows, pmjit_error **error)
{
    const pmjit_draws *draws = task->job->draws;
    double *row = task->row ? task->row : draws_next_row(draws, rows, error);
    if (!row || !pmjit_chain_values(task->chain, row + draws->columns.statistic_count, error))
        return NULL;
    memcpy(row, task->chain->statistics, draws->columns.statistic_count * sizeof *row);
    if (task->row && !journal_add_row(&task->journal, row, error))
        return NULL;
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

/* A step that was cut short leaves a state that is of no use, as may a failure. The last checkpoint then
 * stands. */
static bool save(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    if (!job->run->folder || !task->chain || task->chain->is_abandoned ||
        job->stop == PMJIT_OUTCOME_UNFINISHED)
        return true;
    double began = job_clock(), interval = job->run->checkpoint_seconds;
    bool syncs = pmjit_draws_seconds(job->draws, task->index) >= WORTH_SYNCING_SECONDS;
    if (syncs && !atomic_exchange(&task->job->has_synced, true))
        checkpoint_sync_start(job->run->folder);
    bool ok =
        output_is_in_place(job, error) && journal_save(&task->journal, task->chain, job->aim, syncs, error);
    double now = job_clock();
    task->next_checkpoint = now + (interval > 0 ? fmax(interval, (now - began) / CHECKPOINT_SHARE) : 0);
    return ok;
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
    if (!output_is_in_place(job, error))
        return false;
    if (job->run->folder && !(task->row = mem_aligned(job->draws->columns.names.count, sizeof *task->row))) {
        error_out_of_memory(error);
        return false;
    }
    task->chain = task->steps > 0
                      ? journal_restore(&task->journal, job->sampler, job->density, error)
                      : pmjit_chain_new(job->sampler, job->density, job->run->seed, kept_of(task)->number,
                                        run_start(job->run, task->index), error);
    if (!task->chain)
        return false;
    size_t threads = job_threads_per_chain(job);
    pmjit_error *cause = NULL;
    if (threads > 1 && !job->density->use_threads(task->chain->local, threads, &cause))
        return chain_callback_failed(task->chain, cause, error);
    task->chain->look = look;
    task->chain->looker = task;
    task->last_flush = task->counted_until;
    task->next_checkpoint = task->counted_until + job->run->checkpoint_seconds;
    return kept_of(task)->rows.length == 0 || end_warmup(task, error);
}

bool task_take_turn(Task *task, pmjit_error **error)
{
    const Job *job = task->job;
    task->counted_until = job_clock();
    if (!task->chain && !start_chain(task, error))
        return false;
    task->turn_ends = job_clock() + fmin(TURN_SECONDS, fmax(job->run->checkpoint_seconds, LOOK_SECONDS));
    task->stride = 1;
    look(task);

    bool ok = take_steps(task, job->draws->warmup_steps, error);
    count_time(task, true);
    ok = ok && take_steps(task, job_steps(job, job->goal), error);
    count_time(task, false);
    kept_of(task)->steps = task->steps;
    kept_of(task)->gradients = task->chain->gradients;
    if (task->csv.file && task->counted_until > task->last_flush + FLUSH_SECONDS) {
        file_flush(task->csv.file);
        task->last_flush = task->counted_until;
    }
    if (ok && task->counted_until >= task->next_checkpoint)
        ok = save(task, error);
    return ok && (task->steps < job_steps(job, job->goal) ||
                  journal_flush(&task->journal, job->run->ranks > 1, error));
}

/* A resumed chain that had no turn leaves its files as they were. Of several failures, the first is told. */
bool task_close(Task *task, pmjit_outcome outcome, bool needs_file, pmjit_error **error)
{
    bool is_untouched = !task->chain && task->steps > 0;
    bool ok = save(task, error);
    if (needs_file && !is_untouched && kept_of(task)->rows.length == 0 && !task->csv.file)
        ok = ok && end_warmup(task, error);
    ok &= journal_close(&task->journal, task->job->run->ranks > 1, ok ? error : NULL);
    if (task->csv.file && !output_is_in_place(task->job, NULL))
        task->csv.folder = NULL;
    if (task->csv.file)
        ok &= stan_csv_end(&task->csv, outcome, ok ? error : NULL);
    pmjit_chain_free(task->chain);
    mem_free(task->row);
    task->chain = NULL;
    task->is_closed = true;
    return ok;
}
