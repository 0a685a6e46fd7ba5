#include "sampler/checkpoint/manifest.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/folder.h"
#include "sampler/checkpoint/files.h"
#include "sampler/density.h"
#include "sampler/sampler.h"

/* ---- What is sampled ---- */

static bool identify(uint64_t identity[IDENTITY_COUNT], const pmjit_density *density, pmjit_error **error)
{
    return !density->identify ||
           density->identify(density->context, &identity[IDENTITY_DEFINITION], &identity[IDENTITY_DATA],
                             &identity[IDENTITY_BUILD], error);
}

bool subject_describe(Subject *subject, const pmjit_sampler *sampler, const pmjit_density *density,
                      size_t columns, pmjit_error **error)
{
    pmjit_archive settings = {0};
    if (sampler->save_settings)
        sampler->save_settings(sampler->settings, &settings);
    *subject = (Subject){.sampler = mem_copy_text(sampler->name),
                         .settings = settings.written,
                         .warmup = sampler->warmup,
                         .dimension = density->dimension,
                         .columns = columns};
    if (!subject->sampler || settings.written.failed)
        return error_out_of_memory(error);
    return identify(subject->identity, density, error);
}

static bool have_same_starts(const pmjit_run *a, const pmjit_run *b)
{
    size_t count = a->start_count * a->start_dimension;
    return count == b->start_count * b->start_dimension &&
           (count == 0 || memcmp((char *)a->starts, (char *)b->starts, count * sizeof(double)) == 0);
}

static const char *first_difference(const pmjit_run *first, const pmjit_run *run, const Subject *now)
{
    const Subject *then = &first->saved;
    if (then->identity[IDENTITY_DEFINITION] != now->identity[IDENTITY_DEFINITION])
        return "model";
    if (then->identity[IDENTITY_DATA] != now->identity[IDENTITY_DATA])
        return "data";
    if (strcmp(then->sampler, now->sampler) != 0 || then->warmup != now->warmup ||
        !blocks_are_equal(&then->settings, &now->settings))
        return "sampler or one of its settings";
    if (then->dimension != now->dimension || then->columns != now->columns)
        return "number of parameters or columns";
    if (first->seed != run->seed)
        return "seed";
    if (first->chains != run->chains || first->first_chain != run->first_chain)
        return "number of chains";
    if (first->thin != run->thin || first->discard != run->discard ||
        first->keeps_warmup != run->keeps_warmup)
        return "choice of steps to keep";
    return have_same_starts(first, run) ? NULL : "start";
}

bool manifest_check_same(const pmjit_run *first, const pmjit_run *run, const Subject *subject,
                         const char *whose, pmjit_error **error)
{
    const char *difference = first_difference(first, run, subject);
    return !difference || error_set(error, PMJIT_ERROR_ARGUMENT,
                                    "the %s differs from that of the run in `%s`; nothing has been changed",
                                    difference, whose);
}

/* ---- The file ---- */

static void archive_notes(pmjit_archive *archive, TextList *notes)
{
    size_t count = notes->count;
    ARCHIVE_COUNT(archive, count, SIZE_MAX);
    for (size_t i = 0; i < count && pmjit_archive_require(archive, count % 2 == 0); i++) {
        char *text = archive->is_reading ? NULL : notes->items[i];
        archive_text(archive, &text);
        if (archive->is_reading && text) {
            archive->written.failed |= !text_list_add(notes, text);
            mem_free(text);
        }
    }
}

static void archive_subject(pmjit_archive *archive, Subject *subject)
{
    archive_text(archive, &subject->sampler);
    archive_block(archive, &subject->settings);
    ARCHIVE_COUNT(archive, subject->warmup, SIZE_MAX);
    ARCHIVE_COUNT(archive, subject->dimension, INT32_MAX);
    ARCHIVE_COUNT(archive, subject->columns, SIZE_MAX);
    for (int i = 0; i < IDENTITY_COUNT; i++)
        pmjit_archive_count(archive, &subject->identity[i], UINT64_MAX);
    ARCHIVE_FLAG(archive, subject->has_changed_build);
}

