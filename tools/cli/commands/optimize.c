/* `pmjit optimize`: the mode, and the Laplace approximation there. */
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>

#include "tools/cli/input/fit.h"
#include "tools/cli/input/starts.h"
#include "tools/cli/input/store.h"
#include "tools/cli/output/cells.h"
#include "tools/cli/output/results.h"

enum { USUAL_DRAWS = 1000, MOST_COUNT = 1000000000 };

typedef struct {
    const Arguments *arguments;
    uint64_t seed, draws, iterations, hessian_limit;
    bool has_jacobian;
} Settings;

typedef struct {
    pmjit_mode *mode;
    pmjit_draws *draws;
    pmjit_summary *summary; /* of the draws, if there are any */
    double seconds;         /* of the search alone */
} Result;

static bool read_settings(Settings *settings, const Arguments *arguments)
{
    *settings = (Settings){.arguments = arguments,
                           .seed = fresh_seed(),
                           .draws = arguments_has(arguments, "out") ? USUAL_DRAWS : 0,
                           .has_jacobian = arguments_has(arguments, "jacobian")};
    return arguments_count(arguments, "seed", 0, UINT64_MAX, &settings->seed) &&
           arguments_count(arguments, "draws", 1, MOST_COUNT, &settings->draws) &&
           arguments_count(arguments, "max-iterations", 1, MOST_COUNT, &settings->iterations) &&
           arguments_count(arguments, "hessian-limit", 0, MOST_COUNT, &settings->hessian_limit);
}

/* ---- The search, and the draws ---- */

static Status read_start(pmjit_optimizer *optimizer, const char *word, const Compiled *compiled)
{
    double *u = allocate(compiled->dimension, sizeof *u);
    Status status = start_read_file(word, compiled, u);
    pmjit_error *error = NULL;
    if (status == STATUS_OK && !pmjit_optimizer_set_start(optimizer, u, compiled->dimension, &error))
        status = report_error(error);
    free(u);
    return status;
}

static Status configure(pmjit_optimizer *optimizer, const Settings *settings, const Compiled *compiled)
{
    pmjit_error *error = NULL;
    pmjit_optimizer_set_seed(optimizer, settings->seed);
    if (arguments_has(settings->arguments, "hessian-limit"))
        pmjit_optimizer_set_hessian_limit(optimizer, settings->hessian_limit);
    if (settings->iterations && !pmjit_optimizer_set_max_iterations(optimizer, settings->iterations, &error))
        return report_setting_error(error);
    const char *init = arguments_text(settings->arguments, "init");
    return init ? read_start(optimizer, init, compiled) : STATUS_OK;
}

static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int signal)
{
    (void)signal;
    is_interrupted = 1;
}

static bool may_proceed(void *context, size_t iterations, double logdensity)
{
    (void)context, (void)iterations, (void)logdensity;
    return !is_interrupted;
}

/* Ctrl-C ends the search where it is, unless our caller chose to ignore that. */
static pmjit_mode *search_until_interrupted(const pmjit_density *density, pmjit_optimizer *optimizer,
                                            pmjit_error **error)
{
    struct sigaction former;
    is_interrupted = 0;
    sigaction(SIGINT, NULL, &former);
    if (former.sa_handler != SIG_IGN)
        sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt, .sa_flags = SA_RESTART}, NULL);
    pmjit_optimizer_set_progress(optimizer, may_proceed, NULL);
    pmjit_mode *mode = pmjit_optimize(density, optimizer, error);
    sigaction(SIGINT, &former, NULL);
    return mode;
}

static Status search(Result *result, const Settings *settings, const Compiled *compiled,
                     const pmjit_density *density)
{
    pmjit_error *error = NULL;
    pmjit_optimizer *optimizer = pmjit_optimizer_new(&error);
    Status status = optimizer ? configure(optimizer, settings, compiled) : report_error(error);
    double began = clock_seconds();
    if (status == STATUS_OK && !(result->mode = search_until_interrupted(density, optimizer, &error)))
        status = report_error(error);
    result->seconds = clock_seconds() - began;
    pmjit_optimizer_free(optimizer);
    return status;
}

