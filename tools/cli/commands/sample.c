/* `pmjit sample`: draws from the posterior, and prints their summary. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/cluster.h"
#include "tools/cli/commands/summary.h"
#include "tools/cli/input/fit.h"
#include "tools/cli/input/nuts_options.h"
#include "tools/cli/input/resume.h"
#include "tools/cli/input/starts.h"
#include "tools/cli/input/store.h"
#include "tools/cli/output/progress.h"

enum { USUAL_CHAINS = 4, MOST_CHAINS = 100000, MOST_STEPS = 1000000000, MOST_THREADS = 4096 };

typedef struct {
    uint64_t chains, seed;
    const char *resumed; /* its folder, or NULL for a new run */
    double time_limit, began;
    pmjit_proposal proposal; /* 0 for NUTS */
    Progress progress;
    pmjit_run *run;
} Settings;

/* What a run is made of. */
typedef struct {
    Compiled compiled;
    pmjit_density *density;
    pmjit_sampler *sampler;
    pmjit_record *record;
} Parts;

/* ---- The run ---- */

static Status read_length(pmjit_run *run, const Arguments *arguments)
{
    uint64_t draws = 0, thin = 1, discard = 0, ess = 0, most_draws = 0;
    if (!arguments_count(arguments, "draws", 1, MOST_STEPS, &draws) ||
        !arguments_count(arguments, "thin", 1, MOST_STEPS, &thin) ||
        !arguments_count(arguments, "discard", 0, MOST_STEPS, &discard) ||
        !arguments_count(arguments, "target-ess", 1, MOST_STEPS, &ess) ||
        !arguments_count(arguments, "max-draws", draws ? draws : 1, MOST_STEPS, &most_draws))
        return STATUS_USAGE;
    if (most_draws && !ess && !arguments_has(arguments, "resume")) {
        arguments_refuse(arguments,
                         "`--max-draws` is the cap for `--target-ess`; without that, use `--draws`");
        return STATUS_USAGE;
    }
    pmjit_error *error = NULL;
    bool ok = (!draws || pmjit_run_set_draws(run, draws, &error)) &&
              (thin == 1 || pmjit_run_set_thin(run, thin, &error)) &&
              (!discard || pmjit_run_set_discard(run, discard, &error)) &&
              (!(ess || most_draws) || pmjit_run_set_target_ess(run, (double)ess, most_draws, &error));
    return ok ? STATUS_OK : report_setting_error(error);
}

static bool read_seconds(double *seconds, const Arguments *arguments, const char *name, bool may_be_zero)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    char *unit;
    *seconds = strtod(text, &unit);
    *seconds *= unit == text                       ? NAN
                : !*unit || strcmp(unit, "s") == 0 ? 1
                : strcmp(unit, "m") == 0           ? 60
                : strcmp(unit, "h") == 0           ? 3600
                                                   : NAN;
    return *seconds > 0 || (may_be_zero && *seconds == 0) ||
           arguments_refuse(arguments, "`--%s` takes seconds, or a time such as 30s, 5m or 2h, not `%s`",
                            name, text);
}

static bool read_proposal(pmjit_proposal *proposal, const Arguments *arguments)
{
    const char *name = arguments_text(arguments, "sampler");
    if (!name || strcmp(name, "nuts") == 0)
        return true;
    if (strcmp(name, "mala") != 0 && strcmp(name, "metropolis") != 0)
        return arguments_refuse(arguments, "`--sampler` takes `nuts`, `mala` or `metropolis`, not `%s`",
                                name);
    *proposal = strcmp(name, "mala") == 0 ? PMJIT_PROPOSAL_LANGEVIN : PMJIT_PROPOSAL_RANDOM_WALK;
    static const Option nuts_options[] = {NUTS_OPTIONS, {0}};
    for (const Option *option = nuts_options; option->name; option++) {
        bool is_shared =
            strcmp(option->name, "target-acceptance") == 0 || strcmp(option->name, "step-size") == 0;
        if (!is_shared && arguments_has(arguments, option->name))
            return arguments_refuse(arguments, "`--%s` is for NUTS, and not for `--sampler %s`", option->name,
                                    name);
    }
    return true;
}

