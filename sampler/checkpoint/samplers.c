#include "sampler/checkpoint/samplers.h"

#include <string.h>

#include "lib/base/error.h"
#include "sampler/checkpoint/files.h"
#include "sampler/run/settings.h"

static const struct {
    const char *name;
    pmjit_sampler *(*make)(pmjit_archive *archive, const char *folder, pmjit_error **error);
} samplers[] = {
    {"nuts", nuts_sampler_from}, {"mala", metropolis_sampler_from}, {"metropolis", metropolis_sampler_from}};

pmjit_sampler *pmjit_run_sampler(const pmjit_run *run, pmjit_error **error)
{
    for (size_t i = 0; run->resumes && i < sizeof samplers / sizeof *samplers; i++) {
        if (strcmp(samplers[i].name, run->saved.sampler) != 0)
            continue;
        pmjit_archive archive = archive_reading(&run->saved.settings);
        pmjit_error *cause = NULL;
        pmjit_sampler *sampler = samplers[i].make(&archive, run->folder, &cause);
        if (archive.written.failed || (cause && pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY))
            error_out_of_memory(error);
        else if (!sampler)
            checkpoint_is_damaged(run->folder, error);
        pmjit_error_free(cause);
        return sampler;
    }
    error_set(error, PMJIT_ERROR_ARGUMENT,
              run->resumes ? "the run used a sampler of its host's own, and only that program can resume it"
                           : "only a run that resumes has a sampler");
    return NULL;
}
