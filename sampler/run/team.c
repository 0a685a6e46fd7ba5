/* A run that is spread over several processes. Each runs its own chains, and after every round they tell each
 * other how far they came. The first process makes all decisions. */
#include "lib/base/archive.h"
#include "lib/base/error.h"
#include "sampler/checkpoint/manifest.h"
#include "sampler/run/job.h"

static bool share(const Job *job, size_t from, void *bytes, size_t size, pmjit_error **error)
{
    return job->run->ranks == 1 || size == 0 || job->run->share(job->run->share_context, from, bytes, size) ||
           error_set(error, PMJIT_ERROR_RUN, "lost touch with another process of the run");
}

bool team_follow(const Job *job, void *decision, size_t size, pmjit_error **error)
{
    return share(job, 0, decision, size, error);
}

/* Fills an empty block with the one that process `from` has. */
static bool share_block(const Job *job, size_t from, Text *block, pmjit_error **error)
{
    size_t length = block->length;
    if (block->failed)
        return error_out_of_memory(error);
    if (!share(job, from, &length, sizeof length, error))
        return false;
    if (from != job->run->rank) {
        *block = (Text){.bytes = mem_alloc(length + 1, 1), .length = length, .capacity = length + 1};
        if (!block->bytes)
            return error_out_of_memory(error);
    }
    return share(job, from, block->bytes, length, error);
}

static bool check_understood(const pmjit_archive *archive, pmjit_error **error)
{
    if (archive->written.failed)
        return error_out_of_memory(error);
    return !archive->is_spoilt ||
           error_set(error, PMJIT_ERROR_RUN, "the processes of a run must have the same release of pmjit");
}

bool team_check_same(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    if (run->ranks == 1)
        return true;
    pmjit_archive out = {0};
    if (run->rank == 0)
        manifest_archive(&out, (pmjit_run *)run, &job->subject);
    bool ok = share_block(job, 0, &out.written, error);
    pmjit_run *first = ok && run->rank > 0 ? pmjit_run_new(error) : NULL;
    if (first) {
        pmjit_archive in = archive_reading(&out.written);
        manifest_archive(&in, first, &first->saved);
        ok = check_understood(&in, error) && manifest_check_same(first, run, &job->subject, "rank 0", error);
        if (ok && (first->draws != run->draws || first->target_ess != run->target_ess ||
                   first->most_draws != run->most_draws))
            ok = error_set(error, PMJIT_ERROR_ARGUMENT, "the processes of a run must ask for as many draws");
    }
    ok &= run->rank == 0 || first;
    pmjit_run_free(first);
    text_discard(&out.written);
    return ok;
}

/* ---- Meetings ---- */

static void archive_new_rows(pmjit_archive *archive, const pmjit_draws *draws, DrawRows *rows, size_t *told)
{
    size_t width = draws->columns.names.count;
    if (!pmjit_archive_require(archive, rows->length >= *told) || rows->length == *told)
        return;
    if (draws_reserve(draws, rows, rows->length, NULL))
        pmjit_archive_numbers(archive, rows->cells + *told * width, (rows->length - *told) * width);
    else
        archive->written.failed = true;
    *told = rows->length;
}

static void archive_tuning(pmjit_archive *archive, ChainTuning *tuning)
{
    bool has_metric = tuning->inverse_metric != NULL;
    ARCHIVE_NUMBER(archive, tuning->step_size);
    ARCHIVE_COUNT(archive, tuning->dimension, INT32_MAX);
    ARCHIVE_FLAG(archive, tuning->is_dense);
    ARCHIVE_FLAG(archive, has_metric);
    if (archive->is_reading) {
        mem_free(tuning->inverse_metric);
        tuning->inverse_metric = NULL;
    }
    if (has_metric)
        archive_new_numbers(archive, &tuning->inverse_metric,
                            tuning->dimension * (tuning->is_dense ? tuning->dimension : 1));
}

/* With a folder, the rows go through that. */
static void archive_news(pmjit_archive *archive, Job *job, size_t from, pmjit_outcome *stop, size_t *aim)
{
    ARCHIVE_COUNT(archive, *stop, PMJIT_OUTCOME_UNFINISHED);
    ARCHIVE_COUNT(archive, *aim, RUN_MAX_COUNT);
    for (size_t i = from; i < job->run->chains; i += job->run->ranks) {
        ChainDraws *kept = &job->draws->chains[i];
        archive_chain_counts(archive, kept);
        archive_tuning(archive, &kept->tuning);
        if (!job->run->folder) {
            archive_new_rows(archive, job->draws, &kept->warmup, &job->tasks[i].told_warmup);
            archive_new_rows(archive, job->draws, &kept->rows, &job->tasks[i].told_rows);
        }
    }
}

bool team_meet(Job *job, pmjit_error **error)
{
    pmjit_outcome first_stop = PMJIT_OUTCOME_COMPLETE;
    bool ok = true;
    for (size_t from = 0; ok && from < job->run->ranks; from++) {
        pmjit_outcome stop = job->stop;
        size_t aim = job->aim;
        pmjit_archive out = {0};
        if (from == job->run->rank && job->run->ranks > 1)
            archive_news(&out, job, from, &stop, &aim);
        ok = share_block(job, from, &out.written, error);
        if (ok && from != job->run->rank) {
            pmjit_archive in = archive_reading(&out.written);
            archive_news(&in, job, from, &stop, &aim);
            ok = check_understood(&in, error);
        }
        text_discard(&out.written);
        first_stop = first_stop == PMJIT_OUTCOME_COMPLETE ? stop : first_stop;
        job->aim = aim > job->aim ? aim : job->aim;
    }
    job->stop = first_stop;
    return ok;
}
