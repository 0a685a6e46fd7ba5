/* A run's folder: claiming it or taking it up again, and reading the draws back from it. */
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/draws/folder.h"
#include "sampler/checkpoint/files.h"
#include "sampler/checkpoint/manifest.h"
#include "sampler/run/job.h"

/* Another run may have come and gone before the lock was ours. The manifest comes before the files of draws,
 * so a folder that is refused for holding draws can always be resumed. */
static bool claim(Job *job, pmjit_error **error)
{
    const char *folder = job->run->folder;
    if (!folder_prepare(folder, error) || !checkpoint_lock(&job->folder_lock, folder, true, error) ||
        !folder_prepare(folder, error))
        return false;
    job->has_claimed = true;
    return manifest_write(job->run, &job->subject, error) && folder_add_chains(folder, job->draws, error);
}

static bool join(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    pmjit_run *saved = pmjit_run_resume(run->folder, error);
    bool ok = saved && checkpoint_lock(&job->folder_lock, run->folder, run->rank == 0, error) &&
              manifest_check_same(saved, run, &job->subject, run->folder, error);
    if (ok)
        job->subject.has_changed_build =
            saved->saved.has_changed_build ||
            saved->saved.identity[IDENTITY_BUILD] != job->subject.identity[IDENTITY_BUILD];
    if (!saved && run->rank > 0)
        error_add_note(error, "all the processes of a run must see the same folder");
    pmjit_run_free(saved);
    return ok;
}

bool output_open(Job *job, pmjit_error **error)
{
    const pmjit_run *run = job->run;
    if (!(run->resumes || run->rank > 0 ? join : claim)(job, error))
        return false;
    Digest digest = digest_add((Digest){0}, job->subject.identity, IDENTITY_BUILD * sizeof(uint64_t));
    uint64_t fingerprint = digest_add(digest, job->subject.settings.bytes, job->subject.settings.length).low;
    for (size_t i = 0; i < run->chains; i++) {
        if (!journal_init(&job->tasks[i].journal, run->folder, job->draws, i, fingerprint, error))
            return false;
    }
    return true;
}

bool output_load(Job *job, pmjit_error **error)
{
    for (size_t i = job->run->rank; i < job->run->chains; i += job->run->ranks) {
        const ChainDraws *kept = &job->draws->chains[i];
        size_t aim = 0;
        if (!journal_load(&job->tasks[i].journal, &aim, error))
            return false;
        if (kept->steps > job_steps(job, job->draws->planned_length))
            return error_set(error, PMJIT_ERROR_ARGUMENT,
                             "chain %zu in `%s` is already past %zu draws, and a run cannot be shortened",
                             kept->number, job->run->folder, job->draws->planned_length);
        job->tasks[i].steps = kept->steps;
        job->resumed_steps += kept->steps;
        job->aim = aim > job->aim ? aim : job->aim;
    }
    return true;
}

bool output_renew(Job *job, pmjit_error **error)
{
    return manifest_write(job->run, &job->subject, error) &&
           folder_add_missing_chains(job->run->folder, job->draws, error);
}

bool output_is_in_place(const Job *job, pmjit_error **error)
{
    return !job->run->folder || checkpoint_check_in_place(job->folder_lock, job->run->folder, error);
}

bool output_read_back(Job *job, pmjit_error **error)
{
    if (!output_is_in_place(job, error))
        return false;
    for (size_t i = 0; job->run->folder && i < job->run->chains; i++) {
        if (!journal_read_back(&job->tasks[i].journal, error))
            return false;
    }
    return true;
}

/* A run that failed with nothing to show blocks no other. Any other keeps its empty files, without which the
 * chains that did end would pass for the whole run. */
bool output_close(Job *job, bool has_failed)
{
    bool is_empty = job->has_claimed && has_failed && job->run->ranks == 1 && output_is_in_place(job, NULL);
    for (size_t i = 0; i < job->run->chains; i++)
        is_empty &= job->tasks[i].journal.saved_steps == 0 && job->draws->chains[i].rows.length == 0;
    for (size_t i = 0; i < job->run->chains; i++) {
        if (is_empty && job->tasks[i].journal.rows_path)
            unlink(job->tasks[i].journal.rows_path);
        journal_release(&job->tasks[i].journal);
    }
    if (is_empty) {
        folder_release(job->run->folder, job->draws, job->run->chains);
        checkpoint_remove(job->run->folder);
    }
    if (job->folder_lock >= 0)
        close(job->folder_lock);
    return !is_empty;
}