void manifest_archive(pmjit_archive *archive, pmjit_run *run, Subject *subject)
{
    ARCHIVE_COUNT(archive, run->chains, RUN_MAX_CHAINS);
    ARCHIVE_COUNT(archive, run->first_chain, RUN_MAX_COUNT);
    ARCHIVE_COUNT(archive, run->draws, RUN_MAX_COUNT);
    ARCHIVE_COUNT(archive, run->thin, RUN_MAX_COUNT);
    ARCHIVE_COUNT(archive, run->discard, RUN_MAX_COUNT);
    ARCHIVE_COUNT(archive, run->most_draws, RUN_MAX_COUNT);
    ARCHIVE_COUNT(archive, run->seed, UINT64_MAX);
    ARCHIVE_FLAG(archive, run->has_draws);
    ARCHIVE_FLAG(archive, run->keeps_warmup);
    ARCHIVE_NUMBER(archive, run->target_ess);
    ARCHIVE_NUMBER(archive, run->checkpoint_seconds);
    pmjit_archive_require(archive, run->chains && run->first_chain && run->draws && run->thin &&
                                       run->target_ess >= 0 && run->target_ess <= RUN_MAX_COUNT &&
                                       run->checkpoint_seconds >= 0);
    ARCHIVE_COUNT(archive, run->start_count, RUN_MAX_CHAINS);
    ARCHIVE_COUNT(archive, run->start_dimension, INT32_MAX);
    archive_new_numbers(archive, &run->starts, run->start_count * run->start_dimension);
    archive_notes(archive, &run->notes);
    archive_subject(archive, subject);
}

/* A resumed run has work to lose, which a new one has not. */
bool manifest_write(const pmjit_run *run, const Subject *subject, pmjit_error **error)
{
    char *path = checkpoint_path(run->folder, CHECKPOINT_MANIFEST);
    if (!path)
        return error_out_of_memory(error);
    pmjit_archive archive = sealed_begin();
    manifest_archive(&archive, (pmjit_run *)run, (Subject *)subject);
    bool ok = sealed_write(&archive, path, run->resumes, error);
    mem_free(path);
    return ok;
}

static bool read_manifest(pmjit_run *run, const char *path, pmjit_error **error)
{
    if (access(run->folder, F_OK) != 0)
        return folder_error(error, "open", run->folder, errno);
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return error_set(error, PMJIT_ERROR_FILE,
                         "`%s` has no checkpoint to resume\nhelp: if its run was stopped before it began to "
                         "sample, start that again",
                         run->folder);
    Text bytes = {0};
    pmjit_archive archive;
    bool ok = sealed_read(&archive, &bytes, path, error);
    if (ok) {
        manifest_archive(&archive, run, &run->saved);
        ok = sealed_check(&archive, path, error);
    }
    text_discard(&bytes);
    return ok;
}

pmjit_run *pmjit_run_resume(const char *folder, pmjit_error **error)
{
    pmjit_run *run = pmjit_run_new(error);
    bool ok = run && pmjit_run_set_output(run, folder, error);
    char *path = ok ? checkpoint_path(folder, CHECKPOINT_MANIFEST) : NULL;
    ok = ok && (path ? read_manifest(run, path, error) : error_out_of_memory(error));
    mem_free(path);
    if (ok) {
        run->resumes = true;
        return run;
    }
    pmjit_run_free(run);
    return NULL;
}

bool pmjit_run_resumes_exactly(const pmjit_run *run, const pmjit_density *density)
{
    uint64_t identity[IDENTITY_COUNT] = {0};
    return !run->resumes || (!run->saved.has_changed_build && identify(identity, density, NULL) &&
                             identity[IDENTITY_BUILD] == run->saved.identity[IDENTITY_BUILD]);
}
