#include "lib/draws/stan/write.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/escape.h"
#include "lib/draws/folder.h"
#include "lib/draws/mapped.h"
#include "lib/draws/stan/format.h"

/* The release of CmdStan whose layout the files follow. Readers insist on one. */
enum { STAN_MAJOR = 2, STAN_MINOR = 32, STAN_PATCH = 0 };

/* Holds the lines that are written again at the end, with every count at its largest. */
enum { STATUS_BYTES = 240 };

static const char *const standard_names[STAN_STATISTIC_COUNT] = {
    "lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"};

/* Readers insist on a maximum depth and a step size too. These stand in where a sampler has none. */
enum { NO_MAX_DEPTH = 100, NO_STEP_SIZE = 1 };

static bool lacks_max_depth(const pmjit_draws *draws)
{
    return isnan(settings_find(&draws->settings, "max_depth"));
}

static double step_size_of(const ChainTuning *tuning)
{
    return tuning->step_size > 0 ? tuning->step_size : NO_STEP_SIZE;
}

static const char *metric_name(const ChainTuning *tuning)
{
    return !tuning->inverse_metric ? "unit_e" : tuning->is_dense ? "dense_e" : "diag_e";
}

/* ---- Comments ---- */

/* Readers hold a file to its num_samples, which a run that stops early does not know at first. So this has
 * one length whatever it says, and can be written over. */
static void add_opening(Text *text, const StanCsv *csv, size_t length, pmjit_outcome outcome)
{
    const pmjit_draws *draws = csv->draws;
    const ChainDraws *chain = csv->chain;
    text_format(text, "# pmjit_version = %s\n# pmjit_format = %d\n", PMJIT_VERSION, DRAWS_FORMAT_VERSION);
    text_format(text, "# stan_version_major = %d\n# stan_version_minor = %d\n# stan_version_patch = %d\n",
                STAN_MAJOR, STAN_MINOR, STAN_PATCH);
    text_format(text, "# model = %s\n# method = sample\n", draws->name);
    size_t end = text->length + STATUS_BYTES;
    text_format(text, "# num_samples = %zu\n# pmjit_planned_draws = %zu\n", length * draws->thin,
                draws->planned_length);
    text_format(text,
                "# pmjit_steps = %" PRIu64 "\n# pmjit_gradients = %" PRIu64
                "\n# pmjit_thinned_divergences = %" PRIu64 "\n# pmjit_outcome = ",
                chain->steps, chain->gradients, chain->thinned_divergences);
    text_format(text, "%-*s\n", (int)(end - text->length), pmjit_outcome_name(outcome));
}

static void add_settings(Text *text, const StanCsv *csv)
{
    const pmjit_draws *draws = csv->draws;
    text_format(text, "# num_warmup = %zu\n# save_warmup = %d\n# thin = %zu\n# algorithm = hmc\n",
                draws->warmup_steps, draws->keeps_warmup, draws->thin);
    if (draws->sampler)
        text_format(text, "# engine = %s\n", draws->sampler);
    for (size_t i = 0; i < draws->settings.names.count; i++)
        text_format(text, "# %s = %s\n", draws->settings.names.items[i],
                    number_text(draws->settings.values[i]).text);
    if (lacks_max_depth(draws))
        text_format(text, "# max_depth = %d\n", NO_MAX_DEPTH);
    text_format(text, "# metric = %s\n", metric_name(&csv->chain->tuning));
    text_format(text, "# id = %zu\n# seed = %" PRIu64 "\n", csv->chain->number, csv->chain->seed);
    if (draws->target_ess > 0)
        text_format(text, "# pmjit_target_ess = %s\n", number_text(draws->target_ess).text);
}

static void add_absent(Text *text, const StanCsv *csv)
{
    size_t count = 0;
    for (size_t i = 0; i < STAN_STATISTIC_COUNT; i++) {
        if (csv->standard[i] == SIZE_MAX)
            text_format(text, "%s%s", count++ ? "|" : "# pmjit_absent = ", standard_names[i]);
    }
    text_add(text, count ? "\n" : "");
}

/* The header cannot tell `y[3]` from `y_3`, or show an empty array. */
static void add_variables(Text *text, const Columns *columns)
{
    for (size_t i = 0; i < columns->variable_count; i++) {
        const ColumnGroup *variable = &columns->variables[i];
        text_add(text, i ? "|" : "# pmjit_variables = ");
        add_percent_encoded(text, variable->name);
        for (size_t axis = 0; axis < variable->rank; axis++)
            text_format(text, ":%zu", variable->extents[axis]);
    }
    text_add(text, columns->variable_count ? "\n" : "");
}

