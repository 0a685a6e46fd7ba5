/* `pmjit sample`: draws from the posterior with NUTS, and prints their summary. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "tools/cli/points.h"
#include "tools/cli/progress.h"
#include "tools/cli/summary.h"

enum { MOST_CHAINS = 100000, MOST_DRAWS = 1000000000, MOST_THREADS = 4096, MOST_DEPTH = 20 };

typedef struct {
    uint64_t chains, draws, seed, threads;
    pmjit_run *run;
    pmjit_sampler *sampler;
} Settings;

typedef struct {
    pmjit_draws *draws;
    pmjit_summary *summary;
    double seconds; /* of sampling alone */
} Fit;

/* ---- Settings ---- */

/* Short enough to type again. */
static uint64_t fresh_seed(void)
{
    uint32_t bits;
    if (getentropy(&bits, sizeof bits) != 0)
        return (uint64_t)(clock_seconds() * 1e9) % 1000000000;
    return bits % 1000000000;
}

static Status read_run(Settings *settings, const Arguments *arguments)
{
    if (!arguments_count(arguments, "chains", 1, MOST_CHAINS, &settings->chains) ||
        !arguments_count(arguments, "draws", 1, MOST_DRAWS, &settings->draws) ||
        !arguments_count(arguments, "seed", 0, UINT64_MAX, &settings->seed) ||
        !arguments_count(arguments, "threads", 1, MOST_THREADS, &settings->threads))
        return STATUS_USAGE;

    pmjit_error *error = NULL;
    const char *folder = arguments_text(arguments, "out");
    pmjit_run *run = settings->run = pmjit_run_new(&error);
    if (!run || !pmjit_run_set_chains(run, settings->chains, &error) ||
        !pmjit_run_set_draws(run, settings->draws, &error) ||
        (folder && !pmjit_run_set_output(run, folder, &error)))
        return report_setting_error(error);
    pmjit_run_set_seed(run, settings->seed);
    pmjit_run_set_threads(run, settings->threads);
    return STATUS_OK;
}

/* `names` are those of an enumeration's values 1 and 2. *value stays if the option is absent. */
static bool read_choice(const Arguments *arguments, const char *option, const char *const names[2],
                        int *value)
{
    const char *word = arguments_text(arguments, option);
    for (int i = 0; word && i < 2; i++) {
        if (strcmp(word, names[i]) == 0) {
            *value = i + 1;
            return true;
        }
    }
    return !word ||
           arguments_refuse(arguments, "--%s takes `%s` or `%s`, not `%s`", option, names[0], names[1], word);
}

/* What is not given is left to the library's defaults. */
static Status read_sampler(Settings *settings, const Arguments *arguments)
{
    uint64_t warmup = 0, depth = 0;
    double acceptance = 0;
    int metric = 0, adaptation = 0;
    if (!arguments_count(arguments, "warmup", 0, MOST_DRAWS, &warmup) ||
        !arguments_count(arguments, "max-depth", 1, MOST_DEPTH, &depth) ||
        !arguments_real(arguments, "target-acceptance", 0, 1, &acceptance) ||
        !read_choice(arguments, "metric", (const char *[]){"diagonal", "dense"}, &metric) ||
        !read_choice(arguments, "adaptation", (const char *[]){"windowed", "fisher"}, &adaptation))
        return STATUS_USAGE;

    pmjit_error *error = NULL;
    pmjit_nuts *nuts = pmjit_nuts_new(&error);
    if (nuts && (!arguments_has(arguments, "warmup") || pmjit_nuts_set_warmup(nuts, warmup, &error)) &&
        (!arguments_has(arguments, "max-depth") || pmjit_nuts_set_max_depth(nuts, depth, &error)) &&
        (!metric || pmjit_nuts_set_metric(nuts, (pmjit_metric)metric, &error)) &&
        (!adaptation || pmjit_nuts_set_adaptation(nuts, (pmjit_adaptation)adaptation, &error)) &&
        (!arguments_has(arguments, "target-acceptance") ||
         pmjit_nuts_set_target_acceptance(nuts, acceptance, &error)))
        settings->sampler = pmjit_nuts_sampler(nuts, &error);
    pmjit_nuts_free(nuts);
    return settings->sampler ? STATUS_OK : report_setting_error(error);
}

