#include "tools/cli/input/fit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tools/cli/commands/summary.h"
#include "tools/cli/input/starts.h"
#include "tools/cli/input/store.h"
#include "tools/cli/output/progress.h"

enum { MOST_THREADS = 4096 };

/* ---- The command line ---- */

bool fit_is_folder(const char *operand)
{
    struct stat status;
    return stat(operand, &status) == 0 && S_ISDIR(status.st_mode);
}

bool fit_is_saved(const Arguments *arguments, const char *operand)
{
    return store_fit(arguments->store, operand) ||
           (!store_text(arguments->store, operand) && fit_is_folder(operand));
}

static bool check_operand(const Arguments *arguments, const char *operand)
{
    const char *extension = fit_is_saved(arguments, operand) ? NULL : strrchr(operand, '.');
    if (extension && (strcmp(extension, ".csv") == 0 || strcmp(extension, ".json") == 0))
        return arguments_refuse(
            arguments,
            "`%s` is neither the folder of a fit nor a model; data needs `--data` before it, "
            "and draws need `--draws-from`",
            operand);
    return true;
}

static bool check_options(const Arguments *arguments, size_t models, bool takes_new_data)
{
    if (models != 1 && arguments_has(arguments, "draws-from"))
        return arguments_refuse(arguments, "`--draws-from` gives the draws of one model file, but there %s",
                                models ? "are several" : "is none");
    const char *data_option = arguments_has(arguments, "set") ? "set" : "data";
    if (models == 0 && !takes_new_data && arguments_has(arguments, data_option))
        return arguments_refuse(arguments, "`--%s` is for a model file; a saved fit has its own data",
                                data_option);
    return true;
}

Status fit_source_read(FitSource *source, const Arguments *arguments, bool takes_new_data)
{
    *source = (FitSource){.arguments = arguments, .seed = fresh_seed()};
    size_t models = 0;
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (!check_operand(arguments, arguments->operands[i]))
            return STATUS_USAGE;
        models += !fit_is_saved(arguments, arguments->operands[i]);
    }
    bool ok = check_options(arguments, models, takes_new_data) &&
              arguments_count(arguments, "seed", 0, UINT64_MAX, &source->seed) &&
              arguments_count(arguments, "threads", 1, MOST_THREADS, &source->threads);
    return ok ? STATUS_OK : STATUS_USAGE;
}

/* ---- The model ---- */

static Status compile_record(Fit *fit, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    pmjit_options *options = options_from(arguments, &error);
    if (options && pmjit_options_set(options, "source-name", pmjit_record_source_name(fit->record), &error))
        fit->model =
            pmjit_compile(pmjit_record_text(fit->record), pmjit_record_data(fit->record), options, &error);
    pmjit_options_free(options);
    return fit->model ? STATUS_OK : report_setting_error(error);
}

static Status load_saved(Fit *fit, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    fit->record = pmjit_record_load(fit->name, &error);
    if (fit->record)
        return compile_record(fit, arguments);
    report_error(error);
    fprintf(stderr,
            "help: draws can also be used with their model and data: pmjit %s MODEL --data FILE --draws-from "
            "%s\n",
            arguments->command->name, fit->name);
    return STATUS_FAULT;
}

static Status record_model(Fit *fit)
{
    pmjit_error *error = NULL;
    fit->record = pmjit_record_new(fit->model, &error);
    return fit->record ? STATUS_OK : report_error(error);
}

static Status borrow(Fit *fit, const StoredFit *stored)
{
    fit->is_borrowed = true;
    fit->model = stored->model;
    fit->draws = stored->draws;
    return fit->model ? record_model(fit) : report_fault("`%s` has draws, but no model", fit->name);
}

static Status load_model_file(Fit *fit, const Arguments *arguments)
{
    Arguments with_model = *arguments;
    with_model.model = fit->name;
    Compiled compiled;
    Status status = compiled_load(&compiled, &with_model);
    if (status == STATUS_OK) {
        fit->model = compiled.model;
        compiled.model = NULL;
    }
    compiled_free(&compiled);
    return status == STATUS_OK ? record_model(fit) : status;
}

