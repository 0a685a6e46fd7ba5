#include "sampler/run/settings.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/draws/folder.h"

const pmjit_run run_defaults = {.chains = 4,
                                .first_chain = 1,
                                .draws = 1000,
                                .thin = 1,
                                .time_limit = INFINITY,
                                .checkpoint_seconds = 2,
                                .ranks = 1};

void subject_release(Subject *subject)
{
    mem_free(subject->sampler);
    text_discard(&subject->settings);
}

pmjit_run *pmjit_run_new(pmjit_error **error)
{
    pmjit_run *run = mem_alloc(1, sizeof *run);
    if (run)
        *run = run_defaults;
    else
        error_out_of_memory(error);
    return run;
}

void pmjit_run_free(pmjit_run *run)
{
    if (!run)
        return;
    mem_free(run->folder);
    mem_free(run->starts);
    text_list_release(&run->notes);
    subject_release(&run->saved);
    mem_free(run);
}

static bool set_count(size_t *setting, size_t value, size_t most, const char *what, pmjit_error **error)
{
    if (value < 1 || value > most)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%s must be from 1 to %zu, not %zu", what, most, value);
    *setting = value;
    return true;
}

bool pmjit_run_set_chains(pmjit_run *run, size_t chains, pmjit_error **error)
{
    return set_count(&run->chains, chains, RUN_MAX_CHAINS, "the number of chains", error);
}

bool pmjit_run_set_first_chain(pmjit_run *run, size_t number, pmjit_error **error)
{
    return set_count(&run->first_chain, number, RUN_MAX_COUNT, "the first chain's number", error);
}

bool pmjit_run_set_draws(pmjit_run *run, size_t draws, pmjit_error **error)
{
    if (!set_count(&run->draws, draws, RUN_MAX_COUNT, "the number of draws", error))
        return false;
    run->has_draws = true;
    return true;
}

bool pmjit_run_set_thin(pmjit_run *run, size_t steps, pmjit_error **error)
{
    return set_count(&run->thin, steps, RUN_MAX_COUNT, "the steps for each draw", error);
}

bool pmjit_run_set_discard(pmjit_run *run, size_t steps, pmjit_error **error)
{
    if (steps > RUN_MAX_COUNT)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "at most %d steps can be discarded, not %zu",
                         RUN_MAX_COUNT, steps);
    run->discard = steps;
    return true;
}

void pmjit_run_set_keep_warmup(pmjit_run *run, bool is_kept)
{
    run->keeps_warmup = is_kept;
}

bool pmjit_run_set_target_ess(pmjit_run *run, double ess, size_t most_draws, pmjit_error **error)
{
    if (run->resumes && ess == 0 && (ess = run->target_ess) == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the run in `%s` has no target ESS to cap; give one, or a number of draws",
                         run->folder);
    if (!(ess >= 1 && ess <= RUN_MAX_COUNT))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the target ESS must be from 1 to %d, not %s",
                         RUN_MAX_COUNT, number_text(ess).text);
    if (most_draws > RUN_MAX_COUNT)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a chain can have at most %d draws, not %zu",
                         RUN_MAX_COUNT, most_draws);
    run->target_ess = ess;
    if (most_draws > 0 || !run->resumes)
        run->most_draws = most_draws;
    return true;
}

bool pmjit_run_set_time_limit(pmjit_run *run, double seconds, pmjit_error **error)
{
    if (!(seconds >= 0))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the time limit must be 0 or more, not %s",
                         number_text(seconds).text);
    run->time_limit = seconds;
    return true;
}

void pmjit_run_set_seed(pmjit_run *run, uint64_t seed)
{
    run->seed = seed;
}

void pmjit_run_set_threads(pmjit_run *run, size_t threads)
{
    run->threads = threads;
}

void pmjit_run_set_threads_per_chain(pmjit_run *run, size_t threads)
{
    run->threads_per_chain = threads;
}

bool pmjit_run_add_start(pmjit_run *run, const double *u, size_t dimension, pmjit_error **error)
{
    if (run->start_count > 0 && dimension != run->start_dimension)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "one start has dimension %zu and another %zu",
                         run->start_dimension, dimension);
    double *starts = mem_resize(run->starts, dimension, (run->start_count + 1) * sizeof *starts);
    if (!starts)
        return error_out_of_memory(error);
    memcpy(starts + run->start_count++ * dimension, u, dimension * sizeof *u);
    run->starts = starts;
    run->start_dimension = dimension;
    return true;
}

bool pmjit_run_set_output(pmjit_run *run, const char *folder, pmjit_error **error)
{
    if (!folder_check_name(folder, error))
        return false;
    char *copy = mem_copy_text(folder);
    if (!copy)
        return error_out_of_memory(error);
    mem_free(run->folder);
    run->folder = copy;
    return true;
}

bool pmjit_run_set_checkpoint_seconds(pmjit_run *run, double seconds, pmjit_error **error)
{
    if (!(seconds >= 0))
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "the time between checkpoints must be 0 or more, not %s", number_text(seconds).text);
    run->checkpoint_seconds = seconds;
    return true;
}

bool pmjit_run_add_note(pmjit_run *run, const char *name, const char *value, pmjit_error **error)
{
    size_t count = run->notes.count;
    if (text_list_add(&run->notes, name) && text_list_add(&run->notes, value))
        return true;
    text_list_shorten(&run->notes, count);
    return error_out_of_memory(error);
}

const char *pmjit_run_note(const pmjit_run *run, const char *name)
{
    for (size_t end = run->notes.count; end >= 2; end -= 2) {
        if (strcmp(run->notes.items[end - 2], name) == 0)
            return run->notes.items[end - 1];
    }
    return NULL;
}

bool pmjit_run_set_processes(pmjit_run *run, size_t rank, size_t count, pmjit_share_fn share, void *context,
                             pmjit_error **error)
{
    if (rank >= count || !share)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "a process needs a rank below their count, and a function that shares bytes");
    run->rank = rank;
    run->ranks = count;
    run->share = share;
    run->share_context = context;
    return true;
}

void pmjit_run_set_progress(pmjit_run *run, pmjit_progress_fn report, void *context, double seconds)
{
    run->report = report;
    run->report_context = context;
    run->report_seconds = seconds;
}

bool run_check(const pmjit_run *run, size_t dimension, pmjit_error **error)
{
    if (run->has_draws && run->most_draws > 0 && run->most_draws < run->draws)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "a run cannot make at least %zu draws and at most %zu",
                         run->draws, run->most_draws);
    if (run->start_count > 1 && run->start_count != run->chains)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "there are %zu starting points for %zu chains; give one for all, or one for each",
                         run->start_count, run->chains);
    if (run->start_count > 0 && run->start_dimension != dimension)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the start has dimension %zu, but the density has %zu",
                         run->start_dimension, dimension);
    return true;
}

const double *run_start(const pmjit_run *run, size_t index)
{
    return run->start_count ? run->starts + index % run->start_count * run->start_dimension : NULL;
}
