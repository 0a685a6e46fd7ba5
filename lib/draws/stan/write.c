#include "lib/draws/stan/write.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/draws/escape.h"
#include "lib/draws/folder.h"
#include "lib/draws/stan/format.h"

/* The release of CmdStan whose layout the files follow. Readers insist on one. */
enum { STAN_MAJOR = 2, STAN_MINOR = 32, STAN_PATCH = 0 };

/* Holds the lines that are written again at the end, with every count at its largest. */
enum { STATUS_BYTES = 240 };

/* One chain's files, as of some moment. */
typedef struct {
    const char *folder;
    const pmjit_draws *draws;
    const ChainDraws *chain;
    size_t length;
    pmjit_outcome outcome;
} Subject;

/* Readers know two algorithms. Only after "hmc" do they look for warm-up, a step size and a metric. */
static bool is_tuned(const Subject *subject)
{
    return subject->chain->tuning.inverse_metric || subject->draws->keeps_warmup;
}

static const char *algorithm(const Subject *subject)
{
    return is_tuned(subject) ? "hmc" : "fixed_param";
}

static const char *metric_name(const ChainTuning *tuning)
{
    return !tuning->inverse_metric ? "unit_e" : tuning->is_dense ? "dense_e" : "diag_e";
}

/* ---- Comments ---- */

/* Readers hold a file to its num_samples, which a run that stops early does not know at first. So this has
 * one length whatever it says, and can be written over. */
static void add_opening(Text *text, const Subject *subject)
{
    const pmjit_draws *draws = subject->draws;
    const ChainDraws *chain = subject->chain;
    text_format(text, "# pmjit_version = %s\n# pmjit_format = %d\n", PMJIT_VERSION, DRAWS_FORMAT_VERSION);
    text_format(text, "# stan_version_major = %d\n# stan_version_minor = %d\n# stan_version_patch = %d\n",
                STAN_MAJOR, STAN_MINOR, STAN_PATCH);
    text_format(text, "# model = %s\n# method = sample\n", draws->name);
    size_t end = text->length + STATUS_BYTES;
    text_format(text, "# num_samples = %zu\n# pmjit_planned_draws = %zu\n", subject->length * draws->thin,
                draws->planned_length);
    text_format(text,
                "# pmjit_steps = %" PRIu64 "\n# pmjit_gradients = %" PRIu64
                "\n# pmjit_thinned_divergences = %" PRIu64 "\n# pmjit_outcome = ",
                chain->steps, chain->gradients, chain->thinned_divergences);
    text_format(text, "%-*s\n", (int)(end - text->length), pmjit_outcome_name(subject->outcome));
}

static void add_settings(Text *text, const Subject *subject)
{
    const pmjit_draws *draws = subject->draws;
    text_format(text, "# num_warmup = %zu\n# save_warmup = %d\n# thin = %zu\n# algorithm = %s\n",
                draws->warmup_steps, draws->keeps_warmup, draws->thin, algorithm(subject));
    if (draws->sampler)
        text_format(text, "# engine = %s\n", draws->sampler);
    for (size_t i = 0; i < draws->settings.names.count; i++)
        text_format(text, "# %s = %s\n", draws->settings.names.items[i],
                    number_text(draws->settings.values[i]).text);
    if (is_tuned(subject))
        text_format(text, "# metric = %s\n", metric_name(&subject->chain->tuning));
    text_format(text, "# id = %zu\n# seed = %" PRIu64 "\n", subject->chain->number, subject->chain->seed);
    if (draws->target_ess > 0)
        text_format(text, "# pmjit_target_ess = %s\n", number_text(draws->target_ess).text);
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
    file_add_numbers(file, &tuning->step_size, 1, ',');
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

static bool write_config_json(const Subject *subject, pmjit_error **error)
{
    const pmjit_draws *draws = subject->draws;
    const ChainDraws *chain = subject->chain;
    File *file = file_open(subject->folder, chain->number, "_config.json", error);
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
        "  \"save_warmup\": %s, \"thin\": %zu, \"algorithm\": \"%s\", \"engine\": \"%s\"",
        subject->length * draws->thin, draws->warmup_steps, draws->keeps_warmup ? "true" : "false",
        draws->thin, algorithm(subject), pmjit_draws_sampler(draws));
    for (size_t i = 0; i < draws->settings.names.count; i++)
        file_format(file, ", \"%s\": %s", draws->settings.names.items[i],
                    number_text(draws->settings.values[i]).text);
    file_add(file, "}}}\n");
    return file_close(file, error);
}