static bool draw(Result *result, const Settings *settings, const pmjit_density *density, pmjit_error **error)
{
    const char *folder = arguments_text(settings->arguments, "out");
    pmjit_sampler *sampler = pmjit_laplace_sampler(result->mode, error);
    pmjit_run *run = sampler ? pmjit_run_new(error) : NULL;
    if (run && pmjit_run_set_chains(run, 1, error) && pmjit_run_set_draws(run, settings->draws, error) &&
        pmjit_run_add_start(run, pmjit_mode_position(result->mode), pmjit_density_dimension(density),
                            error) &&
        (!folder || pmjit_run_set_output(run, folder, error))) {
        pmjit_run_set_seed(run, settings->seed);
        result->draws = pmjit_sample(sampler, density, run, error);
    }
    result->summary = result->draws ? pmjit_summarise(result->draws, 0, error) : NULL;
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    return result->summary != NULL;
}

/* ---- Printing ---- */

static const struct {
    const char *key, *heading;
    pmjit_figure figure;
} draw_figures[] = {{"mean", "mean", PMJIT_FIGURE_MEAN},
                    {"sd", "sd", PMJIT_FIGURE_SD},
                    {"q2.5", "2.5%", PMJIT_FIGURE_Q2_5},
                    {"q97.5", "97.5%", PMJIT_FIGURE_Q97_5}};

enum { DRAW_FIGURE_COUNT = sizeof draw_figures / sizeof *draw_figures };

static double standard_error(const Result *result, size_t cell)
{
    const double *errors = pmjit_mode_standard_errors(result->mode);
    return errors ? errors[cell] : (double)NAN;
}

/* The summary's first row is lp__. */
static double draw_figure(const Result *result, size_t cell, size_t figure)
{
    return pmjit_summary_figure(result->summary, cell + 1, draw_figures[figure].figure);
}

static const char *cell_name(const void *result, size_t cell)
{
    return pmjit_mode_name(((const Result *)result)->mode, cell);
}

static void add_figures(Table *table, const void *context, size_t cell)
{
    const Result *result = context;
    double error = standard_error(result, cell);
    cells_add_number(table, pmjit_mode_values(result->mode)[cell], error / 10);
    cells_add_number(table, error, error);
    for (size_t i = 0; result->summary && i < DRAW_FIGURE_COUNT; i++)
        cells_add_number(table, draw_figure(result, cell, i), error);
}

static void print_text(const Result *result, const Settings *settings, const Compiled *compiled)
{
    const pmjit_mode *mode = result->mode;
    bool has_converged = pmjit_mode_outcome(mode) == PMJIT_MODE_CONVERGED;
    printf("%s: %s %s the Jacobian, log density %s, seed %" PRIu64 "\n", pmjit_layout_name(compiled->layout),
           has_converged ? "the mode" : "no mode was found", settings->has_jacobian ? "with" : "without",
           number_digits(pmjit_mode_logdensity(mode), 10).text, settings->seed);
    printf("%s in %.3f s, after %zu iteration%s and %" PRIu64 " gradients\n",
           has_converged ? "converged" : "ended", result->seconds, pmjit_mode_iterations(mode),
           pmjit_mode_iterations(mode) == 1 ? "" : "s", pmjit_mode_gradients(mode));
    if (result->summary)
        printf("the last four columns are of %" PRIu64 " draws from the Laplace approximation\n",
               settings->draws);
    putchar('\n');

    Table table = {.alignments = result->summary ? "lrrrrrr" : "lrr"};
    table_add(&table, "%s", "");
    table_add(&table, has_converged ? "mode" : "last point");
    table_add(&table, "se");
    for (size_t i = 0; result->summary && i < DRAW_FIGURE_COUNT; i++)
        table_add(&table, "%s", draw_figures[i].heading);
    cells_print(&table, &(CellRows){result, pmjit_mode_value_count(mode), cell_name, add_figures},
                arguments_has(settings->arguments, "all"));
}

static void write_variables(Writer *writer, const Result *result)
{
    writer_open_list(writer, "variables");
    for (size_t cell = 0; cell < pmjit_mode_value_count(result->mode); cell++) {
        writer_open_object(writer, NULL);
        writer_text(writer, "name", pmjit_mode_name(result->mode, cell));
        writer_number(writer, "estimate", pmjit_mode_values(result->mode)[cell]);
        writer_number(writer, "se", standard_error(result, cell));
        for (size_t i = 0; result->summary && i < DRAW_FIGURE_COUNT; i++)
            writer_number(writer, draw_figures[i].key, draw_figure(result, cell, i));
        writer_close_object(writer);
    }
    writer_close_list(writer);
}

