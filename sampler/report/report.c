/* A report's handle, and what a host adds to it. */
#include "sampler/report/report.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/escape.h"

pmjit_report *pmjit_report_new(const pmjit_draws *draws, size_t threads, pmjit_error **error)
{
    pmjit_summary *summary = pmjit_summarise(draws, threads, error);
    if (!summary)
        return NULL;
    pmjit_report *report = mem_alloc(1, sizeof *report);
    bool *is_requested = mem_alloc(summary->judged_count, sizeof *is_requested);
    if (report && is_requested) {
        *report = (pmjit_report){.draws = draws, .summary = summary, .is_requested = is_requested};
        return report;
    }
    mem_free(report);
    mem_free(is_requested);
    pmjit_summary_free(summary);
    error_out_of_memory(error);
    return NULL;
}

void pmjit_report_free(pmjit_report *report)
{
    if (!report)
        return;
    pmjit_summary_free(report->summary);
    mem_free(report->title);
    mem_free(report->model_text);
    mem_free(report->is_requested);
    text_list_release(&report->fact_names);
    text_list_release(&report->fact_values);
    text_list_release(&report->warnings);
    text_list_release(&report->checks);
    text_list_release(&report->misfits);
    text_list_release(&report->missing_checks);
    mem_free(report);
}

static bool check_text(const char *text, pmjit_error **error)
{
    return text || error_set(error, PMJIT_ERROR_ARGUMENT, "a report needs text here, not NULL");
}

static bool replace(char **member, const char *text, pmjit_error **error)
{
    if (!check_text(text, error))
        return false;
    char *copy = mem_copy_text(text);
    if (!copy)
        return error_out_of_memory(error);
    mem_free(*member);
    *member = copy;
    return true;
}

static bool add(TextList *list, const char *text, pmjit_error **error)
{
    return check_text(text, error) && (text_list_add(list, text) || error_out_of_memory(error));
}

bool pmjit_report_set_title(pmjit_report *report, const char *title, pmjit_error **error)
{
    return replace(&report->title, title, error);
}

bool pmjit_report_set_model_text(pmjit_report *report, const char *text, pmjit_error **error)
{
    return replace(&report->model_text, text, error);
}

bool pmjit_report_add_fact(pmjit_report *report, const char *name, const char *value, pmjit_error **error)
{
    if (add(&report->fact_names, name, error) && add(&report->fact_values, value, error))
        return true;
    text_list_shorten(&report->fact_names, report->fact_values.count);
    return false;
}

bool pmjit_report_add_warning(pmjit_report *report, const char *warning, pmjit_error **error)
{
    return add(&report->warnings, warning, error);
}

bool pmjit_report_add_missing_check(pmjit_report *report, const char *reason, pmjit_error **error)
{
    return add(&report->missing_checks, reason, error);
}

bool pmjit_report_show(pmjit_report *report, const char *name, pmjit_error **error)
{
    if (!check_text(name, error))
        return false;
    const pmjit_draws *draws = report->draws;
    size_t variable = pmjit_draws_find_variable(draws, name);
    bool is_variable = variable != SIZE_MAX, is_found = is_variable;
    size_t first = is_variable ? pmjit_draws_variable_column(draws, variable) : pmjit_draws_find(draws, name);
    size_t count = is_variable ? pmjit_draws_variable_size(draws, variable) : 1;
    for (size_t row = 0; row < report->summary->judged_count; row++) {
        size_t column = report->summary->columns[row];
        if (column >= first && column - first < count)
            is_found = report->is_requested[row] = true;
    }
    return is_found || error_set(error, PMJIT_ERROR_ARGUMENT, "the draws have no variable or cell `%s`",
                                 printable_excerpt(name, strlen(name)).text);
}
