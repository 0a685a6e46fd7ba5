/* The method `sample`. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/serve/methods/common.h"

enum { USUAL_CHAINS = 4, USUAL_DRAWS = 1000, USUAL_MOST_DRAWS = 10000, MOST_STATISTICS = 8 };

/* How soon a run learns that it must stop. */
static const double watch_seconds = 0.02;

typedef struct {
    Call *call;
    Held *fit;
    uint64_t seed, chains, most_draws, thin;
    Herald herald;
    pmjit_run *run;
    pmjit_sampler *sampler;
    pmjit_error *error;
} Sampling;

/* ---- The sampler ---- */

/* Where these are absent, the library's defaults hold. */
typedef struct {
    uint64_t warmup;
    bool has_warmup;
    double acceptance, step_size;
} Tuning;

static bool read_metric(Call *call, pmjit_metric *metric)
{
    const char *name = pmjit_metric_name(PMJIT_METRIC_AUTOMATIC);
    if (!call_text(call, "metric", &name))
        return false;
    for (*metric = 0; pmjit_metric_name(*metric); ++*metric)
        if (strcmp(name, pmjit_metric_name(*metric)) == 0)
            return true;
    return call_fail(call, CODE_PARAMS, "error: `metric` must be auto, diagonal, dense or low-rank");
}

static pmjit_sampler *make_nuts(Call *call, const Tuning *tuning, pmjit_error **error)
{
    pmjit_metric metric;
    uint64_t depth = 0;
    const char *stages = NULL;
    if (!read_metric(call, &metric) || !call_count(call, "max_depth", 1, &depth) ||
        !call_text(call, "adaptation", &stages))
        return NULL;
    pmjit_nuts *nuts = pmjit_nuts_new(error);
    bool ok =
        nuts && pmjit_nuts_set_metric(nuts, metric, error) &&
        (!stages || pmjit_nuts_add_stages(nuts, stages, error)) &&
        (!depth || pmjit_nuts_set_max_depth(nuts, depth, error)) &&
        (!tuning->has_warmup || pmjit_nuts_set_warmup(nuts, tuning->warmup, error)) &&
        (isnan(tuning->acceptance) || pmjit_nuts_set_target_acceptance(nuts, tuning->acceptance, error)) &&
        (isnan(tuning->step_size) || pmjit_nuts_set_step_size(nuts, tuning->step_size, error));
    pmjit_sampler *sampler = ok ? pmjit_nuts_sampler(nuts, error) : NULL;
    pmjit_nuts_free(nuts);
    return sampler;
}

static pmjit_sampler *make_metropolis(pmjit_proposal proposal, const Tuning *tuning, pmjit_error **error)
{
    pmjit_metropolis *settings = pmjit_metropolis_new(proposal, error);
    bool ok =
        settings && (!tuning->has_warmup || pmjit_metropolis_set_warmup(settings, tuning->warmup, error)) &&
        (isnan(tuning->acceptance) ||
         pmjit_metropolis_set_target_acceptance(settings, tuning->acceptance, error)) &&
        (isnan(tuning->step_size) || pmjit_metropolis_set_step_size(settings, tuning->step_size, error));
    pmjit_sampler *sampler = ok ? pmjit_metropolis_sampler(settings, error) : NULL;
    pmjit_metropolis_free(settings);
    return sampler;
}

static bool read_sampler(Sampling *sampling)
{
    Call *call = sampling->call;
    Tuning tuning = {.has_warmup = call_param(call, "warmup") != NULL, .acceptance = NAN, .step_size = NAN};
    const char *name = "nuts";
    if (!call_text(call, "sampler", &name) || !call_limited(call, "warmup", 0, LIMIT_STEPS, &tuning.warmup) ||
        !call_real(call, "target_acceptance", &tuning.acceptance) ||
        !call_real(call, "step_size", &tuning.step_size))
        return false;
    bool is_mala = strcmp(name, "mala") == 0;
    if (strcmp(name, "nuts") == 0)
        sampling->sampler = make_nuts(call, &tuning, &sampling->error);
    else if (!is_mala && strcmp(name, "metropolis") != 0)
        call_fail(call, CODE_PARAMS, "error: `sampler` must be nuts, mala or metropolis");
    else if (call_param(call, "metric") || call_param(call, "max_depth") || call_param(call, "adaptation"))
        call_fail(call, CODE_PARAMS, "error: `metric`, `max_depth` and `adaptation` are for NUTS alone");
    else
        sampling->sampler = make_metropolis(is_mala ? PMJIT_PROPOSAL_LANGEVIN : PMJIT_PROPOSAL_RANDOM_WALK,
                                            &tuning, &sampling->error);
    return sampling->sampler != NULL;
}

/* ---- The run ---- */

