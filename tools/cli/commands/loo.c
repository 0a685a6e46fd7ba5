/* `pmjit loo`: how well fits predict observations that they have not seen. */
#include <stdlib.h>
#include <string.h>

#include "tools/cli/input/fit.h"
#include "tools/cli/output/cells.h"
#include "tools/cli/output/results.h"

enum { WORST_SHOWN = 5 };

static const struct {
    const char *key;
    pmjit_pointwise_figure figure;
} pointwise_figures[] = {{"elpd_loo", PMJIT_POINTWISE_ELPD},
                         {"mcse", PMJIT_POINTWISE_MCSE},
                         {"p_loo", PMJIT_POINTWISE_P},
                         {"pareto_k", PMJIT_POINTWISE_K},
                         {"r_eff", PMJIT_POINTWISE_R_EFF}};

enum { POINTWISE_COUNT = sizeof pointwise_figures / sizeof *pointwise_figures };

static size_t count_above(const pmjit_loo *loo, double k)
{
    size_t count = 0;
    for (size_t i = 0; i < pmjit_loo_observation_count(loo); i++)
        count += pmjit_loo_pointwise(loo, PMJIT_POINTWISE_K)[i] > k;
    return count;
}

static size_t high_k_count(const pmjit_loo *loo)
{
    return count_above(loo, pmjit_loo_estimate(loo, PMJIT_LOO_K_THRESHOLD));
}

/* ---- Text ---- */

static void print_observations(const pmjit_loo *loo, bool are_all)
{
    Table table = {.alignments = "lrrrrr"};
    table_add(&table, "%s", are_all ? "" : "highest k");
    for (size_t j = 0; j < POINTWISE_COUNT; j++)
        table_add(&table, "%s", pointwise_figures[j].key);
    for (size_t row = 0; row < pmjit_loo_observation_count(loo) && (are_all || row < WORST_SHOWN); row++) {
        size_t i = are_all ? row : pmjit_loo_ranked(loo, row);
        table_add(&table, "%s", pmjit_loo_name(loo, i));
        for (size_t j = 0; j < POINTWISE_COUNT; j++)
            cells_add_fixed(&table, pmjit_loo_pointwise(loo, pointwise_figures[j].figure)[i], j < 3 ? 3 : 2);
    }
    putchar('\n');
    table_finish(&table, stdout);
}

static void print_fit(const char *name, const pmjit_loo *loo, bool is_pointwise)
{
    size_t count = pmjit_loo_observation_count(loo), high = high_k_count(loo);
    printf("%s: %zu observation%s, each left out in turn, from %zu draws\n\n", name, count,
           count == 1 ? "" : "s", pmjit_loo_draw_count(loo));
    Table table = {.alignments = "lrr"};
    table_add(&table, "%s", "");
    table_add(&table, "estimate");
    table_add(&table, "se");
    table_add(&table, "elpd_loo");
    cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_ELPD), 2);
    cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_ELPD_SE), 2);
    table_add(&table, "p_loo");
    cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_P), 2);
    cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_P_SE), 2);
    table_finish(&table, stdout);

    double threshold = pmjit_loo_estimate(loo, PMJIT_LOO_K_THRESHOLD);
    if (high == 0)
        printf("\nEvery Pareto k is good (at most %.2g). The Monte Carlo error of elpd_loo is %.2g.\n",
               threshold, pmjit_loo_estimate(loo, PMJIT_LOO_MCSE));
    else
        printf("\nPareto k: %zu good (at most %.2g), %zu bad, and %zu very bad (above 1).\n", count - high,
               threshold, high - count_above(loo, 1), count_above(loo, 1));
    if (is_pointwise || high)
        print_observations(loo, is_pointwise);
}

static void print_comparison(const LooResults *results)
{
    static const char *const headings[] = {"",           "elpd_loo", "se",     "p_loo",
                                           "difference", "se",       "weight", "high k"};
    printf("%zu fits of %zu observations, the best first\n\n", results->count,
           pmjit_loo_observation_count(results->estimates[0]));
    Table table = {.alignments = "lrrrrrrr"};
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++)
        table_add(&table, "%s", headings[i]);
    for (size_t rank = 0; rank < results->count; rank++) {
        size_t fit = pmjit_comparison_ranked(results->comparison, rank);
        const pmjit_loo *loo = results->estimates[fit];
        table_add(&table, "%s", results->names[fit]);
        cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_ELPD), 2);
        cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_ELPD_SE), 2);
        cells_add_fixed(&table, pmjit_loo_estimate(loo, PMJIT_LOO_P), 2);
        cells_add_fixed(&table,
                        pmjit_comparison_estimate(results->comparison, fit, PMJIT_COMPARISON_DIFFERENCE), 2);
        cells_add_fixed(
            &table, pmjit_comparison_estimate(results->comparison, fit, PMJIT_COMPARISON_DIFFERENCE_SE), 2);
        cells_add_fixed(&table, pmjit_comparison_estimate(results->comparison, fit, PMJIT_COMPARISON_WEIGHT),
                        2);
        table_add(&table, "%zu", high_k_count(loo));
    }
    table_finish(&table, stdout);
    printf("\n%s\n", pmjit_comparison_verdict(results->comparison));
}