static bool write_metric_json(const Subject *subject, pmjit_error **error)
{
    const ChainTuning *tuning = &subject->chain->tuning;
    File *file = file_open(subject->folder, subject->chain->number, "_metric.json", error);
    if (!file)
        return false;
    file_format(file, "{\"stepsize\": %s, \"metric_type\": \"%s\",\n \"inv_metric\": %s",
                number_text(tuning->step_size).text, metric_name(tuning), tuning->is_dense ? "[[" : "[");
    add_metric_rows(file, tuning, "],\n  [");
    file_add(file, tuning->is_dense ? "]]}\n" : "]}\n");
    return file_close(file, error);
}

/* ---- A chain ---- */

static void add_header(File *file, const Columns *columns)
{
    const char *separator = "";
    for (size_t i = 0; i < columns->file_names.count; i++) {
        if (*columns->file_names.items[i]) {
            file_add(file, separator);
            file_add(file, columns->file_names.items[i]);
            separator = ",";
        }
    }
    file_add(file, "\n");
}

bool stan_csv_add_row(File *file, const Columns *columns, const double *row, pmjit_error **error)
{
    const char *separator = "";
    for (size_t first = 0, end; first < columns->names.count; first = end + 1) {
        for (end = first; end < columns->statistic_count && *columns->file_names.items[end];)
            end++;
        if (end == columns->statistic_count)
            end = columns->names.count;
        if (end > first) {
            file_add(file, separator);
            file_add_numbers(file, row + first, end - first, ',');
            separator = ",";
        }
    }
    file_add(file, "\n");
    return file_check(file, error);
}

static void add_rows(File *file, const Columns *columns, const DrawRows *rows)
{
    for (size_t i = 0; i < rows->length && file_check(file, NULL); i++)
        stan_csv_add_row(file, columns, rows->cells + i * columns->names.count, NULL);
}

File *stan_csv_begin(const char *folder, const pmjit_draws *draws, size_t chain, pmjit_error **error)
{
    Subject subject = {folder, draws, &draws->chains[chain], draws->planned_length, PMJIT_OUTCOME_UNFINISHED};
    if (!write_config_json(&subject, error) || (is_tuned(&subject) && !write_metric_json(&subject, error)))
        return NULL;
    File *file = file_open(folder, subject.chain->number, ".csv", error);
    if (!file)
        return NULL;
    Text comments = {0};
    add_opening(&comments, &subject);
    add_settings(&comments, &subject);
    add_variables(&comments, &draws->columns);
    add_labels(&comments, &draws->columns);
    file_take_text(file, &comments);
    add_header(file, &draws->columns);
    add_rows(file, &draws->columns, &subject.chain->warmup);
    if (is_tuned(&subject))
        add_tuning(file, &subject.chain->tuning);
    return file;
}

bool stan_csv_end(File *file, const char *folder, const pmjit_draws *draws, size_t chain,
                  pmjit_outcome outcome, pmjit_error **error)
{
    Subject subject = {folder, draws, &draws->chains[chain], draws->chains[chain].rows.length, outcome};
    add_times(file, subject.chain);
    file_rewind(file);
    Text opening = {0};
    add_opening(&opening, &subject);
    file_take_text(file, &opening);
    if (!file_close(file, error))
        return false;
    bool went_as_planned = subject.length == draws->planned_length && draws->target_ess == 0;
    return went_as_planned || write_config_json(&subject, error);
}

/* ---- All chains ---- */

static bool write_chain(const pmjit_draws *draws, size_t chain, const char *folder, pmjit_error **error)
{
    File *file = stan_csv_begin(folder, draws, chain, error);
    if (!file)
        return false;
    add_rows(file, &draws->columns, &draws->chains[chain].rows);
    return stan_csv_end(file, folder, draws, chain, draws->outcome, error);
}

bool pmjit_draws_write(const pmjit_draws *draws, const char *folder, pmjit_error **error)
{
    if (draws->columns.names.count == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the draws have no columns to write");
    if (!folder_check_name(folder, error) || !folder_claim(folder, draws, error))
        return false;
    bool ok = true;
    for (size_t chain = 0; ok && chain < draws->chain_count; chain++)
        ok = write_chain(draws, chain, folder, error);
    folder_release(folder, draws, draws->chain_count);
    return ok;
}
