/* `pmjit predict`: simulated outcomes, from the posterior or the prior. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands/summary.h"
#include "tools/cli/input/fit.h"
#include "tools/cli/input/inputs.h"
#include "tools/cli/output/cells.h"
#include "tools/cli/output/variables.h"
#include "tools/cli/suggest.h"

enum { USUAL_PRIOR_DRAWS = 1000, MOST_DRAWS = 1000000000 };

typedef struct {
    const Fit *fit;
    const FitSource *source;
    bool is_prior, has_new_data;
    pmjit_predictor *predictor;
    pmjit_draws *draws;
    pmjit_summary *summary;
    size_t observed_count, covered_count; /* of the rows; covered by their central 95% intervals */
} Prediction;

static const struct {
    const char *key, *heading; /* the heading is NULL to leave it out of the table */
    pmjit_figure figure;
} figures[] = {{"mean", "mean", PMJIT_FIGURE_MEAN}, {"sd", "sd", PMJIT_FIGURE_SD},
               {"mcse", NULL, PMJIT_FIGURE_MCSE},   {"q2.5", "2.5%", PMJIT_FIGURE_Q2_5},
               {"q25", NULL, PMJIT_FIGURE_Q25},     {"q50", "50%", PMJIT_FIGURE_Q50},
               {"q75", NULL, PMJIT_FIGURE_Q75},     {"q97.5", "97.5%", PMJIT_FIGURE_Q97_5}};

enum { FIGURE_COUNT = sizeof figures / sizeof *figures };

static double observed(const Prediction *prediction, size_t row)
{
    size_t column = pmjit_summary_column(prediction->summary, row);
    size_t first = pmjit_draws_statistic_count(prediction->draws);
    return column < first ? (double)NAN : pmjit_predictor_observed(prediction->predictor)[column - first];
}

static void count_coverage(Prediction *prediction)
{
    const pmjit_summary *summary = prediction->summary;
    for (size_t row = 0; row < pmjit_summary_row_count(summary); row++) {
        double value = observed(prediction, row),
               lowest = pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q2_5);
        prediction->observed_count += !isnan(value) && !isnan(lowest);
        prediction->covered_count +=
            value >= lowest && value <= pmjit_summary_figure(summary, row, PMJIT_FIGURE_Q97_5);
    }
}

/* ---- Printing ---- */

/* For free, or NULL if every row has a summary. */
static char *warning_of(const Prediction *prediction)
{
    size_t count = 0, first = 0;
    for (size_t row = pmjit_summary_row_count(prediction->summary); row-- > 0;) {
        if (!isfinite(pmjit_summary_figure(prediction->summary, row, PMJIT_FIGURE_MEAN))) {
            count++;
            first = row;
        }
    }
    if (count == 0)
        return NULL;
    return format_text(
        "warning: some draws are NaN or infinite in %zu of the cells, such as %s, which have no summary.\n"
        "  An argument of a distribution overflowed or left its range. %s",
        count, pmjit_summary_name(prediction->summary, first),
        prediction->is_prior ? "Try tighter priors." : "Look for extreme values in the data.");
}

static const char *row_name(const void *prediction, size_t row)
{
    return pmjit_summary_name(((const Prediction *)prediction)->summary, row);
}

static void add_figures(Table *table, const void *context, size_t row)
{
    const Prediction *prediction = context;
    const pmjit_summary *summary = prediction->summary;
    if (prediction->observed_count) {
        double value = observed(prediction, row);
        table_add(table, "%s", isnan(value) ? "" : number_digits(value, 6).text);
    }
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        if (figures[i].heading)
            cells_add_number(table, pmjit_summary_figure(summary, row, figures[i].figure),
                             cells_scale(summary, row));
}

static void print_text(const Prediction *prediction)
{
    size_t count = total_length(prediction->draws), observed_count = prediction->observed_count;
    printf("%s: %zu %s predictive draw%s%s, seed %" PRIu64 "\n\n", prediction->fit->name, count,
           prediction->is_prior ? "prior" : "posterior", count == 1 ? "" : "s",
           prediction->has_new_data ? " for new data" : "", prediction->source->seed);
    Table table = {.alignments = observed_count ? "lrrrrrr" : "lrrrrr"};
    table_add(&table, "%s", "");
    if (observed_count)
        table_add(&table, "observed");
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        if (figures[i].heading)
            table_add(&table, "%s", figures[i].heading);
    cells_print(&table,
                &(CellRows){prediction, pmjit_summary_row_count(prediction->summary), row_name, add_figures},
                arguments_has(prediction->source->arguments, "all"));
    if (observed_count)
        printf("\nThe central 95%% intervals hold %zu of the %zu observed values (%.0f%%).\n",
               prediction->covered_count, observed_count,
               100 * (double)prediction->covered_count / (double)observed_count);
}

