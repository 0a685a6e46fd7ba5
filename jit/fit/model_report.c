/* The parts of a report that come from a model: its text, data and warnings, and replicates of its outcomes.
 */
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

/* The replicates hold about MOST_VALUES numbers, unless that would leave too few of them. */
enum { MOST_VALUES = 10000000, MOST_REPLICATES = 400, FEWEST_REPLICATES = 24, MOST_OUTCOMES = 12 };

/* Each passes on what `text` holds, and empties it. */

static bool add_fact(pmjit_report *report, const char *name, Text *text, pmjit_error **error)
{
    char *value = text_finish(text);
    bool ok = value ? pmjit_report_add_fact(report, name, value, error) : error_out_of_memory(error);
    mem_free(value);
    return ok;
}

static bool add_missing_check(pmjit_report *report, Text *text, pmjit_error **error)
{
    char *reason = text_finish(text);
    bool ok = reason ? pmjit_report_add_missing_check(report, reason, error) : error_out_of_memory(error);
    mem_free(reason);
    return ok;
}

/* ---- The model and its data ---- */

static void describe_array(Text *text, const pmjit_array *array)
{
    size_t size = pmjit_array_size(array), missing = 0, labels = pmjit_array_label_count(array);
    const bool *is_missing = pmjit_array_missing(array);
    const double *cells = pmjit_array_cells(array);
    double least = NAN, most = NAN;
    for (size_t i = 0; i < size; i++) {
        if (is_missing && is_missing[i]) {
            missing++;
        } else {
            least = fmin(least, cells[i]);
            most = fmax(most, cells[i]);
        }
    }
    if (pmjit_array_rank(array) == 0 && missing == 0 && labels == 0) {
        text_add(text, !pmjit_array_is_bool(array) ? number_text(least).text : least == 1 ? "true" : "false");
        return;
    }
    text_format(text, "%zu", pmjit_array_rank(array) ? pmjit_array_extent(array, 0) : 1);
    for (size_t axis = 1; axis < pmjit_array_rank(array); axis++)
        text_format(text, " × %zu", pmjit_array_extent(array, axis));
    text_add(text, size == 1 ? " value" : " values");
    if (labels > 0)
        text_format(text, ", %zu label%s", labels, labels == 1 ? "" : "s");
    else if (pmjit_array_is_bool(array))
        text_add(text, ", true or false");
    else if (size > missing)
        text_format(text, ", %.5g to %.5g", least, most);
    if (missing > 0)
        text_format(text, ", %zu missing", missing);
}

static bool add_model(pmjit_report *report, const pmjit_model *model, const pmjit_record *record,
                      pmjit_error **error)
{
    Text text = {0};
    text_format(&text, "%zu", pmjit_dimension(model));
    bool ok = add_fact(report, "Unknowns", &text, error) &&
              pmjit_report_set_model_text(report, pmjit_record_text(record), error);
    const pmjit_data *data = pmjit_record_data(record);
    for (size_t i = 0; ok && data && i < pmjit_data_count(data); i++) {
        describe_array(&text, pmjit_data_array(data, i));
        ok = add_fact(report, pmjit_array_name(pmjit_data_array(data, i)), &text, error);
    }
    const pmjit_layout *layout = pmjit_model_layout(model);
    for (size_t i = 0; ok && i < pmjit_layout_warning_count(layout); i++)
        ok = pmjit_report_add_warning(report, pmjit_layout_warning(layout, i), error);
    return ok;
}

/* ---- Predictive checks ---- */

static bool add_check(pmjit_report *report, const pmjit_draws *replicates, const char *name,
                      const double *observed, const pmjit_data *data, pmjit_error **error)
{
    const pmjit_array *array = data ? pmjit_data_find(data, name) : NULL;
    size_t count = array ? pmjit_array_label_count(array) : 0;
    const char **labels = mem_alloc(count, sizeof *labels);
    if (!labels)
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        labels[i] = pmjit_array_label(array, i);
    bool ok = pmjit_report_add_check(report, replicates, name, observed, labels, count, error);
    mem_free(labels);
    return ok;
}

static bool check_outcomes(pmjit_report *report, const pmjit_predictor *predictor,
                           const pmjit_draws *replicates, const pmjit_data *data, pmjit_error **error)
{
    const pmjit_layout *layout = pmjit_predictor_layout(predictor);
    size_t outcomes = 0;
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        if (pmjit_variable_role(variable) == PMJIT_ROLE_PREDICTED && outcomes++ < MOST_OUTCOMES &&
            !add_check(report, replicates, pmjit_variable_name(variable),
                       pmjit_predictor_observed(predictor) + pmjit_variable_offset(variable), data, error))
            return false;
    }
    if (outcomes == 0)
        return pmjit_report_add_missing_check(report, "The model has no outcome to simulate.", error);
    if (outcomes <= MOST_OUTCOMES)
        return true;
    Text reason = {0};
    text_format(&reason, "Only the first %d of the %zu outcomes are checked.", MOST_OUTCOMES, outcomes);
    return add_missing_check(report, &reason, error);
}

static size_t replicates_per_chain(const pmjit_predictor *predictor, const pmjit_draws *posterior)
{
    double values = (double)pmjit_layout_value_count(pmjit_predictor_layout(predictor));
    double wanted = fmax(fmin(MOST_VALUES / (values + 1), MOST_REPLICATES), FEWEST_REPLICATES);
    return (size_t)ceil(wanted / fmax((double)pmjit_draws_chain_count(posterior), 1));
}

/* Takes over `cause`. A model that cannot be simulated still gets its report; any other failure is one. */
static bool explain_refusal(pmjit_report *report, pmjit_error *cause, pmjit_error **error)
{
    if (pmjit_error_kind_of(cause) != PMJIT_ERROR_MODEL)
        return error_forward(error, cause);
    Text reason = {0};
    text_format(&reason, "There are no predictive checks, as the model cannot be simulated.\n\n%s",
                pmjit_error_message(cause));
    pmjit_error_free(cause);
    return add_missing_check(report, &reason, error);
}

static bool add_checks(pmjit_report *report, const pmjit_model *model, const pmjit_draws *posterior,
                       const pmjit_data *data, uint64_t seed, pmjit_error **error)
{
    size_t draws = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(posterior); chain++)
        draws += pmjit_draws_length(posterior, chain);
    if (draws == 0)
        return pmjit_report_add_missing_check(report, "There are no draws to simulate from.", error);
    pmjit_error *cause = NULL;
    pmjit_predictor *predictor = pmjit_posterior_predictor(model, NULL, &cause);
    if (!predictor)
        return explain_refusal(report, cause, error);
    pmjit_draws *replicates =
        pmjit_predict(predictor, posterior, replicates_per_chain(predictor, posterior), seed, error);
    bool ok = replicates && check_outcomes(report, predictor, replicates, data, error);
    pmjit_draws_free(replicates);
    pmjit_predictor_free(predictor);
    return ok;
}

pmjit_report *pmjit_model_report(const pmjit_model *model, const pmjit_draws *posterior, uint64_t seed,
                                 size_t threads, pmjit_error **error)
{
    pmjit_record *record = pmjit_record_new(model, error);
    pmjit_report *report = record ? pmjit_report_new(posterior, threads, error) : NULL;
    bool ok = report && add_model(report, model, record, error) &&
              add_checks(report, model, posterior, pmjit_record_data(record), seed, error);
    pmjit_record_free(record);
    if (ok)
        return report;
    pmjit_report_free(report);
    return NULL;
}