static Status begin_run(Settings *settings, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    if (settings->resumed)
        return (settings->run = pmjit_run_resume(settings->resumed, &error)) ? STATUS_OK
                                                                             : report_error(error);
    const char *folder = arguments_text(arguments, "out");
    pmjit_run *run = settings->run = pmjit_run_new(&error);
    if (!run || !pmjit_run_set_chains(run, settings->chains, &error) ||
        (folder && !pmjit_run_set_output(run, folder, &error)))
        return report_setting_error(error);
    pmjit_run_set_keep_warmup(run, arguments_has(arguments, "keep-warmup"));
    return STATUS_OK;
}

/* Reads all that needs no model. Free its run whatever the status. */
static Status read_settings(Settings *settings, const Arguments *arguments)
{
    *settings = (Settings){.chains = USUAL_CHAINS,
                           .seed = fresh_seed(),
                           .resumed = arguments_text(arguments, "resume"),
                           .time_limit = INFINITY,
                           .began = clock_seconds()};
    uint64_t threads = 0, threads_per_chain = 1;
    double between = NAN;
    if ((settings->resumed && !resume_check_options(arguments)) ||
        !arguments_count(arguments, "chains", 1, MOST_CHAINS, &settings->chains) ||
        !arguments_count(arguments, "seed", 0, UINT64_MAX, &settings->seed) ||
        !arguments_count(arguments, "threads", 1, MOST_THREADS, &threads) ||
        !arguments_count(arguments, "threads-per-chain", 1, MOST_THREADS, &threads_per_chain) ||
        !read_seconds(&settings->time_limit, arguments, "time-limit", false) ||
        !read_seconds(&between, arguments, "checkpoint-every", true) ||
        !read_proposal(&settings->proposal, arguments) || !progress_read(&settings->progress, arguments))
        return STATUS_USAGE;
    Status status = begin_run(settings, arguments);
    if (status != STATUS_OK)
        return status;
    pmjit_error *error = NULL;
    if (!isnan(between) && !pmjit_run_set_checkpoint_seconds(settings->run, between, &error))
        return report_setting_error(error);
    pmjit_run_set_threads(settings->run, threads);
    pmjit_run_set_threads_per_chain(settings->run, threads_per_chain);
    return read_length(settings->run, arguments);
}

/* ---- The sampler and its start ---- */

/* What is not given is left to the library's defaults. */
static pmjit_sampler *metropolis_from_arguments(const Arguments *arguments, pmjit_proposal proposal,
                                                Status *status)
{
    uint64_t warmup = 0;
    double acceptance = NAN, step_size = NAN;
    if (!arguments_count(arguments, "warmup", 0, MOST_STEPS, &warmup) ||
        !arguments_real(arguments, "target-acceptance", 0, 1, &acceptance) ||
        !arguments_real(arguments, "step-size", 0, INFINITY, &step_size)) {
        *status = STATUS_USAGE;
        return NULL;
    }
    pmjit_error *error = NULL;
    pmjit_sampler *sampler = NULL;
    pmjit_metropolis *settings = pmjit_metropolis_new(proposal, &error);
    if (settings &&
        (!arguments_has(arguments, "warmup") || pmjit_metropolis_set_warmup(settings, warmup, &error)) &&
        (isnan(acceptance) || pmjit_metropolis_set_target_acceptance(settings, acceptance, &error)) &&
        (isnan(step_size) || pmjit_metropolis_set_step_size(settings, step_size, &error)))
        sampler = pmjit_metropolis_sampler(settings, &error);
    pmjit_metropolis_free(settings);
    if (!sampler)
        *status = report_setting_error(error);
    return sampler;
}

static Status add_start(pmjit_run *run, const Points *points, size_t index, const Compiled *compiled)
{
    double *u = allocate(compiled->dimension, sizeof *u);
    Status status = start_read(points, index, compiled, u);
    pmjit_error *error = NULL;
    if (status == STATUS_OK && !pmjit_run_add_start(run, u, compiled->dimension, &error))
        status = report_error(error);
    free(u);
    return status;
}

