#include "tools/cli/nuts_options.h"

#include <string.h>

enum { MOST_DRAWS = 1000000000, MOST_DEPTH = 20 };

const char *nuts_option_given(const Arguments *arguments)
{
    static const Option options[] = {NUTS_OPTIONS};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (arguments_has(arguments, options[i].name))
            return options[i].name;
    return NULL;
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
static Status read_sampler(pmjit_sampler **sampler, const Arguments *arguments)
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
        *sampler = pmjit_nuts_sampler(nuts, &error);
    pmjit_nuts_free(nuts);
    return *sampler ? STATUS_OK : report_setting_error(error);
}

pmjit_sampler *nuts_from_arguments(const Arguments *arguments, size_t dimension, Status *status)
{
    (void)dimension;
    pmjit_sampler *sampler = NULL;
    *status = read_sampler(&sampler, arguments);
    return sampler;
}