static void print_json(const Prediction *prediction, const char *warning)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(pmjit_model_layout(prediction->fit->model)));
    writer_text(&writer, "from", prediction->is_prior ? "prior" : "posterior");
    writer_count(&writer, "seed", prediction->source->seed);
    writer_count(&writer, "draws", total_length(prediction->draws));
    writer_count(&writer, "observed", prediction->observed_count);
    writer_count(&writer, "covered", prediction->covered_count);
    writer_open_list(&writer, "variables");
    for (size_t row = 0; row < pmjit_summary_row_count(prediction->summary); row++) {
        writer_open_object(&writer, NULL);
        writer_text(&writer, "name", row_name(prediction, row));
        if (!isnan(observed(prediction, row)))
            writer_number(&writer, "observed", observed(prediction, row));
        for (size_t i = 0; i < FIGURE_COUNT; i++)
            writer_number(&writer, figures[i].key,
                          pmjit_summary_figure(prediction->summary, row, figures[i].figure));
        writer_close_object(&writer);
    }
    writer_close_list(&writer);
    writer_open_list(&writer, "warnings");
    if (warning)
        writer_text(&writer, NULL, warning);
    writer_close_list(&writer);
    writer_close_object(&writer);
}

static void report(const Prediction *prediction)
{
    char *warning = warning_of(prediction);
    if (arguments_has(prediction->source->arguments, "json"))
        print_json(prediction, warning);
    else
        print_text(prediction);
    fflush(stdout);
    if (warning)
        fprintf(stderr, "%s\n", warning);
    free(warning);
}

/* ---- Predicting ---- */

static Status simulate(Prediction *prediction, size_t count)
{
    const Arguments *arguments = prediction->source->arguments;
    const char *folder = arguments_text(arguments, "out");
    pmjit_error *error = NULL;
    prediction->draws =
        pmjit_predict(prediction->predictor, prediction->is_prior ? NULL : prediction->fit->draws, count,
                      prediction->source->seed, &error);
    if (!prediction->draws)
        return report_error(error);
    Status status = summary_make(&prediction->summary, prediction->draws, arguments);
    if (status != STATUS_OK)
        return status;
    if (folder && !pmjit_draws_write(prediction->draws, folder, &error))
        return report_error(error);
    count_coverage(prediction);
    report(prediction);
    return STATUS_OK;
}

/* A table may have columns to spare, but a name that nearly matches would leave the fitted values in place
 * unseen. */
static Status check_new_names(const pmjit_data *new_data, const pmjit_data *fitted)
{
    size_t used = 0;
    for (size_t i = 0; i < pmjit_data_count(new_data); i++) {
        const pmjit_array *array = pmjit_data_array(new_data, i);
        Suggestion suggestion = {.typed = pmjit_array_name(array)};
        bool is_used = pmjit_data_find(fitted, suggestion.typed) != NULL;
        used += is_used;
        for (size_t j = 0; !is_used && j < pmjit_data_count(fitted); j++) {
            const char *name = pmjit_array_name(pmjit_data_array(fitted, j));
            if (!pmjit_data_find(new_data, name) &&
                (strlen(name) > 1 || strcasecmp(name, suggestion.typed) == 0))
                suggestion_offer(&suggestion, name);
        }
        if (suggestion.best)
            report_warning(
                "the new data has no `%s`, which keeps its fitted value, but has a name much like it",
                suggestion.best);
    }
    return used ? STATUS_OK
                : report_fault("the new data has none of the names that the model was fitted with");
}