static void print_text(const LooResults *results)
{
    bool is_pointwise = results->is_pointwise;
    for (size_t i = 0; i < results->count && (is_pointwise || !results->comparison); i++) {
        print_fit(results->names[i], results->estimates[i], is_pointwise);
        if (results->comparison)
            putchar('\n');
    }
    if (results->comparison)
        print_comparison(results);
}

static void print_warnings(const LooResults *results)
{
    fflush(stdout);
    for (size_t fit = 0; fit < results->count; fit++) {
        for (size_t i = 0; i < pmjit_loo_warning_count(results->estimates[fit]); i++) {
            if (results->count > 1)
                fprintf(stderr, "%s: ", results->names[fit]);
            fprintf(stderr, "%s\n", pmjit_loo_warning(results->estimates[fit], i));
        }
    }
}

/* ---- JSON ---- */

static void write_pointwise(Writer *writer, const pmjit_loo *loo)
{
    size_t count = pmjit_loo_observation_count(loo);
    writer_open_object(writer, "pointwise");
    writer_open_list(writer, "name");
    for (size_t i = 0; i < count; i++)
        writer_text(writer, NULL, pmjit_loo_name(loo, i));
    writer_close_list(writer);
    for (size_t j = 0; j < POINTWISE_COUNT; j++)
        writer_numbers(writer, pointwise_figures[j].key,
                       pmjit_loo_pointwise(loo, pointwise_figures[j].figure), count);
    writer_close_object(writer);
}

static void write_fit(Writer *writer, const LooResults *results, size_t fit)
{
    static const char *const keys[] = {
        [PMJIT_LOO_ELPD] = "elpd_loo", [PMJIT_LOO_ELPD_SE] = "elpd_loo_se",
        [PMJIT_LOO_P] = "p_loo",       [PMJIT_LOO_P_SE] = "p_loo_se",
        [PMJIT_LOO_MCSE] = "mcse",     [PMJIT_LOO_K_THRESHOLD] = "k_threshold"};
    const pmjit_loo *loo = results->estimates[fit];
    writer_open_object(writer, NULL);
    writer_text(writer, "name", results->names[fit]);
    writer_count(writer, "observations", pmjit_loo_observation_count(loo));
    writer_count(writer, "draws", pmjit_loo_draw_count(loo));
    for (size_t figure = 0; figure < sizeof keys / sizeof *keys; figure++)
        writer_number(writer, keys[figure], pmjit_loo_estimate(loo, (pmjit_loo_figure)figure));
    writer_number(writer, "highest_k", pmjit_loo_pointwise(loo, PMJIT_POINTWISE_K)[pmjit_loo_ranked(loo, 0)]);
    writer_count(writer, "high_k_count", high_k_count(loo));
    if (results->is_pointwise)
        write_pointwise(writer, loo);
    writer_open_list(writer, "warnings");
    for (size_t i = 0; i < pmjit_loo_warning_count(loo); i++)
        writer_text(writer, NULL, pmjit_loo_warning(loo, i));
    writer_close_list(writer);
    writer_close_object(writer);
}

static void write_comparison(Writer *writer, const LooResults *results)
{
    static const char *const keys[] = {[PMJIT_COMPARISON_DIFFERENCE] = "difference",
                                       [PMJIT_COMPARISON_DIFFERENCE_SE] = "difference_se",
                                       [PMJIT_COMPARISON_WEIGHT] = "weight"};
    writer_open_list(writer, "comparison");
    for (size_t rank = 0; rank < results->count; rank++) {
        size_t fit = pmjit_comparison_ranked(results->comparison, rank);
        writer_open_object(writer, NULL);
        writer_text(writer, "name", results->names[fit]);
        for (size_t figure = 0; figure < sizeof keys / sizeof *keys; figure++)
            writer_number(
                writer, keys[figure],
                pmjit_comparison_estimate(results->comparison, fit, (pmjit_comparison_figure)figure));
        writer_close_object(writer);
    }
    writer_close_list(writer);
    writer_text(writer, "verdict", pmjit_comparison_verdict(results->comparison));
}

