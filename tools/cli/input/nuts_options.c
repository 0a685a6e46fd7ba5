#include "tools/cli/input/nuts_options.h"

#include <float.h>
#include <string.h>

enum { MOST_DRAWS = 1000000000, MOST_DEPTH = 20 };

static bool read_metric(const Arguments *arguments, pmjit_metric *metric)
{
    const char *word = arguments_text(arguments, "metric");
    for (pmjit_metric kind = 0; word && pmjit_metric_name(kind); kind++) {
        if (strcmp(word, pmjit_metric_name(kind)) == 0) {
            *metric = kind;
            return true;
        }
    }
    return !word || arguments_refuse(
                        arguments, "`--metric` takes `auto`, `diagonal`, `dense` or `low-rank`, not `%s`%s",
                        word, strstr(word, ".json") ? "; a file of a metric goes after `--start`" : "");
}

/* What is not given is left to the library's defaults. */
static Status read_settings(pmjit_nuts *nuts, const Arguments *arguments)
{
    uint64_t warmup = 0, depth = 0;
    double acceptance = 0, step_size = 0, jitter = 0;
    pmjit_metric metric = PMJIT_METRIC_AUTOMATIC;
    if (!arguments_count(arguments, "warmup", 0, MOST_DRAWS, &warmup) ||
        !arguments_count(arguments, "max-depth", 1, MOST_DEPTH, &depth) ||
        !arguments_real(arguments, "target-acceptance", 0, 1, &acceptance) ||
        !arguments_real(arguments, "step-size", 0, DBL_MAX, &step_size) ||
        !arguments_real(arguments, "jitter", 0, 1, &jitter) || !read_metric(arguments, &metric))
        return STATUS_USAGE;

    pmjit_error *error = NULL;
    const char *stages = arguments_text(arguments, "adaptation");
    bool ok = pmjit_nuts_set_metric(nuts, metric, &error) &&
              (!stages || pmjit_nuts_add_stages(nuts, stages, &error)) &&
              (!arguments_has(arguments, "warmup") || pmjit_nuts_set_warmup(nuts, warmup, &error)) &&
              (!arguments_has(arguments, "max-depth") || pmjit_nuts_set_max_depth(nuts, depth, &error)) &&
              (!arguments_has(arguments, "step-size") || pmjit_nuts_set_step_size(nuts, step_size, &error)) &&
              (!arguments_has(arguments, "jitter") || pmjit_nuts_set_jitter(nuts, jitter, &error)) &&
              (!arguments_has(arguments, "target-acceptance") ||
               pmjit_nuts_set_target_acceptance(nuts, acceptance, &error));
    return ok ? STATUS_OK : report_setting_error(error);
}

/* Initial values take the place of the positions in a start. */
static Status read_paths(pmjit_nuts *nuts, const Arguments *arguments, size_t dimension)
{
    pmjit_error *error = NULL;
    const char *start = arguments_text(arguments, "start");
    bool ok = (!start || pmjit_nuts_add_saved_starts(nuts, start, dimension,
                                                     !arguments_has(arguments, "init"), &error)) &&
              pmjit_nuts_set_output(nuts, arguments_text(arguments, "out"),
                                    arguments_has(arguments, "keep-warmup"), &error);
    return ok ? STATUS_OK : report_error(error);
}

pmjit_nuts *nuts_settings_from_arguments(const Arguments *arguments, size_t dimension, Status *status)
{
    pmjit_error *error = NULL;
    pmjit_nuts *nuts = pmjit_nuts_new(&error);
    *status = nuts ? read_settings(nuts, arguments) : report_error(error);
    if (*status == STATUS_OK)
        *status = read_paths(nuts, arguments, dimension);
    if (*status == STATUS_OK)
        return nuts;
    pmjit_nuts_free(nuts);
    return NULL;
}

pmjit_sampler *nuts_from_arguments(const Arguments *arguments, size_t dimension, Status *status)
{
    pmjit_nuts *nuts = nuts_settings_from_arguments(arguments, dimension, status);
    if (!nuts)
        return NULL;
    pmjit_error *error = NULL;
    pmjit_sampler *sampler = pmjit_nuts_sampler(nuts, &error);
    pmjit_nuts_free(nuts);
    if (!sampler)
        *status = report_setting_error(error);
    return sampler;
}
