#include "lib/draws/stan_csv.h"

#include <inttypes.h>

/* Raise this when a reader of our files would have to change. */
enum { FORMAT_VERSION = 1 };

/* The release of CmdStan whose layout the files follow. Readers insist on one. */
enum { STAN_MAJOR = 2, STAN_MINOR = 32, STAN_PATCH = 0 };

/* Readers know two algorithms, and look for a step size and a metric after "hmc". */
static const char *algorithm(const StanChain *chain)
{
    return chain->inverse_metric ? "hmc" : "fixed_param";
}

static const char *metric_name(const StanChain *chain)
{
    return chain->is_dense ? "dense_e" : "diag_e";
}

static void add_settings(File *file, const StanChain *chain)
{
    file_format(file, "# pmjit_version = %s\n# pmjit_format = %d\n", PMJIT_VERSION, FORMAT_VERSION);
    file_format(file, "# stan_version_major = %d\n# stan_version_minor = %d\n# stan_version_patch = %d\n",
                STAN_MAJOR, STAN_MINOR, STAN_PATCH);
    file_format(file, "# model = %s\n# method = sample\n", chain->model);
    file_format(file, "# num_samples = %zu\n# num_warmup = %zu\n# save_warmup = 0\n# thin = 1\n",
                chain->draws, chain->warmup);
    file_format(file, "# algorithm = %s\n# engine = %s\n", algorithm(chain), chain->sampler);
    for (size_t i = 0; i < chain->setting_count; i++)
        file_format(file, "# %s = %s\n", chain->settings[i].name, number_text(chain->settings[i].value).text);
    if (chain->inverse_metric)
        file_format(file, "# metric = %s\n", metric_name(chain));
    file_format(file, "# id = %zu\n# seed = %" PRIu64 "\n", chain->number, chain->seed);
}

static void add_header(File *file, const Columns *columns)
{
    for (size_t i = 0; i < columns->file_names.count; i++) {
        const char *name = columns->file_names.items[i];
        file_add(file, i > 0 && *name ? "," : "");
        file_add(file, name);
    }
    file_add(file, "\n");
}

static void add_metric_rows(File *file, const StanChain *chain, const char *between)
{
    for (size_t row = 0; row < (chain->is_dense ? chain->dimension : 1); row++) {
        file_add(file, row > 0 ? between : "");
        file_add_numbers(file, chain->inverse_metric + row * chain->dimension, chain->dimension, ',');
    }
}

static void add_tuning(File *file, const StanChain *chain)
{
    file_add(file, "# Adaptation terminated\n# Step size = ");
    file_add_numbers(file, &chain->step_size, 1, ',');
    file_format(file, "\n# %s of inverse mass matrix:\n# ",
                chain->is_dense ? "Elements" : "Diagonal elements");
    add_metric_rows(file, chain, "\n# ");
    file_add(file, "\n");
}

static bool write_config_json(const char *folder, const StanChain *chain, pmjit_error **error)
{
    File *file = file_open(folder, chain->number, "_config.json", error);
    if (!file)
        return false;
    file_format(file, "{\"pmjit_version\": \"%s\", \"pmjit_format\": %d,\n", PMJIT_VERSION, FORMAT_VERSION);
    file_format(file,
                " \"stan_major_version\": \"%d\", \"stan_minor_version\": \"%d\", "
                "\"stan_patch_version\": \"%d\",\n",
                STAN_MAJOR, STAN_MINOR, STAN_PATCH);
    file_format(file, " \"model_name\": \"%s\", \"id\": %zu, \"random\": {\"seed\": %" PRIu64 "},\n",
                chain->model, chain->number, chain->seed);
    file_format(file, " \"output\": {\"file\": \"chain-%zu.csv\", \"sig_figs\": 9},\n", chain->number);
    file_format(
        file,
        " \"method\": {\"value\": \"sample\", \"sample\": {\"num_samples\": %zu, \"num_warmup\": %zu,\n"
        "  \"algorithm\": \"%s\", \"engine\": \"%s\"",
        chain->draws, chain->warmup, algorithm(chain), chain->sampler);
    for (size_t i = 0; i < chain->setting_count; i++)
        file_format(file, ", \"%s\": %s", chain->settings[i].name,
                    number_text(chain->settings[i].value).text);
    file_add(file, "}}}\n");
    return file_close(file, error);
}

static bool write_metric_json(const char *folder, const StanChain *chain, pmjit_error **error)
{
    File *file = file_open(folder, chain->number, "_metric.json", error);
    if (!file)
        return false;
    file_format(file, "{\"stepsize\": %s, \"metric_type\": \"%s\",\n \"inv_metric\": %s",
                number_text(chain->step_size).text, metric_name(chain), chain->is_dense ? "[[" : "[");
    add_metric_rows(file, chain, "],\n  [");
    file_add(file, chain->is_dense ? "]]}\n" : "]}\n");
    return file_close(file, error);
}

File *stan_csv_begin(const char *folder, const StanChain *chain, const Columns *columns, pmjit_error **error)
{
    if (!write_config_json(folder, chain, error) ||
        (chain->inverse_metric && !write_metric_json(folder, chain, error)))
        return NULL;
    File *file = file_open(folder, chain->number, ".csv", error);
    if (!file)
        return NULL;
    add_settings(file, chain);
    add_header(file, columns);
    if (chain->inverse_metric)
        add_tuning(file, chain);
    return file;
}

bool stan_csv_add_row(File *file, const Columns *columns, size_t statistic_count, const double *row,
                      pmjit_error **error)
{
    for (size_t i = 0; i < statistic_count; i++) {
        if (*columns->file_names.items[i]) {
            file_add_numbers(file, &row[i], 1, ',');
            file_add(file, ",");
        }
    }
    file_add_numbers(file, row + statistic_count, columns->names.count - statistic_count, ',');
    file_add(file, "\n");
    return file_check(file, error);
}

bool stan_csv_end(File *file, double warmup_seconds, double sampling_seconds, pmjit_error **error)
{
    file_format(file,
                "# \n"
                "#  Elapsed Time: %.6f seconds (Warm-up)\n"
                "#                %.6f seconds (Sampling)\n"
                "#                %.6f seconds (Total)\n"
                "# \n",
                warmup_seconds, sampling_seconds, warmup_seconds + sampling_seconds);
    return file_close(file, error);
}