static void add_labels(Text *text, const Columns *columns)
{
    for (size_t i = 0, lines = 0; i < columns->variable_count; i++) {
        const ColumnGroup *variable = &columns->variables[i];
        for (size_t axis = 0; axis < variable->rank; axis++) {
            if (variable->labels[axis].count == 0)
                continue;
            text_format(text, "# pmjit_labels_%zu = ", ++lines);
            add_percent_encoded(text, variable->name);
            text_format(text, ":%zu", axis + 1);
            for (size_t cell = 0; cell < variable->labels[axis].count; cell++) {
                text_add(text, "|");
                add_percent_encoded(text, variable->labels[axis].items[cell]);
            }
            text_add(text, "\n");
        }
    }
}

static void add_metric_rows(File *file, const ChainTuning *tuning, const char *between)
{
    for (size_t row = 0; tuning->inverse_metric && row < (tuning->is_dense ? tuning->dimension : 1); row++) {
        file_add(file, row > 0 ? between : "");
        file_add_numbers(file, tuning->inverse_metric + row * tuning->dimension, tuning->dimension, ',');
    }
}

static void add_tuning(File *file, const ChainTuning *tuning)
{
    file_add(file, "# " END_OF_WARMUP "\n# Step size = ");
    file_add_numbers(file, &(double){step_size_of(tuning)}, 1, ',');
    if (tuning->inverse_metric)
        file_format(file, "\n# %s of inverse mass matrix:\n# ",
                    tuning->is_dense ? "Elements" : "Diagonal elements");
    else
        file_add(file, "\n# No free parameters for unit metric");
    add_metric_rows(file, tuning, "\n# ");
    file_add(file, "\n");
}

/* Some readers insist on times, so those that are not known are 0. */
static void add_times(File *file, const ChainDraws *chain)
{
    double warmup = fmax(chain->warmup_seconds, 0), sampling = fmax(chain->sampling_seconds, 0);
    file_format(file,
                "# \n"
                "#  Elapsed Time: %.6f seconds (Warm-up)\n"
                "#                %.6f seconds (Sampling)\n"
                "#                %.6f seconds (Total)\n"
                "# \n",
                warmup, sampling, warmup + sampling);
}

/* ---- The files beside it ---- */

static bool write_config_json(const StanCsv *csv, size_t length, pmjit_error **error)
{
    const pmjit_draws *draws = csv->draws;
    const ChainDraws *chain = csv->chain;
    File *file = file_open(csv->folder, chain->number, "_config.json", error);
    if (!file)
        return false;
    file_format(file, "{\"pmjit_version\": \"%s\", \"pmjit_format\": %d,\n", PMJIT_VERSION,
                DRAWS_FORMAT_VERSION);
    file_format(file,
                " \"stan_major_version\": \"%d\", \"stan_minor_version\": \"%d\", "
                "\"stan_patch_version\": \"%d\",\n",
                STAN_MAJOR, STAN_MINOR, STAN_PATCH);
    file_format(file, " \"model_name\": \"%s\", \"id\": %zu, \"random\": {\"seed\": %" PRIu64 "},\n",
                draws->name, chain->number, chain->seed);
    file_format(file, " \"output\": {\"file\": \"chain-%zu.csv\", \"sig_figs\": 9},\n", chain->number);
    file_format(
        file,
        " \"method\": {\"value\": \"sample\", \"sample\": {\"num_samples\": %zu, \"num_warmup\": %zu,\n"
        "  \"save_warmup\": %s, \"thin\": %zu, \"algorithm\": \"hmc\", \"engine\": \"%s\"",
        length * draws->thin, draws->warmup_steps, draws->keeps_warmup ? "true" : "false", draws->thin,
        pmjit_draws_sampler(draws));
    for (size_t i = 0; i < draws->settings.names.count; i++)
        file_format(file, ", \"%s\": %s", draws->settings.names.items[i],
                    number_text(draws->settings.values[i]).text);
    if (lacks_max_depth(draws))
        file_format(file, ", \"max_depth\": %d", NO_MAX_DEPTH);
    file_add(file, "}}}\n");
    return file_close(file, error);
}

static bool write_metric_json(const StanCsv *csv, pmjit_error **error)
{
    const ChainTuning *tuning = &csv->chain->tuning;
    File *file = file_open(csv->folder, csv->chain->number, "_metric.json", error);
    if (!file)
        return false;
    file_format(file, "{\"stepsize\": %s, \"metric_type\": \"%s\",\n \"inv_metric\": %s",
                number_text(step_size_of(tuning)).text, metric_name(tuning), tuning->is_dense ? "[[" : "[");
    add_metric_rows(file, tuning, "],\n  [");
    file_add(file, tuning->is_dense ? "]]}\n" : "]}\n");
    return file_close(file, error);
}

/* ---- A chain ---- */

/* Whether a statistic comes after the standard ones in files. */
static bool is_extra(const StanCsv *csv, size_t column)
{
    bool is_standard = false;
    for (size_t i = 0; i < STAN_STATISTIC_COUNT; i++)
        is_standard |= csv->standard[i] == column;
    return !is_standard && *csv->draws->columns.file_names.items[column];
}