Status fit_load_model(Fit *fit, const FitSource *source, const char *operand)
{
    *fit = (Fit){.name = format_text("%s", operand)};
    const StoredFit *stored = store_fit(source->arguments->store, operand);
    if (stored)
        return borrow(fit, stored);
    return (fit_is_saved(source->arguments, operand) ? load_saved : load_model_file)(fit, source->arguments);
}

/* ---- The draws ---- */

static Status read_draws(Fit *fit, const char *const *paths, size_t count)
{
    pmjit_error *error = NULL;
    fit->draws = pmjit_draws_read(paths, count, &error);
    if (!fit->draws)
        return report_error(error);
    if (pmjit_draws_outcome(fit->draws) == PMJIT_OUTCOME_UNFINISHED)
        report_warning("the run in `%s` is still going or was cut short; these are its draws so far",
                       paths[0]);
    return STATUS_OK;
}

static Status read_named_draws(Fit *fit, const Arguments *arguments)
{
    const char **paths = allocate(arguments->given_count + 1, sizeof *paths);
    size_t count = 0;
    while ((paths[count] = arguments_text_at(arguments, "draws-from", count)))
        count++;
    Status status = read_draws(fit, paths, count);
    free(paths);
    return status;
}

static pmjit_draws *sample_with_defaults(const pmjit_model *model, const FitSource *source,
                                         pmjit_error **error)
{
    pmjit_density *density = pmjit_model_density(model, error);
    pmjit_sampler *sampler = density ? pmjit_nuts_sampler(NULL, error) : NULL;
    pmjit_run *run = sampler ? pmjit_run_new(error) : NULL;
    pmjit_draws *draws = NULL;
    if (run) {
        pmjit_run_set_seed(run, source->seed);
        pmjit_run_set_threads(run, source->threads);
        Progress progress;
        progress_read(&progress, &(Arguments){.command = source->arguments->command});
        progress_begin(&progress, run);
        draws = pmjit_sample(sampler, density, run, error);
        progress_end(&progress);
    }
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
    return draws;
}

/* Nobody has seen a summary of these draws, so its warnings are due here. */
static Status sample(Fit *fit, const FitSource *source)
{
    pmjit_error *error = NULL;
    fprintf(stderr, "sampling %s with seed %" PRIu64 "\n", fit->name, source->seed);
    fit->draws = sample_with_defaults(fit->model, source, &error);
    if (fit->draws && pmjit_draws_outcome(fit->draws) == PMJIT_OUTCOME_STOPPED)
        return report_fault("sampling was stopped");
    pmjit_summary *summary = fit->draws ? pmjit_summarise(fit->draws, source->threads, &error) : NULL;
    if (!summary)
        return report_error(error);
    summary_print_warnings(summary);
    pmjit_summary_free(summary);
    return STATUS_OK;
}

Status fit_load_draws(Fit *fit, const FitSource *source)
{
    if (fit->draws)
        return STATUS_OK;
    if (fit_is_saved(source->arguments, fit->name))
        return read_draws(fit, (const char *[]){fit->name}, 1);
    if (arguments_has(source->arguments, "draws-from"))
        return read_named_draws(fit, source->arguments);
    return sample(fit, source);
}

Status fit_load(Fit *fit, const FitSource *source, const char *operand)
{
    Status status = fit_load_model(fit, source, operand);
    return status == STATUS_OK ? fit_load_draws(fit, source) : status;
}

void fit_free(Fit *fit)
{
    if (!fit->is_borrowed) {
        pmjit_draws_free(fit->draws);
        pmjit_model_free(fit->model);
    }
    pmjit_record_free(fit->record);
    free(fit->name);
}

/* ---- Saving ---- */

Status fit_save_record(pmjit_record **record, const pmjit_model *model, const Arguments *arguments)
{
    const char *folder = arguments_text(arguments, "out"), *path;
    *record = NULL;
    if (!folder)
        return STATUS_OK;
    pmjit_error *error = NULL;
    bool ok = (*record = pmjit_record_new(model, &error)) != NULL;
    for (size_t i = 0; ok && (path = arguments_text_at(arguments, "data", i)); i++)
        ok = pmjit_record_add_data_path(*record, path, &error);
    return ok && pmjit_record_save(*record, folder, &error) ? STATUS_OK : report_error(error);
}