static Status predict(Fit *fit, const pmjit_data *new_data, const FitSource *source)
{
    Prediction prediction = {.fit = fit,
                             .source = source,
                             .is_prior = arguments_has(source->arguments, "prior"),
                             .has_new_data = new_data != NULL};
    uint64_t count = prediction.is_prior ? USUAL_PRIOR_DRAWS : 0;
    if (!arguments_count(source->arguments, "draws", 1, MOST_DRAWS, &count))
        return STATUS_USAGE;
    if (new_data && check_new_names(new_data, pmjit_record_data(fit->record)) != STATUS_OK)
        return STATUS_FAULT;
    pmjit_error *error = NULL;
    prediction.predictor = (prediction.is_prior ? pmjit_prior_predictor
                                                : pmjit_posterior_predictor)(fit->model, new_data, &error);
    if (!prediction.predictor)
        return report_error(error);
    print_binding_warnings(pmjit_predictor_layout(prediction.predictor));
    Status status = prediction.is_prior ? STATUS_OK : fit_load_draws(fit, source);
    if (status == STATUS_OK)
        status = simulate(&prediction, count);
    pmjit_summary_free(prediction.summary);
    pmjit_draws_free(prediction.draws);
    pmjit_predictor_free(prediction.predictor);
    return status;
}

/* ---- The command ---- */

/* Beside a model file, `--data` and `--set` are what it is fitted to, and only `--new-data` is new.
 * `--labels` is then for both, and may name a column that only the fit has, such as the outcome. */
static Status read_new_data(pmjit_data **data, const Arguments *arguments)
{
    static const Option as_data = {.name = "data"};
    bool is_saved = fit_is_saved(arguments, arguments->operands[0]), has_any = false;
    Arguments chosen = {.command = arguments->command,
                        .given = allocate(arguments->given_count, sizeof(GivenOption))};
    for (const GivenOption *given = arguments->given; given < arguments->given + arguments->given_count;
         given++) {
        bool is_new = strcmp(given->option->name, "new-data") == 0;
        bool is_data = strcmp(given->option->name, "data") == 0 || strcmp(given->option->name, "set") == 0;
        if (is_saved || !is_data)
            chosen.given[chosen.given_count++] =
                (GivenOption){is_new ? &as_data : given->option, given->value};
        has_any |= is_new || (is_data && is_saved);
    }
    Status status = has_any ? (is_saved ? data_read : data_read_part)(data, &chosen) : STATUS_OK;
    free(chosen.given);
    return status;
}

static bool check_words(const Arguments *arguments)
{
    if (arguments_has(arguments, "prior") && arguments_has(arguments, "draws-from"))
        return arguments_refuse(arguments, "`--prior` has no use for the draws of `--draws-from`");
    return arguments->operand_count == 1 ||
           arguments_refuse(arguments,
                            "expected one fit, but got `%s` and `%s`; new data needs `--data` before it",
                            arguments->operands[0], arguments->operands[1]);
}

static Status run(const Arguments *arguments)
{
    FitSource source;
    Fit fit = {0};
    pmjit_data *new_data = NULL;
    Status status = check_words(arguments) ? fit_source_read(&source, arguments, true) : STATUS_USAGE;
    if (status == STATUS_OK)
        status = fit_load_model(&fit, &source, arguments->operands[0]);
    if (status == STATUS_OK)
        status = read_new_data(&new_data, arguments);
    if (status == STATUS_OK)
        status = predict(&fit, new_data, &source);
    pmjit_data_free(new_data);
    fit_free(&fit);
    return status;
}

const Command predict_command = {
    .name = "predict",
    .summary = "simulate outcomes from the posterior or the prior",
    .details =
        "Simulates the model's outcomes, once for each draw of FIT, and summarises them. FIT is a folder\n"
        "from `sample --out`, and then --data and --set give new data. Or it is a model file, which is\n"
        "sampled first with --data.",
    .example = "fit --data new.csv --out predictions",
    .operands = "FIT",
    .options =
        (const Option[]){
            {.name = "prior", .help = "draw the parameters from their priors, with no sampling"},
            {.name = "new-data",
             .value = "FILE",
             .repeats = true,
             .help = "with a model file: the data to predict for; may repeat"},
            {.name = "draws",
             .value = "N",
             .help = "use at most N from each chain; with --prior, make N (default 1000)"},
            {.name = "out", .value = "DIR", .help = "write the draws to DIR/chain-1.csv and so on"},
            {.name = "variables",
             .value = "LIST",
             .repeats = true,
             .help = "show only these variables or cells, such as y[2]"},
            {.name = "all", .help = "print every row of a long table"},
            FIT_OPTIONS,
            {0},
        },
    .run = run,
};
