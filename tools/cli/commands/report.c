/* `pmjit report`: loads a fit, or draws alone, and writes its page. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "tools/cli/input/fit.h"
#include "tools/cli/input/store.h"
#include "tools/cli/output/writer.h"

static const char *path_from(const Arguments *arguments, const char *default_path)
{
    return arguments_has(arguments, "out") ? arguments_text(arguments, "out") : default_path;
}

static bool apply_options(pmjit_report *report, const Arguments *arguments, pmjit_error **error)
{
    const char *title = arguments_text(arguments, "title"), *name;
    bool ok = !title || pmjit_report_set_title(report, title, error);
    for (size_t i = 0; ok && (name = arguments_text_at(arguments, "show", i)); i++)
        ok = pmjit_report_show(report, name, error);
    return ok;
}

static void print_result(const pmjit_report *report, const char *path, const Arguments *arguments)
{
    if (!arguments_has(arguments, "json")) {
        printf("%s\nwrote %s\n", pmjit_report_headline(report), path);
        return;
    }
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "file", path);
    writer_text(&writer, "verdict", pmjit_verdict_name(pmjit_report_verdict(report)));
    writer_text(&writer, "headline", pmjit_report_headline(report));
    writer_close_object(&writer);
}

/* A fit with no model gets a report on its draws alone. */
static Status write_report(const Fit *fit, const FitSource *source, const char *default_path)
{
    const Arguments *arguments = source->arguments;
    const char *path = path_from(arguments, default_path);
    /* With the run's own seed, one fit always gets one verdict. */
    uint64_t seed = arguments_has(arguments, "seed") ? source->seed : pmjit_draws_seed(fit->draws, 0);
    pmjit_error *error = NULL;
    pmjit_report *report = fit->model
                               ? pmjit_model_report(fit->model, fit->draws, seed, source->threads, &error)
                               : pmjit_report_new(fit->draws, source->threads, &error);
    if (!report)
        return report_error(error);
    bool ok = apply_options(report, arguments, &error) && pmjit_report_write(report, path, &error);
    if (ok)
        print_result(report, path, arguments);
    pmjit_report_free(report);
    return ok ? STATUS_OK : report_setting_error(error);
}

/* ---- The command ---- */

/* A CSV file, or a folder that has no record of a model. */
static bool is_bare_draws(const Arguments *arguments, const char *operand)
{
    if (store_fit(arguments->store, operand))
        return false;
    if (!fit_is_saved(arguments, operand)) {
        const char *extension = strrchr(operand, '.');
        return extension && strcasecmp(extension, ".csv") == 0;
    }
    char *record = format_text("%s/fit.json", operand);
    bool has_record = access(record, F_OK) == 0;
    free(record);
    return !has_record;
}

static bool check_operands(const Arguments *arguments, bool are_bare)
{
    static const char *const model_options[] = {"data", "set", "draws-from"};
    if (!are_bare && arguments->operand_count > 1)
        return arguments_refuse(arguments,
                                "a report is on one fit, or on the CSV files of one run; data needs "
                                "`--data` before it");
    for (size_t i = 0; are_bare && i < sizeof model_options / sizeof *model_options; i++)
        if (arguments_has(arguments, model_options[i]))
            return arguments_refuse(arguments,
                                    "`--%s` is for a model file: pmjit report MODEL --data FILE "
                                    "--draws-from %s",
                                    model_options[i], arguments->operands[0]);
    return true;
}

static Status load_bare_draws(Fit *fit, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    fit->draws = pmjit_draws_read(arguments->operands, arguments->operand_count, &error);
    return fit->draws ? STATUS_OK : report_setting_error(error);
}

static Status load_and_write(const FitSource *source, bool are_bare, const char *default_path)
{
    const Arguments *arguments = source->arguments;
    pmjit_error *error = NULL;
    if (!pmjit_report_check_path(path_from(arguments, default_path), &error))
        return report_setting_error(error);
    const StoredFit *stored = are_bare ? NULL : store_fit(arguments->store, arguments->operands[0]);
    if (stored) /* which may have no model */
        return write_report(&(Fit){.model = stored->model, .draws = stored->draws}, source, default_path);
    Fit fit = {0};
    Status status =
        are_bare ? load_bare_draws(&fit, arguments) : fit_load(&fit, source, arguments->operands[0]);
    if (status == STATUS_OK)
        status = write_report(&fit, source, default_path);
    fit_free(&fit);
    return status;
}

static Status run(const Arguments *arguments)
{
    bool are_bare = true;
    for (size_t i = 0; i < arguments->operand_count; i++)
        are_bare &= is_bare_draws(arguments, arguments->operands[i]);
    if (!check_operands(arguments, are_bare))
        return STATUS_USAGE;
    Arguments of_fits = *arguments;
    of_fits.operand_count = are_bare ? 0 : 1;
    FitSource source;
    Status status = fit_source_read(&source, &of_fits, false);
    if (status != STATUS_OK)
        return status;
    source.arguments = arguments;

    const char *first = arguments->operands[0];
    bool is_folder = fit_is_saved(arguments, first) && !store_fit(arguments->store, first);
    char *default_path =
        !is_folder ? format_text("report.html")
                   : format_text("%s%sreport.html", first, first[strlen(first) - 1] == '/' ? "" : "/");
    status = load_and_write(&source, are_bare, default_path);
    free(default_path);
    return status;
}

const Command report_command = {
    .name = "report",
    .summary = "write a verdict on a fit, with its plots, as one HTML file",
    .details =
        "Writes one HTML file that needs no network: a verdict, the model, the summary, plots of each\n"
        "parameter, divergences, energy and predictive checks. FIT is a folder that `sample --out` wrote,\n"
        "a model file, which is sampled first, or CSV files of draws alone, such as CmdStan's.\n"
        "It replaces an earlier report, and no other file.",
    .example = "fit --out rents.html",
    .operands = "FIT",
    .options =
        (const Option[]){
            {.name = "out",
             .value = "FILE",
             .help = "the file to write (default: report.html, in the fit's folder if it has one)"},
            {.name = "title", .value = "TEXT", .help = "the heading (default: the model's name)"},
            {.name = "show",
             .value = "NAME",
             .repeats = true,
             .help = "plot this variable or cell first; may repeat"},
            FIT_OPTIONS,
            {0},
        },
    .run = run,
};