static void add_header(const StanCsv *csv)
{
    const Columns *columns = &csv->draws->columns;
    for (size_t i = 0; i < STAN_STATISTIC_COUNT; i++) {
        file_add(csv->file, i ? "," : "");
        file_add(csv->file, standard_names[i]);
    }
    for (size_t i = 0; i < columns->names.count; i++) {
        if (i >= columns->statistic_count || is_extra(csv, i)) {
            file_add(csv->file, ",");
            file_add(csv->file, columns->file_names.items[i]);
        }
    }
    file_add(csv->file, "\n");
}

static void add_further(File *file, const double *values, size_t count)
{
    file_add(file, count ? "," : "");
    file_add_numbers(file, values, count, ',');
}

bool stan_csv_add_row(const StanCsv *csv, const double *row, pmjit_error **error)
{
    const Columns *columns = &csv->draws->columns;
    double standard[STAN_STATISTIC_COUNT];
    for (size_t i = 0; i < STAN_STATISTIC_COUNT; i++)
        standard[i] = csv->standard[i] == SIZE_MAX ? 0 : row[csv->standard[i]];
    file_add_numbers(csv->file, standard, STAN_STATISTIC_COUNT, ',');
    for (size_t i = 0; i < columns->statistic_count; i++) {
        if (is_extra(csv, i))
            add_further(csv->file, &row[i], 1);
    }
    add_further(csv->file, row + columns->statistic_count, columns->names.count - columns->statistic_count);
    file_add(csv->file, "\n");
    return file_check(csv->file, error);
}

static void add_rows(const StanCsv *csv, const DrawRows *rows)
{
    Sweep sweep = {.draws = csv->draws};
    for (size_t i = 0; i < rows->length && file_check(csv->file, NULL); i++)
        stan_csv_add_row(csv, sweep_to(&sweep, rows->cells + i * csv->draws->columns.names.count), NULL);
    sweep_end(&sweep);
}

bool stan_csv_begin(StanCsv *csv, const char *folder, const pmjit_draws *draws, size_t chain,
                    pmjit_error **error)
{
    *csv = (StanCsv){.folder = folder, .draws = draws, .chain = &draws->chains[chain]};
    for (size_t i = 0; i < STAN_STATISTIC_COUNT; i++)
        csv->standard[i] = columns_find_statistic(&draws->columns, standard_names[i]);
    if (!write_config_json(csv, draws->planned_length, error) || !write_metric_json(csv, error))
        return false;
    char *path = folder_path(folder, csv->chain->number, ".csv");
    if (!path)
        return error_out_of_memory(error);
    csv->file = file_open_draft(path, error);
    mem_free(path);
    if (!csv->file)
        return false;
    Text comments = {0};
    add_opening(&comments, csv, draws->planned_length, PMJIT_OUTCOME_UNFINISHED);
    add_settings(&comments, csv);
    add_absent(&comments, csv);
    add_variables(&comments, &draws->columns);
    add_labels(&comments, &draws->columns);
    file_take_text(csv->file, &comments);
    add_header(csv);
    add_rows(csv, &csv->chain->warmup);
    add_tuning(csv->file, &csv->chain->tuning);
    add_rows(csv, &csv->chain->rows);
    file_publish(csv->file);
    return true;
}

bool stan_csv_end(StanCsv *csv, pmjit_outcome outcome, pmjit_error **error)
{
    File *file = csv->file;
    csv->file = NULL;
    size_t length = csv->chain->rows.length;
    add_times(file, csv->chain);
    file_rewind(file);
    Text opening = {0};
    add_opening(&opening, csv, length, outcome);
    file_take_text(file, &opening);
    if (!file_close(file, error))
        return false;
    bool went_as_planned = length == csv->draws->planned_length && csv->draws->target_ess == 0;
    return went_as_planned || !csv->folder || write_config_json(csv, length, error);
}

/* ---- All chains ---- */

static bool write_chain(const pmjit_draws *draws, size_t chain, const char *folder, pmjit_error **error)
{
    StanCsv csv;
    return stan_csv_begin(&csv, folder, draws, chain, error) && stan_csv_end(&csv, draws->outcome, error);
}

bool pmjit_draws_write(const pmjit_draws *draws, const char *folder, pmjit_error **error)
{
    if (draws->columns.names.count == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the draws have no columns to write");
    if (!folder_check_name(folder, error) || !folder_prepare(folder, error) ||
        !folder_add_chains(folder, draws, error))
        return false;
    bool ok = true;
    for (size_t chain = 0; ok && chain < draws->chain_count; chain++)
        ok = write_chain(draws, chain, folder, error);
    folder_release(folder, draws, draws->chain_count);
    return ok;
}