static Status read_starts(const Settings *settings, const char *word, const Compiled *compiled)
{
    Points points;
    Status status = points_open(&points, word) ? STATUS_OK : STATUS_FAULT;
    if (status == STATUS_OK && points.count != 1 && points.count != settings->chains)
        status = report_fault("%s holds %zu points; give one for all chains, or one for each of the %" PRIu64,
                              points.path, points.count, settings->chains);
    for (size_t i = 0; status == STATUS_OK && i < points.count; i++)
        status = add_start(settings->run, &points, i, compiled);
    points_free(&points);
    return status;
}

/* ---- Sampling ---- */

/* A run that has no time gives the columns alone, so a mistyped name is found before the wait. */
static Status check_summary_options(const pmjit_sampler *sampler, const pmjit_density *density,
                                    const Arguments *arguments)
{
    if (!arguments_has(arguments, "variables") && !arguments_has(arguments, "quantiles"))
        return STATUS_OK;
    pmjit_error *error = NULL;
    pmjit_run *run = pmjit_run_new(&error);
    pmjit_draws *draws =
        run && pmjit_run_set_time_limit(run, 0, &error) ? pmjit_sample(sampler, density, run, &error) : NULL;
    pmjit_summary *summary = NULL;
    Status status = draws ? summary_make(&summary, draws, arguments) : report_error(error);
    pmjit_summary_free(summary);
    pmjit_draws_free(draws);
    pmjit_run_free(run);
    return status;
}

static Status prepare_new(Parts *parts, const Settings *settings, const Arguments *arguments)
{
    const Compiled *compiled = &parts->compiled;
    Status status = STATUS_OK;
    parts->sampler = settings->proposal ? metropolis_from_arguments(arguments, settings->proposal, &status)
                                        : nuts_from_arguments(arguments, compiled->dimension, &status);
    if (status == STATUS_OK && arguments_has(arguments, "init"))
        status = read_starts(settings, arguments_text(arguments, "init"), compiled);
    if (status == STATUS_OK && arguments_has(arguments, "out"))
        status = resume_take_notes(settings->run, compiled->model, arguments);
    return status;
}

static Status prepare_resumed(Parts *parts, const Settings *settings)
{
    pmjit_error *error = NULL;
    return (parts->sampler = pmjit_run_sampler(settings->run, &error)) ? STATUS_OK : report_error(error);
}

static Status prepare(Parts *parts, const Settings *settings, const Arguments *arguments)
{
    Status status = settings->resumed ? resume_compile(&parts->compiled, settings->run, arguments)
                                      : compiled_load(&parts->compiled, arguments);
    if (status != STATUS_OK)
        return status;
    pmjit_error *error = NULL;
    if (!(parts->density = pmjit_model_density(parts->compiled.model, &error)))
        return report_error(error);
    status = settings->resumed ? prepare_resumed(parts, settings) : prepare_new(parts, settings, arguments);
    if (status == STATUS_OK)
        status = check_summary_options(parts->sampler, parts->density, arguments);
    if (status == STATUS_OK && cluster_is_first())
        status = fit_save_record(&parts->record, parts->compiled.model, arguments);
    return status;
}

static Status make_draws(pmjit_draws **draws, Settings *settings, const Parts *parts)
{
    Status status = cluster_share_run(settings->run, &settings->seed);
    if (status != STATUS_OK)
        return status;
    if (!settings->resumed)
        pmjit_run_set_seed(settings->run, settings->seed);
    pmjit_error *error = NULL;
    double left = fmax(settings->time_limit - (clock_seconds() - settings->began), 0);
    if (!pmjit_run_set_time_limit(settings->run, left, &error))
        return report_error(error);
    progress_begin(&settings->progress, settings->run);
    *draws = pmjit_sample(parts->sampler, parts->density, settings->run, &error);
    progress_end(&settings->progress);
    return *draws ? STATUS_OK : report_error(error);
}

static Status report(const pmjit_draws *draws, const Settings *settings, const Parts *parts, double seconds,
                     const Arguments *arguments)
{
    pmjit_summary *summary;
    Status status = summary_make(&summary, draws, arguments);
    if (status == STATUS_OK)
        status =
            summary_report(summary, draws, arguments, &(RunTimes){parts->compiled.compile_seconds, seconds});
    pmjit_summary_free(summary);
    if (!pmjit_run_resumes_exactly(settings->run, parts->density))
        report_warning("the run was resumed with another processor, build or tuning. Its draws are as valid, "
                       "but will differ from those of a run that was never stopped.");
    const char *folder = settings->resumed ? settings->resumed : arguments_text(arguments, "out");
    pmjit_outcome outcome = pmjit_draws_outcome(draws);
    if (folder && (outcome == PMJIT_OUTCOME_STOPPED || outcome == PMJIT_OUTCOME_TIME_LIMIT))
        report_warning("the run can go on with `sample --resume %s`.", folder);
    return status;
}

