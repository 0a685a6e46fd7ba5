/* The method `summary`, and the summary that comes with a new fit. */
#include "tools/cli/commands/summary.h"
#include "tools/cli/output/variables.h"
#include "tools/serve/methods/common.h"

enum { NUMBERS_FOR_A_ROW = 14 };

static bool fill_selection(Call *call, pmjit_selection *selection, pmjit_error **error)
{
    json_t *names = NULL, *levels = NULL;
    bool ok =
        call_list(call, "variables", JSON_STRING, &names) && call_list(call, "quantiles", JSON_REAL, &levels);
    for (size_t i = 0; ok && i < json_array_size(names); i++)
        ok = pmjit_selection_add_name(selection, json_string_value(json_array_get(names, i)), error);
    for (size_t i = 0; ok && i < json_array_size(levels); i++)
        ok = pmjit_selection_add_quantile(selection, json_number_value(json_array_get(levels, i)), error);
    return ok;
}

/* Adds its members to the open result. */
static bool write_summary(Call *call, const pmjit_draws *draws)
{
    uint64_t threads;
    pmjit_error *error = NULL;
    pmjit_summary *summary = NULL;
    pmjit_selection *selection = pmjit_selection_new(&error);
    if (selection && fill_selection(call, selection, &error) && read_threads(call, &threads))
        summary = pmjit_summarise_selection(draws, selection, threads, &error);
    pmjit_selection_free(selection);
    if (!summary)
        return call_fail_with(call, error);
    writer_number(&call->result, "least_ess", pmjit_summary_least_ess(summary));
    writer_number(&call->result, "highest_rhat", pmjit_summary_highest_rhat(summary));
    summary_write(&call->result, summary, draws);
    pmjit_summary_free(summary);
    return true;
}

bool prepare_fit(Call *call, const pmjit_layout *layout)
{
    bool has_summary = true;
    return call_bool(call, "summary", &has_summary) &&
           (!has_summary ||
            call_may_reply(call, NUMBERS_FOR_A_ROW * ((double)pmjit_layout_value_count(layout) + 1)));
}

bool write_fit(Call *call, Held *fit, uint64_t seed)
{
    const pmjit_draws *draws = fit->draws;
    held_set_numbers(fit, total_length(draws) * pmjit_draws_column_count(draws));
    uint64_t gradients = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        gradients += pmjit_draws_gradients(draws, chain);
    writer_open_object(&call->result, NULL);
    writer_count(&call->result, "seed", seed);
    writer_text(&call->result, "outcome", pmjit_outcome_name(pmjit_draws_outcome(draws)));
    writer_count(&call->result, "gradients", gradients);
    if (channel_is_gone(&call->client->channel))
        return is_still_wanted(call);
    if (!json_is_false(call_param(call, "summary")) && !write_summary(call, draws))
        return false;
    call_publish(call, "fit", fit);
    writer_close_object(&call->result);
    return true;
}

static double rows_asked_for(const Call *call, const pmjit_draws *draws)
{
    const json_t *names = call_param(call, "variables");
    double rows = names ? 0 : (double)pmjit_draws_column_count(draws);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        size_t variable = name ? pmjit_draws_find_variable(draws, name) : SIZE_MAX;
        rows += variable == SIZE_MAX ? 1 : (double)pmjit_draws_variable_size(draws, variable);
    }
    return rows;
}

static bool summarise(Call *call)
{
    const pmjit_draws *draws = call->fits[0]->draws;
    double width = NUMBERS_FOR_A_ROW + (double)json_array_size(call_param(call, "quantiles"));
    writer_open_object(&call->result, NULL);
    bool ok = call_may_reply(call, rows_asked_for(call, draws) * width) && write_summary(call, draws) &&
              is_still_wanted(call);
    writer_close_object(&call->result);
    return ok;
}

const Method summary_method = {.name = "summary",
                               .params = PARAMS("fit", "variables", "quantiles", "threads"),
                               .required = 1,
                               .is_run = true,
                               .perform = summarise};