/* The library takes NaN for "choose at random". */
static Status add_start(pmjit_run *run, const Points *points, size_t index, const Compiled *compiled)
{
    double *u = allocate(compiled->dimension, sizeof *u);
    bool *given = allocate(compiled->dimension, sizeof *given);
    Status status = points_read_some(points, index, compiled, u, given) ? STATUS_OK : STATUS_FAULT;
    for (size_t i = 0; status == STATUS_OK && i < compiled->dimension; i++) {
        if (!given[i])
            u[i] = NAN;
        else if (!isfinite(u[i]))
            status = report_fault("%s: element %zu of the unconstrained vector is %s; initial values must be "
                                  "finite and strictly inside their bounds",
                                  points->path, i + 1, number_digits(u[i], 1).text);
    }
    pmjit_error *error = NULL;
    if (status == STATUS_OK && !pmjit_run_add_start(run, u, compiled->dimension, &error))
        status = report_error(error);
    free(u);
    free(given);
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

/* ---- Results ---- */

static uint64_t total_gradients(const pmjit_draws *draws)
{
    uint64_t total = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        total += pmjit_draws_gradients(draws, chain);
    return total;
}

static void print_text(const Arguments *arguments, const Settings *settings, const Compiled *compiled,
                       const Fit *fit)
{
    printf("%s: %" PRIu64 " chain%s of %" PRIu64 " draw%s after %zu of warm-up, seed %" PRIu64 "\n",
           pmjit_layout_name(compiled->layout), settings->chains, settings->chains == 1 ? "" : "s",
           settings->draws, settings->draws == 1 ? "" : "s", pmjit_sampler_warmup(settings->sampler),
           settings->seed);
    printf("compiled in %.3f s, sampled in %.3f s with %" PRIu64 " gradients\n\n", compiled->compile_seconds,
           fit->seconds, total_gradients(fit->draws));
    summary_print(fit->summary, arguments_has(arguments, "all"));
}

static void print_json(const Settings *settings, const Compiled *compiled, const Fit *fit)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(compiled->layout));
    writer_count(&writer, "seed", settings->seed);
    writer_count(&writer, "warmup", pmjit_sampler_warmup(settings->sampler));
    writer_count(&writer, "draws", settings->draws);
    writer_count(&writer, "gradients", total_gradients(fit->draws));
    writer_number(&writer, "compile_seconds", compiled->compile_seconds);
    writer_number(&writer, "sample_seconds", fit->seconds);
    summary_write(&writer, fit->summary, fit->draws);
    writer_close_object(&writer);
}

/* ---- The command ---- */

static Status fit_model(Fit *fit, const Settings *settings, const Compiled *compiled)
{
    pmjit_error *error = NULL;
    pmjit_density *density = pmjit_model_density(compiled->model, &error);
    if (!density)
        return report_error(error);
    ProgressBar bar = {0};
    progress_attach(&bar, settings->run);
    double began = clock_seconds();
    fit->draws = pmjit_sample(settings->sampler, density, settings->run, &error);
    fit->seconds = clock_seconds() - began;
    if (fit->draws)
        fit->summary = pmjit_summarise(fit->draws, settings->threads, &error);
    progress_erase(&bar);
    pmjit_density_free(density);
    return fit->summary ? STATUS_OK : report_error(error);
}

static Status sample(const Arguments *arguments, const Settings *settings)
{
    Compiled compiled;
    Fit fit = {0};
    Status status = compiled_load(&compiled, arguments);
    if (status == STATUS_OK && arguments_has(arguments, "init"))
        status = read_starts(settings, arguments_text(arguments, "init"), &compiled);
    if (status == STATUS_OK)
        status = fit_model(&fit, settings, &compiled);
    if (status == STATUS_OK) {
        if (arguments_has(arguments, "json"))
            print_json(settings, &compiled, &fit);
        else
            print_text(arguments, settings, &compiled, &fit);
        summary_print_warnings(fit.summary);
    }
    pmjit_summary_free(fit.summary);
    pmjit_draws_free(fit.draws);
    compiled_free(&compiled);
    return status;
}

static Status run(const Arguments *arguments)
{
    Settings settings = {.chains = 4, .draws = 1000, .seed = fresh_seed()};
    Status status = read_run(&settings, arguments);
    if (status == STATUS_OK)
        status = read_sampler(&settings, arguments);
    if (status == STATUS_OK)
        status = sample(arguments, &settings);
    pmjit_sampler_free(settings.sampler);
    pmjit_run_free(settings.run);
    return status;
}

const Command sample_command = {
    .name = "sample",
    .summary = "draw from the posterior and summarise it",
    .details =
        "Samples the posterior with NUTS and prints a summary. Warnings say when the draws should not be\n"
        "trusted, and what to try. A seed fixes the draws, whatever --threads is.",
    .example = "model.pmj --data data.json --out fit",
    .options =
        (const Option[]){
            {.name = "chains", .value = "N", .help = "the number of chains (default 4)"},
            {.name = "draws", .value = "N", .help = "draws to keep from each chain (default 1000)"},
            {.name = "warmup",
             .value = "N",
             .help = "draws that first tune each chain (default 900, or 400 with fisher)"},
            {.name = "seed", .value = "S", .help = "the seed (default: a new one, which is reported)"},
            {.name = "threads", .value = "T", .help = "the most threads (default: one for each processor)"},
            {.name = "init", .value = "FILE", .help = "initial values: one point, or one for each chain"},
            {.name = "out", .value = "DIR", .help = "write the draws to DIR/chain-1.csv and so on"},
            {.name = "target-acceptance",
             .value = "P",
             .help = "raise it for smaller steps and fewer divergences (default 0.8)"},
            {.name = "max-depth", .value = "N", .help = "a draw takes fewer than 2^N steps (default 10)"},
            {.name = "metric", .value = "KIND", .help = "diagonal (the default) or dense"},
            {.name = "adaptation",
             .value = "KIND",
             .help = "how warm-up fits the metric: windowed (the default) or fisher"},
            {.name = "all", .help = "print every row of a long summary"},
            {0},
        },
    .run = run,
};