void optimize_write(Writer *writer, pmjit_mode *mode, pmjit_summary *summary, size_t dimension)
{
    writer_bool(writer, "converged", pmjit_mode_outcome(mode) == PMJIT_MODE_CONVERGED);
    writer_text(writer, "outcome", pmjit_search_outcome_name(pmjit_mode_outcome(mode)));
    writer_number(writer, "logdensity", pmjit_mode_logdensity(mode));
    writer_count(writer, "iterations", pmjit_mode_iterations(mode));
    writer_count(writer, "gradients", pmjit_mode_gradients(mode));
    writer_numbers(writer, "unconstrained", pmjit_mode_position(mode), dimension);
    write_variables(writer, &(Result){.mode = mode, .summary = summary});
    writer_open_list(writer, "warnings");
    for (size_t i = 0; i < pmjit_mode_warning_count(mode); i++)
        writer_text(writer, NULL, pmjit_mode_warning(mode, i));
    writer_close_list(writer);
}

static void print_json(const Result *result, const Settings *settings, const Compiled *compiled)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(compiled->layout));
    writer_count(&writer, "seed", settings->seed);
    writer_bool(&writer, "jacobian", settings->has_jacobian);
    writer_number(&writer, "seconds", result->seconds);
    writer_count(&writer, "draws", result->summary ? settings->draws : 0);
    optimize_write(&writer, result->mode, result->summary, compiled->dimension);
    writer_close_object(&writer);
}

/* ---- The command ---- */

/* The point is worth showing even if it gives no draws. */
static Status draw_and_report(Result *result, const Settings *settings, const Compiled *compiled,
                              const pmjit_density *density)
{
    pmjit_error *error = NULL;
    bool ok = settings->draws == 0 || draw(result, settings, density, &error);
    (arguments_has(settings->arguments, "json") ? print_json : print_text)(result, settings, compiled);
    fflush(stdout);
    for (size_t i = 0; i < pmjit_mode_warning_count(result->mode); i++)
        fprintf(stderr, "%s\n", pmjit_mode_warning(result->mode, i));
    return ok ? STATUS_OK : report_error(error);
}

static Status optimize(const Settings *settings, Compiled *compiled)
{
    pmjit_error *error = NULL;
    pmjit_scale scale = settings->has_jacobian ? PMJIT_SCALE_UNCONSTRAINED : PMJIT_SCALE_NO_JACOBIAN;
    const pmjit_model *model = pmjit_model_on_scale(compiled->model, scale, &error);
    pmjit_density *density = model ? pmjit_model_density(model, &error) : NULL;
    if (!density)
        return report_error(error);
    Result result = {0};
    pmjit_record *record;
    Status status = fit_save_record(&record, compiled->model, settings->arguments);
    if (status == STATUS_OK)
        status = search(&result, settings, compiled, density);
    if (status == STATUS_OK)
        status = draw_and_report(&result, settings, compiled, density);
    pmjit_summary_free(result.summary);
    pmjit_mode_free(result.mode);
    pmjit_record_free(record);
    pmjit_density_free(density);
    if (result.draws)
        store_keep_fit(settings->arguments->store, &compiled->model, &result.draws);
    pmjit_draws_free(result.draws);
    return status;
}

static Status run(const Arguments *arguments)
{
    Settings settings;
    if (!read_settings(&settings, arguments))
        return STATUS_USAGE;
    Compiled compiled;
    Status status = compiled_load(&compiled, arguments);
    if (status == STATUS_OK)
        status = optimize(&settings, &compiled);
    compiled_free(&compiled);
    return status;
}

const Command optimize_command = {
    .name = "optimize",
    .summary = "find the mode, with standard errors and approximate draws",
    .details =
        "Finds the mode of the posterior, and fits a normal density to the curvature there: the Laplace\n"
        "approximation. A warning says if there is no such mode, and names the parameters at fault.",
    .example = "model.pmj --data data.json --jacobian --draws 1000",
    .options =
        (const Option[]){
            {.name = "jacobian",
             .help = "find the mode on the unconstrained scale, which suits draws better"},
            {.name = "seed", .value = "S", .help = "the seed (default: a new one, which is reported)"},
            {.name = "init", .value = "FILE", .help = "initial values: one point, which may leave some out"},
            {.name = "draws", .value = "N", .help = "draw from the approximation (default 1000 with --out)"},
            {.name = "out", .value = "DIR", .help = "write those draws to DIR/chain-1.csv"},
            {.name = "max-iterations", .value = "N", .help = "give up after N steps (default 10000)"},
            {.name = "hessian-limit",
             .value = "N",
             .help = "the largest dimension that gets a Hessian and standard errors (default 2000)"},
            {.name = "all", .help = "print every row of a long table"},
            {0},
        },
    .run = run,
};