/* ---- The command ---- */

static Status run(const Arguments *arguments)
{
    Settings settings = {0};
    Parts parts = {0};
    pmjit_draws *draws = NULL;
    if (arguments_has(arguments, "mpi") && arguments->store)
        return report_fault("`--mpi` is for the command line, under `mpirun`");
    Status status = arguments_has(arguments, "mpi") ? cluster_join() : STATUS_OK;
    if (status == STATUS_OK)
        status = read_settings(&settings, arguments);
    if (status == STATUS_OK)
        status = prepare(&parts, &settings, arguments);
    bool is_agreed = (status = cluster_agree(status)) == STATUS_OK;
    double began = clock_seconds();
    if (is_agreed)
        status = make_draws(&draws, &settings, &parts);
    if (draws && cluster_is_first())
        status = report(draws, &settings, &parts, clock_seconds() - began, arguments);
    cluster_leave(status, is_agreed && !draws);

    pmjit_record_free(parts.record);
    pmjit_sampler_free(parts.sampler);
    pmjit_density_free(parts.density);
    store_keep_fit(arguments->store, &parts.compiled.model, &draws);
    pmjit_draws_free(draws);
    compiled_free(&parts.compiled);
    pmjit_run_free(settings.run);
    return status;
}

const Command sample_command = {
    .name = "sample",
    .summary = "draw from the posterior and summarise it",
    .details =
        "Samples the posterior, with NUTS by default, and prints a summary. Warnings say when the draws\n"
        "should not be trusted, and what to try. A seed fixes the draws, whatever --threads is. Ctrl-C\n"
        "stops the run, and keeps the draws so far. A run with --out can be resumed.",
    .example = "model.pmj --data data.json --out fit",
    .options =
        (const Option[]){
            {.name = "chains", .value = "N", .help = "the number of chains (default 4)"},
            {.name = "draws", .value = "N", .help = "draws to keep from each chain (default 1000)"},
            {.name = "warmup",
             .value = "N",
             .help = "steps that first tune each chain (default 400 with NUTS)"},
            {.name = "seed", .value = "S", .help = "the seed (default: a new one, which is reported)"},
            {.name = "threads", .value = "T", .help = "the most threads (default: one for each processor)"},
            {.name = "threads-per-chain",
             .value = "T",
             .help = "share each gradient of a large model among T threads"},
            {.name = "mpi", .help = "spread the chains over the processes of mpirun"},
            {.name = "init", .value = "FILE", .help = "initial values: one point, or one for each chain"},
            {.name = "out", .value = "DIR", .help = "write the draws to DIR/chain-1.csv and so on"},
            {.name = "resume",
             .value = "DIR",
             .brings_model = true,
             .help = "go on with the run in DIR, or extend it with --draws"},
            {.name = "checkpoint-every",
             .value = "TIME",
             .help = "how often --out saves each chain (default 2s)"},
            {.name = "target-ess", .value = "N", .help = "go on until every ESS is N and the chains agree"},
            {.name = "max-draws",
             .value = "N",
             .help = "give that up at N draws in each chain (default 100000)"},
            {.name = "time-limit",
             .value = "TIME",
             .help = "stop sampling after this long, such as 30, 5m or 2h"},
            {.name = "thin", .value = "N", .help = "take N steps for each draw that is kept"},
            {.name = "discard", .value = "N", .help = "drop N more steps after warm-up"},
            {.name = "keep-warmup", .help = "write the warm-up to the files too"},
            {.name = "progress", .value = "STYLE", .help = "bar (the default on a terminal), log or none"},
            {.name = "sampler", .value = "NAME", .help = "nuts (the default), mala or metropolis"},
            NUTS_OPTIONS,
            SUMMARY_OPTIONS,
            {0},
        },
    .run = run,
};