static bool read_length(Sampling *sampling)
{
    Call *call = sampling->call;
    uint64_t draws = 0, ess = 0;
    if (!call_count(call, "draws", 1, &draws) || !call_count(call, "target_ess", 1, &ess) ||
        !call_count(call, "thin", 1, &sampling->thin))
        return false;
    if (!ess && call_param(call, "max_draws"))
        return call_fail(call, CODE_PARAMS,
                         "error: `max_draws` is the cap for `target_ess`; without that, use `draws`");
    uint64_t usual = ess ? USUAL_MOST_DRAWS : draws ? draws : USUAL_DRAWS;
    sampling->most_draws = draws > usual ? draws : usual;
    if (!call_count(call, "max_draws", draws ? draws : 1, &sampling->most_draws))
        return false;
    double steps = (double)pmjit_sampler_warmup(sampling->sampler) +
                   (double)sampling->most_draws * (double)sampling->thin;
    pmjit_run *run = sampling->run;
    pmjit_error **error = &sampling->error;
    return call_within(call, LIMIT_STEPS, steps) && pmjit_run_set_thin(run, sampling->thin, error) &&
           (!draws || pmjit_run_set_draws(run, draws, error)) &&
           (!ess || pmjit_run_set_target_ess(run, (double)ess, sampling->most_draws, error));
}

static bool read_starts(Sampling *sampling)
{
    size_t dimension = pmjit_dimension(sampling->call->model->model);
    Vectors starts;
    bool ok = read_vectors(sampling->call, "init", true, &starts);
    for (size_t i = 0; ok && i < starts.count; i++)
        ok = pmjit_run_add_start(sampling->run, starts.u + i * dimension, dimension, &sampling->error);
    free(starts.u);
    return ok;
}

static bool watch(void *context, const pmjit_progress *progress)
{
    Herald *herald = context;
    Writer *params = herald_begin(herald, pmjit_progress_done(progress) == pmjit_progress_total(progress));
    if (params) {
        writer_count(params, "done", pmjit_progress_done(progress));
        writer_count(params, "total", pmjit_progress_total(progress));
        writer_bool(params, "warming_up", pmjit_progress_is_warming_up(progress));
        writer_number(params, "seconds", pmjit_progress_seconds(progress));
        writer_number(params, "seconds_left", pmjit_progress_seconds_left(progress));
        herald_send(herald);
    }
    return !call_must_stop(herald->call);
}

static bool read_run(Sampling *sampling)
{
    Call *call = sampling->call;
    uint64_t threads;
    double time_limit = INFINITY;
    if (!read_seed(call, &sampling->seed) || !read_threads(call, &threads) ||
        !call_limited(call, "chains", 1, LIMIT_CHAINS, &sampling->chains) ||
        !call_real(call, "time_limit", &time_limit) || !herald_read(&sampling->herald, call))
        return false;
    pmjit_run *run = sampling->run = pmjit_run_new(&sampling->error);
    if (!run)
        return false;
    pmjit_run_set_seed(run, sampling->seed);
    pmjit_run_set_threads(run, threads);
    pmjit_run_set_progress(run, watch, &sampling->herald, watch_seconds);
    return pmjit_run_set_chains(run, sampling->chains, &sampling->error) &&
           pmjit_run_set_time_limit(run, time_limit, &sampling->error) && read_length(sampling) &&
           read_starts(sampling);
}

static bool make_draws(Sampling *sampling)
{
    Call *call = sampling->call;
    const pmjit_model *model = call->model->model;
    double width = (double)pmjit_layout_value_count(pmjit_model_layout(model)) + MOST_STATISTICS;
    if (!reserve_numbers(call, sampling->fit,
                         (double)sampling->chains * (double)sampling->most_draws * width) ||
        !prepare_fit(call, pmjit_model_layout(model)))
        return false;
    pmjit_density *density = pmjit_model_density(model, &sampling->error);
    if (density)
        sampling->fit->draws = pmjit_sample(sampling->sampler, density, sampling->run, &sampling->error);
    pmjit_density_free(density);
    sampling->fit->source = held_share(call->model);
    return sampling->fit->draws != NULL;
}

static bool sample(Call *call)
{
    Sampling sampling = {.call = call, .fit = call_reserve(call), .chains = USUAL_CHAINS, .thin = 1};
    bool ok = sampling.fit && read_sampler(&sampling) && read_run(&sampling) && make_draws(&sampling) &&
              write_fit(call, sampling.fit, sampling.seed);
    pmjit_run_free(sampling.run);
    pmjit_sampler_free(sampling.sampler);
    held_release(sampling.fit);
    return ok || call_fail_with(call, sampling.error);
}

const Method sample_method = {.name = "sample",
                              .params = PARAMS("model", "seed", "chains", "draws", "warmup", "init",
                                               "threads", "progress", "summary", "thin", "time_limit",
                                               "target_ess", "max_draws", "sampler", "target_acceptance",
                                               "step_size", "max_depth", "metric", "adaptation"),
                              .required = 1,
                              .is_run = true,
                              .perform = sample};