void loo_write(Writer *writer, const LooResults *results)
{
    writer_open_object(writer, NULL);
    writer_open_list(writer, "fits");
    for (size_t fit = 0; fit < results->count; fit++)
        write_fit(writer, results, fit);
    writer_close_list(writer);
    if (results->comparison)
        write_comparison(writer, results);
    writer_close_object(writer);
}

/* ---- The command ---- */

static Status estimate(pmjit_loo **loo, const Fit *fit, const FitSource *source, bool is_one_of_several)
{
    pmjit_error *error = NULL;
    *loo = pmjit_model_loo(fit->model, fit->draws, source->threads, &error);
    if (!*loo) {
        report_error(error);
        if (is_one_of_several)
            fprintf(stderr, "note: this is in `%s`\n", fit->name);
        return STATUS_FAULT;
    }
    if (strcmp(pmjit_draws_sampler(fit->draws), "laplace") == 0)
        report_warning("`%s` holds draws of a Laplace approximation, and Pareto k cannot show its error",
                       fit->name);
    return STATUS_OK;
}

static Status write_log_likelihoods(const Fit *fit, const char *folder)
{
    pmjit_error *error = NULL;
    pmjit_draws *draws = pmjit_model_log_likelihoods(fit->model, fit->draws, &error);
    bool ok = draws && pmjit_draws_write(draws, folder, &error);
    pmjit_draws_free(draws);
    return ok ? STATUS_OK : report_error(error);
}

static bool check_out(const Arguments *arguments, size_t count)
{
    return count == 1 || !arguments_has(arguments, "out") ||
           arguments_refuse(arguments, "`--out` takes the log likelihoods of one fit, but there are %zu",
                            count);
}

static Status cross_validate(const Fit *fits, size_t count, const FitSource *source)
{
    const Arguments *arguments = source->arguments;
    LooResults results = {arguments_has(arguments, "pointwise"), count, allocate(count, sizeof(char *)),
                          allocate(count, sizeof(pmjit_loo *)), NULL};
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < count; i++) {
        results.names[i] = fits[i].name;
        status = estimate(&results.estimates[i], &fits[i], source, count > 1);
    }
    pmjit_error *error = NULL;
    if (status == STATUS_OK && count > 1) {
        results.comparison =
            pmjit_compare((const pmjit_loo *const *)results.estimates, results.names, count, &error);
        status = results.comparison ? STATUS_OK : report_error(error);
    }
    if (status == STATUS_OK && arguments_has(arguments, "out"))
        status = write_log_likelihoods(fits, arguments_text(arguments, "out"));
    if (status == STATUS_OK) {
        if (arguments_has(arguments, "json"))
            loo_write(&(Writer){0}, &results);
        else
            print_text(&results);
        print_warnings(&results);
    }
    pmjit_comparison_free(results.comparison);
    for (size_t i = 0; i < count; i++)
        pmjit_loo_free(results.estimates[i]);
    free(results.estimates);
    free(results.names);
    return status;
}

/* A model that cannot be cross-validated should say so before the wait for its draws. */
static Status check_splits(const Fit *fit)
{
    pmjit_error *error = NULL;
    pmjit_likelihood *likelihood = pmjit_likelihood_new(fit->model, NULL, &error);
    pmjit_likelihood_free(likelihood);
    return error ? report_error(error) : STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    FitSource source;
    size_t count = arguments->operand_count;
    Status status = check_out(arguments, count) ? fit_source_read(&source, arguments, false) : STATUS_USAGE;
    Fit *fits = allocate(count, sizeof *fits);
    for (size_t i = 0; status == STATUS_OK && i < count; i++) {
        status = fit_load_model(&fits[i], &source, arguments->operands[i]);
        if (status == STATUS_OK && !fit_is_saved(arguments, fits[i].name))
            status = check_splits(&fits[i]);
    }
    for (size_t i = 0; status == STATUS_OK && i < count; i++)
        status = fit_load_draws(&fits[i], &source);
    if (status == STATUS_OK)
        status = cross_validate(fits, count, &source);
    for (size_t i = 0; i < count; i++)
        fit_free(&fits[i]);
    free(fits);
    return status;
}

const Command loo_command = {
    .name = "loo",
    .summary = "cross-validate a fit, or compare several",
    .details =
        "Estimates how well each FIT predicts an observation that is left out (PSIS-LOO), and compares the\n"
        "fits. A FIT is a folder from `sample --out`, or a model file, which is sampled first with --data.",
    .example = "fit1 fit2",
    .operands = "FIT...",
    .options =
        (const Option[]){
            {.name = "pointwise", .help = "give the figures of every observation"},
            {.name = "out",
             .value = "DIR",
             .help = "write one fit's log likelihoods to DIR/chain-1.csv and so on"},
            FIT_OPTIONS,
            {0},
        },
    .run = run,
};
